"""The checker on the owner's own locomotive: each case adds what no service would have written."""

import pytest
from django.utils import timezone

from siding.accounts.models import User
from siding.accounts.places import Place
from siding.journal.services import append
from siding.models import Siding
from siding.rules.text import Text
from tests.operations.audit.histories import found
from tests.operations.services.test_own_work import FIVE, SOURCE, TWO, Works

ASKED = {"deliver": [], "collect": [], "move": [], "steps": [], "own_locomotive": True}
START, END = ("owner", "start_work", "on_siding", {}), ("owner", "end_work", "left", {})


def doing(stage, *actions):
    def play(works):
        getattr(works, stage)()
        for role, name, body in actions:
            works.railway.do(role, name, **body)

    return play


def at_the_quay(works):
    works.coupled(FIVE)
    works.railway.do("owner", "secure", section="quay", wagons=FIVE, shoes={"west": [1]})


@pytest.mark.parametrize(
    ("code", "history", "entry"),
    [
        ("way_not_held", doing("ready", ("owner", "report_gates", {"fixed_open": False})), START),
        ("wrong_role", doing("ready"), ("carrier", *START[1:])),
        ("out_of_turn", doing("ready"), ("yard_dispatcher", "consent", "consented", {})),
        ("out_of_turn", doing("started"), ("shunter", "request_exit", "exit_requested", {"unasked": []})),
        ("out_of_turn", doing("ready"), ("owner", "amend", "requested", ASKED | {"own_locomotive": False})),
        ("wrong_role", doing("ready"), ("carrier", "amend", "requested", ASKED)),
        ("no_permission", doing("ready"), ("owner", "amend", "requested", ASKED | {"collect": TWO})),
        ("under_secured", doing("coupled"), END),
        ("stop_ignored", doing("started", ("station_master", "stop", {})), END),
        (
            "draw_back_too_far",
            at_the_quay,
            ("owner", "uncouple", "on_siding", {"section": "quay", "wagons": FIVE}),
        ),
    ],
)
def test_a_forged_entry_is_found(clock, railway, code, history, entry):
    history(Works(railway))
    assert found() == []
    clock(1)
    forge(railway, *entry)
    assert code in found()


def test_such_work_is_found_where_the_rulebook_does_not_admit_it(clock, railway):
    Works(railway, SOURCE.replace("own_locomotive = true", "")).request()
    forge(railway, "owner", "amend", "requested", ASKED)
    assert "no_permission" in found()


def forge(railway, role, action, state, details):
    append(
        place=Place(Siding.objects.get(pk="ladder")),
        action=action,
        summary=Text("Forged"),
        at=timezone.now(),
        user=User.objects.get(username=role),
        role=role,
        movement=railway.movement["id"],
        state=state,
        details=details,
    )
