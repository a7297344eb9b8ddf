from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operations.api.serializers import MovementSerializer, SidingSerializer, movement_as_json
from operations.api.steps import NormSerializer
from operations.commands import bodies, movements
from operations.commands.movements import find_movement
from operations.commands.sidings import act_on_siding, find_siding
from operations.models import Movement
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.review import apply_deadlines
from siding.accounts.access import signed_in, unknown
from siding.rules.securing import norm_for
from siding.web.bodies import read
from siding.web.idempotency import KEY, answer_once


def _shown(request: Request, movement: Movement) -> Any:
    return movement_as_json(Visit.of(movement, signed_in(request)))


class MovementList(generics.GenericAPIView[Any]):
    queryset = Movement.objects.none()
    serializer_class = MovementSerializer

    def get_queryset(self) -> QuerySet[Movement]:
        return Movement.objects.visible_to(signed_in(self.request))

    @extend_schema(operation_id="movements_list", responses=MovementSerializer(many=True))
    def get(self, request: Request) -> Response:
        apply_deadlines()
        page = self.paginate_queryset(self.get_queryset()) or []
        return self.get_paginated_response([_shown(request, movement) for movement in page])

    @extend_schema(request=bodies.CreateBody, responses={201: MovementSerializer}, parameters=[KEY])
    def post(self, request: Request) -> Response:
        return answer_once(
            request, lambda: _shown(request, movements.create(signed_in(request), request.data)), 201
        )


class MovementDetail(APIView):
    @extend_schema(responses=MovementSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(_shown(request, find_movement(signed_in(request), id)))


class MovementAction(APIView):
    def post(self, request: Request, id: int, name: str) -> Response:
        user = signed_in(request)
        movement = find_movement(user, id)
        movements.check_role(user, movement, name)
        with movements.keeping_word_on_wind(user, movement, name, request.data):
            return answer_once(
                request, lambda: movement_as_json(movements.act(user, movement, name, request.data))
            )


class SidingDetail(APIView):
    @extend_schema(responses=SidingSerializer)
    def get(self, request: Request, siding: str) -> Response:
        return Response(SidingSerializer(Scene(find_siding(signed_in(request), siding))).data)


class SidingAction(APIView):
    def post(self, request: Request, siding: str, name: str) -> Response:
        user = signed_in(request)
        found = find_siding(user, siding)

        def command() -> Any:
            act_on_siding(user, found, name, lambda: request.data)
            return SidingSerializer(Scene(found)).data

        return answer_once(request, command)


class SectionNorm(APIView):
    @extend_schema(
        responses=NormSerializer,
        parameters=[
            OpenApiParameter("axles", int, required=True),
            OpenApiParameter("strong_wind", bool),
            OpenApiParameter("loaded", bool),
        ],
    )
    def get(self, request: Request, siding: str, section: str) -> Response:
        rulebook = find_siding(signed_in(request), siding).rulebook
        if section not in rulebook.sections_by_id:
            raise unknown()
        asked = read(bodies.NormQuery, request.query_params.dict())
        return Response(norm_for(rulebook, rulebook.section(section), **asked).as_json())
