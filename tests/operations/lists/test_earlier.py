from operations.lists.earlier import offers_for
from siding.accounts.models import User
from siding.rules.wagon_lists import read_list
from tests.railway import SIX, group

A = SIX[0]


def axles_offered(role="owner"):
    return offers_for(User.objects.get(username=role), read_list(A).entries).get(A, {}).get("axles")


def test_the_figures_offered_are_the_corrected_ones_wherever_the_wagon_is(clock, railway):
    railway.request(group("8-buffer", [A]))
    railway.do("owner", "report_consist", wagons=[{"number": A, "axles": 6}])
    assert axles_offered() == 6
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.do("shunter", "report_consist", wagons=[{"number": A, "axles": 8}])
    assert (axles_offered(), axles_offered("outsider")) == (8, None)
    railway.work_the_plan()
    railway.go_out()
    railway.come_in(collect=[A])
    railway.work_the_plan()
    railway.go_out()
    assert (railway.standing(), axles_offered()) == ({}, 8)
