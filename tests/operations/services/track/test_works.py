from operations.models import Movement
from operations.movement.visit import Visit
from operations.services.guidance import next_task
from operations.tasks import remind
from tests.railway import NORM_OF_SIX, SIX, TWELVE, group


def start(railway, place):
    body = {"description": "New sleepers", "stop_signals": "At both ends", "planned_end": "2026-06-15T10:00Z"}
    answer = railway.post("owner", "works/", {"siding": "lagedi", "place": place, **body})
    assert answer.status_code == 201, answer.json()
    railway.reload()
    return answer.json()


def end(railway, works, role="owner"):
    answer = railway.post(role, f"works/{works['id']}/actions/end/", {})
    railway.reload()
    return answer.status_code


def test_works_block_the_movements_that_pass_them_and_only_those(consented):
    start(consented, "8-buffer")
    start(consented, "track:9")
    works = start(consented, "points:101")
    assert consented.refused("station_master", "grant") == ["works_on_the_way"]
    assert "Works have started" in consented.told("warnings_master")[0]
    assert [end(consented, works, role) for role in ("outsider", "shunter", "owner", "owner")] == [
        404,
        403,
        200,
        409,
    ]
    assert consented.do("station_master", "grant") == "entry_granted"


def test_new_works_take_a_permission_away_before_read_back(consented):
    consented.do("station_master", "grant")
    start(consented, "8-gate")
    assert (consented.movement["state"], consented.movement["permission"]) == ("consented", None)


def test_new_works_raise_a_stop_after_read_back_that_lasts_as_long_as_they_do(consented):
    consented.cleared()
    works = start(consented, "8-gate")
    consented.do("shunter", "answer_stop", position="outside")
    assert consented.refused("station_master", "resume") == ["works_on_the_way"]
    end(consented, works)
    assert consented.refused("shunter", "cross_border") == ["stopped"]


def test_works_elsewhere_do_not_stop_the_work(inside):
    start(inside, "9-buffer")
    assert inside.movement["stop"] is None


def test_works_on_a_later_move_stop_the_consist_but_do_not_trap_it(clock, railway):
    railway.come_in(group("8-gate", SIX), group("9-buffer", TWELVE))
    railway.leave("8-gate", SIX, **NORM_OF_SIX)
    start(railway, "9-gate")
    railway.do("shunter", "answer_stop", position="inside")
    assert railway.refused("station_master", "resume") == ["works_on_the_way"]
    railway.do("shunter", "report_clear_of_works")
    railway.do("station_master", "resume")
    assert next_task(Visit.of(Movement.objects.get())).barred_by[0].code == "works_on_the_way"
    assert "works_on_the_way" in railway.refused("shunter", "uncouple", wagons=TWELVE)
    assert railway.go_out() == "closed"


def test_exit_is_not_granted_through_works(inside):
    inside.do("shunter", "request_exit")
    start(inside, "approach:101")
    assert "works_on_the_way" in inside.refused("station_master", "grant")


def test_works_past_their_planned_end_go_on_blocking_and_remind_the_owner(consented, clock):
    start(consented, "8-gate")
    reminders = []
    for minutes in (59, 2, 1):
        clock(minutes)
        remind()
        reminders.append(sum("past their planned end" in message for message in consented.told("owner")))
    assert reminders == [0, 1, 1]
    assert consented.refused("station_master", "grant") == ["works_on_the_way"]


def test_a_consist_that_has_passed_the_place_does_not_leave_through_it(clock, railway):
    railway.come_in(group("9-buffer", TWELVE))
    railway.do("shunter", "secure", section="9-buffer", wagons=TWELVE, shoes={"buffer": [1]})
    works = start(railway, "9-gate")
    railway.do("shunter", "answer_stop", position="inside")
    assert railway.refused("station_master", "resume") == ["works_on_the_way"]
    end(railway, works)
    railway.do("station_master", "resume")


def test_the_crews_word_does_not_clear_works_at_the_border(inside):
    start(inside, "points:101")
    inside.do("shunter", "answer_stop", position="inside")
    inside.do("shunter", "report_clear_of_works")
    assert inside.refused("station_master", "resume") == ["works_on_the_way"]


def test_the_warnings_stations_master_ends_works_by_naming_who_confirmed(consented):
    works = start(consented, "8-gate")
    assert [end(consented, works, role) for role in ("station_master", "warnings_master")] == [403, 400]

    consented.post("warnings_master", f"works/{works['id']}/actions/end/", {"confirmed_by": "The foreman"})

    assert "The foreman confirmed" in consented.told("owner")[0]
    consented.reload()
    assert consented.do("station_master", "grant") == "entry_granted"


def test_a_late_crossing_is_judged_by_works_that_have_ended_since(consented, clock):
    works = start(consented, "points:101")
    clock(20)
    end(consented, works)
    consented.do(
        "shunter", "record_late", event="cross_border", reason="Paper", happened_at="2026-06-15T09:10Z"
    )
    crossing = next(each for each in consented.journal() if each["action"] == "cross_border")
    assert "works_on_the_way" in crossing["details"]["broken_rules"]
