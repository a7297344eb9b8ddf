import pytest

from tests.forms import errors_beside, fields_of, signed_in
from tests.railway import NEW, SIX

PATH = "/sidings/lagedi/strays/?place=points:101"


@pytest.fixture
def state(delivered, client):
    signed_in(client, "shunter")
    return lambda **fields: client.post(PATH, fields_of(client.get(PATH), "wagons") | fields)


def astray(railway):
    return [wagon for each in railway.get("owner", "sidings/lagedi/")["strays"] for wagon in each["wagons"]]


def test_known_wagons_are_ticked_and_unknown_ones_typed(state, delivered, client):
    assert state(picked=SIX[-1], wagons=f"{NEW[0]} 8 20 100", shoes="PS 9").status_code == 302
    assert [(each["number"], each["axles"]) for each in astray(delivered)] == [(SIX[-1], 4), (NEW[0], 8)]
    assert delivered.standing() == {"8-gate": SIX[:-1]}
    register = client.get("/sidings/lagedi/shoes/").text
    assert f"Points 101 <small>{NEW[0]}</small>" in register


def test_a_correction_keeps_what_the_list_does_not_show(state, delivered):
    wagons = [{"number": SIX[4], "heavy": True, "cargo": "Coils"}, {"number": SIX[5]}]
    delivered.on_siding("owner", "report_strays", place="points:101", wagons=wagons, shoes=[9])
    before = astray(delivered)
    assert state(wagons=f"{SIX[5]}\n{SIX[4]}").status_code == 302
    assert (astray(delivered), delivered.shoes()[9]["status"]) == (before[::-1], "placed")


def test_a_place_is_cleared_only_by_its_own_button(state, delivered):
    state(picked=SIX[-1])
    assert state(wagons="").status_code == 400
    assert (state(do="clear").status_code, astray(delivered)) == (302, [])


def test_a_wagon_that_is_gone_from_its_place_is_a_fault_until_somebody_has_looked(state, delivered, client):
    state(picked=SIX[-1])
    state(do="clear")
    signed_in(client, "owner")
    assert PATH.replace(":", "%3A") in client.get("/sidings/lagedi/").text
    assert "wagon_missing" in delivered.faults()
    state(do="clear")
    assert "wagon_missing" not in delivered.faults()


def test_an_unknown_wagon_needs_its_figures(state, delivered):
    refused = state(wagons=NEW[0])
    assert (refused.status_code, fields_of(refused, "wagons")["wagons"]) == (400, [NEW[0]])


def test_a_form_from_before_another_report_does_not_strike_its_wagons(state, delivered, client):
    old = fields_of(client.get(PATH), "wagons")
    state(picked=SIX[-1])
    refused = client.post(PATH, old | {"picked": SIX[-2]})
    assert refused.status_code == 409 and SIX[-1] in fields_of(refused, "wagons")["wagons"][0]


@pytest.mark.parametrize(
    ("field", "typed", "said"), [("wagons", "60123450", "check digit"), ("shoes", "x", "“x”")]
)
def test_a_mistake_is_said_beside_its_field_and_ticks_stay(state, field, typed, said):
    refused = state(picked=SIX[-1], **{field: typed})
    assert said in errors_beside(refused)[f"id_{field}"]
    assert fields_of(refused, "wagons")["picked"] == SIX[-1:]
