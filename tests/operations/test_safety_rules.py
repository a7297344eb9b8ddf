import pytest
from django.db import DatabaseError, transaction

from operations.models import Movement
from siding.accounts.models import Appointment, User
from siding.journal.models import Entry
from tests.railway import CHECKS, NORM_OF_SIX, SIX, group


def test_nobody_grants_their_own_request(consented):
    Appointment.objects.create(
        user=User.objects.get(username="owner"), role="station_master", station_id="lagedi"
    )
    assert consented.refused("owner", "grant") == ["own_request"]


def test_the_border_needs_tested_brakes_and_the_right_number_read_back(consented):
    consented.do("station_master", "grant")
    assert consented.refused("shunter", "cross_border") == ["wrong_state"]
    assert consented.refused("shunter", "read_back", permission=99) == [
        "brakes_not_tested",
        "wrong_permission",
    ]


def test_entry_is_not_granted_with_loose_gates_or_an_open_road(consented):
    consented.do("owner", "report_gates", fixed_open=False)
    consented.do("owner", "leave_crossing")
    assert consented.refused("station_master", "grant") == ["gates_not_fixed", "crossing_not_protected"]


def test_lighting_is_asked_for_only_in_the_dark(clock, railway):
    unlit = [check for check in CHECKS if check != "lit"]
    railway.request(group("8-gate", SIX))
    railway.do("owner", "declare_ready", checks=unlit)
    clock(9 * 60)
    assert railway.reload() == "requested"
    assert railway.refused("owner", "declare_ready", checks=unlit) == ["check_missing"]


def test_one_movement_holds_the_siding_and_the_database_agrees(consented):
    consented.request()
    assert consented.refused("owner", "declare_ready", checks=CHECKS) == ["siding_held"]
    with pytest.raises(DatabaseError), transaction.atomic():
        Movement.objects.update(state="ready")


def test_a_decision_on_a_stale_version_is_refused(consented):
    seen = consented.movement["version"]
    consented.do("shunter", "test_brakes")
    assert consented.movement["version"] == seen
    consented.do("shunter", "attend_crossing")
    assert consented.refused("station_master", "grant", version=seen) == ["stale_version"]


@pytest.mark.parametrize("shoes", [{"gate": [1, 2, 3, 4], "crossing": [5, 6]}, {"gate": [1, 2, 3, 4, 5, 6]}])
def test_wagons_stay_coupled_while_one_side_is_a_shoe_short(railway, shoes):
    railway.come_in(group("8-gate", SIX))
    railway.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=shoes)
    assert railway.refused("shunter", "uncouple", wagons=SIX) == ["under_secured"]


def test_shoes_come_off_only_after_coupling_and_a_brake_test_and_never_leave(railway):
    railway.come_in(group("8-gate", SIX))
    railway.leave("8-gate", SIX, **NORM_OF_SIX)
    assert railway.refused("shunter", "remove_shoes", shoes=[1]) == ["under_secured"]
    railway.do("shunter", "couple", wagons=SIX)
    assert railway.refused("shunter", "remove_shoes", shoes=[1]) == ["brakes_not_tested"]
    assert railway.refused("shunter", "request_exit") == ["shoe_under_consist"]
    assert railway.refused("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX) == [
        "shoe_not_free"
    ]


@pytest.mark.parametrize(
    ("role", "name", "state"),
    [
        ("owner", "leave_crossing", "consented"),
        ("station_master", "revoke", "consented"),
        ("owner", "withdraw_readiness", "requested"),
        ("carrier", "amend", "requested"),
        ("carrier", "cancel", "cancelled"),
        ("station_master", "refuse", "refused"),
    ],
)
def test_before_read_back_the_permission_is_simply_taken_away(consented, role, name, state):
    consented.do("station_master", "grant")
    assert consented.do(role, name, reason="why") == state
    assert consented.movement["permission"] is None


def test_after_read_back_a_lost_crossing_is_a_stop_that_only_a_person_ends(consented):
    consented.cleared()
    assert consented.refused("owner", "cancel") == ["stop_needed"]
    assert consented.do("owner", "leave_crossing") == "entry_cleared"
    assert consented.get("driver", "notifications/")["results"][0]["urgent"]
    consented.do("driver", "attend_crossing")
    assert consented.refused("shunter", "cross_border") == ["stopped"]
    assert consented.refused("station_master", "resume") == ["stop_not_answered"]
    consented.do("shunter", "answer_stop", position="outside")
    consented.do("station_master", "resume")
    assert consented.do("shunter", "cross_border") == "on_siding"


def test_a_permission_expires_by_the_clock_with_no_worker(consented, clock):
    consented.cleared()
    clock(31)
    assert "permission_expired" in consented.refused("shunter", "cross_border")
    consented.reload()
    assert consented.do("shunter", "answer_stop", position="outside") == "consented"


def test_a_repeated_command_has_no_second_effect(railway):
    first, again = (railway.request(group("8-gate", SIX), key="k") for _ in range(2))
    assert (again.status_code, again.json()) == (201, first.json())
    assert railway.request(key="k").status_code == 409
    assert Movement.objects.count() == 1


def test_a_change_is_undone_if_its_notifications_cannot_be_written(consented, monkeypatch):
    monkeypatch.setattr("operations.movement.scene.notify", lambda **_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        consented.attempt("station_master", "grant")
    assert consented.reload() == "consented"
    assert not Entry.objects.filter(action="grant").exists()


@pytest.mark.parametrize("change", [lambda rows: rows.update(action="x"), lambda rows: rows.delete()])
def test_the_database_refuses_to_change_the_journal(consented, change):
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        change(Entry.objects.all())


def test_a_late_record_is_an_irregularity_and_creates_no_permission(consented):
    assert consented.do("shunter", "record_late", event="cross_border", reason="on paper") == "on_siding"
    consented.do("shunter", "record_late", event="uncouple", wagons=SIX, reason="on paper")
    assert consented.standing() == {"8-gate": SIX}
    assert Entry.objects.filter(irregular=True, details__broken_rules__0="under_secured").exists()
    assert not Movement.objects.get().permissions.exists()
    for role in ("owner", "station_master"):
        assert "on paper" in consented.get(role, "notifications/")["results"][0]["message"]
