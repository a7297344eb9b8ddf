"""A siding at one moment, as one person finds it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from crossings.controllers import Controller, Reading, controller_for
from operations.models import Inspection, MissingWagon, Movement, TrackWarning, Works
from operations.movement import queries
from operations.movement.ground_rows import ground_from, save_ground
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import CROSSING_ROLES, Role, User
from siding.accounts.places import Place
from siding.journal.models import Entry
from siding.journal.services import append
from siding.models import Siding
from siding.notifications.services import Awaiting, notify
from siding.prepared import first
from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground
from siding.rules.text import Text
from siding.rules.wagons import Wagons, numbers


class Scene:
    def __init__(self, siding: Siding, user: User | None = None) -> None:
        self.siding, self.rulebook, self.user = siding, siding.rulebook, user
        self.now = self.happened_at = timezone.now()
        self.role: Role | None = None
        # Set for what is entered afterwards, which is judged but not refused. A reason marks an irregularity.
        self.in_hindsight = False
        self.late_reason: Text | str = ""
        self.recorded: list[Entry] = []
        self.is_repeat = False
        self._readings: list[tuple[Controller, Reading]] | None = None

    @classmethod
    def locked(cls, siding_id: str, user: User | None = None) -> "Scene":
        """The start of every write. The clock is read only once the lock is held."""
        if not (siding := first(queries.locked_siding(siding_id))):
            raise unknown()
        [siding.rulebook_version] = queries.rulebook_version(siding.rulebook_version_id)
        scene = cls(siding, user)
        if user and not scene.roles - set(CROSSING_ROLES):
            raise unknown()
        return scene

    @classmethod
    def acting(cls, siding_id: str, user: User, roles: Sequence[Role]) -> "Scene":
        scene = cls.locked(siding_id, user)
        scene.role = acting_role(scene.roles, roles)
        return scene

    @cached_property
    def roles(self) -> set[Role]:
        return self.user.roles_at(self.siding) if self.user else set()

    @cached_property
    def wagon_rows(self) -> dict[str, Any]:
        return {row.number: row for row in queries.wagons(self.siding.pk)}

    @cached_property
    def ground(self) -> Ground:
        return ground_from(self.wagon_rows.values(), queries.shoes(self.siding.pk))

    @cached_property
    def inspection(self) -> Inspection | None:
        """The latest."""
        return first(queries.latest_inspection(self.siding.pk))

    @cached_property
    def missing_wagons(self) -> list[MissingWagon]:
        return queries.missing_wagons(self.siding.pk)

    @cached_property
    def strong_wind(self) -> bool:
        return self.strong_wind_at(self.now)

    def strong_wind_at(self, moment: datetime) -> bool:
        return bool(queries.strong_winds(self.siding.pk, moment))

    @cached_property
    def controllers(self) -> list[Controller]:
        crossings = queries.crossings(self.siding.pk)
        for crossing in crossings:
            crossing.siding = self.siding
        return [controller_for(crossing) for crossing in crossings]

    def readings(self) -> list[tuple[Controller, Reading]]:
        if self._readings is None:
            self._readings = [(controller, controller.read(now=self.now)) for controller in self.controllers]
        return self._readings

    @cached_property
    def works(self) -> list[Works]:
        return queries.works(self.siding.pk)

    @cached_property
    def warnings(self) -> list[TrackWarning]:
        """Ordered or issued, and not over."""
        return queries.warnings(self.siding.pk, self.now)

    def look_again(self) -> None:
        """After a write: forgets what was read of crossings, works and warnings."""
        self._readings = None
        for name in ("works", "warnings"):
            vars(self).pop(name, None)

    def forget_ground(self) -> None:
        for name in ("wagon_rows", "ground", "inspection", "missing_wagons"):
            vars(self).pop(name, None)

    def change_ground(self, ground: Ground) -> None:
        try:
            with transaction.atomic():
                save_ground(self.siding, ground, self.holder() if ground.consist else None, self.happened_at)
        except IntegrityError as error:
            text = Text(
                "One of these wagons is recorded on another siding. Its owner must correct that first."
            )
            raise Refused(Finding("wagon_elsewhere", "", text)) from error
        self.forget_ground()

    def on_other_sidings(self, wagons: Wagons) -> list[str]:
        return queries.on_other_sidings(list(numbers(wagons)), self.siding.pk)

    @contextmanager
    def by_itself(self) -> Iterator[None]:
        """What is journalled meanwhile is the product's own doing."""
        role, self.role = self.role, None
        try:
            yield
        finally:
            self.role = role

    def under_way(self) -> list[Movement]:
        return [self._with_siding(each) for each in queries.under_way(self.siding.pk)]

    def holder(self) -> Movement | None:
        return (found := first(queries.holder(self.siding.pk))) and self._with_siding(found)

    def movement(self, movement_id: int) -> Movement:
        """As it is saved now."""
        [found] = queries.movement(movement_id, self.siding.pk)
        return self._with_siding(found)

    def _with_siding(self, movement: Movement) -> Movement:
        movement.siding = self.siding
        if movement.rulebook_version_id == self.siding.rulebook_version_id:
            movement.rulebook_version = self.siding.rulebook_version
        return movement

    def clock(self, moment: datetime) -> str:
        return f"{moment.astimezone(self.rulebook.place.time_zone):%H:%M}"

    def record(
        self,
        action: str,
        summary: Text,
        *,
        movement: Movement | None = None,
        tell: Collection[Role] = (),
        call: Text | None = None,
        awaiting: Awaiting | None = None,
        urgent: bool = False,
        details: dict[str, Any] | None = None,
        station_id: str | None = None,
        path: str = "",
        irregular: bool = False,
    ) -> Entry:
        """One journal entry and its notifications. Without a role it is the product's own doing."""
        user = self.user if self.role else None
        call = call or summary
        if user and self.late_reason:
            irregular = True
            summary, call = (
                Text("Entered afterwards (%(reason)s): %(what)s", reason=self.late_reason, what=what)
                for what in (summary, call)
            )
        if irregular:
            tell, urgent = {*tell, Role.OWNER, Role.STATION_MASTER, self.role or Role.OWNER}, True
        entry = append(
            place=Place(self.siding, station_id=station_id),
            action=action,
            summary=summary,
            at=self.now,
            happened_at=self.happened_at if user else None,
            user=user,
            role=self.role,
            movement=movement.pk if movement else None,
            state=movement.state if movement else "",
            details=details,
            irregular=irregular,
        )
        self.recorded.append(entry)
        if tell or awaiting:
            page = ("movement", movement.pk) if movement else ("siding", self.siding.pk)
            notify(
                entry=entry,
                roles=tell,
                text=self.about(call),
                path=path or reverse(page[0], args=[page[1]]),
                urgent=urgent,
                actor_too=urgent,
                awaiting=awaiting,
            )
        return entry

    def already_so(self, is_so: object) -> bool:
        """Gives its argument back. A command that only repeats what the record says needs no entry."""
        self.is_repeat |= bool(is_so)
        return bool(is_so)

    def about(self, what: Text) -> Text:
        return Text("%(siding)s: %(what)s", siding=self.siding.words, what=what)
