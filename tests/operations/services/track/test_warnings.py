import pytest

from operations.tasks import remind
from siding.notifications.calls import open_calls
from tests.railway import SIX, codes, group

TERMS = {"place": "8-gate", "speed_kmh": 3, "conditions": "A broken sleeper"}


def order(railway, **terms):
    answer = railway.post("owner", "warnings/", {"siding": "lagedi", **TERMS, **terms})
    assert answer.status_code == 201, answer.json()
    return answer.json()


def act(railway, role, warning, name, **body):
    answer = railway.post(role, f"warnings/{warning['id']}/actions/{name}/", body)
    if railway.movement:
        railway.reload()
    return answer


def issued(railway, **terms):
    return act(railway, "warnings_master", order(railway, **terms), "issue").json()


def read_back(railway):
    railway.do("station_master", "grant")
    railway.do("shunter", "test_brakes")
    return railway.attempt("shunter", "read_back", permission=railway.movement["permission"]["number"])


def test_a_warning_goes_to_the_station_that_the_rulebook_names_and_only_its_master_issues_it(railway):
    warning = order(railway)
    assert warning["station"] == "ulemiste"
    assert "A warning is ordered" in railway.told("warnings_master")[0]
    assert railway.told("station_master") == []
    assert act(railway, "station_master", warning, "issue").status_code == 403
    assert act(railway, "outsider", warning, "issue").status_code == 404
    assert act(railway, "warnings_master", warning, "issue").json()["number"] == 1
    assert (
        "already issued" in act(railway, "warnings_master", warning, "issue").json()["findings"][0]["message"]
    )
    assert all("At most 3 km/h" in railway.told(role)[0] for role in ("driver", "shunter", "station_master"))
    assert railway.get("warnings_master", "movements/")["results"] == []


def test_nothing_is_read_back_until_the_driver_has_signed(consented):
    issued(consented)
    assert codes(read_back(consented)) == ["warning_not_signed"]
    assert "Sign for the warnings" in consented.told("driver")[0]
    consented.do("driver", "sign_warnings", warnings=[1])
    assert consented.do("shunter", "read_back", permission=1) == "entry_cleared"


def test_a_warning_that_is_only_ordered_holds_back_the_entry_but_not_the_exit(consented):
    warning = order(consented)
    consented.reload()
    assert codes(read_back(consented)) == ["warning_not_issued"]
    act(consented, "warnings_master", warning, "decline", reason="no such sleeper")
    consented.do("shunter", "read_back", permission=1)
    consented.do("shunter", "cross_border")
    order(consented)
    consented.reload()
    assert consented.go_out() == "closed"


def test_either_station_master_records_a_signature_or_a_read_back(consented):
    first, _ = issued(consented), issued(consented)
    assert consented.attempt("station_master", "sign_warnings", warnings=[2]).status_code == 400
    consented.do("station_master", "sign_warnings", warnings=[2], way="radio", driver="A. Driver")
    signature = {"movement": consented.movement["id"], "way": "paper", "driver": "A. Driver"}
    assert (
        act(consented, "warnings_master", first, "sign", **signature).json()["signatures"][0]["way"]
        == "paper"
    )
    assert read_back(consented).status_code == 200


def test_a_changed_warning_needs_a_new_signature_also_for_the_exit(railway):
    warning = issued(railway)
    railway.request(group("8-gate", SIX))
    railway.do("driver", "sign_warnings", warnings=[1])
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    change = act(railway, "owner", warning, "change", **TERMS | {"speed_kmh": 2}).json()
    assert railway.get("driver", f"warnings/{warning['id']}/")["state"] == "issued"
    act(railway, "warnings_master", change, "issue")
    assert railway.get("driver", f"warnings/{warning['id']}/")["state"] == "ended"
    assert railway.refused("driver", "sign_warnings", warnings=[1]) == ["warning_not_in_force"]
    railway.do("shunter", "request_exit")
    assert codes(read_back(railway)) == ["warning_not_signed"]


def test_a_warning_issued_while_the_consist_may_be_moving_is_urgent(inside):
    issued(inside)
    told = inside.get("driver", "notifications/")["results"]
    assert "Sign for the warnings" in told[0]["message"] and told[1]["urgent"]


def test_each_movement_signs_for_itself(railway):
    issued(railway)
    railway.request()
    railway.do("driver", "sign_warnings", warnings=[1])
    assert railway.request().json()["unsigned_warnings"] == [1]


@pytest.mark.parametrize(
    ("period", "unsigned"),
    [
        ({"ends_at": "2026-06-15T09:05Z"}, []),
        ({"starts_at": "2026-06-15T10:30Z"}, [1]),
        ({"starts_at": "2026-06-15T11:00Z"}, []),
    ],
)
def test_a_warning_counts_if_its_period_touches_the_movement(consented, clock, period, unsigned):
    issued(consented, **period)
    clock(10)
    consented.reload()
    assert consented.movement["unsigned_warnings"] == unsigned


def test_an_ended_warning_needs_no_signature(consented):
    act(consented, "owner", issued(consented), "end")
    assert read_back(consented).status_code == 200


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"place": "track:7"}, "place"),
        ({"speed_kmh": 0}, "speed_kmh"),
        ({"speed_kmh": 11}, "speed_kmh"),
        ({"place": "8-buffer", "speed_kmh": 6}, "speed_kmh"),
        ({"speed_kmh": None, "conditions": ""}, "speed_kmh"),
        ({"ends_at": "2026-06-15T08:00Z"}, "ends_at"),
        ({"starts_at": "9999-12-31T23:59Z"}, "starts_at"),
    ],
)
def test_an_impossible_order_names_its_field(clock, railway, terms, field):
    answer = railway.post("owner", "warnings/", {"siding": "lagedi", **TERMS, **terms})
    assert (answer.status_code, answer.json()["findings"][0]["field"]) == (400, field)


def test_an_order_whose_period_has_gone_by_is_neither_issued_nor_chased(clock, railway):
    warning = order(railway, ends_at="2026-06-15T09:05Z")
    clock(10)
    assert act(railway, "warnings_master", warning, "issue").status_code == 409
    remind()
    assert not open_calls().exists()


def test_a_relief_driver_signs_too_and_nobody_twice(consented):
    warning = issued(consented)
    paper = {"warnings": [1], "way": "paper"}
    consented.do("station_master", "sign_warnings", driver="First", **paper)

    consented.do("driver", "sign_warnings", warnings=[1])
    act(
        consented,
        "warnings_master",
        warning,
        "sign",
        movement=consented.movement["id"],
        way="radio",
        driver="Third",
    )

    signatures = consented.get("owner", f"warnings/{warning['id']}/")["signatures"]
    assert sorted(each["driver"] for each in signatures) == ["Demo driver", "First", "Third"]
    assert consented.refused("driver", "sign_warnings", warnings=[1]) == ["not_needed"]
    assert consented.refused("station_master", "sign_warnings", driver="First", **paper) == ["not_needed"]
