from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from crossings.models import Crossing
from operations.movement.scene import Scene
from operations.services.rulebook_change import take_effect
from operations.setup.checklist import checklist_for
from siding.accounts.models import Appointment, Role, User
from siding.journal.models import Entry
from siding.models import Revision, Siding
from siding.rules.loading import check_rulebook
from tests.operations.setup.cast import LAGEDI, codes, revised, standing, state, told
from tests.railway import CHECKS, group, numbers

VERSIONS = "sidings/lagedi/rulebook/versions/"
TWO = numbers(6012340, 2)
LIGHTER = ("max_gross_t = 1500", "max_gross_t = 100")
NO_8_GATE = ('id = "8-gate"', 'id = "8-front"')


def propose(railway, *replacements, by="owner", version="2"):
    body = {"source": revised(*replacements, version=version)}
    return railway.client.post(f"/api/v1/{VERSIONS}", body, "application/json", headers=railway.headers(by))


def decide(railway, name, by="station_master", **body):
    path = f"/api/v1/{VERSIONS}{Revision.objects.latest('id').pk}/actions/{name}/"
    return railway.client.post(path, body, "application/json", headers=railway.headers(by))


def adopt(railway, *replacements, version="2"):
    assert propose(railway, *replacements, version=version).status_code == 201
    return decide(railway, "approve").json()["state"]


def upload(railway, raw):
    sent = {"file": SimpleUploadedFile("ours.toml", raw)}
    return railway.client.post(f"/api/v1/{VERSIONS}", sent, headers=railway.headers("owner"))


def in_force(railway):
    return railway.get("auditor", "sidings/lagedi/rulebook/")["version"]


def hold(railway):
    railway.request()
    railway.do("owner", "declare_ready", checks=CHECKS)


def test_a_version_changes_nothing_until_a_station_master_approves_it(railway):
    assert propose(railway, LIGHTER).json()["changes"] == [
        {"where": "Limits › Heaviest consist", "before": "1500 t", "after": "100 t", "weighty": True}
    ]
    assert (in_force(railway), told("propose_rulebook")) == ("2021.1", {"station_master"})
    assert decide(railway, "approve").json()["state"] == "applied"
    assert in_force(railway) == "2"
    assert railway.request(group("8-gate", TWO)).status_code == 409


def test_only_the_owner_proposes_and_only_that_stations_master_decides(railway):
    assert [propose(railway, by=role).status_code for role in ("outsider", "carrier")] == [404, 403]
    propose(railway)
    assert [decide(railway, "approve", by).status_code for by in ("outsider", "owner")] == [404, 403]
    assert decide(railway, "withdraw").status_code == 403


def test_nobody_approves_their_own_upload(railway):
    owner = User.objects.get(username="owner")
    Appointment.objects.create(user=owner, role=Role.STATION_MASTER, station_id="lagedi")
    propose(railway)
    assert codes(decide(railway, "approve", "owner")) == (409, ["own_version"])


def test_a_rejection_needs_a_reason_tells_the_owner_and_is_final(railway):
    propose(railway)
    assert decide(railway, "reject").status_code == 400
    assert decide(railway, "reject", reason="Not 100% agreed").json()["reason"] == "Not 100% agreed"
    assert told("reject_rulebook") == {"owner"}
    assert codes(decide(railway, "approve")) == (409, ["wrong_state"])
    assert propose(railway).status_code == 201


def test_a_second_upload_withdraws_an_undecided_one(railway):
    propose(railway)
    propose(railway, LIGHTER)
    assert [each["state"] for each in railway.get("owner", VERSIONS)["results"]] == ["proposed", "withdrawn"]


def test_a_version_waits_while_a_movement_holds_the_siding_and_that_movement_keeps_its_own(railway):
    hold(railway)
    assert (adopt(railway, LIGHTER), in_force(railway)) == ("approved", "2021.1")
    assert codes(propose(railway, version="3")) == (409, ["version_waiting"])
    railway.do("owner", "cancel")
    take_effect(Scene.locked("lagedi"))
    railway.reload()
    assert (in_force(railway), railway.movement["rulebook_version"]) == ("2", "2021.1")


def test_a_withdrawn_version_never_takes_effect(railway):
    hold(railway)
    adopt(railway)
    decide(railway, "withdraw", "owner")
    railway.do("owner", "cancel")
    take_effect(Scene.locked("lagedi"))
    assert in_force(railway) == "2021.1"


def test_a_waiting_request_moves_to_the_new_version_and_is_judged_by_it(railway):
    railway.request(group("8-gate", TWO))
    seen = railway.movement["version"]
    adopt(railway, LIGHTER)
    railway.reload()
    assert (railway.movement["rulebook_version"], railway.movement["version"]) == ("2", seen + 1)
    assert railway.refused("owner", "declare_ready", checks=CHECKS)


def test_the_applicants_hear_that_the_section_of_their_request_has_gone(railway):
    railway.request(group("8-gate", TWO))
    assert adopt(railway, NO_8_GATE) == "applied"
    assert told("rulebook_changed") == {"owner", "carrier"}
    assert "has no section “8-gate”" in str(Entry.objects.get(action="rulebook_changed"))


def test_a_request_for_a_section_that_has_gone_can_be_read_and_amended(railway, signed_in):
    railway.request(group("8-gate", TWO))
    adopt(railway, NO_8_GATE)
    owner, page = signed_in("owner"), f"/movements/{railway.movement['id']}/"
    assert owner.get("/").status_code == 200
    for path in (page, f"{page}amend/"):
        assert "has no section “8-gate”" in owner.get(path).text
    railway.reload()
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["unknown_section"]
    railway.do("owner", "amend", deliver=[group("8-front", TWO)])
    railway.consented()


def test_an_old_movement_in_a_section_that_has_gone_can_still_be_read(railway, signed_in):
    railway.come_in(group("8-gate", TWO))
    railway.leave("8-gate", TWO, gate=[1, 2], crossing=[3])
    railway.go_out()
    state(railway, "8-gate")
    assert adopt(railway, NO_8_GATE) == "applied"
    assert railway.reload() == "closed"
    assert signed_in("owner").get(f"/movements/{railway.movement['id']}/").status_code == 200


def test_standing_groups_are_checked_again(railway, signed_in):
    state(railway, "8-gate", standing(TWO, gate=[1, 2], crossing=[3]))
    propose(railway, ("from_axles = 6, to_axles = 10, shoes = 2", "from_axles = 6, to_axles = 10, shoes = 3"))
    assert "needs 3 shoes" in signed_in("station_master").get(Revision.objects.get().get_absolute_url()).text
    decide(railway, "approve")
    assert "owner" in told("standing_alarm", urgent=True)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (NO_8_GATE, "section_in_use"),
        (('id = "gate"', 'id = "front"'), "side_in_use"),
        (("count = 25", "count = 24"), "shoe_in_use"),
        (('\nid = "lagedi"', '\nid = "other"'), "another_siding"),
        (('{ id = "lagedi"', '{ id = "other"'), "another_station"),
        (('controller = "attended"', 'controller = "none"'), "unknown_controller"),
        (('version = "2"', 'version = "2021.1"'), "version_used"),
    ],
)
def test_a_version_that_cannot_replace_the_present_one_is_refused(railway, change, code):
    state(railway, "8-gate", standing(TWO, gate=[1, 2], crossing=[25]))
    assert codes(propose(railway, change)) == (409, [code])


def test_what_came_into_use_after_the_upload_blocks_the_approval(railway):
    propose(railway, NO_8_GATE)
    state(railway, "8-gate", standing(TWO))
    assert codes(decide(railway, "approve")) == (409, ["section_in_use"])


def test_what_came_into_use_after_the_approval_fails_the_version_and_not_the_movement(railway):
    railway.come_in(group("8-gate", TWO))
    adopt(railway, NO_8_GATE)
    railway.leave("8-gate", TWO, gate=[1, 2], crossing=[3])
    assert railway.go_out() == "closed"
    take_effect(Scene.locked("lagedi"))
    assert (Revision.objects.get().state, in_force(railway)) == ("failed", "2021.1")
    assert told("rulebook_failed", urgent=True) == {"owner", "station_master"}


def test_shoes_are_added_and_retired(railway):
    for count in (30, 20):
        adopt(railway, ("count = 25", f"count = {count}"), version=count)
        assert railway.get("owner", "sidings/lagedi/")["box"] == list(range(1, count + 1))


def test_a_new_crossing_comes_with_the_version_and_not_before(railway):
    lane = (
        '[[crossings]]\nid = "lane"\nclause = "4"\nname = "Lane"\nat_m = 20\ntracks = ["8"]\n\n[[crossings]]'
    )
    propose(railway, ("[[crossings]]", lane))
    assert not Crossing.objects.filter(pk="lagedi-lane").exists()
    decide(railway, "approve")
    assert Crossing.objects.filter(pk="lagedi-lane").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_like_a_clean_one(railway, encoding):
    assert upload(railway, revised().replace("\n", "\r\n").encode(encoding)).json()["changes"] == []


def test_an_unreadable_upload_is_refused_by_its_own_name(railway):
    assert "of ours.toml is not UTF-8" in upload(railway, b"# \xf5\n").json()["findings"][0]["message"]
    assert codes(upload(railway, b"#" * 2_000_001)) == (413, ["too_large"])


def test_a_refused_file_is_put_into_the_box_to_be_mended(railway, signed_in):
    sent = {"file": SimpleUploadedFile("ours.toml", b"format = 1\nmy own words"), "note": "After the survey"}
    answer = signed_in("owner").post("/sidings/lagedi/rulebook/new/", sent)
    assert answer.status_code == 400
    assert "my own words</textarea>" in answer.text
    assert "After the survey" in answer.text


def test_an_older_version_can_be_read_and_downloaded_by_the_sidings_people_only(railway, signed_in):
    adopt(railway, LIGHTER)
    old, driver = f"?version={Revision.objects.get().replaces_id}", signed_in("driver")
    assert "100 t" in driver.get("/sidings/lagedi/rulebook/").text
    for shown in ("1500 t", "not in force"):
        assert shown in driver.get(f"/sidings/lagedi/rulebook/{old}").text
    assert driver.get(f"/sidings/lagedi/rulebook/file/{old}").text == LAGEDI
    for siding in ("lagedi", "sawmill"):
        assert signed_in("outsider").get(f"/sidings/{siding}/rulebook/file/{old}").status_code == 404


def test_the_rulebooks_warnings_are_shown_to_whoever_uploads_and_approves_it(railway, signed_in):
    [warning] = [each for each in propose(railway).json()["findings"] if each["code"] == "box_too_small"]
    page = signed_in("station_master").get(Revision.objects.get().get_absolute_url())
    assert warning["message"] in unescape(page.text)


def test_the_rulebooks_warnings_are_shown_until_a_new_siding_is_in_use(railway, signed_in):
    User.objects.filter(username="owner").update(is_staff=True)
    [warning] = [each for each in check_rulebook(LAGEDI) if each.code == "box_too_small"]
    assert warning.message in unescape(signed_in("owner").get("/setup/").text)
    railway.come_in()
    assert warning.message not in unescape(signed_in("owner").get("/setup/").text)


def test_shoes_that_a_version_adds_or_retires_are_dated_and_logged_and_the_rest_stay_as_they_are(railway):
    railway.on_siding("owner", "report_shoes", shoes=[2], status="defective")
    before = railway.shoes()
    adopt(railway, ("count = 25", "count = 27"))
    assert railway.shoes()[27]["since"]
    adopt(railway, version="3")
    assert railway.shoes() == before
    logged = railway.get("owner", "journal/?shoe=27")["results"]
    assert [each["action"] for each in logged] == ["shoes_retired", "shoes_added"]


def test_the_checklist_says_that_an_automatic_crossing_is_not_connected(railway):
    def remarks():
        return [each.code for each in checklist_for(Siding.objects.get(pk="sawmill")).remarks]

    assert "crossing_not_connected" in remarks()
    Crossing.objects.update(simulator_port=5020)
    assert "crossing_not_connected" not in remarks()
