from django.utils import translation

from siding.rules.text import Text, from_stored


def as_text(label: object) -> Text:
    """A lazy label as a text that can be stored, and is then read in each reader's language."""
    with translation.override(None):
        text: Text = from_stored({"message": str(label), "values": {}})  # Unchecked: it may hold a bare %.
    return text
