"""Works that obstruct the track, from the report of their start to that of their end."""

from datetime import datetime, timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from operations.models import Works
from operations.models.states import INSIDE
from operations.movement.blocking import might_pass, planned_sections
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.action import action, only_if
from operations.services.review import CREW, conditions_changed, halt
from operations.services.track import notices
from siding.accounts.models import Role, User
from siding.prepared import update
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, sentences
from siding.rules.ways import has_loops
from siding.templatetags.railway import in_full
from siding.writing import one_write

TOLD = (Role.OWNER, Role.CARRIER, Role.STATION_MASTER, Role.YARD_DISPATCHER, *CREW)
ENDERS = (Role.OWNER, Role.STATION_MASTER)
REMIND_EVERY = timedelta(minutes=60)


def path(works: Works) -> str:
    return reverse("works", args=[works.pk])


@one_write
def start(
    *, siding_id: str, user: User, place: str, description: str, stop_signals: str, planned_end: datetime
) -> Works:
    scene = Scene.acting(siding_id, user, [Role.OWNER])
    notices.require_later(planned_end, than=scene.now, field="planned_end")
    works = Works.objects.create(
        **notices.notice_fields(scene, place),
        description=description,
        stop_signals=stop_signals,
        planned_end=planned_end,
    )
    summary = Text(
        "Works have started: %(place)s. %(description)s. Stop signals: %(signals)s. Planned end: %(end)s.",
        place=works.where,
        description=description.rstrip("."),
        signals=stop_signals.rstrip("."),
        end=in_full(planned_end, scene.siding),
    )
    notices.record(scene, works, "start_works", summary, tell=TOLD, path=path(works))
    _stop_a_consist_bound_there(scene, works)
    conditions_changed(scene)
    return works


def _stop_a_consist_bound_there(scene: Scene, works: Works) -> None:
    """Nobody knows how far it has got with its next move, so it counts as beyond works on that way too."""
    if not (holder := scene.holder()):
        return
    visit = Visit(scene, holder)
    scene.look_again()
    places = [holder.last_seen_in, *planned_sections(visit)]
    if visit.state in INSIDE and might_pass(visit, works.spans, places[:2]):
        holder.behind_works = [*holder.behind_works, works.pk]
        update(holder, "behind_works")
    # Before entry the review sees to it, unless it finds another way, of which the crew does not know.
    if (visit.state in INSIDE or has_loops(scene.rulebook)) and might_pass(visit, works.spans, places):
        halt(visit, Text("Works have started on the way: %(place)s.", place=works.where))


@action(
    Text("We stand between the border and the works"),
    [Role.SHUNTER],
    INSIDE,
    only_if(
        lambda visit: any(works.pk in visit.movement.behind_works for works in visit.scene.works),
        Text("No works lie between the consist and the border."),
    ),
    instruction=Text("Remove the cause of the stop, and say so"),
    by_radio=True,
)
def report_clear_of_works(visit: Visit) -> None:
    visit.require()
    visit.movement.behind_works = []
    visit.conditions_changed()
    summary = Text("The whole consist stands between the border and the works.")
    visit.record("report_clear_of_works", summary, tell=[Role.STATION_MASTER])


@one_write
def end(*, works: Works, user: User, confirmed_by: str = "") -> Works:
    """The owner may be away. The station master, who cannot see the place, names who has."""
    scene = notices.scene_of(works, user, *ENDERS)
    if scene.role == Role.STATION_MASTER and not confirmed_by:
        text = Text("Name the person who confirmed that people and stop signals are clear of the track.")
        raise Invalid(Finding("required", "", text, field="confirmed_by"))
    if works.ended_at:
        raise Refused(Finding("wrong_state", "", Text("These works have already ended.")))
    works.ended_at = scene.now
    works.save(update_fields=["ended_at"])
    summary = Text("Works have ended, and the stop signals are removed: %(place)s.", place=works.where)
    if confirmed_by:
        summary = sentences(
            summary, Text("%(name)s confirmed that people and signals are clear.", name=confirmed_by)
        )
    notices.record(scene, works, "end_works", summary, tell=TOLD, path=path(works))
    conditions_changed(scene)
    return works


def remind_of_overdue() -> None:
    now = timezone.now()
    overdue = Works.objects.filter(ended_at=None, planned_end__lte=now).exclude(
        reminded_at__gt=now - REMIND_EVERY
    )
    for works in overdue:
        with transaction.atomic():
            scene = Scene.locked(works.siding_id)
            if overdue.filter(pk=works.pk).update(reminded_at=scene.now):
                summary = Text(
                    "Works are past their planned end and still block the way: %(place)s. "
                    "The owner must report when they have ended.",
                    place=works.where,
                )
                notices.record(scene, works, "works_overdue", summary, tell=[Role.OWNER], path=path(works))
