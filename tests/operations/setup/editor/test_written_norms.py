import tomllib

import pytest

from operations.setup.editor.cells import Axles
from operations.setup.editor.pasted_table import Row
from operations.setup.editor.written_norms import sides_by_section, with_norm
from siding.rules.loading import TEMPLATE, check_rulebook, rulebook_source

ROWS = [Row(Axles(4, 10), 1), Row(Axles(None, 40), 2)]
FIRST, SECOND = "{ from_axles = 4, to_axles = 10, shoes = 1 }", "{ to_axles = 40, shoes = 2 }"
LONG, SHORT = f"[\n    {FIRST},\n    {SECOND},\n]", f"[{FIRST}, {SECOND}]"
OLD = "[{ to_axles = 8, shoes = 1 }]"
SECTION = '[[sections]] # ours\nid = "a"\n'
SIDE = SECTION + "[[sections.sides]]\nid = 'x'\n"
SCATTERED = '\n\n[[tracks]]\nid\xa0= "1"\n\n[[sections]]\nid   = "b"\n[[tracks]]\nid = "2"'


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"{SIDE}norm = {OLD}  # §3{SCATTERED}", f"{SIDE}norm = {LONG}  # §3{SCATTERED}"),
        (f"{SIDE}end = 'near' # end\n\n# Next\n", f"{SIDE}end = 'near' # end\nnorm = {LONG}\n\n# Next\n"),
        (
            f"{SIDE}norm = [ # top\n{{ to_axles = 8, shoes = 1 }}, # row\n]",
            f"{SIDE}norm = [\n    # top\n    # row{LONG[1:]}",
        ),
        (
            f'{SECTION}sides = [{{ id = "w", norm = {OLD} }}, {{ id = "x", norm = {OLD} }}]',
            f'{SECTION}sides = [{{ id = "w", norm = {OLD} }}, {{ id = "x", norm = {SHORT} }}]',
        ),
        (f'{SECTION}sides = [{{ id = "x" }}]', f'{SECTION}sides = [{{ id = "x", norm = {SHORT} }}]'),
        (
            f"{SIDE}[[sections.sides.norm]] # row\nto_axles = 8\n# why\nshoes = 1\n",
            f"{SIDE}norm = {LONG}\n# row\n# why\n",
        ),
    ],
    ids=["replaced", "added", "comments inside", "inline", "inline added", "rows with headings"],
)
def test_nothing_but_the_norm_changes(before, after):
    written, line = with_norm(before, "a", "x", "norm", ROWS)
    assert written == after
    assert "norm = [" in written.split("\n")[line - 1]


def test_a_new_key_goes_above_the_optional_parts_of_the_template():
    template, anchor = TEMPLATE.read_text(), "norm = [{ to_axles = 40, shoes = 1 }]\n"
    written, _ = with_norm(template, "ramp", "buffer", "loaded_norm", [Row(Axles(None, 40), 1)])
    assert written.replace(f"\n{anchor}loaded_{anchor}", f"\n{anchor}") == template != written


def test_every_side_of_a_real_rulebook_takes_a_table():
    source = rulebook_source("lagedi")
    for section, sides in sides_by_section(source).items():
        for side in sides:
            source, _ = with_norm(source, section, side.id, "norm", ROWS)
    sides = [side for section in tomllib.loads(source)["sections"] for side in section["sides"]]
    assert [[row["to_axles"] for row in side["norm"]] for side in sides] == [[10, 40]] * 8
    assert {finding.severity for finding in check_rulebook(source)} <= {"warning"}
