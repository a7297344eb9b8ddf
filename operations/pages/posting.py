from datetime import tzinfo

from django.http import QueryDict

from siding.web.bodies import Posted


def with_shoes(form: QueryDict, zone: tzinfo | None = None) -> Posted:
    """A form that may name a whole group in one field, and has a field of shoes for each side."""
    body = Posted(form, zone)
    if "group" in form:
        body["section"], _, wagons = form.get("group", "").partition(" ")
        body["wagons"] = wagons.split()
    if sides := form.getlist("side"):
        body["shoes"] = {side: form.getlist(f"shoes.{side}") for side in sides if f"shoes.{side}" in form}
    if body.get("do") == "check_stock":  # A browser says nothing of a list with no tick: the box is empty.
        body.setdefault("in_box", [])
    return body
