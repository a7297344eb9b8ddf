"""A railway made to scale. One delivery and one collection go through the services; the rest are copies."""

import json
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import count
from operator import attrgetter
from types import SimpleNamespace

import time_machine
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import DateTimeField, JSONField
from django.test import Client
from django.utils import timezone

from crossings.models import Attendance
from operations.models import Movement, Permission
from operations.services.sidings import open_siding
from siding.accounts.models import Appointment, Token, User
from siding.journal import seals
from siding.journal.models import Chain, Entry
from siding.models import Siding, Station
from siding.notifications.models import Call, Notification
from siding.project import demo
from siding.rules.ground import Group
from siding.rules.loading import rulebook_source
from siding.rules.order import Order
from siding.rules.wagons import Wagon
from tests.bench.bare.models import Thing
from tests.railway import SIX

SIDINGS_A_STATION = 10
AT_SIDING, AT_STATION = ("owner", "carrier", "shunter", "driver"), ("station_master", "yard_dispatcher")
BEGAN = timedelta(days=900)
BETWEEN_COPIES = timedelta(minutes=30)


def fill(sidings, entries):
    """Can be run again for a longer history. Gives each user's token, and a station master's session."""
    call_command("migrate", run_syncdb=True, verbosity=0)
    if not Siding.objects.exists():
        with transaction.atomic(), time_machine.travel(timezone.now() - BEGAN):
            Thing.objects.create(pk=1)
            for nth in range(sidings):
                open_one(nth)
            work_once()
    copy_until(entries, sidings)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # As autovacuum would have, over the years.
    with transaction.atomic():
        tokens = {user.username: Token.issue(user) for user in User.objects.all()}
        Token.objects.update(last_used_at=timezone.now())
    Client().force_login(User.objects.get(username="station_master-t0"))
    return {
        "tokens": tokens,
        "session": Session.objects.latest("expire_date").pk,
        "entries": Entry.objects.count(),
    }


def open_one(nth):
    station = f"t{nth // SIDINGS_A_STATION}"
    source = rulebook_source("lagedi").replace('id = "lagedi"\n', f'id = "s{nth}"\n')
    siding = open_siding(source=source.replace('{ id = "lagedi"', f'{{ id = "{station}"'))
    for role in AT_SIDING:
        Appointment.objects.create(
            user=User.objects.create(username=f"{role}-s{nth}"), role=role, siding=siding
        )
    for role in AT_STATION if nth % SIDINGS_A_STATION == 0 else ():
        Appointment.objects.create(
            user=User.objects.create(username=f"{role}-{station}"), role=role, station_id=station
        )


def cast_of(nth):
    names = {role: f"{role}-s{nth}" for role in AT_SIDING}
    names |= {role: f"{role}-t{nth // SIDINGS_A_STATION}" for role in AT_STATION}
    return {role: User.objects.get(username=name) for role, name in names.items()}


def work_once():
    wagons = tuple(Wagon(number, 4, Decimal("13.92"), Decimal(80)) for number in SIX)
    for order in (Order(deliver=(Group("8-gate", wagons),)), Order(collect=tuple(SIX))):
        demo.run_movement("s0", cast_of(0), order)
    Notification.objects.update(read_at=timezone.now())


def copy_until(entries, sidings):
    movements = list(Movement.objects.order_by("id")[:2])
    template = {
        model: list(model.objects.filter(movement__in=[each.pk for each in movements]).order_by("id"))
        for model in (Permission, Entry, Call, Notification)
    }
    template[Attendance] = list(Attendance.objects.order_by("id")[:2])
    casts = [cast_of(nth) for nth in range(sidings)]
    role_of = {user.pk: role for role, user in casts[0].items()}
    places = Siding.objects.in_bulk()
    made = Movement.objects.filter(state="closed").count() // 2
    wanted = made + -(-(entries - Entry.objects.count()) // len(template[Entry]))
    for first in range(made, wanted, 500):
        with transaction.atomic():
            batch = Batch(movements, template, role_of)
            for nth in range(first, min(first + 500, wanted)):
                batch.add(places[f"s{nth % sidings}"], casts[nth % sidings], nth * BETWEEN_COPIES)
            batch.save()


class Batch:
    def __init__(self, movements, template, role_of):
        self.movements, self.template, self.role_of = movements, template, role_of
        self.chains, self.stations = Chain.objects.in_bulk(), Station.objects.in_bulk()
        self.rows = {model: [] for model in (Movement, *template)}
        self.movement_ids, self.call_ids = (
            count(each.objects.latest("id").pk + 1) for each in (Movement, Call)
        )

    def add(self, siding, cast, later):
        def copied(row, **changes):
            times = {name: at + later for name, at in vars(row).items() if isinstance(at, datetime)}
            return SimpleNamespace(**vars(row) | times | changes)

        def twin_of(user_id):
            return user_id and cast[self.role_of[user_id]].pk

        here = {"siding_id": siding.pk, "rulebook_version_id": siding.rulebook_version_id}
        ids = {each.pk: next(self.movement_ids) for each in self.movements}
        self.rows[Movement] += [copied(each, **here) for each in self.movements]
        station, numbers = self.stations[siding.station_id], {}
        for row in self.template[Permission]:
            numbers[row.number] = station.last_permission_number = station.last_permission_number + 1
            changes = {
                "number": numbers[row.number],
                "station_id": station.pk,
                "movement_id": ids[row.movement_id],
            }
            self.rows[Permission].append(copied(row, granted_by_id=twin_of(row.granted_by_id), **changes))
        for row in self.template[Entry]:
            details = row.details | {key: numbers[n] for key, n in row.details.items() if key == "permission"}
            entry = copied(
                row, movement=ids[row.movement], user_id=twin_of(row.user_id), details=details, **here
            )
            seals.extend(self.chains[f"siding:{siding.pk}"], entry)
            self.rows[Entry].append(entry)
        for row in self.template[Attendance]:
            self.rows[Attendance].append(copied(row, crossing_id=row.crossing_id.replace("s0", siding.pk, 1)))
        calls = {row.pk: next(self.call_ids) for row in self.template[Call]}
        for row in self.template[Call]:
            people = {"caller_id": twin_of(row.caller_id), "seen_by_id": twin_of(row.seen_by_id)}
            about = {"movement": ids[row.movement], "subject": f"movement:{ids[row.movement]}"}
            self.rows[Call].append(copied(row, siding_id=siding.pk, **people, **about))
        for row in self.template[Notification]:
            changes = {
                "siding_id": siding.pk,
                "movement": ids[row.movement],
                "call_id": calls.get(row.call_id),
            }
            self.rows[Notification].append(copied(row, user_id=twin_of(row.user_id), **changes))

    def save(self):
        for model, rows in self.rows.items():
            insert(model, rows)
        Chain.objects.bulk_update(self.chains.values(), ["length", "link"])
        Station.objects.bulk_update(self.stations.values(), ["last_permission_number"])


def insert(model, rows):
    """`bulk_create` would take a quarter of an hour for a million entries."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    adapters = {DateTimeField: connection.ops.adapt_datetimefield_value, JSONField: json.dumps}
    columns = [
        map(adapters.get(type(field), lambda same: same), map(attrgetter(field.attname), rows))
        for field in fields
    ]
    names, marks = ", ".join(f'"{field.column}"' for field in fields), ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {model._meta.db_table} ({names}) VALUES ({marks})", list(zip(*columns, strict=True))
        )
