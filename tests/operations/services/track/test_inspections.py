from operations.tasks import remind
from siding.accounts.models import User

ITEMS = ["track", "points", "crossing", "gauge", "snow", "lighting", "border_sign", "shoes"]


def inspect(railway, role="owner", **body):
    return railway.post(role, "inspections/", {"siding": "lagedi", **body})


def test_every_item_is_either_in_order_or_has_its_defect(railway):
    assert "Shoes" in inspect(railway, in_order=ITEMS[:-1]).json()["findings"][0]["message"]
    assert inspect(railway, in_order=ITEMS, defects={"shoes": "bent"}).status_code == 400
    assert inspect(railway, "shunter", in_order=ITEMS).status_code == 403
    assert inspect(railway, in_order=ITEMS[:-1], defects={"shoes": "bent"}).status_code == 201
    assert railway.get("auditor", "inspections/")["results"][0]["defects"] == {"shoes": "bent"}


def test_the_owner_is_reminded_daily_while_an_inspection_is_overdue(clock, railway):
    def reminders_after(days):
        clock(days * 24 * 60)
        remind()
        return len(railway.told("owner"))

    assert [reminders_after(days) for days in (6.9, 0.2, 0.5, 0.6)] == [0, 1, 1, 2]
    inspect(railway, in_order=ITEMS)
    assert reminders_after(6) == 2


def test_a_defect_leads_to_a_warning_that_is_already_filled_in(railway, client):
    client.force_login(User.objects.get(username="owner"))
    form = {"in_order": ITEMS[2:] + ITEMS[:1], "defect.points": "Blade & latch loose"}
    page = client.post("/sidings/lagedi/inspections/", form, follow=True).content.decode()
    link = "/sidings/lagedi/warning/?place=points%3A101&conditions=Blade+%26+latch+loose"
    assert link.replace("&", "&amp;") in page
    page = client.get(link).content.decode()
    assert 'value="points:101" selected' in page and 'value="Blade &amp; latch loose"' in page
