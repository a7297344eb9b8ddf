import io

from django.core.management import call_command

from operations.services.catalogue import ACTIONS


def test_the_schema_describes_every_action_and_has_a_reference(db, client):
    paths = client.get("/api/v1/schema/?format=json").json()["paths"]
    assert {f"/api/v1/movements/{{id}}/actions/{name}/" for name in ACTIONS} <= set(paths)
    assert client.get("/api/v1/reference/").status_code == 200


def test_the_schema_is_valid_and_made_without_warnings():
    written = io.StringIO()
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=written)
    assert written.getvalue().startswith("openapi: 3")
