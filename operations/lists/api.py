"""Reading a wagon list for another program. Nothing is stored."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operations.commands.sidings import find_siding
from operations.lists.earlier import Offers, offers_for
from operations.pages.movement import sums
from operations.services.review import APPLICANTS
from siding.accounts.access import acting_role, signed_in
from siding.rules.consist import over_limits
from siding.rules.files import MAX_BYTES
from siding.rules.findings import Finding, Invalid, errors
from siding.rules.quantities import quoted
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.rules.wagon_lists import Entry, WagonList, read_for_all, read_list, text_of_file
from siding.rules.wagon_lists.bounds import TOO_LARGE, too_many_bytes
from siding.rules.wagon_lists.table import Problem
from siding.rules.wagons import unusual_figures
from siding.web.bodies import Body, read
from siding.web.parsers import ExactJSONParser
from siding.web.schema import FindingSerializer

FOR_ALL = "For all rows that lack it"
ENVELOPE_BYTES = 10_000  # what multipart adds around a file


class ListQuery(Body):
    sheet = s.CharField(required=False, help_text="The sheet to read, where several hold wagons")
    use_earlier = s.BooleanField(default=False, help_text="Accept the figures offered from earlier visits")
    axles = s.CharField(required=False, help_text=FOR_ALL)
    length_m = s.CharField(required=False, help_text=FOR_ALL)
    gross_t = s.CharField(required=False, help_text=FOR_ALL)
    tare_t = s.CharField(required=False, help_text=FOR_ALL)
    load_t = s.CharField(required=False, help_text=FOR_ALL)
    cargo = s.CharField(required=False, help_text=FOR_ALL)
    un_number = s.CharField(required=False, help_text=FOR_ALL)


class PastedListBody(Body):
    text = s.CharField(trim_whitespace=False)


class ListedWagonSerializer(s.Serializer[Any]):
    number = s.CharField(required=False)
    axles = s.IntegerField(required=False)
    length_m = s.FloatField(required=False)
    gross_t = s.FloatField(required=False)
    tare_t = s.FloatField(required=False)
    heavy = s.BooleanField(required=False)
    out_of_gauge = s.BooleanField(required=False)
    loaded = s.BooleanField(required=False)
    cargo = s.CharField(required=False)
    un_number = s.CharField(required=False)
    line = s.IntegerField()


class OfferSerializer(s.Serializer[Any]):
    number = s.CharField()
    axles = s.IntegerField(required=False)
    length_m = s.FloatField(required=False)
    tare_t = s.FloatField(required=False)


class ListColumnSerializer(s.Serializer[Any]):
    letter = s.CharField()
    heading = s.CharField(allow_blank=True)
    field = s.CharField(allow_blank=True, help_text="Empty where the column is not used")
    unit = s.CharField(source="unit.id", allow_null=True, default=None)
    unit_inferred = s.BooleanField()
    reading = s.CharField()


class SkippedLineSerializer(s.Serializer[Any]):
    line = s.IntegerField()
    text = s.CharField()


class ListFindingSerializer(FindingSerializer):
    line = s.IntegerField(required=False)
    column = s.CharField(required=False, help_text="The column's letter")


class ListSumsSerializer(s.Serializer[Any]):
    wagons = s.IntegerField()
    axles = s.IntegerField()
    length_m = s.FloatField()
    gross_t = s.FloatField()


class WagonListSerializer(s.Serializer[Any]):
    ok = s.BooleanField(help_text="Every row was read, and the consist is within the siding's limits")
    wagons = ListedWagonSerializer(many=True, help_text="A figure that is missing or wrong is left out")
    sums = ListSumsSerializer(allow_null=True, help_text="Null until the whole list can be read")
    columns = ListColumnSerializer(many=True)
    skipped = SkippedLineSerializer(many=True, help_text="Titles and notes")
    offers = OfferSerializer(many=True, help_text="From earlier visits; used only with use_earlier")
    findings = ListFindingSerializer(many=True)


class ReadWagonList(APIView):
    parser_classes = [ExactJSONParser, MultiPartParser]

    @extend_schema(
        operation_id="read_wagon_list",
        description="Reads CSV, TSV, xlsx, xls, ods or plain text. By: owner, carrier. Too large: 413.",
        parameters=[ListQuery],
        request={
            "application/json": PastedListBody,
            "multipart/form-data": {
                "type": "object",
                "properties": {"file": {"type": "string", "format": "binary"}},
                "required": ["file"],
            },
            "application/octet-stream": OpenApiTypes.BINARY,
        },
        responses=WagonListSerializer,
    )
    def post(self, request: Request, siding: str) -> Response:
        user = signed_in(request)
        found = find_siding(user, siding)
        acting_role(user.roles_at(found), APPLICANTS)
        asked = read(ListQuery, request.query_params.dict())
        for_all = read_for_all(asked)
        try:
            text = _text(request, asked.get("sheet", ""))
            listed = read_list(text, found.rulebook.limits.conventional_wagon_m)
        except Invalid as invalid:
            if TOO_LARGE.isdisjoint(invalid.codes):
                raise
            return Response({"findings": [finding.as_json() for finding in invalid.findings]}, 413)
        offers = offers_for(user, listed.entries)
        listed.fill(for_all, offers if asked["use_earlier"] else {})
        return Response(WagonListSerializer(_answer(found.rulebook, listed, offers)).data)


def _text(request: Request, sheet: str) -> str:
    declared = request.META.get("CONTENT_LENGTH") or ""
    if str(declared).isdecimal() and int(declared) > MAX_BYTES + ENVELOPE_BYTES:
        raise too_many_bytes()
    kind = request.content_type.partition(";")[0].strip().lower()
    if kind == ExactJSONParser.media_type:
        return str(read(PastedListBody, request.data)["text"])
    if kind != MultiPartParser.media_type:
        raw = request.stream.read(MAX_BYTES + 1) if request.stream else b""
        return text_of_file(raw, str(Text("The file")), sheet=sheet)
    files: list[UploadedFile[bytes]] = request.FILES.getlist("file")
    if len(files) != 1:
        raise Invalid(Finding("required", "", Text("Send one file, in the field “file”."), field="file"))
    return text_of_file(files[0].read(MAX_BYTES + 1), quoted(files[0].name), sheet=sheet)


def _answer(rulebook: Rulebook, listed: WagonList, offers: Offers) -> dict[str, Any]:
    problems, wagons, total = listed.problems(), listed.wagons, None
    if not errors(problem.finding for problem in problems):
        problems += map(Problem, [*over_limits(rulebook, wagons), *unusual_figures(wagons)])
        total = sums(wagons) | {"wagons": len(wagons)}
    return {
        "ok": not errors(problem.finding for problem in problems),
        "wagons": [_wagon(entry) for entry in listed.entries],
        "sums": total,
        "columns": listed.table.columns,
        "skipped": listed.table.skipped,
        "offers": [{"number": number, **figures} for number, figures in offers.items()],
        "findings": [_finding(problem) for problem in problems],
    }


def _wagon(entry: Entry) -> dict[str, Any]:
    values = wagon.as_json() if (wagon := entry.wagon) else entry.values
    return {"line": entry.line} | {name: value for name, value in values.items() if value is not None}


def _finding(problem: Problem) -> dict[str, Any]:
    place = {"line": problem.line, "column": problem.column and problem.column.letter}
    return problem.placed().as_json() | {name: value for name, value in place.items() if value}
