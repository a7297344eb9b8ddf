from django.apps import AppConfig
from django.utils import formats, translation

from siding.rules.text import translator


class SidingConfig(AppConfig):
    name = "siding"

    def ready(self) -> None:
        translator.language = lambda: translation.get_language() or "en"
        translator.decimal_separator = lambda: formats.get_format("DECIMAL_SEPARATOR")
        translator.gettext = translation.gettext
        translator.ngettext = translation.ngettext
