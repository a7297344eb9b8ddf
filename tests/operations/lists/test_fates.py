"""Collecting and moving wagons through the request form."""

import pytest

from operations.models import Movement, WagonOnSiding
from siding.journal.models import Entry
from tests.forms import fields_of, signed_in
from tests.railway import NEW, NORM_OF_SIX, SIX, TWELVE, group, seen

PATH = "/sidings/lagedi/request/"
A, B = SIX[-2:]


@pytest.fixture
def owner(clock, railway, client):
    """Six wagons came empty, and stand in 8-gate."""
    railway.stock("8-gate", SIX, {"gross_t": 24, "cargo": "Peat"}, **NORM_OF_SIX)
    return signed_in(client, "owner")


def filled(client, path=PATH, collect=(), masses=None, **fields):
    form = fields_of(client.get(path), "list") | {f"fate.{number}": "*" for number in collect}
    return form | {f"gross_t.{n}": mass for n, mass in (masses or {}).items()} | {"do": "send"} | fields


def amending(railway):
    return f"/movements/{railway.movement['id']}/amend/"


def confirmed():
    rows = WagonOnSiding.objects.exclude(mass_stated_at=None)
    return {row.number: float(row.figures["gross_t"]) for row in rows}


def loadings():
    return Entry.objects.filter(action="report_loading").count()


def test_a_mass_that_is_neither_changed_nor_ticked_stays_unconfirmed(owner):
    assert (
        owner.post(PATH, filled(owner, collect=[A, B], masses={A: "91,5", SIX[0]: "50"})).status_code == 302
    )
    assert confirmed() == {A: 91.5}
    assert WagonOnSiding.objects.get(pk=A).figures["cargo"] == "Peat"


def test_one_tick_confirms_all_that_are_collected_and_the_next_form_gives_its_age(owner, clock):
    owner.post(PATH, filled(owner, collect=[A, B], confirmed="on"))
    assert confirmed() == {A: 24, B: 24}
    clock(180)
    assert owner.get(PATH).text.count("(3\xa0hours ago)") == 2


def test_the_preview_weighs_the_typed_masses_and_records_nothing(owner):
    page = owner.post(PATH, filled(owner, collect=[A, B], masses={A: "1490"}, do="check"))
    assert page.context["consist"]["gross_t"] == 1514
    assert {"consist_too_heavy", "mass_not_confirmed"} <= {each.code for each in page.context["findings"]}
    assert f"mass of: {B} (24 t)." in page.text
    assert loadings() == 0


def test_masses_outlive_a_refused_request_and_are_recorded_once(owner):
    form = filled(owner, collect=[A, B], masses={A: "1490"}, confirmed="on")
    first, refused = owner.post(PATH, form), owner.post(PATH, form)
    assert (first.status_code, refused.status_code) == (409, 409)
    assert (confirmed(), loadings()) == ({A: 1490, B: 24}, 1)
    again = fields_of(refused, "list") | {f"fate.{A}": "", "do": "send"}
    assert (owner.post(PATH, again).status_code, loadings()) == (302, 1)


def test_a_form_sent_twice_makes_one_request_and_one_report(owner):
    form = filled(owner, collect=[B], masses={B: "90"})
    assert owner.post(PATH, form).url == owner.post(PATH, form).url
    assert (Movement.objects.count(), loadings()) == (1, 1)


def test_an_old_form_does_not_write_its_untouched_mass_over_a_newer_one(owner, railway):
    form = filled(owner, collect=[B])
    railway.on_siding("owner", "report_loading", wagons=[{"number": B, "gross_t": 90, "loaded": True}])
    owner.post(PATH, form)
    assert confirmed() == {B: 90}


def test_a_carrier_sees_that_a_mass_is_unconfirmed_and_cannot_confirm_it(owner):
    carrier = signed_in(owner, "carrier")
    form = filled(carrier, collect=[B], masses={B: "90"}, confirmed="on")
    page = carrier.post(PATH, form | {"do": "check"}).text
    assert f"The owner has not confirmed the mass of: {B} (24 t)." in page and 'name="confirmed"' not in page
    assert (carrier.post(PATH, form).status_code, confirmed()) == (302, {})


def test_the_owners_own_masses_do_not_make_an_amendment_stale(owner, railway):
    railway.come_in(collect=[B])
    form = filled(owner, amending(railway), collect=[A], confirmed="on")
    assert [owner.post(amending(railway), form).status_code for _ in range(2)] == [302, 302]
    assert (Movement.objects.get().order["collect"], loadings()) == ([A, B], 1)


def test_anything_else_that_happened_does(owner, railway):
    railway.come_in(collect=[B])
    form = filled(owner, amending(railway), collect=[A], confirmed="on")
    railway.wind()
    refused = owner.post(amending(railway), form)
    assert [each.code for each in refused.context["findings"]] == ["stale_version"]
    assert owner.post(amending(railway), fields_of(refused, "list") | {"do": "send"}).status_code == 302


def test_tomorrows_collection_of_todays_delivery(owner, railway):
    first = railway.request(group("9-gate", NEW)).json()["id"]
    assert NEW[0] not in owner.get(PATH).text
    form = filled(owner, f"{PATH}?after={first}", confirmed="on")
    assert f"fate.{NEW[0]}" in form and f"gross_t.{NEW[0]}" not in form
    assert owner.post(PATH, form | {f"fate.{number}": "*" for number in NEW}).status_code == 302
    path = f"/movements/{Movement.objects.latest('id').pk}/amend/"
    assert owner.post(path, filled(owner, path, note="Early")).status_code == 302
    second = Movement.objects.latest("id")
    assert (second.after_id, second.order["collect"], second.note) == (first, NEW, "Early")


def test_wagons_asked_for_stay_in_the_form_when_the_earlier_movement_is_called_off(owner, railway):
    first = railway.request(group("9-gate", NEW)).json()["id"]
    sent = owner.post(PATH, filled(owner, f"{PATH}?after={first}", collect=NEW))
    railway.do("owner", "cancel")
    page = owner.get(f"{sent.url}amend/")
    assert fields_of(page, "list")[f"fate.{NEW[0]}"] == ["*"]
    assert "Asked for, but not standing here" in page.text


def test_attached_wagons_stay_in_an_amended_request_until_they_are_withdrawn(owner, railway):
    railway.post(
        "owner",
        "movements/",
        {"siding": "lagedi", "collect": [B], "move": [{"section": "9-gate", "wagons": [A]}]},
    )
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.do("shunter", "couple", wagons=SIX)
    before, path = Movement.objects.get().order, amending(railway)
    assert owner.post(path, filled(owner, path, note="Later")).status_code == 302
    assert Movement.objects.get().order == before
    assert owner.post(path, filled(owner, path, **{f"fate.{B}": ""})).status_code == 302
    assert (Movement.objects.get().order["collect"], Movement.objects.get().targets[B]) == ([], "8-gate")


def test_a_figure_corrected_on_the_siding_is_taken_and_all_else_survives_the_list(owner, railway):
    special = {"loaded": True, "tare_t": 23.5, "cargo": 'Logs; "wet"', "heavy": True, "out_of_gauge": True}
    wagons = group("9-gate", NEW[:1], **special)["wagons"] + group("9-gate", NEW[1:3])["wagons"]
    railway.request({"section": "9-gate", "wagons": wagons})
    railway.do("owner", "agree_loads")
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.do("shunter", "report_consist", wagons=seen([*NEW[:2], {"number": NEW[2], "length_m": 15}]))
    before, form = railway.movement["consist"], filled(owner, amending(railway))
    form["list"][0] = form["list"][0].replace(f"{NEW[1]};4;", f"{NEW[1]};6;")
    assert owner.post(amending(railway), form).status_code == 302
    railway.reload()
    assert railway.movement["consist"] == [before[0], before[1] | {"axles": 6}, before[2]]


def test_the_page_says_so_when_a_reported_figure_stays(owner, railway):
    railway.come_in(group("9-buffer", TWELVE[:1]))
    railway.do("shunter", "report_consist", wagons=[{"number": TWELVE[0], "axles": 8}])
    form = filled(owner, amending(railway))
    assert form["list"][0] == f"{TWELVE[0]} 8 13.92 80"
    form["list"][0] = f"{TWELVE[0]} 4 13.92 80"
    assert "reported on the siding stay for" in owner.post(amending(railway), form, follow=True).text


@pytest.mark.parametrize("fate", ["*", "9-gate"])
def test_a_stray_wagon_is_fetched(owner, railway, fate):
    railway.on_siding("owner", "report_strays", place="track:9", wagons=group("", NEW[:1])["wagons"])
    form = filled(owner)
    assert form[f"fate.{NEW[0]}"] == [""]
    assert owner.post(PATH, form | {f"fate.{NEW[0]}": fate}).status_code == 302
    assert Movement.objects.get().targets[NEW[0]] == fate.strip("*")
