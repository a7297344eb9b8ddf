import pytest

from siding.accounts.models import User


@pytest.fixture
def data(railway, client):
    """The shunter's data on the one open movement."""

    def fetch():
        client.force_login(User.objects.get(username="shunter"))
        return client.get("/phone/data/").json()["movements"][0]

    return fetch
