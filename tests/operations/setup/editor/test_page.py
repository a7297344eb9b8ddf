"""The editor without JavaScript, and the checks that its script sends."""

import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operations.setup.editor.shoe_tables import shoe_tables
from operations.setup.editor.starts import FOLDER, STARTERS
from siding.accounts.models import Appointment, User
from siding.models import Draft, Siding
from siding.rules.loading import check_rulebook, load_rulebook
from tests.forms import fields_of
from tests.operations.setup.cast import LAGEDI, revised

NEW, VERSION = "/setup/siding/", "/sidings/lagedi/rulebook/new/"
SINGLE = (FOLDER / "single-track.toml").read_text()


class Tab:
    def __init__(self, client, address):
        self.client, self.address = client, address
        self.take(client.get(address))

    def take(self, answer):
        self.answer, self.text = answer, unescape(answer.text)
        if 'name="source"' in answer.text:
            self.fields = {name: values[-1] or "" for name, values in fields_of(answer, "source").items()}
        return self

    @property
    def source(self):
        return self.fields["source"]

    def press(self, **sent):
        answer = self.client.post(self.address, self.fields | sent, follow=True)
        self.address = answer.redirect_chain[-1][0] if answer.redirect_chain else self.address
        return self.take(answer)

    def type(self, source, *, answered=True):
        self.fields |= {"source": source, "turn": int(self.fields["turn"]) + 1}
        self.text = unescape(self.client.post(self.address, self.fields, headers={"X-Preview": "1"}).text)
        if answered:
            self.fields["seen"] = re.search(r'name="seen" value="(.*?)"', self.text)[1]
        return self


@pytest.fixture
def admin(railway, signed_in):
    User.objects.create_superuser("ada")
    return signed_in("ada")


@pytest.fixture
def owner(railway, signed_in):
    return signed_in("owner")


def drafts():
    return sorted(Draft.objects.values_list("source", flat=True))


@pytest.mark.parametrize("name", STARTERS)
def test_a_starter_has_no_finding(name):
    assert check_rulebook((FOLDER / f"{name}.toml").read_text()) == []


def test_the_shoe_table_is_the_papers_in_calm_and_in_wind():
    assert next(shoe_tables(load_rulebook("lagedi"))).rows == [
        ("2", ()),
        ("4", (1, 3, 1, 3)),
        ("6–10", (2, 4, 1, 3)),
        ("12–16", (3, 5, 1, 3)),
        ("18–22", (4, 6, 1, 3)),
        ("24", (5, 7, 1, 3)),
    ]


@pytest.mark.parametrize("typed", ["count = 0", "count = 8 shoes", "cuont = 8"])
def test_the_commands_findings_stand_at_their_lines_beside_the_last_good_picture(admin, typed):
    broken = SINGLE.replace("count = 8", typed)
    tab = Tab(admin, NEW).press(do="check", source=broken)
    remarks = tab.answer.context["remarks"]
    assert [each.finding.message for each in remarks] == [each.message for each in check_rulebook(broken)]
    assert (remarks[0].line, remarks[0].written) == (broken.split("\n").index(typed) + 1, typed)
    assert all(shown in tab.text for shown in ("<svg", "Loading ramp", "last text that had no error"))


def test_what_only_this_installation_knows_is_said_before_sending(admin, owner):
    assert "There is already a siding “lagedi”" in Tab(admin, f"{NEW}?from=siding:lagedi").text
    assert "“2021.1” has been used" in Tab(owner, VERSION).text


def test_a_draft_is_on_another_device_after_a_refusal_and_goes_when_it_is_sent(owner, signed_in):
    assert Tab(owner, VERSION).press(source="my words", note="Survey").answer.status_code == 400
    elsewhere = Tab(signed_in("owner"), VERSION)
    assert (elsewhere.source, elsewhere.fields["note"]) == ("my words", "Survey")
    sent = elsewhere.fields | {"source": revised()}
    assert [owner.post(VERSION, sent).status_code for _ in range(2)] == [302, 302]
    assert drafts() == []


def test_two_tabs_keep_both_texts_and_the_later_is_told(owner):
    Tab(owner, VERSION).type("begun")
    one, other = Tab(owner, VERSION), Tab(owner, VERSION)
    assert "another tab" not in one.type("one").text
    assert "another tab" in other.type("other").text
    one.type("one more")
    other.press(source=revised())
    assert drafts() == ["one more"]


def test_a_lost_answer_makes_no_second_draft_and_a_late_check_undoes_nothing(owner):
    tab = Tab(owner, VERSION).type("a", answered=False).type("ab", answered=False).type("abc")
    tab.fields["turn"] = 1
    tab.type("ab")
    assert drafts() == ["abc"]


def test_starting_from_something_else_keeps_what_was_typed(admin):
    tab = Tab(admin, NEW).press(**{"from": "two-tracks"})
    assert ("Two dead-end tracks" in tab.source, drafts()) == (True, [])
    tab.press(**{"from": "template", "source": "# mine"})
    tab.press(do="check", source="# also mine", file=SimpleUploadedFile("ours.toml", b"# the file"))
    assert (tab.source, drafts()) == ("# the file", ["# also mine", "# mine", "# the file"])
    assert tab.press(**{"from": f"draft:{Draft.objects.get(source='# mine').pk}"}).source == "# mine"


def test_a_draft_is_discarded_only_as_it_was_seen(owner):
    writing = Tab(owner, VERSION).type("first")
    behind = Tab(owner, VERSION)
    writing.type("second")
    assert "not discarded" in behind.press(discard=behind.fields["seen"]).text
    assert drafts() == ["second"]
    assert (writing.press(discard=writing.fields["seen"]).source, drafts()) == (LAGEDI, [])


def test_a_draft_says_when_its_version_has_been_replaced(owner, railway):
    assert "begun under" not in Tab(owner, VERSION).type(revised(version="3")).text
    railway.adopt_rulebook(revised())
    assert "begun under version 2021.1, and version 2 is now" in Tab(owner, VERSION).type("more").text


def test_only_its_author_reads_or_changes_a_draft(owner, admin):
    mine = Tab(owner, VERSION).type("# secret")
    Appointment.objects.create(user=User.objects.get(username="ada"), role="owner", siding_id="lagedi")
    theirs = Tab(admin, f"{VERSION}?from=draft:{Draft.objects.get().pk}")
    assert "# secret" not in theirs.text
    theirs.press(discard=mine.fields["seen"])
    theirs.fields = dict(mine.fields)
    theirs.type("# other")
    assert drafts() == ["# other", "# secret"]


def test_an_owner_cannot_copy_a_siding_that_is_not_theirs(owner):
    tab = Tab(owner, f"{VERSION}?from=siding:sawmill")
    assert (tab.source, "siding:sawmill" in [each.key for each in tab.answer.context["copies"]]) == (
        LAGEDI,
        False,
    )


def test_a_file_with_a_nul_is_refused_by_name_and_can_be_mended(admin):
    tab = Tab(admin, NEW).press(file=SimpleUploadedFile("ours.toml", SINGLE.encode() + b"\0"))
    assert ("U+0000 cannot be stored" in tab.text, tab.source) == (True, f"{SINGLE}�")


def test_a_file_that_is_too_large_leaves_the_typed_text(admin):
    tab = Tab(admin, NEW).press(do="check", source="# mine", file=SimpleUploadedFile("big", b"#" * 2_000_001))
    assert ("big is over 2 MB" in tab.text, tab.source, drafts()) == (True, "# mine", ["# mine"])


def test_a_note_that_is_too_long_is_refused(owner):
    assert "most characters allowed: 500" in Tab(owner, VERSION).press(source=revised(), note="n" * 501).text


def test_a_pasted_table_becomes_the_sidings_norm(admin):
    tab = Tab(admin, NEW).press(do="paste", cells="4-20\t1\t1\n22-60\tx\t1", loaded="on")
    assert (tab.answer.status_code, "Cell B2, “x”" in tab.text, tab.source) == (400, True, SINGLE)
    assert "written into ramp" in tab.press(do="paste", cells="4-60\t1\t-").text
    tab.press(do="send")
    sides = Siding.objects.get(pk="my-siding").rulebook.section("ramp").sides
    assert [side.row_for(40, loaded=True).shoes for side in sides] == [1, 0]
    assert [side.row_for(40).shoes for side in sides] == [2, 1]


def test_an_administrator_reads_the_rulebook_in_force_and_nothing_else(admin, railway):
    proposed = railway.post("owner", "sidings/lagedi/rulebook/versions/", {"source": revised()}).json()
    page = admin.get("/sidings/lagedi/rulebook/")
    assert "Securing norm" in page.text
    assert set(re.findall(r'href="/sidings/lagedi/([^"?]*)', page.text)) == {"rulebook/file/"}
    assert admin.get("/sidings/lagedi/rulebook/file/").text == LAGEDI
    unapproved = Siding.objects.get(pk="lagedi").revisions.get().rulebook_version_id
    for path in ("", f"rulebook/versions/{proposed['id']}/", f"rulebook/file/?version={unapproved}"):
        assert admin.get(f"/sidings/lagedi/{path}").status_code == 404
