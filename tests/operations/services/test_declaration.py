import pytest
from django.core.exceptions import ImproperlyConfigured
from rest_framework import serializers as s

from operations.models import Movement, State
from operations.services.action import ActionBody, OptionalReasonBody, ReasonBody, action
from operations.services.catalogue import ACTIONS, SIDING_ACTIONS
from operations.services.siding_action import siding_action
from siding.accounts.models import Role, User
from siding.rules.text import Text
from siding.web.bodies import Body
from tests.forms import fields_of, signed_in
from tests.railway import SIX, group

HORN, SHUNTER, INSIDE = Text("Horn sounded"), [Role.SHUNTER], [State.ON_SIDING]


@pytest.fixture(autouse=True)
def scratch_catalogue():
    known = [(catalogue, dict(catalogue)) for catalogue in (ACTIONS, SIDING_ACTIONS)]
    yield
    for catalogue, before in known:
        catalogue.clear()
        catalogue.update(before)


def perform(railway, declared, role="shunter", **values):
    return declared(railway.movement["id"], User.objects.get(username=role), None, **values)


def test_an_effect_that_writes_no_entry_is_journalled_and_saved_all_the_same(inside):
    @action(HORN, SHUNTER, INSIDE, body=ReasonBody)
    def sound_horn(visit, *, reason):
        visit.movement.note = "hooted"

    version = inside.movement["version"]
    perform(inside, sound_horn, reason="A dog")
    inside.reload()
    last = inside.journal()[0]
    assert (last["action"], last["message"]) == ("sound_horn", "Horn sounded")
    assert last["details"] == {"values": {"reason": "A dog"}}
    assert (inside.movement["note"], inside.movement["version"]) == ("hooted", version + 1)


def test_the_products_own_entry_does_not_stand_in_for_the_persons(inside):
    @action(HORN, SHUNTER, INSIDE)
    def sound_horn(visit):
        with visit.scene.by_itself():
            visit.record("echo", Text("An echo"))

    perform(inside, sound_horn)
    assert [each["action"] for each in inside.journal()[:2]] == ["sound_horn", "echo"]


def test_a_siding_action_that_writes_no_entry_is_journalled_too(railway):
    @siding_action(HORN, SHUNTER, Body)
    def sound_horn(scene): ...

    sound_horn("lagedi", User.objects.get(username="shunter"))
    assert railway.journal()[0]["action"] == "sound_horn"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("report_gates", {"fixed_open": True}),
        ("attend_crossing", {}),
        ("leave_crossing", {}),
        ("stop", {"reason": "A dog"}),
        ("test_brakes", {}),
    ],
)
def test_what_only_repeats_the_record_leaves_no_entry(inside, name, values):
    inside.do("shunter", name, **values)
    entries, version = len(inside.journal()), inside.movement["version"]
    inside.do("shunter", name, **values)
    assert (len(inside.journal()), inside.movement["version"]) == (entries, version)


def test_wind_that_is_declared_twice_is_journalled_once(railway):
    railway.wind()
    railway.wind()
    assert [each["action"] for each in railway.journal() if "wind" in each["action"]] == ["wind_started"]


@pytest.mark.parametrize("by_radio", [True, False])
def test_only_the_declaration_says_what_comes_by_radio(inside, by_radio):
    @action(HORN, [Role.SHUNTER, Role.STATION_MASTER], INSIDE, by_radio=by_radio)
    def sound_horn(visit): ...

    perform(inside, sound_horn, "station_master")
    assert inside.journal()[0]["message"].startswith("From the crew by radio") == by_radio
    perform(inside, sound_horn)
    assert inside.journal()[0]["message"] == "Horn sounded"


class HornBody(ActionBody):
    blasts = s.IntegerField(min_value=1)


def test_form_offer_late_record_and_offline_entry_follow_from_the_declaration(clock, railway, client):
    @action(HORN, SHUNTER, INSIDE, body=HornBody, late=True, offline=True)
    def sound_horn(visit, *, blasts):
        visit.require()
        visit.record("sound_horn", HORN, blasts=blasts)

    railway.come_in(group("8-gate", SIX))
    page, browser = f"/movements/{railway.movement['id']}/", signed_in(client, "shunter")
    assert f"{page}sound_horn/" in browser.get(page).text
    form = fields_of(browser.get(f"{page}sound_horn/"), "blasts")
    assert 'href="#sound_horn_blasts"' in browser.post(f"{page}sound_horn/", form | {"blasts": "0"}).text
    assert browser.post(f"{page}sound_horn/", form | {"blasts": "1"}).status_code == 302
    form = fields_of(browser.get(f"{page}record_late/?event=sound_horn"), "blasts")
    assert browser.post(f"{page}record_late/", form | {"blasts": "2", "reason": "Paper"}).status_code == 302
    railway.reload()
    railway.do(
        "shunter", "record_offline", event="sound_horn", blasts=3, key="k", happened_at="2026-06-15T09:30Z"
    )
    entries = railway.journal()[:3]
    assert [(each["details"]["blasts"], each["irregular"]) for each in entries] == [
        (3, False),
        (2, True),
        (1, False),
    ]


def test_an_action_comes_neither_late_nor_offline_unless_it_says_so(inside):
    late = inside.attempt("shunter", "record_late", event="request_exit", reason="Paper")
    offline = inside.attempt(
        "shunter", "record_offline", event="cross_border", key="k", happened_at="2026-06-15T09:00Z"
    )
    assert [(each.status_code, each.json()["findings"][0]["field"]) for each in (late, offline)] == [
        (400, "event")
    ] * 2


def takes_a_reason(visit, *, reason): ...
def takes_nothing(visit): ...
def grant(visit): ...
def hurry_out(visit):
    visit.shift(visit.movement.request_exit)


@pytest.mark.parametrize(
    ("effect", "states", "more", "cause"),
    [
        (takes_a_reason, INSIDE, {}, r"takes \['reason'\]. Give it a `body`"),
        (takes_a_reason, INSIDE, {"body": OptionalReasonBody}, "which OptionalReasonBody may leave out"),
        (takes_nothing, INSIDE, {"body": ReasonBody}, "which takes_nothing does not take"),
        (grant, Movement.grant, {}, "two actions named grant"),
        (grant, [State.CONSENTED], {}, "Give `Movement.grant` for its states"),
        (hurry_out, INSIDE, {}, "changes the state. Give that transition"),
        (takes_nothing, Movement.save, {}, "save is no transition"),
    ],
)
def test_a_declaration_that_does_not_fit_is_refused_with_its_cause(effect, states, more, cause):
    before = dict(ACTIONS)
    with pytest.raises(ImproperlyConfigured, match=cause):
        action(HORN, SHUNTER, states, **more)(effect)
    assert before == ACTIONS


def test_the_states_are_the_transitions_own():
    declared = action(HORN, SHUNTER, Movement.undo_crossing, also_in=[State.CLOSED])(takes_nothing)
    inside = {"on_siding", "exit_requested", "exit_granted", "exit_cleared"}
    assert declared.states == {*inside, "left", "closed"}


def test_an_effect_that_does_not_make_its_transition_is_rolled_back(inside):
    entries = len(inside.journal())
    with pytest.raises(ImproperlyConfigured, match="has not made the transition"):
        perform(inside, action(HORN, SHUNTER, Movement.request_exit)(takes_nothing))
    assert len(inside.journal()) == entries


def test_an_offline_action_may_name_shoes_without_being_work_on_them(inside):
    class CountBody(ActionBody):
        shoes = s.ListField(child=s.IntegerField())

    @action(HORN, SHUNTER, INSIDE, body=CountBody, offline=True)
    def count_shoes(visit, *, shoes):
        visit.record("count_shoes", HORN, shoes=shoes)

    perform(inside, count_shoes, shoes=[1])
    inside.do(
        "shunter", "record_offline", event="count_shoes", shoes=[2], key="k", happened_at="2026-06-15T09:00Z"
    )
    assert inside.journal()[0]["details"]["shoes"] == [2]
