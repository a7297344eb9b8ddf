import os
import subprocess
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.pages import PHONE, inspect, open_page, press, sign_in
from tests.railway import group, numbers
from tests.servers import HARUTEE

pytestmark = pytest.mark.long
VERSION = "/sidings/lagedi/rulebook/new/"
OLD, NEW = numbers(6012340, 3), numbers(5734560, 4)
FIFTH_TRACK = """
[[tracks]]  # laid last spring
id = "5"
starts_at_m = 560
lenght_m = 200

[[points]]
id = "5"
at_m = 560
tracks = ["4", "5"]

[[sections]]
id = "silo"
track = "5"
starts_at_m = 620
length_m = 140
sides = [{ id = "station", end = "near" }, { id = "buffer", end = "far" }]
"""
CELLS = "Axles\tBuffer\tStation\n4-10\t–\t1\n12-20\t1\t2\n22-60\t1\t3\n"


def run(demo, *command, **environment):
    done = subprocess.run(
        [*HARUTEE, *command, "--data", demo.folder],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def append(page, text):
    page.get_by_label("Rulebook text").press("Control+End")
    page.keyboard.insert_text(text)


def saved(page):
    expect(page.get_by_text("The draft is saved.")).to_be_visible()


def give_roles(admin):
    for role in ("owner", "shunter"):
        admin.goto("/setup/people/")
        admin.get_by_role("link", name=f"Demo {role}").click()
        admin.locator("[name=role]:is(select)").select_option(role)
        admin.locator("[name=place]").select_option("siding:my-siding")
        with admin.expect_navigation():
            admin.locator("button[value=appoint]").click()


def work(railway, *deliver, collect=()):
    order = {"siding": "my-siding", "deliver": deliver, "collect": collect}
    assert (answer := railway.post("owner", "movements/", order)).status_code == 201, answer.json()
    railway.do("owner", "declare_ready", checks=["track_clear"])
    railway.do("yard_dispatcher", "consent")
    railway.do("station_master", "grant", draw_backs=True)
    railway.do("shunter", "test_brakes")
    railway.do("shunter", "read_back", permission=railway.movement["permission"]["number"])
    railway.do("shunter", "cross_border")
    for step in railway.movement["steps"]:
        siding = railway.get("shunter", "sidings/my-siding/")
        if step["action"] == "couple":
            railway.fetch(
                step["wagons"],
                [each["number"] for each in siding["register"] if each["wagon"] in step["wagons"]],
            )
        else:
            box = iter(siding["box"])
            shoes = {
                side: [next(box) for _ in range(count)] for side, count in step["shoes"]["sides"].items()
            }
            railway.leave(step["section"], step["wagons"], **shoes)
    return railway.go_out()


def test_a_siding_with_a_loop_and_a_ladder_is_written_and_a_swap_runs_on_it(demo, browser, remote):
    account = {"username": "ada", "password": "quiet siding at dawn"}
    create = ("createsuperuser", "--noinput", "--username", "ada", "--email", "ada@example.org")
    run(demo, *create, DJANGO_SUPERUSER_PASSWORD=account["password"])
    admin = sign_in(open_page(browser, demo.url, viewport={"width": 1440, "height": 900}), account)
    admin.goto("/setup/siding/")
    inspect(admin, "editor-start")
    press(admin, "A loop and a ladder")
    box = admin.get_by_label("Rulebook text")
    box.fill(
        box.input_value().replace('id = "my-station", name = "My station"', 'id = "lagedi", name = "Lagedi"')
    )
    box.fill(box.input_value().replace("count = 24", "count = 30"))
    append(admin, FIFTH_TRACK)

    line = box.input_value().split("\n").index("lenght_m = 200") + 1
    expect(admin.locator(f".band.error[data-line='{line}']")).to_have_count(1)
    expect(admin.locator("#drawn")).to_contain_text("last text that had no error")
    expect(admin.locator("#drawn")).not_to_contain_text("silo")
    box.press("Control+Home")
    admin.locator("#findings").get_by_role("link", name="Did you mean “length_m”").press("Enter")
    expect(admin.locator("#at-line")).to_contain_text(f"Line {line}, tracks[5].lenght_m")
    expect(admin.locator(f".band[data-line='{line}']")).to_be_in_viewport()
    inspect(admin, "editor-mistake")
    admin.keyboard.press("Shift+End")
    admin.keyboard.type("length_m = 200")
    expect(admin.locator(f".band[data-line='{line}']")).to_have_count(0)

    admin.get_by_text("Paste a table from a spreadsheet").click()
    admin.get_by_label("Section").select_option("silo")
    admin.get_by_label("Cells from a spreadsheet").fill(CELLS)
    expect(admin.locator("#reading")).to_contain_text("Shoes on the side “station”: cells C2:C4.")
    admin.set_viewport_size(PHONE["viewport"])
    admin.emulate_media(color_scheme="dark")
    inspect(admin, "editor-paste-phone")
    admin.set_viewport_size({"width": 1440, "height": 900})
    press(admin, "Write it into the text")
    expect(admin.locator("#state")).to_contain_text("No findings.")
    expect(admin.locator("#drawn")).to_contain_text("silo")
    row = admin.get_by_role("table", name="silo").get_by_role("row", name="12–20")
    expect(row.locator("td")).to_have_text(["2", "3", "1", "2"])
    inspect(admin, "editor-done")
    written = box.input_value()
    assert "# laid last spring" in written
    press(admin, "Add the siding")
    assert admin.request.get("/sidings/my-siding/rulebook/file/").text() == written

    give_roles(admin)
    assert work(remote, group("silo", OLD)) == "closed"
    assert work(remote, group("silo", NEW), collect=OLD) == "closed"
    [standing] = remote.get("owner", "sidings/my-siding/")["groups"]
    assert (standing["section"], [wagon["number"] for wagon in standing["wagons"]]) == ("silo", NEW)


def test_a_draft_outlives_a_lost_connection_a_sign_in_and_a_backup(demo, people, tmp_path):
    owner = people["owner"]
    box = owner.get_by_label("Rulebook text")
    owner.goto(VERSION)
    append(owner, "# saved\0\n")
    saved(owner)
    expect(owner.locator("#unstorable")).to_be_visible()

    owner.context.set_offline(True)
    append(owner, "# without signal\n")
    expect(owner.locator("#not-saved")).to_be_visible()
    owner.context.set_offline(False)
    saved(owner)

    owner.context.clear_cookies(name="sessionid")
    append(owner, "# signed out\n")
    expect(owner.locator("#not-saved")).to_be_visible()
    sign_in(owner, demo.accounts["owner"]).goto(VERSION)
    assert box.input_value().endswith("# saved�\n# without signal\n")
    owner.get_by_role("button", name="Bring them back").click()
    saved(owner)
    owner.reload()
    assert box.input_value().endswith("# without signal\n# signed out\n")
    expect(owner.locator("#unsent-copy")).to_be_hidden()
    expect(owner.get_by_text("Your drafts (1)")).to_be_visible()

    other = owner.context.new_page()
    other.goto(VERSION)
    append(other, "# in another tab\n")
    saved(other)
    append(owner, "# here\n")
    expect(owner.locator("#parted")).to_contain_text("Both texts are kept")
    owner.get_by_text("Your drafts (2)").click()
    inspect(owner, "editor-drafts")

    append(owner, "#" * 2_000_000)
    expect(owner.locator("#too-large")).to_be_visible()
    run(demo, "backup", tmp_path / "all.backup")
    assert ZipFile(tmp_path / "all.backup").read("tables/siding_draft.jsonl").count(b"# signed out") >= 2
