from importlib import reload

import pytest
from django.core.exceptions import ImproperlyConfigured

from operations.movement.rules import RULES, Judged, Loss, rule
from operations.services import catalogue
from siding.rules.findings import Finding
from siding.rules.text import Text
from tests.operations.pages.screen import Screen


@pytest.fixture
def declare():
    """Declares a rule that holds until the test gives the result something to find."""
    known = list(RULES)

    def lamp_rule(judged, **more):
        found = []
        rule(Text("The lamps are lit"), judged, **more)(lambda visit: found)
        return lambda: found.append(Finding("dark", "", Text("The lamps are out.")))

    yield lamp_rule
    RULES[:] = known


@pytest.mark.parametrize(
    ("judged", "on_entry", "on_exit"),
    [
        (Judged.ON_ENTRY, 409, 200),
        (Judged.ON_EXIT, 200, 409),
        (Judged.BOTH_WAYS, 409, 409),
        (Judged.AS_A_GUARD, 200, 200),
    ],
)
@pytest.mark.parametrize("entering", [True, False])
def test_a_rule_refuses_the_grants_for_which_it_is_declared(
    request, declare, entering, judged, on_entry, on_exit
):
    railway = request.getfixturevalue("consented" if entering else "inside")
    if not entering:
        railway.do("shunter", "request_exit")
    declare(judged)()
    assert railway.attempt("station_master", "grant").status_code == (on_entry if entering else on_exit)


def test_a_rule_is_listed_and_judged_only_where_it_applies(consented, declare):
    declare(Judged.ON_ENTRY, applies=lambda visit: visit.rulebook.derailers)()
    assert "lamps" not in Screen(consented, "station_master").words
    declare(Judged.ON_ENTRY, applies=lambda visit: visit.rulebook.gates)()
    assert "Not met: The lamps are lit" in Screen(consented, "station_master").part("conditions")


@pytest.mark.parametrize("loss", list(Loss))
def test_what_its_loss_does_to_a_consist_inside(inside, declare, loss):
    declare(Judged.BOTH_WAYS, loss=loss)()
    inside.wind()  # Any write has the rules judged again.
    assert bool(inside.movement["stop"]) == (loss is Loss.STOP)
    assert ("The lamps are out." in Screen(inside, "shunter").part("must-stand")) == (loss is Loss.STAND)
    assert ("dark" in inside.findings()) == (loss is Loss.STAND)


def test_its_remedy_becomes_the_task_once_the_stop_is_answered(inside, declare):
    declare(Judged.BOTH_WAYS, loss=Loss.STOP, remedies={"set_points": lambda visit: {"track": "9"}})()
    inside.wind()
    inside.do("shunter", "answer_stop", position="inside")
    Screen(inside, "shunter").press("The lamps are lit")
    assert inside.journal()[0]["details"] == {"track": "9"}


def test_a_remedy_that_is_no_action_stops_the_start(declare):
    declare(Judged.ON_ENTRY, remedies={"light_lamps": None})
    with pytest.raises(ImproperlyConfigured, match="light_lamps"):
        reload(catalogue)


def test_so_does_a_rule_that_is_to_stop_a_consist_but_is_judged_nowhere(declare):
    with pytest.raises(ImproperlyConfigured, match="only where it is judged"):
        declare(Judged.AS_A_GUARD, loss=Loss.STOP)
