"""A plan is worked out once for each change, never for each reader, and never under the write lock."""

import pytest
from django.db import connection

from operations.movement import proposal
from siding.rules.planner import planning
from tests.forms import signed_in
from tests.railway import CHECKS, NEW, SIX, group, seen


@pytest.fixture
def searches(db, monkeypatch):
    """For each search, whether a transaction was open. Asking for them is like going to another process."""
    found, search, the_tests_own = [], planning.fewest_moves, len(connection.atomic_blocks)

    def watched(*arguments, **options):
        found.append(len(connection.atomic_blocks) > the_tests_own)
        return search(*arguments, **options)

    def since_last_asked():
        proposal.work_out.cache_clear()
        return [found.pop(0) for _ in list(found)]

    monkeypatch.setattr(planning, "fewest_moves", watched)
    since_last_asked()
    return since_last_asked


def test_readers_share_one_search_for_each_change(railway, client, searches):
    def read():
        railway.reload()
        assert not searches()
        railway.get("owner", "movements/")
        assert signed_in(client, "owner").get(f"/movements/{railway.movement['id']}/").status_code == 200
        return searches()

    railway.request(group("8-buffer", SIX), key="k")
    assert searches() == [False]
    assert read() == []
    railway.stock("8-gate", NEW[:1], gate=[1], crossing=[2])
    railway.reload()
    assert searches() == [False]
    assert ("couple", "8-gate", NEW[:1]) in railway.steps()
    assert read() == []
    railway.do("owner", "declare_ready", checks=CHECKS)
    assert searches() == []


def test_no_write_searches_while_it_holds_the_lock(railway, client, searches):
    railway.request(group("8-buffer", SIX[:3]), group("9-buffer", SIX[3:]))
    first = railway.movement
    railway.post("owner", "movements/", {"siding": "lagedi", "collect": SIX[:1], "after": first["id"]})
    railway.movement = first
    assert searches() == [False, False]
    railway.do("owner", "amend", deliver=[group("9-buffer", SIX[:3]), group("8-buffer", SIX[3:])])
    assert searches() == [False]
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    entries = len(railway.journal())
    railway.do("shunter", "report_consist", wagons=seen(SIX[::-1]))
    assert searches() == [False]
    assert [each["action"] for each in railway.journal()[: len(railway.journal()) - entries]] == [
        "report_consist"
    ]
    railway.stock("8-gate", NEW[:1], gate=[1], crossing=[2])
    assert searches() == [False]
    form = {"key": "k", "do": "send", "section": "9-gate", "list": "2454 8885 4 13,92 80"}
    assert signed_in(client, "owner").post("/sidings/lagedi/request/", form).status_code == 302
    assert set(searches()) == {False}
