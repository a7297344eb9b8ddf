from operations.models import Inspection, Signature, Works
from tests.forms import errors_beside, fields_of, signed_in

INSPECTIONS = "/sidings/lagedi/inspections/"


def test_a_defect_is_mended_in_one_tap_and_the_rest_start_the_next_inspection(railway, client):
    defects = {"points": "Ice", "lighting": "Dark"}
    in_order = [item for item in Inspection.ITEMS if item not in defects]
    railway.post("owner", "inspections/", {"siding": "lagedi", "in_order": in_order, "defects": defects})
    page = signed_in(client, "owner").post(INSPECTIONS, {"mended": "points"}, follow=True)
    form = fields_of(page, "defect.points")
    assert (form["defect.points"], form["defect.lighting"]) == ([""], ["Dark"])
    assert page.text.count("It is mended") == 1
    assert client.post(INSPECTIONS, form | {"in_order": [*in_order, "points"]}).status_code == 302
    assert Inspection.objects.latest("id").open_defects == {"lighting": "Dark"}


def test_the_warnings_master_ends_works_by_naming_who_confirmed(clock, railway, client):
    works = {
        "place": "8-gate",
        "description": "Rails",
        "stop_signals": "Gate",
        "planned_end": "2026-06-16T12:00Z",
    }
    path = f"/works/{railway.post('owner', 'works/', {'siding': 'lagedi', **works}).json()['id']}/"
    assert "confirmed_by" not in signed_in(client, "station_master").get(path).text
    form = fields_of(signed_in(client, "warnings_master").get(path), "confirmed_by")
    assert client.post(path, form).status_code == 400
    assert client.post(path, form | {"confirmed_by": "Mari Mets"}).status_code == 302
    assert Works.objects.get().ended_at and "Mari Mets confirmed" in railway.told("owner")[0]


def test_a_relief_driver_is_recorded_and_is_asked_to_sign(consented, client):
    warning = consented.post(
        "owner", "warnings/", {"siding": "lagedi", "place": "track:8", "speed_kmh": 3}
    ).json()
    consented.post("warnings_master", f"warnings/{warning['id']}/actions/issue/", {})
    path = f"/warnings/{warning['id']}/"
    for driver in ("First", "Relief"):
        form = fields_of(signed_in(client, "warnings_master").get(path), "driver")
        assert client.post(path, form | {"do": "sign", "way": "paper", "driver": driver}).status_code == 302
    assert [each.driver for each in Signature.objects.order_by("id")] == ["First", "Relief"]
    assert "Sign for the warnings" in signed_in(client, "driver").get(path).text


def test_a_refused_warning_shows_each_error_beside_its_field_and_keeps_the_rest(railway, client):
    typed = {"place": "track:8", "speed_kmh": "fast", "conditions": "Ice", "ends_at": "2026-06-16T12:00"}
    answer = signed_in(client, "owner").post("/sidings/lagedi/warning/", typed)
    assert errors_beside(answer) == {"id_speed_kmh": "A valid integer is required."}
    assert fields_of(answer, "place").items() >= {name: [value] for name, value in typed.items()}.items()


def test_an_unfinished_inspection_keeps_its_ticks_and_defects(railway, client):
    answer = signed_in(client, "owner").post(INSPECTIONS, {"in_order": ["snow"], "defect.points": "Ice"})
    assert errors_beside(answer)["id_in_order"].startswith("Either mark as in order")
    form = fields_of(answer, "defect.points")
    assert (form["in_order"], form["defect.points"], form["defect.snow"]) == (["snow"], ["Ice"], [""])
