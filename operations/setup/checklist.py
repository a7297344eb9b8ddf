"""What a siding still lacks before a first movement can run."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from crossings.controllers import AutomaticController, controller_for, link_to
from operations.models import Permission
from operations.movement.stated import has_been_stated
from siding.accounts.models import Role, User, appointments_at
from siding.accounts.places import Place
from siding.models import Siding, Station
from siding.rules.findings import Finding
from siding.rules.loading import check_rulebook
from siding.rules.text import Text

CAST = {
    Role.OWNER: Text("Asks for movements and declares the siding ready."),
    Role.STATION_MASTER: Text(
        "Grants entry and exit. It cannot be the person who asked or declared readiness."
    ),
    Role.YARD_DISPATCHER: Text("Consents to sending the consist."),
    Role.SHUNTER: Text("Leads the shunting and secures the wagons."),
}


@dataclass(frozen=True)
class Post:
    role: Role
    duty: Text
    at: Siding | Station
    people: list[User]
    filled: bool
    needed_at_once: bool = True


@dataclass(frozen=True)
class Checklist:
    siding: Siding
    posts: list[Post]
    stock_stated: bool
    has_granted: bool

    @property
    def steps_left(self) -> int:
        return sum(post.needed_at_once and not post.filled for post in self.posts) + (not self.stock_stated)

    @cached_property
    def remarks(self) -> list[Finding]:
        """The rulebook's warnings, until the siding is in use."""
        if self.has_granted:
            return []
        return [*check_rulebook(self.siding.rulebook_version.source), *_unconnected_crossings(self.siding)]


def _unconnected_crossings(siding: Siding) -> Iterator[Finding]:
    for crossing in siding.crossings.order_by("id"):
        if isinstance(controller_for(crossing), AutomaticController) and not link_to(crossing):
            text = Text(
                "%(crossing)s is automatic but not connected. Until “harutee crossing add” connects it, "
                "a person must stop the road for every movement.",
                crossing=crossing.words,
            )
            yield Finding("crossing_not_connected", "", text, "warning")


def checklist_for(siding: Siding) -> Checklist:
    held = appointments_at(*Place(siding).ids).filter(user__is_active=True).select_related("user")
    people = {role: list(dict.fromkeys(each.user for each in held if each.role == role)) for role in CAST}
    joined = {role: {person for person in people[role] if person.has_joined} for role in CAST}
    if len(joined[Role.OWNER]) == 1:  # The only owner declares readiness, and so may never grant.
        joined[Role.STATION_MASTER] -= joined[Role.OWNER]
    at_station = (Role.STATION_MASTER, Role.YARD_DISPATCHER)
    posts = [
        Post(role, duty, siding.station if role in at_station else siding, people[role], bool(joined[role]))
        for role, duty in CAST.items()
        if role != Role.YARD_DISPATCHER or siding.rulebook.working.yard_dispatcher
    ]
    has_granted = Permission.objects.filter(movement__siding=siding).exists()
    return Checklist(siding, [*posts, *_for_warnings(siding)], has_been_stated(siding), has_granted)


def _for_warnings(siding: Siding) -> Iterator[Post]:
    issuer = siding.rulebook.warnings.station.id if siding.rulebook.warnings else siding.station_id
    if issuer != siding.station_id:
        station = Station.objects.get(pk=issuer)
        masters = appointments_at([], [issuer], []).filter(role=Role.STATION_MASTER, user__is_active=True)
        people = [each.user for each in masters.select_related("user")]
        duty = Text(
            "At %(station)s: issues warnings. No consist can enter while one waits to be issued.",
            station=station.words,
        )
        yield Post(Role.STATION_MASTER, duty, station, people, any(each.has_joined for each in people), False)
