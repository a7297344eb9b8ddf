"""What is refused before any view, and how."""

import json

import pytest
import requests

from siding.accounts.models import User
from siding.web.request_checks import Handler
from tests.railway import SIX, codes, group

FORM = "application/x-www-form-urlencoded"
PUBLIC = "https://harutee.example.org"


@pytest.fixture
def behind_https(settings, db):
    settings.BASE_URL, settings.ALLOWED_HOSTS = PUBLIC, [*settings.ALLOWED_HOSTS, "harutee.example.org"]


def test_a_strange_host_is_told_which_setting_names_the_right_one(client):
    strange = {"Host": "other.example.org"}
    page, answer = client.get("/sign-in/", headers=strange), client.get("/api/v1/journal/", headers=strange)
    assert (page.status_code, answer.status_code) == (400, 400)
    assert "HARUTEE_URL" in page.text and codes(answer) == ["wrong_host"]


def test_plain_http_goes_on_to_https_except_on_this_machine(client, behind_https):
    public = {"Host": "harutee.example.org"}
    assert client.get("/journal/?shoe=1", headers=public)["Location"] == f"{PUBLIC}/journal/?shoe=1"
    assert client.get("/sign-in/", headers=public, secure=True).status_code == 200
    assert client.get("/healthz", headers=public).status_code == 200
    assert client.get("/healthz", headers={"Host": "192.0.2.1:8000"}).status_code == 200
    assert client.get("/sign-in/", headers={"Host": "127.0.0.1:8000"}).status_code == 200


@pytest.mark.parametrize(
    ("body", "kind", "status", "words"),
    [
        ("a=1&" * 10_001, FORM, 413, "Too many fields"),
        ("a=" + "1" * 2_000_000, FORM, 413, "over 2 MB"),
        ("a=1", f"{FORM}; charset=utf-16", 400, "not in UTF-8"),
        ("--", "multipart/form-data", 400, "damaged"),
        ("username=a%00", FORM, 400, "username: The character U+0000"),
    ],
    ids=["fields", "bytes", "encoding", "multipart", "nul"],
)
def test_a_form_that_cannot_be_read_says_why(client, body, kind, status, words):
    answer = client.generic("POST", "/sign-in/", body, kind)
    assert answer.status_code == status and words in answer.text


@pytest.mark.parametrize(
    ("query", "charset", "status"),
    [("a=%FF", "hex", 400), ("a=%FF", "idna", 400), ("a=1&" * 10_001, "utf-8", 413), ("a=1", "utf-8", 401)],
    ids=["no text", "no replacing", "too many fields", "readable"],
)
def test_a_query_that_is_read_early_for_its_charset_is_refused_like_any_other(rf, query, charset, status):
    sent = {"QUERY_STRING": query, "CONTENT_TYPE": f"application/json; charset={charset}"}
    answer = Handler().get_response(Handler.request_class(rf.post("/api/v1/works/").environ | sent))
    assert (answer.status_code, [*json.loads(answer.content)]) == (status, ["findings"])


@pytest.mark.parametrize("charset", ["hex", "idna"])
def test_a_charset_that_is_none_is_refused(client, charset):
    answer = client.generic("POST", "/api/v1/works/", "--", f"multipart/form-data; charset={charset}")
    assert (answer.status_code, codes(answer)) == (400, ["unreadable"])


def test_a_huge_upload_is_refused_unread(client):
    answer = client.post("/sign-in/", {}, CONTENT_LENGTH="10000001")
    assert answer.status_code == 413


def test_the_api_refuses_too_many_fields_with_a_finding(railway):
    answer = railway.client.get("/api/v1/journal/?" + "a&" * 10_001)
    assert (answer.status_code, codes(answer)) == (413, ["too_many_fields"])


@pytest.mark.parametrize("cursor", ["cD14", "cD0lMDA=", "x"])
def test_a_made_up_cursor_is_not_found(railway, cursor):
    assert railway.get("owner", f"movements/?cursor={cursor}")["findings"][0]["code"] == "not_found"


def test_the_api_speaks_the_users_language_unless_another_is_asked_for(railway):
    User.objects.filter(username="owner").update(language="et")

    def spoken(**asked):
        answer = railway.client.get("/api/v1/movements/9/", headers=railway.headers("owner") | asked)
        return answer["Content-Language"], answer.json()["findings"][0]["message"]

    own, english = spoken(), spoken(accept_language="en")
    assert (own[0], english[0]) == ("et", "en") and own[1] != english[1]
    assert spoken(accept_language="*") == own


def test_text_is_compressed_but_not_the_stream_or_a_workbook(railway):
    railway.come_in(group("8-gate", SIX))

    def fetched(path):
        return railway.client.get(
            f"/api/v1/{path}", headers=railway.headers("owner"), HTTP_ACCEPT_ENCODING="gzip"
        )

    stream, workbook, table = map(fetched, ["events/?last_event_id=0", "journal.xlsx", "journal.csv"])
    assert stream.content.count(b"data: ") > 5 and workbook.getvalue().startswith(b"PK")
    assert table.streaming and table["Content-Encoding"] == "gzip"


@pytest.mark.long
def test_a_body_that_comes_in_chunks_is_read(demo, remote):
    def send(*chunks):
        headers = remote.headers("owner") | {"Content-Type": "application/json"}
        return requests.post(f"{demo.url}/api/v1/movements/", iter(chunks), headers=headers, timeout=60)

    body = json.dumps({"siding": "lagedi", "deliver": [group("8-gate", SIX)]}).encode()
    assert send(body[:9], body[9:]).status_code == 201
    assert send(body, b" " * 2_000_000).status_code == 413
