"""Safety rule 16, and what follows from the track being a graph."""

import tomllib
from decimal import Decimal

import pytest

from operations.audit.network import Network
from operations.models import Movement
from siding.journal.models import Entry
from siding.rules.findings import Refused
from siding.rules.ground import Ground, Group
from siding.rules.loading import parse_rulebook
from siding.rules.steps import Step, rehearse
from siding.rules.wagons import Wagon
from siding.rules.ways import behind
from tests.operations.pages.screen import Screen
from tests.proofs.scenes import answer
from tests.railway import EIGHTEEN, NEW, SIX, TWELVE, codes, group, numbers
from tests.rulebooks.layouts import Layout, source_of

pytestmark = pytest.mark.usefixtures("clock", "audited")
TWO, OTHERS, MORE = SIX[:2], NEW[:2], TWELVE[:2]


@pytest.fixture
def stem(railway):
    return Layout(railway, "stem")


@pytest.fixture
def ladder(railway):
    return Layout(railway, "ladder")


def test_wagons_on_the_stem_are_coupled_before_the_branch_is_reached(railway, stem):
    stem.stock("gate", OTHERS)
    stem.come_in(group("branch", TWO), move=[{"section": "branch", "wagons": OTHERS}])
    assert railway.steps()[0] == ("couple", "gate", OTHERS)
    railway.work_the_plan()
    assert railway.go_out() == "closed"


def test_where_they_cannot_be_passed_the_refusal_says_so(stem):
    stem.stock("gate", OTHERS)
    answer = stem.request(group("branch", TWO))
    assert codes(answer) == ["single_line", "way_blocked", "no_order_of_moves"]
    _, in_the_way, verdict = (each["message"] for each in answer.json()["findings"])
    assert "Wagons in gate stand in the way" in in_the_way
    assert "No order of moves can do this" in verdict


def test_own_steps_through_wagons_on_the_stem_are_refused(stem):
    stem.stock("gate", OTHERS)
    answer = stem.request(
        group("branch", TWO), steps=[{"action": "uncouple", "section": "branch", "wagons": TWO}]
    )
    assert (answer.status_code, codes(answer)) == (409, ["way_blocked"])


def test_wagons_that_appear_on_the_stem_take_the_permission_away(railway, stem):
    stem.consented(group("branch", TWO))
    railway.do("station_master", "grant")
    stem.stock("gate", OTHERS)
    assert railway.movement["state"] == "consented"
    assert "way_blocked" in railway.refused("station_master", "grant")


def test_they_stop_a_consist_that_is_on_its_way_and_refuse_its_work_beyond_them(railway, stem):
    stem.come_in(group("branch", TWO))
    stem.stock("gate", OTHERS)
    assert "Wagons are reported on the way: gate" in railway.movement["stop"]["cause"]
    assert railway.refused("shunter", "secure", section="branch", wagons=TWO, shoes={"west": [5]}) == [
        "way_blocked"
    ]


def test_no_exit_leads_through_wagons_unless_the_station_master_answers_for_it(railway, stem):
    stem.come_in(group("branch", TWO))
    railway.work_the_plan()
    stem.stock("gate", OTHERS)
    railway.do("shunter", "answer_stop", position="inside")
    railway.do("station_master", "resume")
    railway.do("shunter", "request_exit")
    assert railway.refused("station_master", "grant") == ["way_blocked"]
    railway.do("station_master", "grant", reason="The crew stands at the border, and sees them behind it")
    assert railway.journal()[0]["irregular"]
    railway.do("shunter", "read_back", permission=railway.movement["permission"]["number"])
    assert railway.do("shunter", "cross_border") == "left"


def test_wagons_in_the_exchange_track_are_passed_through_the_loop(railway, ladder):
    ladder.request(group("quay", TWO))
    assert ladder.points() == [("w1", "1"), ("w2", "1"), ("w3", "3"), ("w4", "4")]
    ladder.stock("exchange", OTHERS)
    assert railway.steps() == [("uncouple", "quay", TWO)]
    assert ladder.points() == [("w1", "2"), ("w2", "2"), ("w3", "3"), ("w4", "4")]


def test_with_the_loop_full_too_nothing_beyond_is_reached_until_one_is_cleared(railway, ladder):
    ladder.stock("exchange", OTHERS)
    ladder.stock("loop", MORE)
    direct = [{"action": "uncouple", "section": "shed", "wagons": TWO}]
    assert codes(ladder.request(group("shed", TWO), steps=direct)) == ["way_blocked"]
    ladder.come_in(group("shed", TWO))
    assert railway.steps()[0][1] in ("exchange", "loop")
    railway.work_the_plan()
    assert railway.go_out() == "closed"


def test_works_on_one_side_of_a_loop_leave_the_other(railway, ladder):
    ladder.consented(group("shed", TWO))
    ladder.start_works("exchange")
    assert ladder.points()[0] == ("w1", "2")
    assert railway.do("station_master", "grant") == "entry_granted"
    ladder.start_works("loop")
    assert railway.refused("station_master", "grant") == ["works_on_the_way"]


def test_a_consist_that_is_under_way_is_stopped_although_another_way_is_free(railway, ladder):
    ladder.consented(group("shed", TWO))
    railway.cleared()
    ladder.start_works("exchange")
    assert "Works have started on the way" in railway.movement["stop"]["cause"]


def test_each_step_has_its_move_and_all_that_is_met_in_order(railway):
    warning = {"siding": "lagedi", "place": "crossing:road", "speed_kmh": 3}
    issue = f"warnings/{railway.post('owner', 'warnings/', warning).json()['id']}/actions/issue/"
    assert railway.post("warnings_master", issue, {}).status_code == 200
    railway.request(group("8-gate", TWO), group("9-buffer", OTHERS))
    first, second = railway.movement["steps"]

    def met(step, inwards):
        listed = (each for each in step["way"] if each["inwards"] == inwards and each["kind"] != "hazard")
        return [(each["kind"], each["track"] or each["speed_kmh"], each["at_m"]) for each in listed]

    assert (first["move"], first["draw_back_m"], second["move"], second["draw_back_m"]) == (1, 0, 2, 20.84)
    assert met(first, True) == [("speed", 10, 0), ("points", "8", 27), ("gate", None, 116)]
    assert met(second, False) == [("speed", 10, 200), ("gate", None, 116), ("points", "8", 27)]
    assert met(second, True)[1:] == [
        ("points", "9", 27),
        ("gate", None, 116),
        ("warning", 3, 204),
        ("speed", 5, 205),
        ("crossing", None, 205),
    ]
    hazards = [each["text"] for each in second["way"] if each["kind"] == "hazard" and each["inwards"]]
    assert any("gate post" in each for each in hazards)
    assert not any("concrete wall" in each for each in hazards)
    assert "Points 101: for track 9" in Screen(railway, "station_master").words


@pytest.mark.parametrize(("mode", "beyond_m"), [('"by_headshunt"', 3.52), ('"by_points"', 0)])
def test_with_by_points_the_room_to_change_track_is_that_before_those_points(railway, mode, beyond_m):
    Layout(railway, "ladder", draw_backs=mode).request(group("shed", TWO), group("quay", NEW))
    assert [(s["draws_back"], s["draw_back_m"]) for s in railway.movement["steps"]] == [
        (False, 0),
        (beyond_m > 0, beyond_m),
    ]
    out_past = [
        e["id"] for e in railway.movement["steps"][1]["way"] if e["kind"] == "points" and not e["inwards"]
    ]
    assert ("w1" in out_past) == (beyond_m > 0)


def test_no_plan_and_no_work_draws_back_farther_than_the_rulebook_allows(railway):
    ladder = Layout(railway, "ladder", farthest_draw_back_m=3)
    own = [{"action": "uncouple", "section": s, "wagons": w} for s, w in (("shed", TWO), ("quay", NEW))]
    assert codes(ladder.request(group("shed", TWO), group("quay", NEW), steps=own)) == ["draw_back_too_far"]
    ladder.come_in(group("shed", TWO), group("quay", NEW))
    assert max(step["draw_back_m"] for step in railway.movement["steps"]) <= 3
    railway.leave("shed", TWO, west=[1])
    railway.do("shunter", "secure", section="quay", wagons=NEW, shoes={"west": [2, 3]})
    assert "draw_back_too_far" in railway.refused("shunter", "uncouple", wagons=NEW)


@pytest.mark.parametrize(("landmark_m", "is_named"), [(17, True), (18, False)])
def test_the_permission_names_a_landmark_that_the_plan_passes(railway, landmark_m, is_named):
    landmarks = f'[{{ id = "20", name = "Points 20", at_m = {landmark_m} }}]'
    own = [
        {"action": "uncouple", "section": s, "wagons": w} for s, w in (("shed", TWO), ("quay", TWELVE[:7]))
    ]
    Layout(railway, "ladder", landmarks=landmarks).consented(
        group("shed", TWO), group("quay", TWELVE[:7]), steps=own
    )
    assert ("17.44 m · Points 20" in Screen(railway, "station_master").words) == is_named
    railway.do("station_master", "grant")
    assert railway.movement["steps"][1]["draw_back_m"] == 17.44
    assert ("You may draw back past: Points 20." in railway.movement["permission"]["words"]) == is_named
    assert ("landmark" in [each["kind"] for each in railway.movement["steps"][1]["way"]]) == is_named


@pytest.fixture
def covered_short_of_the_landmark(railway):
    """The crew is about to leave its plan, and to draw back with eighteen wagons more."""
    railway.stock("8-buffer", EIGHTEEN, {"gross_t": 23}, buffer=[23], crossing=[24, 25])
    work = [("uncouple", "9-gate", TWO), ("couple", "8-buffer", EIGHTEEN), ("uncouple", "8-buffer", EIGHTEEN)]
    own = [{"action": a, "section": s, "wagons": w} for a, s, w in (*work, ("uncouple", "8-gate", NEW[:1]))]
    deliver = [group("9-gate", TWO), group("8-gate", NEW[:1])]
    railway.post("owner", "movements/", {"siding": "lagedi", "deliver": deliver, "steps": own})
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.work_the_plan(steps=2)
    assert "Points 20" not in " ".join(each["message"] for each in railway.journal())
    railway.do("shunter", "test_brakes")
    railway.do("shunter", "remove_shoes", shoes=[23, 24, 25])


def test_a_late_record_of_a_draw_back_past_such_a_landmark_names_the_broken_rule(
    railway, covered_short_of_the_landmark
):
    railway.do("shunter", "record_late", event="couple", wagons=TWO, reason="on paper")
    assert Entry.objects.filter(action="couple").latest("id").details["broken_rules"] == [
        "draw_back_not_permitted"
    ]


def test_a_cover_does_not_reach_past_a_landmark_that_it_did_not_name(railway, covered_short_of_the_landmark):
    assert (
        "does not name: Points 20"
        in railway.attempt("shunter", "couple", wagons=TWO).json()["findings"][0]["message"]
    )
    railway.do("station_master", "grant_draw_backs")
    assert "past: Points 20" in railway.movement["permission"]["words"]
    railway.do("shunter", "read_back", permission=railway.movement["permission"]["number"])
    assert railway.do("shunter", "couple", wagons=TWO) == "on_siding"


QUAY_NEAR = """
[[sections]]
id = "quay-near"
name = "Before the quay"
track = "4"
starts_at_m = 590
length_m = 60
sides = [{ id = "west", name = "west side", end = "near", norm = [{ to_axles = 20, shoes = 1 }] }]
"""
THIRD_TRACK_FIRST = """
[[tracks]]
id = "3"
starts_at_m = 250
length_m = 250

[[points]]
id = "w2"
name = "Points w2"
at_m = 250
tracks = ["2", "3"]

[[points]]"""


def resume(railway):
    role, name, body = answer("inside")
    railway.do(role, name, **body)
    return railway.attempt("station_master", "resume")


def report_strays(railway, siding, place, wagons):
    body = {"place": place, "wagons": group("", wagons)["wagons"]}
    assert railway.post("owner", f"sidings/{siding}/actions/report_strays/", body).status_code == 200


def test_a_consist_does_not_back_out_through_wagons_that_are_reported_behind_it(railway):
    ladder = Layout(railway, "ladder", source_of("ladder") + QUAY_NEAR)
    ladder.stock("quay", TWO)
    ladder.come_in(move=[{"section": "shed", "wagons": TWO}])
    railway.fetch(TWO, [12])
    ladder.stock("quay-near", NEW[:1])
    assert resume(railway).status_code == 200

    assert railway.steps() == []
    assert "no_plan" in railway.findings()
    assert "way_blocked" in railway.refused(
        "shunter", "secure", section="shed", wagons=TWO, shoes={"west": [1]}
    )
    railway.do("shunter", "request_exit")
    assert railway.refused("station_master", "grant") == ["way_blocked"]
    assert railway.do("station_master", "grant", reason="They stand on another track") == "exit_granted"


def test_points_at_the_same_metre_may_be_written_in_any_order(railway):
    stem = Layout(railway, "stem", source_of("stem").replace("[[points]]", THIRD_TRACK_FIRST, 1))
    stem.consented(group("branch", NEW[:1]))
    stem.start_works("gate")
    assert railway.refused("station_master", "grant") == ["works_on_the_way"]


@pytest.mark.parametrize(
    "mistake",
    [("[[points]]", THIRD_TRACK_FIRST), ('["1", "2"]', '["2", "1"]')],
    ids=["order", "branch first"],
)
def test_the_stem_lies_on_the_way_to_the_branch_however_a_stored_rulebook_has_its_points(mistake):
    source = source_of("stem").replace(*mistake, 1)
    assert behind(parse_rulebook(source), "branch", ["gate"]) == ["gate"]
    assert not Network(tomllib.loads(source)).is_open("branch", ["gate"])


def test_wagons_on_one_side_of_a_loop_put_the_works_of_the_other_on_the_way_out(railway, ladder):
    ladder.consented(group("quay", TWO))
    ladder.start_works("loop")
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.leave("quay", TWO, west=[1])
    ladder.stock("exchange", NEW[:1])
    assert "works_on_the_way" in codes(resume(railway))


def test_a_permission_to_leave_names_the_way_where_there_are_two(railway, ladder):
    ladder.stock("exchange", NEW[:1])
    ladder.come_in(group("shed", TWO))
    railway.leave("shed", TWO, west=[1])
    railway.do("shunter", "request_exit")
    railway.do("station_master", "grant")
    assert "The way out is by these tracks: 3, 1, 2, 1." in railway.movement["permission"]["words"]


@pytest.mark.parametrize(
    ("place", "section", "beyond_m"),
    [("track:8", "9-buffer", 76.52), ("track:8", "8-buffer", 0), ("points:101", "8-gate", 76.52)],
)
def test_a_change_of_track_with_stray_wagons_draws_back_like_any_other(railway, place, section, beyond_m):
    report_strays(railway, "lagedi", place, SIX)
    railway.post("owner", "movements/", {"siding": "lagedi", "move": [{"section": section, "wagons": SIX}]})
    assert [step["draw_back_m"] for step in railway.movement["steps"]] == [0, beyond_m]
    railway.consented()
    railway.cleared()
    assert railway.movement["permission"]["covers_draw_backs"] == (beyond_m > 0)
    railway.do("shunter", "cross_border")
    railway.work_the_plan()
    assert railway.steps() == []


def test_stray_wagons_are_not_drawn_back_farther_than_the_rulebook_allows(railway):
    ladder = Layout(railway, "ladder", farthest_draw_back_m=10)
    report_strays(railway, "ladder", "track:2", TWELVE)
    assert ladder.request(move=[{"section": "quay", "wagons": TWELVE}]).status_code == 201
    assert len(railway.steps()) > 2
    assert max(step["draw_back_m"] for step in railway.movement["steps"]) <= 10


def test_stray_wagons_that_stay_where_they_are_are_no_group_that_a_plan_has_changed(railway):
    report_strays(railway, "lagedi", "track:9", OTHERS)
    assert codes(railway.request(group("8-gate", TWO))) == ["wagons_astray"]


def test_old_steps_through_wagons_are_dropped_even_if_they_fail_for_another_reason_first(railway):
    railway.stock("8-gate", TWO, gate=[1, 2], crossing=[3])
    railway.post("owner", "movements/", {"siding": "lagedi", "move": [{"section": "9-gate", "wagons": TWO}]})
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    report_strays(railway, "lagedi", "points:101", [*numbers(7200000, 20), *TWO])
    assert Movement.objects.get().steps == []


@pytest.mark.parametrize(("standing", "code"), [(NEW[:1], "way_blocked"), ([], "draw_back_too_far")])
def test_a_step_to_stray_wagons_keeps_to_open_ways_and_to_the_farthest_draw_back(standing, code):
    def row(listed):
        return tuple(Wagon(number, 4, Decimal(14), Decimal(20)) for number in listed)

    rulebook = parse_rulebook(source_of("ladder", farthest_draw_back_m=3))
    strays = Group("track:4", row(TWO)), *([Group("points:w3", row(standing))] if standing else [])
    ground = Ground(strays=strays, consist=row(TWELVE), worked_in="loop")
    with pytest.raises(Refused) as refused:
        rehearse(rulebook, ground, Step("couple", "track:4", tuple(TWO)), strong_wind=False)
    assert [each.code for each in refused.value.findings] == [code]
