from tests.forms import errors_beside, fields_of, signed_in
from tests.railway import SIX, TWELVE

SHOES = "/sidings/lagedi/shoes/"


def test_a_refusal_and_its_ticks_stay_in_the_form_that_was_posted(railway, client):
    railway.deliver("9-buffer", TWELVE, buffer=[1, 2], crossing=[3])
    railway.deliver("8-gate", SIX, gate=[4, 5, 6, 7, 8], crossing=[9])
    answer = signed_in(client, "owner").post(SHOES, {"do": "take_off_shoes", "shoes": [1, 1]})
    assert errors_beside(answer) == {"take_off_shoes_shoes": "A shoe is listed twice."}
    assert fields_of(answer, "shoes")["shoes"] == ["1"]
    assert "shoes" not in fields_of(answer, "reason")
