"""`harutee serve` with an https address, spoken to as a proxy on the same machine does."""

import os
import re
import subprocess

import pytest
import requests

from siding.web.address import Address
from tests.servers import HARUTEE, Harutee

PUBLIC = "https://harutee.example.org"
TOKEN = "a" * 32


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve") / "data"
    environment = {"HARUTEE_URL": PUBLIC, "HARUTEE_SECRET_KEY": "", "HARUTEE_DEMO": "1"}
    with Harutee(folder, "serve", HARUTEE_REQUESTS_PER_MINUTE="2000", **environment) as started:
        yield started


def proxied(server, path, form=None, *, client="192.0.2.1"):
    headers = {"Host": "harutee.example.org", "X-Forwarded-Proto": "https", "X-Forwarded-For": client}
    headers |= {"Origin": PUBLIC, "Cookie": f"csrftoken={TOKEN}", "X-CSRFToken": TOKEN}
    method = "POST" if form else "GET"
    return requests.request(
        method, server.url + path, data=form, headers=headers, allow_redirects=False, timeout=60
    )


@pytest.mark.long
def test_the_deployment_check_is_clean(server):
    command = [*HARUTEE, "check", "--deploy", "--fail-level", "WARNING", "--data", server.folder]
    run = subprocess.run(command, env=server.environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


@pytest.mark.long
def test_only_its_owner_reads_the_generated_key(server):
    key = server.folder / "secret-key"
    assert [path.stat().st_mode & 0o777 for path in (server.folder, key)] == [0o700, 0o600]
    assert len(key.read_text()) > 50


@pytest.mark.long
def test_https_is_asked_for_and_plain_http_works_on_this_machine(server):
    page = proxied(server, "/sign-in/")
    assert "max-age" in page.headers["Strict-Transport-Security"] and "Secure" in page.headers["Set-Cookie"]
    for path in ("/healthz", "/sign-in/"):
        assert requests.get(server.url + path, allow_redirects=False, timeout=60).status_code == 200


@pytest.mark.long
def test_there_is_no_trace_of_the_demo(server):
    assert not re.search("demo", proxied(server, "/sign-in/").text, re.IGNORECASE)
    assert proxied(server, "/demo/switch/", {"role": "owner"}).status_code == 404


@pytest.mark.long
def test_a_guesser_is_known_by_the_address_that_the_proxy_adds(server):
    def guess(client):
        return proxied(server, "/sign-in/", {"username": "a", "password": "b"}, client=client).status_code

    # The first address of each is the guesser's own invention.
    assert [guess(f"203.0.113.{nth}, 198.51.100.1") for nth in range(10)] == [200] * 9 + [429]
    assert guess("192.0.2.1") == 200


@pytest.mark.long
def test_an_address_with_a_path_is_refused_at_the_start(tmp_path):
    environment = os.environ | {"HARUTEE_URL": "https://example.org/harutee/"}
    run = subprocess.run([*HARUTEE, "check", "--data", tmp_path], env=environment, capture_output=True)
    assert run.returncode == 1 and run.stderr.startswith(b"HARUTEE_URL is wrong: Harutee needs a host name")


@pytest.mark.parametrize(
    ("written", "origin"),
    [
        (" HTTPS://Harutee.Example.org:443/ ", PUBLIC),
        ("http://[::1]:8000", "http://[::1]:8000"),
        ("https://tõrva.example", "https://xn--trva-0qa.example"),
    ],
)
def test_the_address_is_spelt_as_a_browser_spells_it(written, origin):
    assert Address.read(written).origin == origin


@pytest.mark.parametrize(
    "written", ["example.org", "ftp://example.org", "https://", "http://a:b", "http://a?b"]
)
def test_what_is_no_address_is_refused(written):
    with pytest.raises(ValueError):
        Address.read(written)
