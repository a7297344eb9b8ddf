import pytest
from django.test import Client

from siding.accounts.models import User


@pytest.fixture
def signed_in(db):
    def client_of(username):
        client = Client()
        client.force_login(User.objects.get(username=username), "django.contrib.auth.backends.ModelBackend")
        return client

    return client_of
