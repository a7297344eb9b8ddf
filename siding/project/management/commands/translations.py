from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from siding.project import translations


class Command(BaseCommand):
    help = "In a checkout: adds new texts to the catalogues, compiles them, and lists what is not translated."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("languages", nargs="*", help="by default all")
        parser.add_argument("--check", action="store_true", help="change nothing")

    def handle(self, *args: Any, languages: list[str], check: bool, **options: Any) -> None:
        if not (translations.ROOT / "templates").is_dir():
            raise CommandError("This works only in a checkout of the source.")
        marked = translations.marked_texts()
        faults = list(translations.wrong_sentences())
        for language in languages or [code for code, _ in settings.LANGUAGES if code != "en"]:
            if not check:
                translations.update(language, marked)
            faults += translations.faults(language, marked)
        if faults:
            raise CommandError("\n".join([f"{len(faults)} faults", *faults]))
        self.stdout.write(f"{len(marked)} texts, all translated.")
