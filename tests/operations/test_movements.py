import pytest

from operations.models import State
from operations.services.catalogue import ACTIONS
from siding.notifications.tasks import send_due
from tests.railway import CHECKS, SIX, TWELVE, group, numbers

FIVE = [1, 2, 3, 4, 5]


def test_the_station_master_records_a_whole_movement_by_radio(railway):
    railway.come_in(group("8-gate", SIX), by="station_master")
    railway.leave("8-gate", SIX, by="station_master", gate=FIVE, crossing=[6])
    assert railway.go_out(by="station_master") == "closed"


def test_wind_with_the_box_nearly_empty_does_not_trap_the_locomotive(railway):
    railway.come_in(group("8-gate", SIX), group("9-buffer", TWELVE))
    railway.leave("8-gate", SIX, gate=list(range(1, 21)), crossing=[21, 22])
    railway.post("owner", "sidings/lagedi/actions/declare_wind/", {"strong_wind": True})
    railway.reload()
    railway.do(
        "shunter", "secure", section="9-buffer", wagons=TWELVE, shoes={"buffer": [23, 24], "crossing": [25]}
    )
    assert railway.refused("shunter", "uncouple", wagons=TWELVE) == ["under_secured"] * 2
    railway.do("shunter", "remove_shoes", shoes=[23, 24, 25])
    assert railway.go_out() == "closed"
    assert railway.standing() == {"8-gate": SIX}


BODY = {
    "reason": "why",
    "permission": 1,
    "wagons": SIX,
    "section": "8-gate",
    "event": "couple",
    "warnings": [1],
}
BODY |= {
    "position": "inside",
    "fixed_open": True,
    "track": "8",
    "key": "k",
    "happened_at": "2026-01-01T00:00Z",
}


COMING = "ready consented entry_granted entry_cleared"
INSIDE = "on_siding exit_requested exit_granted exit_cleared"
ANY = f"requested {COMING} {INSIDE} left closed refused cancelled"
HOLDING = f"{COMING} {INSIDE} left"
RADIO, ON_THE_SPOT = "shunter station_master", "owner shunter driver station_master"
# Who may do what, and when.
TABLE = {
    "agree_loads": ("owner", f"requested {COMING} {INSIDE}"),
    "amend": ("owner carrier", f"requested {COMING} {INSIDE}"),
    "answer_stop": ("shunter driver station_master", f"entry_cleared {INSIDE}"),
    "attend_crossing": (ON_THE_SPOT, HOLDING),
    "cancel": ("owner carrier", f"requested {COMING}"),
    "check_securing": ("owner", "closed"),
    "close": ("owner station_master", "left"),
    "confirm_wheels_clear": ("shunter driver station_master", f"requested {COMING} {INSIDE}"),
    "consent": ("yard_dispatcher", "ready"),
    "couple": (RADIO, "on_siding"),
    "cross_border": (RADIO, "entry_cleared exit_cleared"),
    "declare_ready": ("owner", "requested"),
    "end_pause": (RADIO, "on_siding"),
    "end_work": ("owner shunter station_master", "on_siding"),
    "grant": ("station_master", "consented exit_requested"),
    "grant_draw_backs": ("station_master", "on_siding"),
    "hand_over_plan": ("owner shunter", f"requested {COMING} on_siding"),
    "leave_crossing": (ON_THE_SPOT, HOLDING),
    "pause": (RADIO, INSIDE),
    "read_back": (RADIO, "entry_granted exit_granted on_siding"),
    "record_late": ("shunter station_master owner", ANY),
    "record_offline": ("shunter", ANY),
    "refuse": (
        "station_master yard_dispatcher owner",
        f"requested {COMING} exit_requested exit_granted exit_cleared",
    ),
    "release_stop": (f"{ON_THE_SPOT} carrier yard_dispatcher", f"requested {COMING} {INSIDE}"),
    "remove_shoes": (RADIO, INSIDE),
    "report_clear_of_works": (RADIO, INSIDE),
    "report_consist": ("shunter station_master carrier owner", f"requested {HOLDING}"),
    "report_derailers": (ON_THE_SPOT, HOLDING),
    "report_gates": (ON_THE_SPOT, HOLDING),
    "report_representative": (ON_THE_SPOT, HOLDING),
    "request_exit": (RADIO, "on_siding"),
    "request_road": (ON_THE_SPOT, "on_siding"),
    "resume": ("station_master", f"entry_cleared {INSIDE}"),
    "revoke": ("station_master", "entry_granted entry_cleared on_siding exit_granted exit_cleared"),
    "secure": (RADIO, ANY),
    "set_points": (RADIO, f"entry_granted entry_cleared {INSIDE}"),
    "sign_warnings": ("driver station_master", f"requested {COMING} {INSIDE}"),
    "start_work": ("owner shunter station_master", "ready"),
    "stop": (f"{ON_THE_SPOT} carrier yard_dispatcher", f"entry_granted entry_cleared {INSIDE}"),
    "test_brakes": (RADIO, f"{COMING} {INSIDE}"),
    "uncouple": (RADIO, "on_siding"),
    "undo": (f"{ON_THE_SPOT} carrier", f"requested {HOLDING}"),
    "withdraw_exit": (RADIO, "exit_requested exit_granted exit_cleared"),
    "withdraw_readiness": ("owner", COMING),
}


def test_every_action_is_refused_to_every_wrong_role_and_hidden_from_another_siding(railway):
    assert set(TABLE) == set(ACTIONS)
    railway.request(group("8-gate", SIX))
    for name, (roles, _) in TABLE.items():
        assert railway.attempt("outsider", name).status_code == 404, name
        for role in {*ON_THE_SPOT.split(), "carrier", "yard_dispatcher", "auditor"} - {*roles.split()}:
            assert railway.attempt(role, name).status_code == 403, (name, role)


def test_an_impossible_value_is_named_before_a_wrong_state(railway):
    railway.request()
    railway.do("owner", "cancel")
    assert railway.attempt("shunter", "remove_shoes", shoes=[99]).status_code == 400
    assert railway.attempt("shunter", "set_points", track="7").status_code == 400
    assert railway.attempt("shunter", "uncouple", wagons=SIX, section="7-gate").status_code == 400
    assert railway.attempt("owner", "declare_ready", checks=["swept"]).status_code == 400
    assert railway.attempt("owner", "amend", deliver=[group("7-gate", SIX)]).status_code == 400


def every_state(railway):
    for name in ("cancel", "refuse"):
        railway.request()
        yield railway.do("owner", name, reason="why")
    yield railway.request().json()["state"]
    yield railway.do("owner", "declare_ready", checks=CHECKS)
    yield railway.do("yard_dispatcher", "consent")
    for number, (role, last) in enumerate([("shunter", "request_exit"), ("owner", "close")], 1):
        yield railway.do("station_master", "grant")
        yield railway.do("shunter", "read_back", permission=number)
        yield railway.do("shunter", "cross_border")
        yield railway.do(role, last)


def test_every_action_is_refused_in_every_state_that_is_not_its_own(railway):
    tried = set()
    for state in every_state(railway):
        tried.add(state)
        for name, (roles, states) in TABLE.items():
            if state not in states.split():
                body = {"wagons": []} if name == "report_consist" else BODY | {"shoes": [1], "holds": True}
                found = railway.refused(roles.split()[0], name, **body)
                assert found[0] == "wrong_state", (name, state)
    assert tried == set(State.values)


def test_what_is_open_in_every_state_still_needs_the_wagons_to_be_there(railway):
    railway.request(group("8-gate", SIX))
    assert railway.refused("shunter", "secure", **BODY, shoes={}) == ["wagon_not_here"]
    assert railway.refused("shunter", "record_late", **BODY) == ["wrong_state"]
    assert railway.refused("shunter", "record_offline", **BODY) == ["wrong_state"]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("axles", 5),
        ("axles", 0),
        ("length_m", -1),
        ("gross_t", float("nan")),
        ("gross_t", None),
        ("number", "74548885"),
    ],
)
def test_an_impossible_value_names_its_field(railway, field, value):
    answer = railway.request(group("8-gate", SIX[:1], **{field: value}))
    assert answer.status_code == 400
    assert answer.json()["findings"][0]["field"] == f"deliver[0].wagons[0].{field}"


def test_a_wagon_is_neither_listed_twice_nor_delivered_twice(railway):
    assert railway.request(group("8-gate", SIX[:1] * 2)).status_code == 400
    railway.come_in(group("8-gate", SIX))
    assert railway.request(group("9-gate", SIX[:1])).json()["findings"][0]["code"] == "wagon_elsewhere"


@pytest.mark.parametrize(
    ("count", "figures", "code"),
    [(19, {"length_m": 14}, "consist_too_long"), (10, {"gross_t": 150}, "consist_too_heavy")],
)
def test_exactly_at_a_limit_is_allowed_and_over_it_is_not(railway, count, figures, code):
    def ask(extra):
        listed, given = numbers(6100000, count), {"gross_t": 20} | {k: v + extra for k, v in figures.items()}
        return railway.request(group("8-buffer", listed[:9], **given), group("9-buffer", listed[9:], **given))

    assert ask(0).status_code == 201
    assert ask(0.001).json()["findings"][0]["code"] == code


@pytest.mark.parametrize(
    ("section", "count"), [("8-gate", 6), ("9-gate", 6), ("8-buffer", 18), ("9-buffer", 17)]
)
def test_a_section_holds_its_capacity_and_no_more(railway, section, count):
    listed = numbers(6100000, count)
    assert railway.request(group(section, listed, length_m=14)).status_code == 201
    assert railway.request(group(section, listed, length_m=14.001)).json()["findings"][0]["code"] == "no_room"


def test_the_next_to_act_gets_a_notification_and_a_mail(railway, settings, mailoutbox):
    settings.SEND_EMAIL = True
    railway.request(group("8-gate", SIX))
    railway.consented()
    send_due()
    send_due()
    assert "Grant entry" in railway.get("station_master", "notifications/")["results"][0]["message"]
    assert [mail.to for mail in mailoutbox].count(["station_master@example.org"]) == 1


def test_only_the_station_master_is_offered_to_refuse_an_exit(railway):
    railway.come_in()
    railway.do("shunter", "request_exit")
    offered = railway.get("owner", f"movements/{railway.movement['id']}/")["actions"]
    assert "refuse" not in [action["name"] for action in offered if action["allowed"]]
    assert railway.attempt("owner", "refuse").status_code == 403
    assert railway.do("station_master", "refuse", reason="why") == "on_siding"
