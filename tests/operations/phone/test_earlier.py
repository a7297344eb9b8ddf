from django.db import connection
from django.test.utils import CaptureQueriesContext

from operations.pages.desk import Desk
from operations.phone.snapshot import snapshot
from siding.accounts.models import User
from tests.railway import NORM_OF_SIX, SIX, TWELVE, group, seen


def ground(movement):
    steps = [{k: v for k, v in step.items() if k != "barred"} for step in movement["ground"]["steps"]]
    return movement["ground"] | {"wagons": movement["wagons"], "steps": steps}


def test_each_earlier_ground_is_the_one_that_undo_leaves(clock, railway, data):
    railway.deliver("9-buffer", TWELVE, buffer=[7, 8], crossing=[9])
    railway.come_in(group("8-gate", SIX), collect=TWELVE[8:])
    railway.do("shunter", "report_consist", wagons=seen([*SIX[:3], {"number": SIX[4], "axles": 8}]))
    railway.work_the_plan()
    movement = data()
    expected = ground(movement)
    assert len(movement["undoable"]) == 8

    for work in movement["undoable"]:
        railway.do("shunter", "undo", entry=work["entry"])
        assert ground(data()) == (expected := expected | work["was"])

    assert expected["consist"] == SIX
    assert data()["undoable"] == []


def test_work_before_the_border_can_be_taken_back_too(consented, data):
    consented.do("shunter", "report_consist", wagons=seen(SIX[::-1]))

    assert [work["was"]["consist"] for work in data()["undoable"]] == [SIX]


def test_it_goes_no_further_back_than_anothers_entry(inside, data):
    inside.do("station_master", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    inside.do("shunter", "uncouple", wagons=SIX)

    assert [work["event"] for work in data()["undoable"]] == ["uncouple"]


def test_wagons_that_the_owner_has_corrected_since_are_not_offered(inside, data):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    inside.stock("8-gate", SIX[:5], **NORM_OF_SIX)

    assert data()["undoable"] == []


def test_looking_back_writes_nothing(inside):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    desk = Desk(User.objects.get(username="shunter"))

    with CaptureQueriesContext(connection) as queries:
        assert len(snapshot(desk)["movements"][0]["undoable"]) == 2

    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
