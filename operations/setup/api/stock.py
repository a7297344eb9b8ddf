from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operations.commands.sidings import find_siding
from operations.movement.faults import standing_faults
from operations.movement.scene import Scene
from operations.services.fields import WagonBody
from operations.setup import stock
from siding.accounts.access import acting_role, signed_in, unknown
from siding.rules.findings import Finding
from siding.rules.text import Text
from siding.web.bodies import MOST, Body, Tuple, read
from siding.web.forms import NOT_ASKED, asked
from siding.web.idempotency import KEY, answer_once
from siding.web.schema import FindingSerializer


class StandingGroupBody(Body):
    wagons = Tuple(child=WagonBody(), allow_empty=False, max_length=MOST, help_text="From the buffer stop")
    shoes = s.DictField(
        child=s.ListField(child=s.IntegerField(), max_length=500), help_text="Shoe numbers by side"
    )

    def validate(self, attrs: Any) -> stock.StatedGroup:
        return stock.StatedGroup(**attrs)


class StockBody(Body):
    groups = s.ListField(
        child=StandingGroupBody(),
        max_length=50,
        help_text="From the buffer stop; empty if nothing stands there",
        style=NOT_ASKED,
    )
    reason = s.CharField(max_length=500, style=asked(Text("Reason")))
    missing_shoes = s.ListField(child=s.IntegerField(), max_length=500, required=False, style=NOT_ASKED)
    seen = s.CharField(
        max_length=64, required=False, help_text="The fingerprint that the caller saw", style=NOT_ASKED
    )


class StockSerializer(s.Serializer[Any]):
    section = s.CharField()
    groups = StandingGroupBody(many=True)
    fingerprint = s.CharField()
    findings = FindingSerializer(many=True)


def _scene(request: Request, siding: str, section: str) -> Scene:
    user = signed_in(request)
    scene = Scene(find_siding(user, siding), user)
    if section not in scene.rulebook.sections_by_id:
        raise unknown()
    return scene


def _shown(scene: Scene, section: str, warnings: list[Finding]) -> Any:
    answer = {
        "section": section,
        "groups": stock.recorded_groups(scene, section),
        "fingerprint": stock.fingerprint(scene.ground, section),
        "findings": [finding.as_json() for finding in warnings],
    }
    return StockSerializer(answer).data


class SectionStock(APIView):
    @extend_schema(operation_id="stock_retrieve", responses=StockSerializer)
    def get(self, request: Request, siding: str, section: str) -> Response:
        scene = _scene(request, siding, section)
        return Response(_shown(scene, section, [f.as_warning() for f in standing_faults(scene, section)]))

    @extend_schema(operation_id="set_stock", request=StockBody, responses=StockSerializer, parameters=[KEY])
    def post(self, request: Request, siding: str, section: str) -> Response:
        """States what really stands in the section. By: owner, station_master."""
        acting_role(_scene(request, siding, section).roles, stock.STOCKTAKERS)
        body = read(StockBody, request.data)

        def command() -> Any:
            warnings = stock.set_stock(siding_id=siding, user=signed_in(request), section=section, **body)
            return _shown(_scene(request, siding, section), section, warnings)

        return answer_once(request, command)
