"""The records as spreadsheets."""

from collections.abc import Iterable, Iterator
from functools import cache
from operator import attrgetter

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

from operations.records.cells import Cell, WagonNumbers
from operations.records.journal import subjects
from operations.records.monthly import Report
from operations.records.sheets import Table, download
from operations.records.stays import on_hand
from siding.accounts.models import Role
from siding.journal.models import Entry
from siding.models import RulebookVersion, Siding
from siding.rules.findings import Finding, Refused
from siding.rules.text import Text

# A workbook cannot be sent until it is whole, and a proxy waits for about a minute.
MOST_IN_A_WORKBOOK = 20_000


def journal_file(entries: QuerySet[Entry], kind: str) -> HttpResponseBase:
    if kind == "xlsx" and entries[MOST_IN_A_WORKBOOK:].exists():
        text = Text(
            "That is too much for a workbook, whose limit is %(most)s. Choose a shorter period, or take CSV.",
            most=MOST_IN_A_WORKBOOK,
        )
        raise Refused(Finding("too_many_entries", "", text))
    return download("journal", kind, journal_table(_("Journal"), entries.order_by("id").iterator()))


def journal_table(title: str, entries: Iterable[Entry]) -> Table:
    columns = {
        _("Entry number"): 9,
        _("Happened"): 20,
        _("Recorded"): 20,
        _("Time zone"): 16,
        _("Place"): 18,
        _("Movement"): 9,
        _("Person"): 24,
        _("Role"): 16,
        _("Action"): 18,
        _("What happened"): 90,
        _("Wagons"): 30,
        _("Shoes"): 20,
        _("Irregularity"): 9,
        _("Rulebook"): 12,
    }
    return Table(title, columns, _journal_rows(entries))


def _journal_rows(entries: Iterable[Entry]) -> Iterator[list[Cell]]:
    # Joined to each entry, the rulebook's source would be read a million times.
    sidings = cache(lambda pk: Siding.objects.select_related("rulebook_version").get(pk=pk))
    versions = cache(lambda pk: RulebookVersion.objects.values_list("version", flat=True).get(pk=pk))
    roles, yes = {role: str(label) for role, label in Role.choices}, _("yes")
    for entry in entries:
        siding = sidings(entry.siding_id) if entry.siding_id else None
        zone = siding.rulebook.place.time_zone if siding else settings.LOCAL_ZONE
        wagons, shoes = subjects(entry.details)
        yield [
            entry.pk,
            entry.happened_at.astimezone(zone),
            entry.at.astimezone(zone),
            str(zone),
            str(siding) if siding else entry.crossing or entry.station_id,
            entry.movement,
            entry.user_name,
            roles.get(entry.role),
            entry.action,
            str(entry),
            WagonNumbers(wagons),
            ", ".join(siding.rulebook.shoe_marks(shoes)) if siding else None,
            yes if entry.irregular else None,
            versions(entry.rulebook_version_id) if entry.rulebook_version_id else None,
        ]


def wagons_file(siding: Siding, kind: str) -> HttpResponseBase:
    now, zone = timezone.now(), siding.rulebook.place.time_zone
    columns = {
        _("Wagon"): 15,
        _("Section"): 16,
        _("Here since"): 20,
        _("Dwell time, h"): 9,
        _("Movement"): 9,
        _("Axles"): 6,
        _("Length, m"): 9,
        _("Gross mass, t"): 9,
        _("Cargo"): 30,
    }
    stays = on_hand(siding, now)
    has_dangerous = any(each.wagon.un_number for each in stays)
    if has_dangerous:
        columns[_("UN number")] = 12
    rows: list[list[Cell]] = [
        [
            WagonNumbers([each.wagon.number]),
            str(each.place),
            each.since and each.since.astimezone(zone),
            each.dwell_h,
            each.movement,
            each.wagon.axles,
            each.wagon.length_m,
            each.wagon.gross_t,
            each.wagon.cargo,
            # With its letters, so that a spreadsheet keeps the zeros of 0081.
            *([each.wagon.un_number and f"UN {each.wagon.un_number}"] if has_dangerous else []),
        ]
        for each in stays
    ]
    name = f"{siding.pk}-wagons-{now.astimezone(zone):%Y-%m-%d}"
    return download(name, kind, Table(_("Wagons on hand"), columns, rows))


def figure_headings() -> dict[str, str]:
    """The attributes of `Figures` that a report shows."""
    return {
        "movements": _("Movements"),
        "wagons_in": _("Wagons in"),
        "wagons_out": _("Wagons out"),
        "wagon_hours": _("Wagon-hours"),
        "permissions": _("Permissions"),
        "mean_wait_min": _("Mean wait, min"),
        "longest_wait_min": _("Longest wait, min"),
        "refusals": _("Refusals"),
        "irregularities": _("Irregularities"),
    }


def figure_rows(report: Report) -> list[list[Cell]]:
    """A row for each day, and the month's last."""
    shown = attrgetter(*figure_headings())
    return [[figures.day or _("Whole month"), *shown(figures)] for figures in (*report.days, report.total)]


def report_file(report: Report, kind: str) -> HttpResponseBase:
    columns = dict.fromkeys([_("Day"), *figure_headings().values()], 13)
    return download(
        f"{report.siding.pk}-report-{report.name}",
        kind,
        Table(_("Day by day"), columns, figure_rows(report)),
        journal_table(_("Refusals"), report.refusals),
        journal_table(_("Irregularities"), report.irregularities),
    )
