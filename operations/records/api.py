from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operations.commands.movements import find_movement
from operations.commands.sidings import find_siding
from operations.records import exports, serializers
from operations.records.filters import JournalQuery, ReportQuery, read
from operations.records.journal import JournalPages, matching
from operations.records.monthly import Report
from operations.records.movement import Record
from operations.records.sheets import MEDIA_TYPES
from operations.records.stays import on_hand
from siding.accounts.access import signed_in
from siding.accounts.models import sidings_of
from siding.journal.models import Entry

KIND = OpenApiParameter("kind", str, "path", enum=list(MEDIA_TYPES))
FILE = {(200, media_type): OpenApiTypes.BINARY for media_type in MEDIA_TYPES.values()}


def _asked_entries(request: Request) -> QuerySet[Entry]:
    return matching(read(JournalQuery, request.query_params), sidings_of(signed_in(request)))


def _asked_report(request: Request, siding: str) -> Report:
    return Report(find_siding(signed_in(request), siding), **read(ReportQuery, request.query_params))


class EntryList(generics.GenericAPIView[Entry]):
    """Who did what, in which role, when, and under which rulebook version. Newest first."""

    queryset = Entry.objects.none()
    pagination_class = JournalPages

    @extend_schema(
        operation_id="journal_list",
        parameters=[JournalQuery],
        responses=serializers.EntrySerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        pages = JournalPages()
        entries = pages.page_for(signed_in(request), _asked_entries(request), request)
        return pages.get_paginated_response(serializers.EntrySerializer(entries, many=True).data)


class MovementRecord(APIView):
    """Every permission, stop and journal entry of one movement, oldest first."""

    @extend_schema(responses=serializers.RecordSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(serializers.RecordSerializer(Record.of(find_movement(signed_in(request), id))).data)


class WagonsOnHand(APIView):
    """The wagons inside the border, the longest there first."""

    @extend_schema(responses=serializers.WagonsOnHandSerializer)
    def get(self, request: Request, siding: str) -> Response:
        found, now = find_siding(signed_in(request), siding), timezone.now()
        shown = {"siding": found.pk, "at": now, "wagons": on_hand(found, now)}
        return Response(serializers.WagonsOnHandSerializer(shown).data)


class MonthlyReport(APIView):
    """A month's figures, day by day in the siding's time zone."""

    @extend_schema(parameters=[ReportQuery], responses=serializers.ReportSerializer)
    def get(self, request: Request, siding: str) -> Response:
        return Response(serializers.ReportSerializer(_asked_report(request, siding)).data)


class FileView(APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """The path names the format, and a refusal is JSON whatever the client accepts."""
        return super().perform_content_negotiation(request, force=True)


class JournalFile(FileView):
    """The matching entries as a spreadsheet, oldest first."""

    @extend_schema(operation_id="journal_export", parameters=[KIND, JournalQuery], responses=FILE)
    def get(self, request: Request, kind: str) -> HttpResponseBase:
        return exports.journal_file(
            _asked_entries(request) & Entry.objects.visible_to(signed_in(request)), kind
        )


class WagonsFile(FileView):
    """The wagons on hand as a spreadsheet."""

    @extend_schema(operation_id="wagons_export", parameters=[KIND], responses=FILE)
    def get(self, request: Request, siding: str, kind: str) -> HttpResponseBase:
        return exports.wagons_file(find_siding(signed_in(request), siding), kind)


class ReportFile(FileView):
    """The monthly report as a spreadsheet."""

    @extend_schema(operation_id="report_export", parameters=[KIND, ReportQuery], responses=FILE)
    def get(self, request: Request, siding: str, kind: str) -> HttpResponseBase:
        return exports.report_file(_asked_report(request, siding), kind)
