"""Each race runs on both databases: with the locks, and as a control without them."""

import sqlite3
from contextlib import contextmanager
from dataclasses import replace

import psycopg
import pytest

from tests.races.track import Command
from tests.railway import CHECKS, NEW, SIX, codes, group, numbers

pytestmark = pytest.mark.long


class Unsafe(AssertionError):
    """The race itself ended wrongly, as opposed to its preparation."""


def require(found, expected):
    if found != expected:
        raise Unsafe(f"{found} instead of {expected}")


def statuses(*answers):
    return [each.status_code for each in answers]


def first_wins(track, first, second, code):
    won, lost = track.race(first, second)
    require(statuses(won, lost), [200, 409])
    assert code in codes(lost)
    return lost


def grant(track, key=""):
    return track.command("station_master", "grant", key)


def live_permissions(track):
    return len(track.rows("SELECT id FROM operations_permission WHERE outcome = ''"))


def two_grants(track):
    lost = first_wins(track, grant(track), grant(track), "stale_version")
    assert "Demo station master at" in lost.text
    assert (track.reload(), live_permissions(track)) == ("entry_granted", 1)


def grant_then_amendment(track):
    first_wins(track, grant(track), track.command("owner", "amend", note="Later"), "stale_version")
    assert (track.reload(), track.movement["note"]) == ("entry_granted", "")


def amendment_then_grant(track):
    first_wins(track, track.command("owner", "amend", note="Later"), grant(track), "stale_version")
    assert (track.reload(), live_permissions(track)) == ("requested", 0)


def withdrawn_readiness_then_grant(track):
    first_wins(track, track.command("owner", "withdraw_readiness"), grant(track), "stale_version")
    assert (track.reload(), live_permissions(track)) == ("requested", 0)


def grant_then_withdrawn_readiness(track):
    """Sent without a version, the withdrawal comes second and takes the new permission away."""
    withdrawal = replace(track.command("owner", "withdraw_readiness"), body={})
    answers = track.race(grant(track), withdrawal)
    require((statuses(*answers), track.reload(), live_permissions(track)), ([200, 200], "requested", 0))


def two_movements_for_one_siding(track):
    track.do("owner", "withdraw_readiness")
    first = track.command("owner", "declare_ready", checks=CHECKS)
    assert track.request().status_code == 201
    first_wins(track, first, track.command("owner", "declare_ready", checks=CHECKS), "siding_held")
    assert track.reload() == "requested"


def one_shoe_for_two_groups(track):
    first, second = (
        Command(
            role,
            "sidings/lagedi/actions/add_shoes/",
            {"section": at, "wagons": wagons, "shoes": {"gate": [13]}},
        )
        for role, at, wagons in [("owner", "8-gate", SIX), ("shunter", "9-gate", numbers(6023450, 6))]
    )
    first_wins(track, first, second, "shoe_not_free")
    assert (track.shoes()[13]["section"], track.journalled("add_shoes")) == ("8-gate", 1)


def permission_numbers_across_two_sidings(track):
    here, last = grant(track), len(track.rows("SELECT id FROM operations_permission"))
    track.movement = track.at_the_twin
    answers = track.race(here, grant(track), pause_at='UPDATE "siding_station"')
    require(statuses(*answers), [200, 200])
    assert [each.json()["permission"]["number"] for each in answers] == [last + 1, last + 2]


def warning_numbers_across_two_sidings(track):
    def issue(siding):
        place = next(iter(track.get("owner", f"sidings/{siding}/")["places"]))
        ordered = track.post("owner", "warnings/", {"siding": siding, "place": place, "speed_kmh": 3}).json()
        return Command("warnings_master", f"warnings/{ordered['id']}/actions/issue/", {})

    answers = track.race(issue("lagedi"), issue("twin"))
    require(statuses(*answers), [200, 200])
    assert [each.json()["number"] for each in answers] == [1, 2]


def one_key_twice_at_once(track):
    before, request = track.journalled("create"), Command("owner", "movements/", {"siding": "lagedi"}, "once")
    with no_index_on_keys(track):
        one, other = track.race(request, request)
    require((statuses(one, other), track.journalled("create") - before), ([201, 201], 1))
    assert one.json() == other.json()


def one_key_for_two_requests_at_once(track):
    first, second = (Command("owner", "movements/", {"siding": at}, "once") for at in ("lagedi", "twin"))
    with no_index_on_keys(track):
        won, lost = track.race(first, second)
    require(statuses(won, lost), [201, 409])
    assert codes(lost) == ["key_reused"]


@contextmanager
def no_index_on_keys(track):
    """Only in the control: on PostgreSQL, a key's lock is its unique index."""
    if track.locks or track.installation.database == "sqlite":
        yield
        return
    alter = "ALTER TABLE accounts_receipt {} CONSTRAINT one_receipt_per_key "
    with track.installation.connect() as database:
        database.execute(alter.format("DROP"))
        try:
            yield
        finally:
            database.execute("DELETE FROM accounts_receipt")
            database.execute(alter.format("ADD") + "UNIQUE (user_id, key_digest)")


every_race = pytest.mark.parametrize(
    "race",
    [
        two_grants,
        grant_then_amendment,
        amendment_then_grant,
        withdrawn_readiness_then_grant,
        grant_then_withdrawn_readiness,
        two_movements_for_one_siding,
        one_shoe_for_two_groups,
        permission_numbers_across_two_sidings,
        warning_numbers_across_two_sidings,
        one_key_twice_at_once,
        one_key_for_two_requests_at_once,
    ],
)


@every_race
def test_racers_take_turns(race, at_the_start):
    race(at_the_start(locks=True))


@every_race
def test_the_same_race_goes_wrong_without_the_locks(race, at_the_start, record_property):
    with pytest.raises(Unsafe) as fault:
        race(at_the_start(locks=False))
    record_property("without the locks", str(fault.value))


def test_one_wagon_cannot_enter_two_sidings_at_once(at_the_start):
    track, crossings = at_the_start(locks=True), []
    for movement in (track.movement, track.at_the_twin):
        track.movement = movement
        track.do("owner", "amend", deliver=[group("8-buffer", NEW[:1])])
        track.consented()
        track.cleared()
        crossings.append(track.command("shunter", "cross_border"))

    won, lost = track.race(*crossings, pause_at='INSERT INTO "journal_entry"')

    assert (statuses(won, lost), codes(lost), track.reload()) == (
        [200, 409],
        ["wagon_elsewhere"],
        "entry_cleared",
    )


@pytest.mark.parametrize("change", ["UPDATE {} SET action = ''", "DELETE FROM {}", "TRUNCATE {} CASCADE"])
def test_the_journal_is_append_only(change, installation, start):
    if installation.database == "sqlite":
        change = change.replace("TRUNCATE {} CASCADE", "DELETE FROM {}")
    with (
        installation.connect() as database,
        pytest.raises((psycopg.Error, sqlite3.Error), match="append-only"),
    ):
        database.execute(change.format("journal_entry"))
