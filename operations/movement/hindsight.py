"""What held when a thing was done. For all but late records and a phone's entries, that is now."""

from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import Q, QuerySet

from operations.models import Permission, State, Stop, Works
from operations.movement.visit import Visit
from siding.journal.models import Entry
from siding.rules.ground import Ground

STEPS = ("couple", "uncouple")
# They begin and end the time on the siding.
BOUNDS = ("cross_border", "start_work", "end_work")
TIME_TO_DRAW_BACK = timedelta(minutes=15)


def entries(visit: Visit) -> QuerySet[Entry]:
    return Entry.objects.filter(movement=visit.movement.pk).order_by("id")


def standing_entries(visit: Visit) -> QuerySet[Entry]:
    """Without those that were taken back."""
    undos = entries(visit).filter(action="undo").values_list("details", flat=True)
    return entries(visit).exclude(pk__in=[details["undoes"] for details in undos])


def first_stood(visit: Visit) -> dict[str, str]:
    """Where each wagon that this locomotive has taken was found."""
    found: dict[str, str] = {}
    for entry in standing_entries(visit).filter(action__in=["couple", "report_consist"]):
        taken = entry.details.get("taken_from")
        if taken is None:
            taken = dict.fromkeys(entry.details["wagons"], entry.details["section"])
        found = taken | found
    return found


def consist_changed_since(visit: Visit) -> bool:
    later = standing_entries(visit).filter(happened_at__gt=visit.scene.happened_at)
    return visit.scene.in_hindsight and later.filter(action__in=[*STEPS, "report_consist"]).exists()


def figures_stated_since(visit: Visit) -> set[str]:
    """The wagons of whose figures the record has a later word."""
    if not visit.scene.in_hindsight:
        return set()
    later = {"happened_at__gt": visit.scene.happened_at}
    own = standing_entries(visit).filter(details__has_key="corrected", **later)
    loadings = Entry.objects.filter(siding=visit.scene.siding, action="report_loading", **later)
    stated = [
        *(entry.details["corrected"] for entry in own),
        *(entry.details["figures"] for entry in loadings),
    ]
    return {wagon["number"] for wagons in stated for wagon in wagons}


def shoes_lost_under(visit: Visit, wagons: Collection[str]) -> set[int]:
    """Reported missing from under them while this locomotive was here, and not looked for since."""
    own = list(standing_entries(visit).filter(action__in=[*BOUNDS, "confirm_wheels_clear"]))
    reports = Entry.objects.filter(siding=visit.scene.siding, pk__gt=own[0].pk, action="report_shoes")
    return {
        int(shoe)
        for report in reports.filter(details__status="missing")
        for shoe, wagon in report.details.get("under", {}).items()
        if wagon in wagons
        and not any(e.pk > report.pk and int(shoe) in e.details.get("shoes", []) for e in own)
    }


def state(visit: Visit) -> State:
    then = visit.scene.happened_at
    known = Q(at__lte=then) | Q(action__in=BOUNDS, happened_at__lte=then)
    last = entries(visit).filter(known).last()
    found = State(last.state) if last else State.REQUESTED
    # The crossing of the border is often recorded some time after it is made.
    return State.ON_SIDING if found == State.ENTRY_CLEARED else found


def stop(visit: Visit) -> Stop | None:
    then = visit.scene.happened_at
    return visit.movement.stops.filter(raised_at__lte=then).exclude(ended_at__lte=then).first()


def strong_wind(visit: Visit) -> bool:
    scene = visit.scene
    return scene.strong_wind_at(scene.happened_at) if scene.in_hindsight else scene.strong_wind


def works(visit: Visit) -> list[Works]:
    if not visit.scene.in_hindsight:
        return visit.scene.works
    then = visit.scene.happened_at
    return list(
        Works.objects.filter(siding=visit.scene.siding, reported_at__lte=then).exclude(ended_at__lte=then)
    )


def moved_since(visit: Visit, **only: bool) -> set[int]:
    """The shoes of which the record has a later word."""
    if not visit.scene.in_hindsight:
        return set()
    later = visit.scene.siding.shoes.filter(since__gt=visit.scene.happened_at, **only)
    return set(later.values_list("number", flat=True))


def placed_since(visit: Visit) -> set[int]:
    return moved_since(visit, wagon__isnull=False)


def ground(visit: Visit) -> Ground:
    """Shoes that were placed later did not hold the wagons then."""
    return visit.ground.without_shoes(placed_since(visit))


def _cover_then(visit: Visit) -> Permission | None:
    then = visit.scene.happened_at
    covering = visit.movement.permissions.filter(
        covers_draw_backs=True, outcome=Permission.Outcome.USED, read_back_at__lte=then
    )
    last = covering.order_by("id").last()
    ended = entries(visit).filter(at__lte=then, details__draw_backs=True)
    return None if last is None or ended.filter(at__gte=last.granted_at).exists() else last


def _cover_until(visit: Visit) -> datetime | None:
    if not visit.scene.in_hindsight:
        return visit.movement.draw_backs_until
    cover = _cover_then(visit)
    return (
        cover.granted_at + timedelta(minutes=visit.rulebook.permission.draw_back_minutes) if cover else None
    )


def covered_to_m(visit: Visit) -> Decimal | None:
    if not visit.scene.in_hindsight:
        return visit.movement.draw_backs_to_m
    return cover.covered_to_m if (cover := _cover_then(visit)) else None


def draw_back_covered(visit: Visit, section: str) -> bool:
    """One that was begun under the cover may be finished.

    Nobody records setting off. It counts as begun if the crew's last work before it was under the cover,
    and it has arrived in good time after that. Shoes in the section show when it arrived.
    """
    arrived = visit.scene.happened_at
    if not (until := _cover_until(visit)) or arrived < until:
        return bool(until)
    for entry in _since_last_step(visit):
        if entry.action == "secure" and entry.details["section"] == section == visit.movement.last_seen_in:
            arrived = entry.happened_at
        else:
            return arrived < until or (
                entry.happened_at < until and arrived < entry.happened_at + TIME_TO_DRAW_BACK
            )
    return arrived < until


def may_be_drawing_back(visit: Visit) -> bool:
    """Whether the consist can be beyond the border with nobody at fault."""
    if not (until := visit.movement.draw_backs_until) or visit.may_draw_back:
        return bool(until)
    return not any(each.action in STEPS and each.happened_at >= until for each in _since_last_step(visit))


def _since_last_step(visit: Visit) -> Iterator[Entry]:
    """The work on the ground, from the latest back to the last coupling or uncoupling."""
    work = standing_entries(visit).filter(action__in=[*STEPS, "secure", "remove_shoes", "set_points"])
    for entry in work.filter(happened_at__lte=visit.scene.happened_at).order_by("-happened_at", "-id"):
        yield entry
        if entry.action in STEPS:
            return


def _brake_history(visit: Visit) -> list[tuple[datetime, bool]]:
    """Each brake test and each thing that voids one, by the time when it happened."""
    history = []
    for entry in standing_entries(visit).exclude(pk__in=confirmed(visit)).order_by("happened_at", "id"):
        event = entry.details["event"] if entry.action == "confirm" else entry.action
        if event in ("test_brakes", "couple", "pause") or entry.details.get("coupling"):
            history.append((entry.happened_at, event == "test_brakes"))
    return history


def brakes_tested_at(visit: Visit) -> datetime | None:
    """The last test, unless something has voided it."""
    if not visit.scene.in_hindsight:
        return visit.movement.brakes_tested_at
    before = [at if tested else None for at, tested in _brake_history(visit) if at <= visit.scene.happened_at]
    return before[-1] if before else None


def coupled_since(visit: Visit) -> bool:
    """A brake test says nothing of wagons that were coupled after it."""
    history = _brake_history(visit) if visit.scene.in_hindsight else []
    return any(at > visit.scene.happened_at and not tested for at, tested in history)


def confirmed(visit: Visit) -> list[int]:
    """The entries, made by radio, that the phone has since reported too, with their true times."""
    reported = entries(visit).filter(details__has_key="confirms")
    return [details["confirms"] for details in reported.values_list("details", flat=True)]
