"""Every form control is drawn by the templates in `forms/`."""

import re
from pathlib import Path

import pytest

TEMPLATES = Path(__file__).parents[1] / "templates"
TEMPLATE_CODE = re.compile(r"{%.*?%}|{{.*?}}|{#.*?#}")
CONTROL = re.compile(r"<(?:input|select|textarea)\b[^>]*>", re.I)


def written_by_hand(source):
    """A hidden field is not seen, and a read-only box without a name only shows something to copy."""
    return [
        tag
        for tag in CONTROL.findall(TEMPLATE_CODE.sub("", source))
        if ' type="hidden"' not in tag and (" readonly" not in tag or " name=" in tag)
    ]


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ('<input name="a"> <select\n name="b"></select> <textarea name="c"></textarea>', 3),
        ('<input name="a" readonly>', 1),
        ('<input {% if n > 1 %}id="a"{% endif %} type="hidden" name="a">', 0),
        ('<input value="{{ secret }}" readonly> <button name="do">', 0),
    ],
)
def test_a_control_written_by_hand_is_noticed(source, count):
    assert len(written_by_hand(source)) == count


def test_only_the_form_templates_write_a_control():
    found = {path: tags for path in TEMPLATES.rglob("*.html") if (tags := written_by_hand(path.read_text()))}
    assert found.pop(TEMPLATES / "forms" / "field.html")
    assert not found, "Use {% field %} or {% fields %}."
