import pytest

from siding.accounts.models import Token
from siding.journal.models import Entry
from siding.notifications import handover
from siding.rules.text import Text
from tests.forms import errors_beside, fields_of, signed_in
from tests.siding.notifications.conftest import SUBJECT


@pytest.fixture
def act(railway, cast):
    railway.accounts["relief"] = {"token": Token.issue(cast["relief"])}
    return lambda who, action, key="", **body: railway.post(who, f"posts/{cast.post}/{action}/", body, key)


def test_people_have_the_posts_of_their_roles(railway, cast):
    [post] = railway.get("station_master", "posts/")["results"]
    assert (post["id"], post["on_duty"], len(post["holders"])) == (cast.post, None, 2)
    assert railway.get("owner", "posts/")["results"][0]["id"] == "owner.siding.lagedi"
    assert railway.get("auditor", "posts/")["results"] == []


def test_a_post_of_another_role_does_not_exist(act):
    assert [act("owner", name).status_code for name in ("take", "hand_over", "leave", "set_phone")] == [
        404
    ] * 4


def test_calls_stay_with_the_giver_until_the_post_is_taken(act, cast):
    act("station_master", "take")
    assert (
        act("station_master", "hand_over", to="relief", note="Ice.").json()["offered_to"]["name"] == "relief"
    )
    cast.call()
    assert cast.told(is_call=True) == ["station_master"]
    post = act("relief", "take").json()
    assert (post["on_duty"]["username"], post["offered_to"], post["note"]) == ("relief", None, "Ice.")
    assert cast.told(kind="call_passed_on") == cast.told(kind="hand_over_post") == ["relief"]
    assert cast.told(kind="take_post") == ["station_master"]


def test_leaving_gives_open_calls_to_the_other_holders(act, cast):
    act("relief", "take")
    cast.call()
    assert act("relief", "leave").json()["on_duty"] is None
    assert cast.told(kind="call_passed_on") == ["station_master"]


def test_a_repeated_command_is_journalled_once(act):
    statuses = [
        act("relief", name, key).status_code for name, key in [("take", "")] * 2 + [("leave", "k")] * 2
    ]
    assert statuses == [200] * 4
    assert [e.action for e in Entry.objects.filter(action__endswith="_post").order_by("id")] == [
        "take_post",
        "leave_post",
    ]


def test_only_whoever_is_on_duty_hands_over_or_leaves(act):
    act("relief", "take")
    assert act("station_master", "leave").status_code == 409
    assert act("station_master", "hand_over", to="relief").status_code == 409


def test_impossible_values_name_their_field(act):
    act("relief", "take")
    for action, field, value in [
        ("hand_over", "to", "owner"),
        ("hand_over", "to", "relief"),
        ("leave", "note", "x" * 1001),
        ("set_phone", "phone", "ask around"),
        ("set_phone", "phone", "---"),
        ("set_phone", "phone", None),
    ]:
        answer = act("relief", action, **{field: value})
        assert (answer.status_code, answer.json()["findings"][0]["field"]) == (400, field)


def test_the_hand_over_lists_calls_and_what_other_apps_add(railway, cast, client, monkeypatch):
    monkeypatch.setattr(handover, "PROVIDERS", [])
    handover.register(lambda user: [(Text("Works for %(name)s", name=user.username), "/works/1/")])
    cast.call()
    post = railway.get("station_master", f"posts/{cast.post}/")
    assert [call["subject"] for call in post["calls"]] == [SUBJECT]
    assert post["open"] == [{"message": "Works for station_master", "path": "/works/1/"}]
    assert railway.get("owner", "posts/owner.siding.lagedi/")["calls"] == []
    client.force_login(cast["relief"])
    page = client.get("/duty/").text
    assert "Grant entry." in page and '<a href="/works/1/">Works for relief</a>' in page


def test_a_wrong_number_is_shown_beside_its_field_and_the_offer_stays(act, cast, client):
    act("station_master", "take")
    act("station_master", "hand_over", to="relief", note="Ice.")
    typed = {"do": "set_phone", "post": cast.post, "phone": "12"}
    answer = signed_in(client, "station_master").post("/duty/", typed)
    assert errors_beside(answer)[f"{cast.post}_phone"].startswith("A telephone number has")
    assert fields_of(answer, "phone")["phone"] == ["12"]
    assert fields_of(answer, "note").items() >= {"note": ["Ice."], "to": ["relief"]}.items()
