import pytest

from tests.operations.records.files import csv_rows
from tests.pages import PHONE, inspect, open_page, press, sign_in
from tests.servers import Harutee


@pytest.mark.long
def test_an_owner_follows_a_wagon_through_the_records_on_a_desk_and_on_a_phone(browser, tmp_path):
    with Harutee(tmp_path / "demo", "demo") as server:
        for screen, options in {"desk": {}, "phone": PHONE}.items():
            page = sign_in(open_page(browser, server.url, **options), server.accounts["owner"])
            page.goto("/sidings/lagedi/report/")
            inspect(page, f"records-report-{screen}")
            assert page.get_by_role("img").count() == 6
            page.goto("/sidings/lagedi/wagons/")
            inspect(page, f"records-wagons-{screen}")

            with page.expect_navigation():
                page.locator("tbody th a").first.click()
            page.get_by_label("Person", exact=True).fill("shunter")
            press(page, "Show")
            inspect(page, f"records-journal-{screen}")
            with page.expect_download() as download:
                page.get_by_role("link", name="CSV file").click()
            assert (
                len(csv_rows(download.value.path().read_bytes())) - 1 == page.locator("tbody tr").count() > 0
            )

            with page.expect_navigation():
                page.locator("tbody a").last.click()
            inspect(page, f"records-movement-{screen}")
            page.evaluate("() => { window.print = () => { window.printed = true } }")
            page.get_by_role("button", name="Print").click()
            assert page.evaluate("window.printed")
            page.emulate_media(media="print")
            assert page.get_by_role("heading", name="Permissions").is_visible()
            assert not page.get_by_role("link", name="CSV file").is_visible()
