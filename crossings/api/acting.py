from collections.abc import Callable, Sequence
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from crossings.api.answers import AlarmSerializer, ResetSerializer
from crossings.models.reset import MadeAt
from crossings.services import alarms, resets, simulation
from crossings.services.records import WATCHERS, find_crossing
from crossings.simulator.happenings import Happening
from siding.accounts.access import acting_role, signed_in
from siding.accounts.models import Role
from siding.rules.text import Text
from siding.web.bodies import read
from siding.web.forms import asked
from siding.web.idempotency import KEY, answer_once

ELSEWHERE = {each.value: each.label for each in (MadeAt.PANEL, MadeAt.CABINET)}


class ReasonSerializer(s.Serializer[Any]):
    reason = s.CharField(max_length=500, style=asked(Text("Why is a reset needed?")))


class MadeElsewhereSerializer(ReasonSerializer):
    made_at = s.ChoiceField([*ELSEWHERE], style=asked(Text("Where was it made?"), choices=ELSEWHERE))


class TrackClearSerializer(s.Serializer[Any]):
    track_clear = s.BooleanField(
        style=asked(Text("I have made sure that no train is on the crossing or approaching it"))
    )


class HappeningSerializer(s.Serializer[Any]):
    happening = s.ChoiceField([name.lower() for name in Happening.names])


def command_view(
    service: Callable[..., Any],
    about: str,
    *,
    roles: Sequence[Role] = WATCHERS,
    body: type[s.Serializer[Any]] | None = None,
    answer: type[s.Serializer[Any]] = ResetSerializer,
    status: int = 200,
) -> Callable[..., Any]:
    """A POST to one service, refused in the contract's order: unknown, role, value, rule."""

    class Command(APIView):
        @extend_schema(description=about, request=body, responses={status: answer}, parameters=[KEY])
        def post(self, request: Request, **route: Any) -> Response:
            user = signed_in(request)
            acting_role(find_crossing(user, route["crossing_id"]).roles_of(user), roles)
            given = read(body, request.data) if body else {}
            return answer_once(
                request, lambda: answer(service(user=user, **route, **given)).data, status, sent=given
            )

    return Command.as_view()


acknowledge = command_view(alarms.acknowledge, "Acknowledges an alarm.", answer=AlarmSerializer)
request_reset = command_view(
    resets.request_reset,
    "Asks for a remote reset. Nothing is sent yet.",
    roles=resets.RESETTERS,
    body=ReasonSerializer,
    status=201,
)
confirm_reset = command_view(
    resets.confirm_reset, "A second person confirms that the track is clear.", body=TrackClearSerializer
)
send_reset = command_view(
    resets.send_reset, "Sends the one pulse, which opens the road.", roles=resets.RESETTERS
)
cancel_reset = command_view(resets.cancel_reset, "Makes a reset void before it is sent.")
record_reset = command_view(
    resets.record_reset,
    "Records a reset made at the panel or the cabinet.",
    body=MadeElsewhereSerializer,
    status=201,
)


class Simulate(APIView):
    """Makes something happen to a simulated crossing."""

    @extend_schema(request=HappeningSerializer, responses={204: None})
    def post(self, request: Request, crossing_id: str) -> Response:
        user = signed_in(request)
        acting_role(find_crossing(user, crossing_id).roles_of(user), simulation.PLAYERS)
        happening = Happening[read(HappeningSerializer, request.data)["happening"].upper()]
        simulation.simulate(crossing_id=crossing_id, user=user, happening=happening)
        return Response(status=204)
