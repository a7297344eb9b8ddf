"""The one list of open faults, on every page around a movement."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import escape

from operations.models import Inspection
from operations.movement.faults import open_faults
from operations.movement.scene import Scene
from operations.picture.drawing import draw
from operations.services.sidings import open_siding
from siding.accounts.models import User
from siding.models import Siding
from siding.rules.loading import rulebook_source
from tests.forms import signed_in
from tests.railway import NEW, NORM_OF_SIX, SIX, TWELVE, group, numbers

S = "/sidings/lagedi/"


@pytest.fixture
def faults(clock, railway):
    railway.stock("8-gate", SIX, **NORM_OF_SIX)
    railway.stock("9-gate", numbers(7000000, 9))
    railway.stock("9-buffer", TWELVE, buffer=[7])
    railway.on_siding(
        "owner", "report_strays", place="points:101", wagons=group("", NEW[:2])["wagons"], shoes=[9]
    )
    in_order = [item for item in Inspection.ITEMS if item != "lighting"]
    railway.post(
        "owner", "inspections/", {"siding": "lagedi", "in_order": in_order, "defects": {"lighting": "Dark"}}
    )
    found = open_faults(Scene(Siding.objects.get(pk="lagedi")))
    assert {fault.code for fault in found} == {
        "no_norm",
        "no_room",
        "under_secured",
        "wagons_astray",
        "defect",
    }
    return [escape(fault.message) for fault in found]


def more_sidings(first, last):
    for nth in range(first, last):
        siding = open_siding(source=rulebook_source("lagedi").replace('id = "lagedi"\n', f'id = "s{nth}"\n'))
        User.objects.get(username="owner").appointments.create(role="owner", siding=siding)


def test_every_page_shows_each_fault_once(faults, client):
    pages = {"owner": ["", "shoes/", "request/", "stock/", "stock/8-gate/"], "shunter": ["", "shoes/"]}
    for role, paths in pages.items():
        for path in ["/", *(S + each for each in paths)]:
            page = signed_in(client, role).get(path).text
            assert [page.count(fault) for fault in faults] == [1] * len(faults), (role, path)
    [view] = client.get("/phone/data/").json()["sidings"]
    assert [view["html"].count(fault) for fault in faults] == [1] * len(faults)


def test_only_the_group_without_a_fault_is_ticked(faults, client):
    page = signed_in(client, "owner").get(S)
    assert [each["group"].section for each in page.context["site"]["groups"] if not each["has_fault"]] == [
        "8-gate"
    ]
    assert page.text.count("✓") == 1


def test_a_request_that_fits_is_not_ticked_over_a_fault(faults, client):
    form = {f"fate.{number}": "*" for number in NEW[:2]}
    preview = signed_in(client, "owner").post(f"{S}request/", form, headers={"X-Preview": "1"}).text
    assert "It fits, but the siding has open faults." in preview and "shoes are enough" not in preview


@pytest.mark.parametrize("others", [0, 4])
def test_faults_wait_for_the_owner_and_lead_to_where_they_are_put_right(faults, railway, client, others):
    more_sidings(0, others)
    railway.wind()
    board = signed_in(client, "owner").get("/")
    listed = [fault.message for _, mend in board.context["mends"] for fault in mend.faults]
    assert sorted(listed) == sorted(
        each.message for each in open_faults(Scene(Siding.objects.get(pk="lagedi")))
    )
    assert {mend.path for _, mend in board.context["mends"]} == {
        f"{S}shoes/",
        f"{S}request/",
        f"{S}inspections/",
    }
    assert "Nothing is waiting" not in board.text


def test_the_board_of_an_owner_of_many_sidings_takes_no_query_per_siding(faults, client):
    def queries_with(first, last):
        more_sidings(first, last)
        with CaptureQueriesContext(connection) as made:
            client.get("/")
        return len(made)

    signed_in(client, "owner").get("/")
    assert queries_with(0, 4) == queries_with(4, 8)


def test_the_picture_marks_strays_and_keeps_an_overfull_section_within_its_ends(faults):
    scene = Scene(Siding.objects.get(pk="lagedi"))
    canvas, section = draw(scene, upright=False), scene.rulebook.section("9-gate")
    labels = [str(label["text"]) for label in canvas.labels]
    assert (labels.count("2 wagons"), labels.count("42 m over")) == (1, 1)
    nearest = next(path for path in canvas.paths if path["title"] == numbers(7000000, 9)[-1])
    assert nearest["outline"].startswith(f"M{canvas.along(section.starts_at_m) + 1} ")
