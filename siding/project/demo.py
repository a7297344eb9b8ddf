"""The demo's people and traffic. Everything goes through the real services."""

import secrets
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from crossings.background import BackgroundLoop
from crossings.description import crossing_source
from crossings.models import Crossing, Status
from crossings.models.status import TIME_TO_FIND_A_POLLER
from crossings.registry import add_crossing
from crossings.simulator.module import Module, Simulator
from operations.models import Movement, State
from operations.movement.visit import Visit
from operations.services import closing, decisions, readiness, requests
from operations.services.guidance import next_task
from operations.services.sidings import open_siding
from siding.accounts.models import Appointment, Role, Token, User
from siding.models import Siding, Station
from siding.rules.ground import Group
from siding.rules.loading import rulebook_source
from siding.rules.order import Order
from siding.rules.wagons import Wagon, check_digit

AT_STATION = {Role.STATION_MASTER, Role.YARD_DISPATCHER, Role.TRAIN_DISPATCHER}

# The accounts that the demo can switch between, by username.
CAST: dict[str, StrOrPromise] = {
    **{role.value: role.label for role in Role},
    "warnings_master": _("Warnings station master"),
    "palupera_master": _("Palupera station master"),
    "outsider": _("Sawmill owner"),
    "sawmill_master": _("Sawmill station master"),
    "sawmill_shunter": _("Sawmill shunter"),
}


def create_accounts() -> dict[str, dict[str, str]]:
    lagedi, sawmill = (open_siding(source=rulebook_source(name)) for name in ("lagedi", "sawmill"))
    # Puka shows a remote reset. Lemmatsi keeps its outputs off, and shows how one made elsewhere is recorded.
    add_crossing(source=crossing_source("puka").replace("outputs = []", 'outputs = ["reset"]'))
    add_crossing(source=crossing_source("lemmatsi"))
    accounts, users = {}, {}
    for name, label in CAST.items():
        password = secrets.token_urlsafe(12)
        full_name = f"Demo {label.lower()}" if name in Role.values else str(label)
        users[name] = User.objects.create_user(name, f"{name}@example.org", password, first_name=full_name)
        accounts[name] = {"username": name, "password": password, "token": Token.issue(users[name])}
    Appointment.objects.bulk_create(
        Appointment(user=users[name], role=role, **place) for name, role, place in _posts(lagedi, sawmill)
    )
    return accounts


def _posts(lagedi: Siding, sawmill: Siding) -> Iterator[tuple[str, Role, dict[str, Any]]]:
    def at(siding: Siding, name: str, role: Role) -> tuple[str, Role, dict[str, Any]]:
        return name, role, {"station": siding.station} if role in AT_STATION else {"siding": siding}

    yield from (at(lagedi, role.value, role) for role in Role)
    yield at(sawmill, "outsider", Role.OWNER)
    yield at(sawmill, "sawmill_shunter", Role.SHUNTER)
    yield from (at(sawmill, "sawmill_master", role) for role in (Role.STATION_MASTER, Role.YARD_DISPATCHER))
    yield "palupera_master", Role.STATION_MASTER, {"station_id": "palupera"}
    for crossing in ("puka", "lemmatsi", "sawmill-lane"):
        yield "train_dispatcher", Role.TRAIN_DISPATCHER, {"crossing": crossing}
    for crossing in ("puka", "lemmatsi"):
        yield "mechanic", Role.MECHANIC, {"crossing": crossing}
    if warnings := lagedi.rulebook.warnings:
        named = warnings.station
        station = Station.objects.get_or_create(id=named.id, defaults={"name": named.name})[0]
        yield "warnings_master", Role.STATION_MASTER, {"station": station}


def start_simulators() -> None:
    """One for each automatic crossing, on a free port: a copy of the folder may be running too."""
    background = BackgroundLoop("simulators")
    for crossing in Crossing.objects.filter(controller="modbus", retired=False):
        if described := crossing.described:
            port = Simulator(Module(described), background).port
            Crossing.objects.filter(pk=crossing.pk).update(simulator_port=port)
    Status.objects.update(poller="", leased_until=timezone.now() + TIME_TO_FIND_A_POLLER)


def create_traffic() -> None:
    cast = {user.username: user for user in User.objects.all()}
    covered, tanks = (
        _group("8-buffer", 2454880, 8, "14.73", "68.5"),
        _group("9-buffer", 5734560, 5, "12.02", "84.3"),
    )
    run_movement("lagedi", cast, Order(deliver=(covered, tanks)))
    run_movement("lagedi", cast, Order(collect=covered.numbers[-3:]))
    waiting = Order(deliver=(_group("9-gate", 6023450, 4, "13.92", "23"),))
    requests.create(siding_id="lagedi", user=cast["carrier"], order=waiting, note="Empties for loading")


def _group(section: str, first: int, count: int, length_m: str, gross_t: str) -> Group:
    serials = [str(first + 1000 + nth) for nth in range(count)]
    return Group(
        section, tuple(Wagon(s + check_digit(s), 4, Decimal(length_m), Decimal(gross_t)) for s in serials)
    )


def run_movement(siding_id: str, cast: dict[str, User], order: Order) -> None:
    movement: Movement = requests.create(siding_id=siding_id, user=cast["owner"], order=order)
    checks = [check.id for check in movement.siding.rulebook.readiness.checks]
    movement = readiness.declare_ready(movement.pk, cast["owner"], None, checks=checks)
    movement = decisions.consent(movement.pk, cast["yard_dispatcher"], movement.version)
    while movement.state != State.LEFT:
        if task := next_task(Visit.of(movement)):
            movement = task.service(movement.pk, cast["shunter"], None, **task.body)
        else:
            movement = decisions.grant(movement.pk, cast["station_master"], movement.version)
    closing.close(movement.pk, cast["owner"], None)
