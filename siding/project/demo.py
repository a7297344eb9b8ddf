"""The demo's people and traffic. Everything goes through the real services."""

import secrets
from decimal import Decimal

from operations.guidance import next_task
from operations.models import Movement, State
from operations.services import border, decisions, readiness, requests
from operations.services.sidings import open_siding
from operations.visit import Visit
from siding.accounts.models import Appointment, Role, Token, User
from siding.rules.ground import Group
from siding.rules.loading import rulebook_source
from siding.rules.order import Order
from siding.rules.wagons import Wagon, check_digit

AT_STATION = {Role.STATION_MASTER, Role.YARD_DISPATCHER, Role.TRAIN_DISPATCHER}


def create_accounts() -> dict[str, dict[str, str]]:
    lagedi, sawmill = (open_siding(source=rulebook_source(name)) for name in ("lagedi", "sawmill"))
    accounts = {}
    for name, role in [*((role.value, role) for role in Role), ("outsider", Role.OWNER)]:
        password = secrets.token_urlsafe(12)
        full_name = "Sawmill owner" if name == "outsider" else f"Demo {role.label.lower()}"
        user = User.objects.create_user(name, f"{name}@example.org", password, first_name=full_name)
        for siding in {"outsider": [sawmill], "train_dispatcher": [lagedi, sawmill]}.get(name, [lagedi]):
            place = {"station": siding.station} if role in AT_STATION else {"siding": siding}
            Appointment.objects.create(user=user, role=role, **place)
        accounts[name] = {"username": name, "password": password, "token": Token.issue(user)}
    return accounts


def create_traffic() -> None:
    cast = {user.username: user for user in User.objects.all()}
    covered, tanks = (
        _group("8-buffer", 2454880, 8, "14.73", "68.5"),
        _group("9-buffer", 5734560, 5, "12.02", "84.3"),
    )
    _run(cast, Order(deliver=(covered, tanks)))
    _run(cast, Order(collect=covered.numbers[-3:]))
    waiting = Order(deliver=(_group("9-gate", 6023450, 4, "13.92", "23"),))
    requests.create(siding_id="lagedi", user=cast["carrier"], order=waiting, note="Empties for loading")


def _group(section: str, first: int, count: int, length_m: str, gross_t: str) -> Group:
    serials = [str(first + 1000 + nth) for nth in range(count)]
    return Group(
        section, tuple(Wagon(s + check_digit(s), 4, Decimal(length_m), Decimal(gross_t)) for s in serials)
    )


def _run(cast: dict[str, User], order: Order) -> None:
    movement: Movement = requests.create(siding_id="lagedi", user=cast["owner"], order=order)
    checks = [check.id for check in movement.siding.rulebook.readiness.checks]
    movement = readiness.declare_ready(movement.pk, cast["owner"], None, checks=checks)
    movement = decisions.consent(movement.pk, cast["yard_dispatcher"], movement.version)
    while movement.state != State.LEFT:
        if task := next_task(Visit.of(movement)):
            movement = task.service(movement.pk, cast["shunter"], None, **task.body)
        else:
            movement = decisions.grant(movement.pk, cast["station_master"], movement.version)
    border.close(movement.pk, cast["owner"], None)
