from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from crossings.models import Alarm, Crossing
from crossings.models.alarm import KINDS
from crossings.services.records import WATCHERS, act_on, record
from siding.accounts.access import or_unknown
from siding.accounts.models import Role, User
from siding.notifications.services import Awaiting, answered
from siding.rules.text import Text

# A cause that returns this soon, to an alarm still unacknowledged, is the same alarm.
FLICKER = timedelta(minutes=5)
# A mechanic is there, or the other feeder and the battery still supply the crossing.
NOT_URGENT = {"maintenance", "main_feeder", "reserve_feeder"}


def unacknowledged_alarms(user: User) -> QuerySet[Alarm]:
    found = Alarm.objects.filter(crossing__in=Crossing.seen_by(user), acknowledged_at=None)
    return found.select_related("crossing__siding__rulebook_version").order_by("-id")


def raise_alarm(crossing: Crossing, kind: str, now: datetime, *, lasting: bool = True) -> None:
    cleared_at = None if lasting else now
    recent = crossing.alarms.filter(kind=kind, acknowledged_at=None, cleared_at__gt=now - FLICKER)
    if recent.update(cleared_at=cleared_at):
        record(crossing, "alarm_returned", Text("Alarm again. %(cause)s", cause=KINDS[kind]), now=now)
        return
    alarm = crossing.alarms.create(kind=kind, raised_at=now, cleared_at=cleared_at)
    urgent = kind not in NOT_URGENT
    record(
        crossing,
        "alarm_raised",
        Text("Alarm. %(cause)s", cause=KINDS[kind]),
        now=now,
        tell=WATCHERS,
        urgent=urgent,
        awaiting=Awaiting(f"alarm:{alarm.pk}", Role.STATION_MASTER) if urgent else None,
        details={"alarm": alarm.pk, "kind": kind},
    )


def follow_troubles(
    crossing: Crossing, before: Collection[str], after: Collection[str], now: datetime
) -> None:
    for kind in sorted({*before} - {*after}):
        crossing.alarms.filter(kind=kind, cleared_at=None).update(cleared_at=now)
        summary = Text("No longer so: %(cause)s", cause=KINDS[kind])
        record(crossing, "alarm_cleared", summary, now=now, details={"kind": kind})
    for kind in sorted({*after} - {*before}):
        raise_alarm(crossing, kind, now)


@transaction.atomic
def acknowledge(*, crossing_id: str, user: User, alarm_id: int) -> Alarm:
    crossing, actor = act_on(crossing_id, user, WATCHERS)
    alarm = or_unknown(crossing.alarms.filter(pk=alarm_id).first())
    if not alarm.acknowledged_at:
        alarm.acknowledged_at = now = timezone.now()
        alarm.acknowledged_by = user
        alarm.save()
        answered(f"alarm:{alarm.pk}")
        summary = Text("Alarm acknowledged. %(cause)s", cause=KINDS[alarm.kind])
        record(crossing, "alarm_acknowledged", summary, now=now, actor=actor, details={"alarm": alarm.pk})
    return alarm
