"""Every page on a phone: axe in both themes, and no sideways scrolling in any language."""

import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from django.urls import get_resolver, resolve

from operations.services import late
from tests.pages import PHONE, fits, inspect, open_page, sign_in
from tests.railway import NEW, SIX, TWELVE, group, numbers
from tests.servers import HARUTEE

pytestmark = pytest.mark.long
S, M = "/sidings/lagedi", "/movements/2"
PAGES = {
    None: ["/sign-in/", "/password/", "/first-start/old/", "/password/old/"],
    "owner": [
        *("/", "/nowhere/", "/inbox/", "/journal/", "/account/", "/channels/", "/demo/mailbox/"),
        *(
            f"{S}/{page}"
            for page in ("", "request/", "loading/", "shoes/", "shoes/log/", "signs/", "warning/")
        ),
        *(f"{S}/{page}/" for page in ("works", "inspections", "wagons", "report", "stock", "stock/9-buffer")),
        *(
            f"{S}/{page}"
            for page in ("strays/", "strays/?place=track:9", "request/?after=2", "request/?like=2")
        ),
        f"{M}/amend/",
        *(f"{S}/rulebook/{page}" for page in ("", "new/")),
        *("/warnings/", "/warnings/1/change/", "/works/1/", "/movements/1/", "/movements/1/record/"),
        *(
            "/movements/3/",
            "/movements/3/amend/",
            f"{M}/report_gates/",
            f"{M}/attend_crossing/",
            f"{M}/stop/",
        ),
    ],
    "station_master": ["/", f"{M}/", "/duty/", f"{S}/rulebook/versions/1/", f"{M}/sign_warnings/"],
    "warnings_master": ["/", "/warnings/1/", "/warnings/2/", "/works/1/"],
    "driver": [f"{M}/"],
    "shunter": [
        *("/", f"{M}/", "/movements/3/", "/phone/", "/phone/#check/lagedi/8-buffer", "/phone/#siding/lagedi"),
        *("/phone/#check/lagedi/8-buffer/60", "/phone/#work/2", f"{M}/set_points/", f"{M}/record_late/"),
        *(f"{M}/{name}/" for name in ("report_consist", "undo", "pause")),
        *(f"{M}/record_late/?event={event}" for event in late.recordable()),
    ],
    "train_dispatcher": ["/", "/crossings/", "/crossings/puka/", "/crossing-design/"],
    "outsider": ["/sidings/sawmill/"],
    "administrator": [
        *("/", "/setup/", "/setup/stations/", "/setup/siding/"),
        *("/setup/people/", "/setup/people/invite/", "/setup/people/1/"),
    ],
}
NOT_PAGES = {"attention", "language", "manifest", "open-notification", "phone-data", "phone-entries"}
NOT_PAGES |= {
    "revoke-token",
    "rulebook-file",
    "sign-out",
    "api-reference",
    "schema",
    "events",
    "read-wagon-list",
}
MAKE_ADMINISTRATOR = "User.objects.create_superuser('administrator', password='a long password')"


def test_no_page_is_left_out():
    paths = (path.partition("#")[0].partition("?")[0] for listed in PAGES.values() for path in listed)
    seen = {resolve(path).url_name for path in paths if path not in ("/nowhere/", "/demo/mailbox/")}
    assert {name for name in get_resolver().reverse_dict if isinstance(name, str)} - NOT_PAGES - seen <= {
        "mailbox"
    }


def fill(demo, remote):
    subprocess.run([*HARUTEE, "shell", "-v0", "-c", MAKE_ADMINISTRATOR, "--data", demo.folder], check=True)
    remote.deliver("9-buffer", TWELVE, buffer=[1, 2], crossing=[3])
    remote.come_in(group("8-gate", SIX), collect=TWELVE[8:])
    remote.request(group("9-gate", NEW, heavy=True))
    for place in ("track:9", "points:101"):
        remote.post(
            "owner", "warnings/", {"siding": "lagedi", "place": place, "speed_kmh": 3, "conditions": "Ice"}
        )
    remote.post("warnings_master", "warnings/1/actions/issue/", {"medium": "radio"})
    works = {"place": "8-buffer", "description": "New sleepers", "stop_signals": "At the crossing"}
    end = (datetime.now(UTC) + timedelta(hours=3)).isoformat()
    remote.post("owner", "works/", {"siding": "lagedi", "planned_end": end, **works})
    in_order = ["track", "crossing", "gauge", "snow", "lighting", "border_sign", "shoes"]
    remote.post(
        "owner", "inspections/", {"siding": "lagedi", "in_order": in_order, "defects": {"points": "Ice"}}
    )
    remote.on_siding("owner", "report_shoes", shoes=[25], status="defective")
    strays = group("track:9", numbers(7100000, 2))["wagons"]
    assert remote.on_siding("owner", "report_strays", place="track:9", wagons=strays, shoes=[24]).ok
    remote.wind()
    source = (
        Path("siding/rulebooks/lagedi.toml").read_text().replace('"2021.1"', '"2"').replace("1500", "1400")
    )
    remote.post("owner", "sidings/lagedi/rulebook/versions/", {"source": source})


def test_every_page_is_accessible_and_fits_a_phone(demo, remote, browser):
    fill(demo, remote)
    accounts = demo.accounts | {"administrator": {"username": "administrator", "password": "a long password"}}
    faults = []
    for role, paths in PAGES.items():
        for language in ("en", "et", "ru"):
            page = open_page(browser, demo.url, **PHONE, locale=language)
            page.on("pageerror", lambda error: faults.append(error.message))
            page.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))
            if role:
                sign_in(page, accounts[role])
            for path in paths:
                page.goto("/healthz")  # A new hash alone would load nothing.
                assert page.goto(path).status == (404 if path.endswith(("/old/", "/nowhere/")) else 200), path
                page.locator("h1").wait_for()
                assert page.locator("html").get_attribute("lang") == language
                name = f"{role}-{language}{path}".translate(str.maketrans("/#?=", "----")).rstrip("-")
                try:
                    for theme in ("light", "dark") if language == "en" else ():
                        page.emulate_media(color_scheme=theme)
                        inspect(page, name)
                    page.evaluate(
                        "document.querySelectorAll('main details').forEach((each) => each.open = true)"
                    )
                    fits(page, f"{name}-unfolded")
                except AssertionError as fault:
                    faults.append(str(fault))
            page.context.close()
    assert not faults, "\n".join(faults)
