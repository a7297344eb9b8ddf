"""Bans, agreement and barrier wagons, and a UN number on every path that a wagon takes."""

import pytest

from operations.models import Movement
from siding.rules.loading import rulebook_source
from tests.forms import errors_beside, fields_of, signed_in
from tests.operations.pages.screen import Screen
from tests.operations.records.files import by_heading, csv_rows
from tests.railway import CHECKS, NEW, NORM_OF_SIX, SIX, codes, group, seen

pytestmark = pytest.mark.usefixtures("clock", "audited")
TANK = SIX[0]


def adopt(railway, loads):
    source = rulebook_source("lagedi").replace('\nversion = "', '\nversion = "b', 1)
    railway.adopt_rulebook(f'{source}\n[loads]\nclause = "§9"\n{loads}\n')


def delivery(nth=0, **marks):
    listed = group("8-gate", SIX)
    listed["wagons"][nth] |= marks or {"un_number": "UN 1005"}
    return listed


def load(railway, number=TANK, **marks):
    wagons = [{"number": number, "gross_t": 80, "loaded": True, **marks}]
    return railway.on_siding("owner", "report_loading", wagons=wagons)


def standing_un_numbers(railway):
    groups = railway.get("owner", "sidings/lagedi/")["groups"]
    return {w["number"]: w["un_number"] for each in groups for w in each["wagons"] if "un_number" in w}


def test_a_forbidden_load_is_refused_in_the_request_and_when_it_is_seen_before_the_border(railway):
    adopt(railway, 'dangerous = "forbidden"')
    [refusal] = railway.request(delivery()).json()["findings"]
    assert (refusal["code"], refusal["clause"]) == ("forbidden_load", "§9")
    railway.request(group("8-gate", SIX))
    railway.consented()
    railway.do("shunter", "report_consist", wagons=seen([{"number": TANK, "un_number": 1005}, *SIX[1:]]))
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["forbidden_load"]


@pytest.mark.parametrize(
    ("kind", "marks"), [("dangerous", {"un_number": "1005"}), ("heavy", {"heavy": True})]
)
def test_a_forbidden_load_that_is_put_on_inside_leaves_with_no_agreement(railway, kind, marks):
    adopt(railway, f'{kind} = "forbidden"')
    railway.stock("8-gate", SIX, **NORM_OF_SIX)
    assert load(railway, **marks).status_code == 200
    railway.come_in(collect=SIX)
    railway.work_the_plan()
    assert railway.go_out() == "closed"


def test_a_forbidden_load_that_is_found_in_the_consist_inside_can_leave_again(railway):
    adopt(railway, 'dangerous = "forbidden"')
    railway.come_in(group("8-gate", SIX))
    railway.do("shunter", "report_consist", wagons=seen([{"number": TANK, "un_number": "1005"}, *SIX[1:]]))
    railway.do("owner", "amend", deliver=[])
    assert railway.go_out() == "closed"


def test_an_admitted_load_needs_nothing(railway):
    adopt(railway, 'heavy = "admitted"')
    railway.come_in(delivery(heavy=True, un_number="1005"))
    assert railway.movement["special_load_tracks"] == []


def test_the_owner_agrees_to_certain_dangerous_goods(railway):
    adopt(railway, 'dangerous = "by_agreement"')
    railway.request(delivery())
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["loads_not_agreed"]
    page = Screen(railway, "owner").html
    assert ("UN 1005" in page, "Decide on the special loads" in page, "heavy or out" in page) == (
        True,
        True,
        False,
    )
    railway.do("owner", "agree_loads")
    assert "The owner agreed to the special loads. Tracks: 8." in railway.told("carrier")[0]
    railway.consented()
    railway.do("shunter", "report_consist", wagons=seen([{"number": TANK, "un_number": "1017"}, *SIX[1:]]))
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["loads_not_agreed"]


def test_dangerous_goods_that_are_put_on_here_need_agreement_to_be_fetched(railway):
    adopt(railway, 'dangerous = "by_agreement"')
    railway.stock("8-gate", SIX, **NORM_OF_SIX)
    load(railway, un_number="1005")
    railway.request(collect=SIX)
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["loads_not_agreed"]


def test_an_agreement_to_a_heavy_load_is_stored_as_ever_where_dangerous_goods_are_admitted(railway):
    railway.request(delivery(heavy=True, un_number="1005"))
    railway.do("owner", "agree_loads")
    assert Movement.objects.get().agreed_loads == [[TANK, True, False]]


def test_barrier_wagons_are_asked_of_the_request_and_of_the_order_that_is_seen(railway):
    adopt(railway, "barrier_wagons = 3")
    assert codes(railway.request(delivery(3))) == ["too_few_barrier_wagons"]
    railway.request(delivery(2))
    railway.consented()
    railway.do("station_master", "grant")
    assert railway.do("shunter", "report_consist", wagons=seen(SIX[::-1])) == "consented"
    assert railway.refused("station_master", "grant") == ["too_few_barrier_wagons"]


def test_without_its_barrier_a_consist_stands_and_leaves_only_with_a_reason(railway):
    adopt(railway, "barrier_wagons = 3")
    railway.come_in(delivery())
    railway.do("shunter", "report_consist", wagons=seen(SIX[::-1]))
    assert any("such goods: 3. Do not move" in each["message"] for each in railway.movement["findings"])
    railway.do("shunter", "request_exit")
    assert railway.refused("station_master", "grant") == ["too_few_barrier_wagons"]
    assert railway.do("station_master", "grant", reason="A leak on the siding") == "exit_granted"


def test_a_pass_for_a_heavy_consist_does_not_cover_an_order_without_the_barrier(railway):
    adopt(railway, "barrier_wagons = 3")
    railway.come_in(delivery())
    railway.do("shunter", "report_consist", wagons=[{"number": n, "gross_t": 300} for n in SIX])
    railway.do("shunter", "request_exit")
    railway.do("station_master", "grant", reason="It cannot be cut")
    assert railway.do("shunter", "report_consist", wagons=seen(SIX[::-1])) != "exit_granted"


def test_barrier_wagons_that_come_with_the_locomotive_take_dangerous_goods_away(railway):
    adopt(railway, "barrier_wagons = 2")
    railway.stock("8-gate", SIX, {"un_number": "1005"}, **NORM_OF_SIX)
    assert codes(railway.request(collect=SIX)) == ["too_few_barrier_wagons"]
    railway.request()
    railway.do("carrier", "report_consist", wagons=group("", NEW[:2])["wagons"])
    railway.do("owner", "amend", collect=SIX)
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.work_the_plan()
    assert railway.attached() == SIX + NEW[:2]
    assert railway.go_out() == "closed"


def test_loading_sets_keeps_and_clears_a_un_number(railway):
    railway.stock("8-gate", SIX, **NORM_OF_SIX)
    for marks, left in (({"un_number": 81}, {TANK: "0081"}), ({}, {TANK: "0081"}), ({"un_number": None}, {})):
        load(railway, **marks)
        assert standing_un_numbers(railway) == left
    assert codes(load(railway, un_number="105")) == ["not_a_un_number"]


def test_the_loading_page_sets_and_clears_it(railway, client):
    def send(typed):
        path = "/sidings/lagedi/loading/"
        form = fields_of(signed_in(client, "owner").get(path), "number")
        return client.post(path, form | {f"un_number.{TANK}": typed})

    railway.stock("8-gate", SIX, **NORM_OF_SIX)
    assert list(errors_beside(send("105"))) == [f"id_un_number.{TANK}"]
    send("ÜRO 1005")
    assert standing_un_numbers(railway) == {TANK: "1005"}
    send("")
    assert standing_un_numbers(railway) == {}


def test_the_consist_editor_sets_it_and_keeps_the_others(railway):
    railway.come_in(delivery())
    editor = Screen(railway, "shunter", "report_consist/")
    assert "UN 1005" in editor.html
    editor.press("This is the consist", **{f"un_number.{SIX[1]}": "un 1017"})
    assert [each.get("un_number") for each in railway.movement["consist"][:3]] == ["1005", "1017", None]


def test_it_outlasts_an_amendment_the_stock_form_and_a_report_of_strays(railway, client):
    def resend(path, having, **more):
        form = fields_of(signed_in(client, "owner").get(path), having)
        assert client.post(path, form | more).status_code == 302

    railway.request(delivery())
    resend(f"/movements/{railway.movement['id']}/amend/", "list", do="send", note="Later")
    railway.reload()
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.work_the_plan()
    railway.go_out()
    resend("/sidings/lagedi/stock/8-gate/", "wagons", reason="Counted")
    assert standing_un_numbers(railway) == {TANK: "1005"}
    place = next(p for p in railway.get("owner", "sidings/lagedi/")["places"] if p.startswith("points"))
    railway.on_siding("owner", "report_strays", place=place, wagons=seen([TANK]))
    assert "UN 1005" in client.get("/sidings/lagedi/wagons/").text
    rows = by_heading(csv_rows(client.get("/sidings/lagedi/wagons/?download=csv").getvalue()))
    assert sorted(row["UN number"] for row in rows) == [""] * 5 + ["UN 1005"]


def test_an_earlier_visit_never_offers_it(railway):
    railway.request(delivery())
    answer = railway.send(
        "owner", "sidings/lagedi/wagon-lists/?use_earlier=true&gross_t=23", {"text": TANK}, ""
    )
    [wagon], [offer] = answer.json()["wagons"], answer.json()["offers"]
    assert (wagon["axles"], "un_number" in wagon | offer) == (4, False)
