from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operations.commands import bodies, track
from operations.models import Inspection, Signature, TrackWarning, Works
from operations.services.track import warnings
from siding.accounts.access import signed_in
from siding.accounts.models import sidings_of
from siding.web.idempotency import KEY, answer_once

NOTICE_FIELDS = ["id", "siding", "station", "place", "reported_at", "ended_at"]


class SignatureSerializer(s.ModelSerializer[Signature]):
    class Meta:
        model = Signature
        fields = ["movement", "driver", "way", "at"]


class WarningSerializer(s.ModelSerializer[TrackWarning]):
    state = s.ChoiceField(["ordered", "issued", "ended"])
    words = s.SerializerMethodField()
    signatures = SignatureSerializer(many=True)

    class Meta:
        model = TrackWarning
        fields = [
            *NOTICE_FIELDS,
            "state",
            "number",
            "starts_at",
            "ends_at",
            "speed_kmh",
            "conditions",
            "words",
            "replaces",
            "medium",
            "issued_at",
            "signatures",
        ]

    def get_words(self, warning: TrackWarning) -> str:
        return str(warnings.words(warning))


class WorksSerializer(s.ModelSerializer[Works]):
    class Meta:
        model = Works
        fields = [*NOTICE_FIELDS, "description", "stop_signals", "planned_end"]


class InspectionSerializer(s.ModelSerializer[Inspection]):
    class Meta:
        model = Inspection
        fields = ["id", "siding", "at", "in_order", "defects", "mended"]


class Reports(generics.ListAPIView[Any]):
    kind: str

    def post(self, request: Request) -> Response:
        def command() -> Any:
            return self.get_serializer(track.report(self.kind, signed_in(request), request.data)).data

        return answer_once(request, command, 201)


def _reported_by(body: Any, answer: Any) -> Any:
    return extend_schema_view(post=extend_schema(request=body, responses={201: answer}, parameters=[KEY]))


@_reported_by(bodies.WarningBody, WarningSerializer)
class WarningList(Reports):
    """The owner orders a warning; it goes to the station that the rulebook names."""

    kind, queryset, serializer_class = "warnings", TrackWarning.objects.none(), WarningSerializer

    def get_queryset(self) -> QuerySet[TrackWarning]:
        return TrackWarning.objects.visible_to(signed_in(self.request)).prefetch_related("signatures")


@_reported_by(bodies.WorksBody, WorksSerializer)
class WorksList(Reports):
    """The owner reports the start of works, which block every way through their place."""

    kind, queryset, serializer_class = "works", Works.objects.none(), WorksSerializer

    def get_queryset(self) -> QuerySet[Works]:
        return Works.objects.visible_to(signed_in(self.request))


@_reported_by(bodies.InspectionBody, InspectionSerializer)
class InspectionList(Reports):
    """Items: track, points, crossing, gauge, snow, lighting, border_sign and shoes."""

    kind, queryset, serializer_class = "inspections", Inspection.objects.none(), InspectionSerializer

    def get_queryset(self) -> QuerySet[Inspection]:
        return Inspection.objects.filter(siding__in=sidings_of(signed_in(self.request)))


class WarningDetail(APIView):
    @extend_schema(responses=WarningSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(WarningSerializer(track.find(TrackWarning, signed_in(request), id)).data)


class WarningAction(APIView):
    def post(self, request: Request, id: int, name: str) -> Response:
        user = signed_in(request)
        found = track.find(TrackWarning, user, id)
        return answer_once(
            request, lambda: WarningSerializer(track.act_on_warning(user, found, name, request.data)).data
        )


class WorksEnd(APIView):
    @extend_schema(
        operation_id="end_works",
        request=bodies.WorksEndBody,
        responses=WorksSerializer,
        parameters=[KEY],
    )
    def post(self, request: Request, id: int) -> Response:
        user = signed_in(request)
        found = track.find(Works, user, id)
        return answer_once(request, lambda: WorksSerializer(track.end_works(user, found, request.data)).data)
