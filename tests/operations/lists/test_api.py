from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operations.lists.earlier import offers_for
from operations.models import Movement
from siding.accounts.models import User
from siding.rules.wagon_lists import read_list
from tests.railway import group, numbers
from tests.siding.rules.wagon_lists import offices

RAW = offices.ESTONIAN.encode("cp1257")


def send(railway, body, kind="application/octet-stream", role="owner", siding="lagedi", query=""):
    path, kinds = f"/api/v1/sidings/{siding}/wagon-lists/{query}", [kind] if kind else []
    return railway.client.post(path, body, *kinds, headers=railway.headers(role))


WAYS = {
    "raw": lambda raw: (raw, "text/csv"),
    "as curl sends it": lambda raw: (raw, "application/x-www-form-urlencoded"),
    "multipart": lambda raw: ({"file": SimpleUploadedFile("list.csv", raw)}, None),
    "pasted": lambda raw: ({"text": raw.decode("cp1257")}, "application/json"),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_list_gives_wagons_that_a_request_takes_as_they_are(railway, way):
    answer = send(railway, *WAYS[way](RAW)).json()
    assert (answer["ok"], answer["findings"]) == (True, [])
    assert answer["sums"] == {"wagons": 2, "axles": 8, "length_m": 27.84, "gross_t": 114.5}
    assert [(c["field"], c["unit"]) for c in answer["columns"]][::4] == [("", None), ("tare_t", "t")]
    assert [wagon["loaded"] for wagon in answer["wagons"]] == [True, False]
    assert railway.request({"section": "8-gate", "wagons": answer["wagons"]}).status_code == 201


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("raw", [b"1" * 2_000_001, b"60123452\n" * 1001], ids=["bytes", "rows"])
def test_a_list_over_the_limits_is_too_large(railway, way, raw):
    answer = send(railway, *WAYS[way](raw))
    assert (answer.status_code, len(answer.json()["findings"])) == (413, 1)


def test_a_wrong_row_is_answered_with_its_place_and_no_sums(railway):
    answer = send(railway, RAW.replace(b"3452", b"3453")).json()
    assert (answer["ok"], answer["sums"], len(answer["wagons"])) == (False, None, 2)
    assert [(f["code"], f["line"], f["column"]) for f in answer["findings"]] == [
        ("wrong_check_digit", 4, "B")
    ]


def test_only_those_who_may_request_have_lists_read(railway):
    assert send(railway, RAW, role="outsider").status_code == 404
    assert send(railway, RAW, role="auditor").status_code == 403
    assert send(railway, b"%PDF").status_code == 400
    assert send(railway, {}, None).status_code == 400
    assert send(railway, RAW, query="?axles=5").status_code == 400


def test_earlier_figures_are_offered_and_used_only_when_accepted(railway):
    railway.request(group("8-gate", ["60123452"], length_m=12))
    railway.request(group("8-gate", ["60123452"], length_m=14.73))
    offered = send(railway, b"60123452", query="?gross_t=50").json()
    assert offered["offers"] == [{"number": "60123452", "axles": 4, "length_m": 14.73}]
    assert (offered["ok"], "axles" in offered["wagons"][0]) == (False, False)
    accepted = send(railway, b"60123452", query="?gross_t=50&use_earlier=true").json()
    assert accepted["sums"] == {"wagons": 1, "axles": 4, "length_m": 14.73, "gross_t": 50}


def test_nothing_is_offered_from_another_owners_siding(railway):
    railway.request(group("8-gate", ["60123452"]))
    assert send(railway, b"60123452", role="outsider", siding="sawmill").json()["offers"] == []


def test_two_queries_find_all_offers_and_a_tare_from_an_older_visit(railway, django_assert_num_queries):
    listed = numbers(6012340, 6)
    for _ in range(2):
        railway.request(group("8-gate", listed))
    older, owner = Movement.objects.earliest("id"), User.objects.get(username="owner")
    older.order["deliver"][0]["wagons"][0] |= {"tare_t": "22.5", "length_m": "9"}
    older.save()
    with django_assert_num_queries(2):
        offers = offers_for(owner, read_list("\n".join(listed)).entries)
    assert len(offers) == 6
    assert offers[listed[0]] == {"axles": 4, "length_m": Decimal("13.92"), "tare_t": Decimal("22.5")}
