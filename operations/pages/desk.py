"""All that is open for one person, in a few queries however many sidings they have."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from django.db.models import Model, Q
from django.http import HttpRequest
from django.utils import timezone

from crossings.models import Alarm, Crossing
from crossings.models.reset import Reset, Stage
from crossings.services.alarms import unacknowledged_alarms
from crossings.services.records import WATCHERS
from operations.models import Movement, Permission, Stop, TrackWarning, Works
from operations.models.states import OPEN
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.pages.turns import ListedVisit
from operations.services.review import CREW
from siding.accounts.access import signed_in
from siding.accounts.models import Appointment, Role, User
from siding.models import Revision, Siding


class Desk:
    def __init__(self, user: User) -> None:
        self.user, self.now = user, timezone.now()
        self.scenes: dict[str, Scene] = {}

    @classmethod
    def of(cls, request: HttpRequest) -> "Desk":
        """One for the page and its frame."""
        desk: Desk = vars(request).setdefault("desk", cls(signed_in(request)))
        return desk

    @cached_property
    def appointments(self) -> list[Appointment]:
        return list(self.user.appointments.all())

    @property
    def roles(self) -> set[str]:
        return {each.role for each in self.appointments}

    @property
    def is_crew(self) -> bool:
        return bool(self.roles & set(CREW)) or any(visit.roles & set(CREW) for visit in self.visits)

    def scene(self, siding: Siding) -> Scene:
        if siding.pk not in self.scenes:
            scene = self.scenes[siding.pk] = Scene(siding, self.user)
            here = (
                a for a in self.appointments if a.siding_id == siding.pk or a.station_id == siding.station_id
            )
            scene.roles = {Role(each.role) for each in here}
            scene.warnings = self._warnings_by_siding[siding.pk]
        return self.scenes[siding.pk]

    @cached_property
    def visits(self) -> list[Visit]:
        """The longest wait first."""
        mine = Movement.objects.visible_to(self.user)
        found = [*mine.filter(state__in=OPEN), *mine.filter(securing_check_due=True)]
        stops = {each.movement_id: each for each in Stop.objects.filter(movement__in=found, ended_at=None)}
        in_force = {
            each.movement_id: each for each in Permission.objects.filter(movement__in=found, outcome="")
        }
        found.sort(key=lambda each: each.state_since)
        visits: list[Visit] = [ListedVisit(self.scene(each.siding), each) for each in found]
        for visit in visits:
            visit.stop, visit.permission = stops.get(visit.movement.pk), in_force.get(visit.movement.pk)
        return visits

    @cached_property
    def mine(self) -> list[Visit]:
        """Stops are everybody's business, and come first."""
        turns = [v for v in self.visits if v.turn and v.turn[0] in v.scene.roles and not v.waits_for]
        return [visit for visit in self.visits if visit.stop] + [visit for visit in turns if not visit.stop]

    @property
    def others(self) -> list[Visit]:
        return [visit for visit in self.visits if visit not in self.mine]

    @property
    def stop_to_answer(self) -> Visit | None:
        called = (visit for visit in self.mine if visit.stop and not visit.stop.answered_at)
        return next((visit for visit in called if visit.roles & set(CREW)), None)

    @cached_property
    def warnings(self) -> list[TrackWarning]:
        standing = TrackWarning.objects.visible_to(self.user).filter(ended_at=None)
        return list(standing.filter(Q(ends_at=None) | Q(ends_at__gt=self.now)).order_by("id"))

    @cached_property
    def _warnings_by_siding(self) -> dict[str, list[TrackWarning]]:
        found = defaultdict(list)
        for warning in self.warnings:
            found[warning.siding_id].append(warning)
        return found

    @property
    def stations_in_charge(self) -> set[str | None]:
        return {each.station_id for each in self.appointments if each.role == Role.STATION_MASTER}

    @property
    def warnings_to_issue(self) -> list[TrackWarning]:
        return [
            each for each in self.warnings if not each.number and each.station_id in self.stations_in_charge
        ]

    @cached_property
    def revisions(self) -> list[Revision]:
        """New versions of rulebooks that wait for this person's approval."""
        waiting = Revision.objects.filter(
            state=Revision.State.PROPOSED, siding__station__in=self.stations_in_charge
        )
        return list(waiting.select_related("siding", "rulebook_version").order_by("id"))

    @cached_property
    def works(self) -> list[Works]:
        return list(Works.objects.visible_to(self.user).filter(ended_at=None).order_by("id"))

    @cached_property
    def alarms(self) -> list[Alarm]:
        return list(unacknowledged_alarms(self.user)) if self.watches_crossings else []

    @cached_property
    def resets(self) -> list[Reset]:
        """Those that wait for a second person, or to be sent."""
        waiting = Reset.objects.filter(stage__in=[Stage.REQUESTED, Stage.CONFIRMED], due_at__gt=self.now)
        mine = waiting.filter(crossing__in=Crossing.seen_by(self.user)).select_related("crossing")
        return list(mine) if self.watches_crossings else []

    @property
    def watches_crossings(self) -> bool:
        return bool(self.roles & set(WATCHERS))

    @property
    def waiting(self) -> list[str]:
        """A name for each thing that waits, by which a page knows a new one and sounds."""
        turns = (f"{v.subject}:{v.state}:{v.stop and v.stop.pk}:{v.turn and v.turn[0]}" for v in self.mine)
        others: dict[str, Sequence[Model]] = {
            "warning": self.warnings_to_issue,
            "revision": self.revisions,
            "alarm": self.alarms,
            "reset": self.resets,
        }
        return [*turns, *(f"{kind}:{each.pk}" for kind, found in others.items() for each in found)]
