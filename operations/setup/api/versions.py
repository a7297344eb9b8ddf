from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import generics
from rest_framework import serializers as s
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operations.commands.sidings import find_siding
from operations.setup import versions
from operations.setup.difference import differences
from operations.setup.sources import source_of
from siding.accounts.access import acting_role, signed_in
from siding.accounts.models import Role
from siding.models import Revision, RulebookVersion
from siding.rules.files import MAX_BYTES
from siding.rules.loading import check_rulebook
from siding.rules.text import Text
from siding.web.bodies import Body, optional_text, read
from siding.web.forms import asked
from siding.web.idempotency import KEY, answer_once
from siding.web.parsers import ExactJSONParser
from siding.web.schema import FindingSerializer


class RulebookSerializer(s.ModelSerializer[RulebookVersion]):
    class Meta:
        model = RulebookVersion
        fields = ["version", "source"]


class ChangeSerializer(s.Serializer[Any]):
    where = s.CharField()
    before = s.CharField(allow_blank=True, help_text="Empty for what is added")
    after = s.CharField(allow_blank=True, help_text="Empty for what is removed")
    weighty = s.BooleanField(help_text="A norm, a limit or another rule, rather than wording")


class RevisionSerializer(s.ModelSerializer[Revision]):
    version = s.CharField(source="rulebook_version")
    replaces = s.CharField()
    uploaded_by = s.CharField()
    decided_by = s.CharField(allow_null=True)
    reason = s.CharField(allow_blank=True, help_text="Why it was rejected, or could not take effect")

    class Meta:
        model = Revision
        exclude = ["rulebook_version", "cause"]


class RevisionWithChangesSerializer(RevisionSerializer):
    changes = s.SerializerMethodField()
    findings = s.SerializerMethodField(help_text="The warnings of `harutee rulebook check`")

    @extend_schema_field(ChangeSerializer(many=True))
    def get_changes(self, revision: Revision) -> Any:
        found = differences(revision.replaces.rulebook, revision.rulebook_version.rulebook)
        return ChangeSerializer(found, many=True).data

    @extend_schema_field(FindingSerializer(many=True))
    def get_findings(self, revision: Revision) -> Any:
        return [finding.as_json() for finding in check_rulebook(revision.rulebook_version.source)]


class RulebookUploadBody(Body):
    file = s.FileField(required=False, help_text="The rulebook as a file, in a multipart body")
    source: Any = s.CharField(required=False, trim_whitespace=False, help_text="Or its text")
    note = optional_text()


class RejectionBody(Body):
    reason = s.CharField(max_length=500, style=asked(Text("Reason for rejecting")))


class RulebookInForce(APIView):
    @extend_schema(operation_id="rulebook_retrieve", responses=RulebookSerializer)
    def get(self, request: Request, siding: str) -> Response:
        return Response(RulebookSerializer(find_siding(signed_in(request), siding).rulebook_version).data)


@extend_schema_view(get=extend_schema(operation_id="rulebook_versions_list"))
class RevisionList(generics.ListAPIView[Revision]):
    queryset = Revision.objects.none()
    serializer_class = RevisionSerializer
    parser_classes = [ExactJSONParser, MultiPartParser]

    def get_queryset(self) -> QuerySet[Revision]:
        revisions = find_siding(signed_in(self.request), self.kwargs["siding"]).revisions
        return revisions.select_related("rulebook_version", "replaces", "uploaded_by", "decided_by")

    @extend_schema(
        operation_id="propose_rulebook",
        request=RulebookUploadBody,
        responses={201: RevisionWithChangesSerializer},
        parameters=[KEY],
    )
    def post(self, request: Request, siding: str) -> Response:
        """Proposes a new version of the rulebook. By: owner."""
        user = signed_in(request)
        acting_role(user.roles_at(find_siding(user, siding)), [Role.OWNER])
        body = read(RulebookUploadBody, request.data)
        if "file" in body and body["file"].size > MAX_BYTES:
            raise RequestDataTooBig
        sent = {"source": source_of(body.get("file"), body.get("source", "")), "note": body.get("note", "")}

        def command() -> Any:
            return RevisionWithChangesSerializer(versions.propose(siding_id=siding, user=user, **sent)).data

        return answer_once(request, command, 201, sent=sent)


class RevisionDetail(APIView):
    @extend_schema(operation_id="rulebook_versions_retrieve", responses=RevisionWithChangesSerializer)
    def get(self, request: Request, siding: str, id: int) -> Response:
        revision = versions.find_revision(find_siding(signed_in(request), siding), id)
        return Response(RevisionWithChangesSerializer(revision).data)


def _decision(name: str, by: str, body: type[Body] | None = None) -> Any:
    class Decision(APIView):
        @extend_schema(
            operation_id=f"{name}_rulebook",
            description=f"By: {by}",
            request=body,
            responses=RevisionSerializer,
            parameters=[KEY],
        )
        def post(self, request: Request, siding: str, id: int) -> Response:
            user = signed_in(request)
            found = find_siding(user, siding)
            versions.find_revision(found, id)
            acting_role(user.roles_at(found), [versions.DECIDERS[name]])
            sent = read(body or Body, request.data)

            def command() -> Any:
                getattr(versions, name)(siding_id=siding, user=user, revision_id=id, **sent)
                return RevisionSerializer(versions.find_revision(found, id)).data

            return answer_once(request, command, sent=sent)

    Decision.__name__ = name.title()  # The answer to OPTIONS shows it.
    return Decision.as_view()


_MASTER = "a station_master who did not upload it."
approve = _decision("approve", f"{_MASTER} It takes effect when no movement holds the siding.")
reject = _decision("reject", _MASTER, RejectionBody)
withdraw = _decision("withdraw", "owner, until it has taken effect.")
