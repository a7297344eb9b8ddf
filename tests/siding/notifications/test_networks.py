"""Names are resolved by a mock, and the only sockets opened are to this test's own receivers."""

import ssl
from datetime import UTC, datetime
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from siding.accounts.models import Role
from siding.notifications.channels import NotSent, http, networks
from siding.notifications.models import Delivery
from siding.notifications.tasks import send_due
from siding.rules.findings import Invalid
from tests.siding.notifications.conftest import Device


@pytest.fixture
def dns(monkeypatch):
    """Each look-up takes the next answer."""
    answers = []
    monkeypatch.setattr(http, "resolve", lambda host, port: answers.pop(0))
    return answers


@pytest.fixture(params=["webhook", "push"])
def send_to(request, cast):
    def send(url):
        cast.subscribe(request.param, url, **Device().keys)
        cast.tell(Role.DRIVER)
        send_due()
        return Delivery.objects.get()

    return send


def test_addresses_that_are_not_public_are_known_in_every_spelling():
    four = [
        "127.0.0.1",
        "10.1.2.3",
        "172.16.0.1",
        "192.168.1.1",
        "169.254.7.7",
        "100.64.0.1",
        "0.0.0.0",
        "224.0.0.9",
    ]
    six = ["::1", "::", "fe80::1", "fd12::1", "fec0::1", "ff0e::1", "2002:a01:203::1"]
    wrapped = [prefix + address for address in four for prefix in ("::ffff:", "64:ff9b::", "::")]
    for address in four + six + wrapped:
        assert networks.objection(ip_address(address), "https") is networks.PRIVATE, address


def test_a_public_address_needs_https():
    for address in map(ip_address, ["11.0.0.1", "::ffff:11.0.0.1", "2a00::1"]):
        assert networks.objection(address, "https") is None
        assert networks.objection(address, "http") is networks.UNENCRYPTED


def test_a_bad_address_is_refused_when_it_is_typed():
    for url in [
        *(f"https://{host}/" for host in ("localhost", "127.0.0.1", "[::1]", "example.org@127.0.0.1")),
        *(
            "https://example.org:99999/",
            "https://[/",
            "http://example.org/",
            "ftp://example.org/",
            "example.org",
        ),
    ]:
        with pytest.raises(Invalid):
            networks.check_url(url)


def test_a_name_that_leads_to_a_private_address_gets_nothing(send_to, receivers, dns):
    inside = receivers("127.0.0.2")
    dns.append(["127.0.0.1", "127.0.0.2"])
    beside = receivers("127.0.0.1", inside.port)
    delivery = send_to(f"http://hook.test:{inside.port}/")
    assert (delivery.outcome, delivery.error) == ("failed", str(networks.PRIVATE))
    assert inside.requests == beside.requests == []


def test_a_name_that_changes_its_address_is_sent_to_where_it_was_checked(send_to, receivers, dns):
    allowed = receivers()
    inside = receivers("127.0.0.2", allowed.port)
    dns += [["127.0.0.1"], ["127.0.0.2"]]
    assert send_to(f"http://hook.test:{allowed.port}/").outcome == "sent"
    assert (allowed.requests[0].headers["Host"], inside.requests) == (f"hook.test:{allowed.port}", [])


def test_a_redirect_is_not_followed(send_to, receivers):
    allowed, inside = receivers(), receivers("127.0.0.2")
    allowed.status, allowed.location = 307, inside.url
    assert (send_to(allowed.url).outcome, inside.requests) == ("failed", [])


def test_an_address_is_checked_again_on_every_request(receiver, settings):
    assert http.request(receiver.url, b"", {}) == 200
    settings.ALLOWED_PRIVATE_NETWORKS = []
    with pytest.raises(NotSent, match="private network"):
        http.request(receiver.url, b"", {})
    assert len(receiver.requests) == 1


def test_an_answer_that_never_ends_is_given_up(receiver, monkeypatch):
    monkeypatch.setattr(http, "TIMEOUT_S", 0.3)
    receiver.drips = True
    with pytest.raises(NotSent) as failure:
        http.request(receiver.url, b"", {})
    assert failure.value.retry and "HHH" not in str(failure.value)


def test_the_certificate_must_be_for_the_name(receivers, dns, tmp_path, monkeypatch):
    pem, serving = tmp_path / "hook.pem", ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    pem.write_bytes(certificate_and_key("hook.test"))
    serving.load_cert_chain(pem)
    port = receivers(tls=serving).port
    dns += [["127.0.0.1"]] * 3
    with pytest.raises(NotSent, match="certificate"):
        http.request(f"https://hook.test:{port}/", b"", {})
    monkeypatch.setattr(http, "_tls", lambda: ssl.create_default_context(cafile=pem))
    assert http.request(f"https://hook.test:{port}/", b"", {}) == 200
    with pytest.raises(NotSent, match="mismatch"):
        http.request(f"https://other.test:{port}/", b"", {})


def certificate_and_key(host):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={host}")
    valid = [datetime(year, 1, 1, tzinfo=UTC) for year in (2020, 2120)]
    unsigned = x509.CertificateBuilder(name, name, key.public_key(), 1, *valid)
    signed = unsigned.add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), False).sign(
        key, hashes.SHA256()
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    return signed.public_bytes(pem) + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
