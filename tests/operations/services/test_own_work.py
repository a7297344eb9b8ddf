"""The owner's own locomotive, on a made-up siding with a gate, a crossing and a derailer at the border."""

import pytest
from django.utils import timezone

from operations.models import Permission
from operations.records.monthly import Report
from operations.services.sidings import open_siding
from siding.accounts.models import Appointment, User
from siding.models import Siding
from tests.operations.pages.screen import Screen
from tests.railway import NEW, SIX, codes, group, seen
from tests.rulebooks.layouts import CAST, Layout, source_of

pytestmark = pytest.mark.usefixtures("clock", "audited")
TWO, FIVE = SIX[:2], SIX[:5]
CHECKS = ["clear", "gates", "road"]
# 100 m of headshunt, less 15 to the derailer and 20 of locomotive: room for four wagons, and not for five.
SOURCE = (
    source_of("ladder")
    + """
[working]
clause = "7.1"
own_locomotive = true

[[readiness.checks]]
id = "gates"
text = "The gate is fixed open"
confirms = "gates"

[[readiness.checks]]
id = "road"
text = "The road is stopped"
confirms = "crossings"

[[readiness.checks]]
id = "derailer"
text = "The derailer is off"
confirms = "derailers"

[[gates]]
id = "g"
name = "Gate"
at_m = 40
tracks = ["1"]

[[derailers]]
id = "d"
name = "Derailer 1"
at_m = 15
tracks = ["1"]

[[crossings]]
id = "road"
name = "Yard road"
at_m = 450
tracks = ["1"]
"""
)


class Works(Layout):
    def __init__(self, railway, source=SOURCE):
        self.railway, self.name, self.shoe = railway, "ladder", 13
        station = open_siding(source=source).station
        for user in User.objects.filter(username__in=[*CAST, "carrier"]):
            Appointment.objects.create(user=user, role=user.username, station=station)

    def ask(self, wagons=TWO, by="owner", **body):
        body = {"own_locomotive": True, "move": [{"section": "quay", "wagons": wagons}], **body}
        return self.railway.post(by, "movements/", {"siding": self.name, **body})

    def ready(self, wagons=TWO, **body):
        self.stock("shed", wagons)
        assert (answer := self.ask(wagons, **body)).status_code == 201, answer.json()
        assert self.railway.do("owner", "declare_ready", checks=CHECKS) == "ready"

    def started(self, wagons=TWO, **body):
        self.ready(wagons, **body)
        assert self.railway.do("owner", "start_work") == "on_siding"

    def coupled(self, wagons=TWO, **body):
        self.started(wagons, **body)
        self.railway.do("owner", "couple", wagons=wagons)
        self.railway.do("owner", "test_brakes")
        self.railway.do("owner", "remove_shoes", shoes=[12])

    def standing(self):
        groups = self.railway.get("owner", "sidings/ladder/")["groups"]
        return {each["section"]: [wagon["number"] for wagon in each["wagons"]] for each in groups}

    def late(self, event, **body):
        return self.railway.attempt("owner", "record_late", event=event, reason="On paper", **body)

    def irregular(self):
        return [each["action"] for each in self.railway.journal()[::-1] if each["irregular"]]


@pytest.fixture
def works(railway):
    return Works(railway)


@pytest.mark.parametrize("by", ["owner", "shunter", "station_master"])
def test_wagons_are_moved_with_no_consent_and_no_permission(railway, works, by):
    works.ready()
    assert railway.movement["own_locomotive"] is True
    assert "There is nothing to grant" in railway.told("station_master")[0]
    assert not railway.told("yard_dispatcher")
    railway.do(by, "start_work")
    assert "has started work" in railway.told("station_master" if by == "owner" else "owner")[0]
    railway.do(by, "couple", wagons=TWO)
    railway.do(by, "test_brakes")
    railway.do(by, "remove_shoes", shoes=[12])
    assert railway.refused(by, "uncouple", wagons=TWO) == ["under_secured"]
    assert railway.refused(by, "end_work") == ["wagons_attached"]
    railway.leave("quay", TWO, by, west=[1])
    assert railway.do(by, "end_work") == "left"
    assert "has ended its work" in railway.told("station_master" if by == "owner" else "owner")[0]
    assert railway.do("owner", "close") == "closed"
    assert (works.standing(), works.irregular(), Permission.objects.count()) == ({"quay": TWO}, [], 0)
    assert ("by_radio" in railway.journal()[1]["details"]) == (by == "station_master")
    total = Report(Siding.objects.get(pk="ladder")).total
    assert (total.movements, total.wagons_in, total.wagons_out, total.permissions) == (0, 0, 0, 0)


def test_lagedi_forbids_it_with_its_clause(railway):
    answer = railway.post("owner", "movements/", {"siding": "lagedi", "own_locomotive": True})
    [finding] = answer.json()["findings"]
    assert (answer.status_code, finding["code"]) == (409, "own_locomotive_not_admitted")
    assert finding["clause"] == "§2.5, 2.8"


def test_it_is_the_owners_alone_to_ask_for_amend_and_cancel(railway, works):
    works.stock("shed", TWO)
    assert works.ask(by="carrier").status_code == 403
    assert works.ask(by="carrier", own_locomotive=False).json()["own_locomotive"] is False
    assert "own_locomotive" not in railway.journal()[0]["details"]
    assert railway.attempt("carrier", "amend", own_locomotive=True).status_code == 403
    railway.do("owner", "amend", own_locomotive=True)
    assert railway.attempt("carrier", "amend", own_locomotive=False).status_code == 403
    assert railway.attempt("carrier", "cancel").status_code == 403
    assert railway.attempt("yard_dispatcher", "refuse", reason="why").status_code == 403
    railway.do("owner", "declare_ready", checks=CHECKS)
    assert railway.refused("owner", "amend", own_locomotive=False) == ["wrong_state"]
    assert railway.do("station_master", "refuse", reason="A delivery comes first") == "refused"


@pytest.mark.parametrize("more", [{"collect": NEW[:1]}, {"deliver": [group("loop", NEW)]}])
def test_it_neither_delivers_nor_collects(railway, works, more):
    works.started()
    for answer in (works.ask(**more), railway.attempt("owner", "amend", **more)):
        assert (answer.status_code, codes(answer)) == (400, ["inside_only"])


def test_a_new_rulebook_that_withdraws_it_bars_the_waiting_request(railway, works):
    works.stock("shed", TWO)
    works.ask()
    source = SOURCE.replace("own_locomotive = true", "").replace('version = "1"', 'version = "2"')
    versions = "sidings/ladder/rulebook/versions/"
    revision = railway.post("owner", versions, {"source": source}).json()["id"]
    railway.post("station_master", f"{versions}{revision}/actions/approve/", {})
    railway.reload()
    assert any("own locomotive may not work here" in each for each in railway.told("owner"))
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["own_locomotive_not_admitted"]
    railway.do("owner", "amend", own_locomotive=False)
    assert railway.do("owner", "declare_ready", checks=[*CHECKS, "derailer"]) == "ready"


def test_each_kind_of_movement_has_only_its_own_actions(railway, works):
    def offered():
        return {each["name"] for each in railway.movement["actions"]}

    works.ready()
    assert railway.refused("yard_dispatcher", "consent") == ["wrong_state"]
    railway.do("owner", "start_work")
    for role, name in [("station_master", "grant_draw_backs"), ("shunter", "request_exit")]:
        assert "works inside only" in railway.attempt(role, name).json()["findings"][0]["message"]
    own = offered()
    railway.do("owner", "end_work")
    railway.do("owner", "close")
    works.request()
    railway.do("owner", "declare_ready", checks=[*CHECKS, "derailer"])
    assert railway.refused("owner", "start_work") == codes(works.late("start_work")) == ["wrong_state"]
    assert railway.attempt("owner", "test_brakes").status_code == 403
    assert own - offered() == {"start_work", "end_work"}
    border = "consent grant grant_draw_backs read_back cross_border request_exit withdraw_exit revoke"
    assert offered() - own == {*border.split()}


def test_it_holds_the_siding_and_is_kept_out_by_another_holder(railway, works):
    works.ready()
    own = railway.movement
    works.request()
    assert railway.refused("owner", "declare_ready", checks=[*CHECKS, "derailer"]) == ["siding_held"]
    other, railway.movement = railway.movement, own
    railway.do("owner", "withdraw_readiness")
    own, railway.movement = railway.movement, other
    railway.do("owner", "declare_ready", checks=[*CHECKS, "derailer"])
    railway.movement = own
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["siding_held"]


def test_it_starts_only_on_the_conditions_of_an_entry(railway, works):
    works.ready()
    railway.do("owner", "report_gates", fixed_open=False)
    railway.do("owner", "leave_crossing")
    works.start_works("quay")
    warning = railway.post("owner", "warnings/", {"siding": "ladder", "place": "shed", "speed_kmh": 3}).json()
    railway.post("station_master", f"warnings/{warning['id']}/actions/issue/", {})
    railway.reload()
    unmet = ["gates_not_fixed", "crossing_not_protected", "works_on_the_way"]
    assert railway.refused("owner", "start_work") == [*unmet, "warning_not_signed"]
    assert "Your turn Sign for the warnings" in Screen(railway, "owner").part("turn")
    railway.do("owner", "sign_warnings", warnings=[1])
    assert railway.refused("owner", "start_work") == unmet


def test_readiness_lapses_and_frees_the_siding(railway, works, clock):
    works.ready()
    clock(120)
    assert railway.reload() == "requested"
    assert "The work may not start." in Screen(railway, "owner").now


def test_a_derailer_at_the_border_stays_on(railway, works):
    works.ready()
    assert "Derailer 1 stays on the rail" in railway.findings()["derailer_stays_on"]
    assert "derailer" not in {each["kind"] for step in railway.movement["steps"] for each in step["way"]}
    assert railway.refused("owner", "report_derailers", holds=True) == ["not_needed"]


def test_one_farther_in_must_be_off(railway):
    works = Works(railway, SOURCE.replace("at_m = 15\n", "at_m = 470\n"))
    works.stock("shed", TWO)
    works.ask()
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["check_missing"]
    railway.do("owner", "declare_ready", checks=[*CHECKS, "derailer"])
    railway.do("owner", "report_derailers", holds=False)
    assert railway.refused("owner", "start_work") == ["derailer_on"]


def test_the_plan_takes_more_moves_so_as_never_to_draw_back(railway, works):
    works.stock("shed", FIVE)
    assert len(works.ask(FIVE, own_locomotive=False).json()["steps"]) == 2
    steps = works.ask(FIVE).json()["steps"]
    assert [step["section"] for step in steps].count("quay") == 2
    assert not any(step["draws_back"] for step in steps)


@pytest.mark.parametrize(("length_m", "status"), [(65, 201), (65.001, 409)])
def test_a_request_that_cannot_be_done_inside_is_refused_with_that_cause(railway, length_m, status):
    works = Works(railway, SOURCE.replace("headshunt_m = 100", f"headshunt_m = {113.92 - length_m:.3f}"))
    works.stock("shed", SIX[:1])
    answer = works.ask(SIX[:1])
    assert answer.status_code == status
    assert ("never draws back" in answer.json()["findings"][0]["message"]) == (status == 409)


def test_real_work_that_would_draw_back_is_refused_and_can_only_be_a_late_record(railway, works):
    works.coupled(FIVE)
    assert railway.refused("owner", "pause", section="quay") == ["draw_back_too_far"]
    railway.do("owner", "secure", section="quay", wagons=FIVE, shoes={"west": [1]})
    assert railway.refused("owner", "uncouple", wagons=FIVE) == ["draw_back_too_far"]
    assert works.late("uncouple", wagons=FIVE).status_code == 200
    assert railway.journal()[0]["details"]["broken_rules"] == ["draw_back_too_far"]


def test_a_lost_condition_stops_it_and_only_the_station_master_resumes(railway, works):
    works.coupled()
    railway.do("owner", "report_gates", fixed_open=False)
    assert "Next: Answer the stop" in railway.told("owner")[0]
    assert "We stand still" in Screen(railway, "owner").client.get("/").text
    railway.do("owner", "answer_stop", position="inside")
    assert railway.attempt("owner", "resume").status_code == 403
    assert railway.refused("station_master", "resume") == ["gates_not_fixed"]
    railway.do("owner", "report_gates", fixed_open=True)
    railway.do("station_master", "resume")
    assert railway.movement["stop"] is None


def test_a_stop_that_nobody_lifts_does_not_hold_the_siding_for_good(railway, works):
    works.started()
    railway.do("station_master", "stop", reason="A train is due")
    assert railway.refused("owner", "end_work", reason="Going home") == ["stopped"]
    railway.do("owner", "answer_stop", position="inside")
    assert railway.refused("owner", "end_work") == ["stopped"]
    assert railway.do("owner", "end_work", reason="Going home") == "left"
    assert (railway.movement["stop"], works.irregular()) == (None, ["end_work"])
    assert railway.do("owner", "close") == "closed"


def test_wagons_that_cannot_be_secured_stay_on_the_record_as_an_open_fault(railway, works):
    works.coupled()
    assert railway.do("owner", "end_work", reason="The tractor has failed") == "left"
    assert (works.standing(), works.irregular()) == (
        {"shed": TWO},
        ["uncouple", "securing_alarm", "end_work"],
    )
    assert "under_secured" in railway.findings()
    assert railway.refused("owner", "close") == ["under_secured"]
    railway.do("owner", "secure", section="shed", wagons=TWO, shoes={"west": [1]})
    assert railway.do("owner", "close") == "closed"


def test_the_page_offers_that_way_out_and_the_wagons_stay_where_their_shoes_are(railway, works):
    works.coupled(FIVE)
    railway.do("owner", "secure", section="quay", wagons=FIVE, shoes={"west": [1]})
    assert f'href="/movements/{railway.movement["id"]}/end_work/"' in Screen(railway, "owner").html
    Screen(railway, "owner", "end_work/").press("End all the same, as an irregularity", reason="No fuel")
    assert (railway.movement["state"], works.standing()) == ("left", {"quay": FIVE})
    assert "until the station master resumes it" in Screen(railway, "owner").now


def test_wagons_of_no_known_place_need_their_section_named(railway, works):
    works.started()
    railway.do("owner", "report_consist", wagons=group("", NEW[:1])["wagons"])
    assert railway.steps()[-1][:2] == ("uncouple", "quay")
    assert "leaving_unasked" not in railway.findings()
    assert railway.attempt("owner", "end_work", reason="why").json()["findings"][0]["field"] == "section"
    assert railway.attempt("owner", "end_work", reason="why", section="moon").status_code == 400
    railway.do("owner", "end_work", reason="why", section="loop")
    assert works.standing() == {"shed": TWO, "loop": NEW[:1]}


def test_a_pause_is_ended_without_the_derailer_and_the_work_may_end_in_one(railway, works):
    works.started()
    railway.do("owner", "pause", section="exchange")
    assert "permission" not in railway.journal()[0]["message"]
    assert railway.refused("owner", "end_pause") == ["gates_not_fixed", "crossing_not_protected"]
    railway.do("owner", "report_gates", fixed_open=True)
    railway.do("owner", "attend_crossing")
    railway.do("owner", "end_pause")
    railway.do("owner", "pause", section="exchange")
    assert railway.do("owner", "end_work") == "left"
    assert railway.movement["paused_in"] == ""


def test_an_end_that_is_taken_back_raises_a_stop_and_the_work_goes_on(railway, works):
    works.started()
    assert railway.refused("owner", "undo") == ["not_needed"]
    railway.do("owner", "couple", wagons=TWO)
    railway.do("owner", "undo")
    railway.do("owner", "end_work")
    assert codes(works.late("couple", wagons=TWO)) == ["wrong_state"]
    assert railway.refused("owner", "report_consist", wagons=seen(TWO)) == ["wrong_state"]
    assert railway.do("owner", "undo") == "on_siding"
    railway.do("owner", "answer_stop", position="inside")
    railway.do("station_master", "resume")
    assert railway.steps() == [("couple", "shed", TWO), ("uncouple", "quay", TWO)]


@pytest.mark.parametrize("way", ["late", "stop"])
def test_it_has_crossed_the_border_after_all(railway, works, way):
    works.coupled()
    if way == "late":
        assert codes(works.late("cross_border", direction="in")) == ["wrong_state"]
        works.late("cross_border", direction="out")
    else:
        railway.do("station_master", "stop")
        railway.do("owner", "answer_stop", position="outside")
    assert (railway.movement["state"], works.irregular(), works.standing()) == ("left", ["cross_border"], {})
    railway.do("owner", "undo")
    assert railway.do("owner", "answer_stop", position="inside") == "on_siding"
    assert (railway.attached(), Permission.objects.count()) == (TWO, 0)


def test_work_that_was_done_on_paper_is_entered_afterwards(railway, works):
    works.stock("shed", TWO)
    works.ask()
    for answer in (works.late("couple", wagons=TWO), railway.attempt("owner", "report_consist", wagons=[])):
        assert answer.json()["findings"][0]["message"] == "Enter the start of the work first."
    assert codes(works.late("cross_border")) == ["wrong_state"]
    assert works.late("start_work").json()["state"] == "on_siding"
    assert codes(works.late("start_work")) == ["wrong_state"]
    works.late("couple", wagons=TWO)
    assert codes(works.late("end_work")) == ["wagons_attached"]
    works.late("remove_shoes", shoes=[12])
    works.late("secure", section="quay", wagons=TWO, shoes={"west": [1]})
    works.late("uncouple", wagons=TWO)
    assert works.late("end_work").json()["state"] == "left"
    assert codes(works.late("end_work")) == ["wrong_state"]
    assert (railway.do("owner", "close"), works.standing()) == ("closed", {"quay": TWO})


def test_the_owners_phone_sends_its_entries_and_loses_no_wagon_after_the_end(railway, works):
    def send(key, event, **body):
        when = timezone.now().isoformat()
        return railway.attempt("owner", "record_offline", key=key, event=event, happened_at=when, **body)

    works.ready()
    assert codes(send("1", "couple", wagons=TWO)) == ["wrong_state"]
    railway.do("station_master", "start_work")
    send("1", "couple", wagons=TWO)
    assert (railway.attached(), works.irregular()) == (TWO, [])
    send("2", "undo", undoes="1")
    railway.do("station_master", "end_work")
    send("3", "couple", wagons=TWO)
    send("4", "report_consist", wagons=seen(TWO))
    assert (works.standing(), works.irregular()) == ({"shed": TWO}, ["record_offline"] * 2)


def test_the_pages_lead_the_owner_through_it_in_its_own_words(railway, works):
    works.ready()
    master = Screen(railway, "station_master")
    assert "There is nothing to grant" in master.client.get("/").text
    assert "Waiting for: Owner" in master.part("turn")
    owner = Screen(railway, "owner")
    for button in (
        "Start the work",
        "Coupled",
        "Brakes tested",
        "Shoes are off",
        "Shoes are on",
        "Uncoupled",
    ):
        assert "Your turn" in owner.press(button).part("turn")
        assert not any(word in owner.words.lower() for word in ("permission", "ask to leave", "consent"))
    assert "Work ended" in owner.press("The work has ended").now
    owner.press("Securing checked: close")
    assert railway.movement["state"] == "closed"
    record = Screen(railway, "owner", "record/").words
    assert "Work ended" in record
    assert not any(words in record for words in ("Came in", "Went out", "Entered the siding"))
    assert railway.get("auditor", f"movements/{railway.movement['id']}/record/")["permissions"] == []
