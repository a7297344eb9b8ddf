"""The SQLite tables as they are, read past Django: the ORM would take most of a run's time."""

import json
from collections import namedtuple
from functools import cache

from django.db import connection
from django.utils import timezone

from operations.audit.lines import BEFORE_ENTRY, COMING, DEPARTED, ENDED, HOLDING, INSIDE

# Notifications and events are left out: no rule reads them.
SAVED = ("operations_", "crossings_", "journal_", "siding_station")


def execute(sql, values=()):
    return connection.connection.execute(sql, values)


@cache
def _row_type(columns):
    return namedtuple("Row", columns, rename=True)


def select(table, where="1", columns="*"):
    found = execute(f"SELECT {columns} FROM {table} WHERE {where}")
    row = _row_type(tuple(each[0] for each in found.description))
    return [row(*each) for each in found]


@cache
def _columns():
    """The plus sign keeps the driver from parsing times."""
    tables = connection.introspection.table_names()
    return {t: ", ".join(f'+"{each[1]}"' for each in execute(f"PRAGMA table_info({t})")) for t in tables}


def entries_after(last):
    found = select("journal_entry", f"id > {last} ORDER BY id", "id, action, irregular, details")
    return [each._replace(details=json.loads(each.details)) for each in found]


class Snapshots:
    """Saves the database as its difference from a base, and puts that difference back onto the base."""

    def __init__(self, prefixes=SAVED):
        self.tables = {table: columns for table, columns in _columns().items() if table.startswith(prefixes)}
        self.base = self._read()

    def _read(self):
        return {t: set(execute(f"SELECT rowid, {columns} FROM {t}")) for t, columns in self.tables.items()}

    def save(self):
        return {t: (self.base[t] - rows, rows - self.base[t]) for t, rows in self._read().items()}

    @staticmethod
    def restore(saved):
        for table, (gone, new) in saved.items():
            columns = _columns()[table].replace("+", "")
            for row in gone:
                execute(f"DELETE FROM {table} WHERE rowid = ?", row[:1])
            for row in sorted(new, key=lambda row: row[0]):
                execute(f"INSERT INTO {table} (rowid, {columns}) VALUES ({', '.join('?' * len(row))})", row)


class Present:
    """What is so now, on the only siding."""

    def __init__(self):
        self.now = timezone.now().replace(tzinfo=None)
        columns = """*, json_extract("order", '$.own_locomotive') AS own_locomotive"""
        movements = select("operations_movement", f"state NOT IN {tuple(ENDED)} ORDER BY id", columns)
        self.movements = [each._replace(proposal=None) for each in movements]  # Any reader may renew that.
        self.holder = next((each for each in self.movements if each.state in HOLDING), None)
        self.permission = next(iter(select("operations_permission", "outcome = ''")), None)
        self.stop = next(iter(select("operations_stop", "ended_at IS NULL")), None)
        self.wagons = select("operations_wagononsiding", '1 ORDER BY "group", position')
        self.shoes = select(
            "operations_shoe", "1 ORDER BY number", "number, wagon_id, section, side, missing, defective"
        )
        self.works = select("operations_works", "ended_at IS NULL", "id, place")
        self.warnings = select("operations_trackwarning", "ended_at IS NULL", "id, number")
        self.windy = bool(select("operations_strongwind", "ended_at IS NULL", "id"))
        self.attended = select("crossings_attendance", "ended_at IS NULL", "crossing_id, attendant")
        self.missing = select("operations_missingwagon", "1 ORDER BY number", "number, last_seen_in")
        self.inspections = select("operations_inspection", "1 ORDER BY id DESC LIMIT 1", "defects, mended")
        self.undoables = select(
            "operations_undoable AS own JOIN journal_entry ON entry_id = journal_entry.id",
            "1 ORDER BY own.id",
            "own.movement_id, entry_id, user_id, action, changes",
        )
        self.last_entry = execute("SELECT max(id) FROM journal_entry").fetchone()[0]

    @property
    def is_overdue(self):
        coming = self.holder and self.holder.state in COMING
        deadlines = [coming and self.holder.ready_until, self.permission and self.permission.expires_at]
        if self.is_inside and self.holder.draw_backs_permitted:
            deadlines.append(self.holder.draw_backs_until)
        return any(moment and moment <= self.now for moment in deadlines)

    @property
    def is_inside(self):
        return bool(self.holder) and self.holder.state in INSIDE

    @property
    def defects(self):
        """Each item that is not mended, with what is wrong."""
        found = (json.loads(each.defects).items() for each in self.inspections)
        mended = [item for each in self.inspections for item in json.loads(each.mended)]
        return {item: what for items in found for item, what in items if item not in mended}

    def movement(self, id):
        return next((each for each in self.movements if each.id == id), None)

    def consist_of(self, movement):
        """The figures of its wagons, on whichever side of the border they are."""
        if movement.state in DEPARTED:
            return json.loads(movement.outgoing)
        if movement.state not in BEFORE_ENTRY:
            return [self.figures(number) for number in self.consist]
        listed = [wagon for part in json.loads(movement.order)["deliver"] for wagon in part["wagons"]]
        return listed if movement.arriving is None else json.loads(movement.arriving)

    @property
    def box(self):
        return [shoe.number for shoe in self.shoes if not (shoe.wagon_id or shoe.missing or shoe.defective)]

    @property
    def consist(self):
        return [wagon.number for wagon in self.wagons if not wagon.section]

    @property
    def groups(self):
        """Each standing group's section, or place outside the sections, and wagon numbers."""
        groups = {}
        for wagon in (wagon for wagon in self.wagons if wagon.section):
            groups.setdefault(wagon.group, (wagon.section, []))[1].append(wagon.number)
        return list(groups.values())

    def figures(self, number):
        return next(json.loads(wagon.figures) for wagon in self.wagons if wagon.number == number)
