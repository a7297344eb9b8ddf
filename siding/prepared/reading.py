"""Querysets that are compiled once for each connection."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import wraps
from typing import Any, NoReturn, TypeVar, TypeVarTuple

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, QuerySet
from django.db.transaction import TransactionManagementError

Values = TypeVarTuple("Values")
Row = TypeVar("Row")
STORABLE_INTEGERS = range(-(2**63), 2**63)
LONGEST_KEPT_LIST = 100


def prepared(build: Callable[[*Values], QuerySet[Any, Row]]) -> Callable[[*Values], list[Row]]:
    """Makes a function that builds a queryset into one that gives its rows.

    `build` gets placeholders, so it can put its arguments into lookups but not look at them. They are
    positional: ids, strings, moments, or a list of these for `__in`. None matches nothing.
    Nothing is prefetched.
    """

    @wraps(build)
    def run(*values: *Values) -> list[Row]:
        connection = connections[DEFAULT_DB_ALIAS]
        lengths = tuple(len(value) if isinstance(value, list) else None for value in values)
        if any(length and length > LONGEST_KEPT_LIST for length in lengths):
            return list(build(*values))
        # A connection belongs to one thread, and so does all that is kept with it.
        kept = vars(connection).setdefault("prepared", {})
        if (build, lengths) not in kept:
            placeholders: Any = [Placeholder(nth, length) for nth, length in enumerate(lengths)]
            kept[build, lengths] = Statement(build(*placeholders), connection)
        rows: list[Row] = kept[build, lengths].rows(values)
        return rows

    return run


def first(rows: list[Row]) -> Row | None:
    return rows[0] if rows else None


class Placeholder(Expression):
    """Stands for one argument: a value, or a list of `length` values."""

    def __init__(self, argument: int, length: int | None) -> None:
        super().__init__()
        self.argument, self.length = argument, length

    def __str__(self) -> NoReturn:
        raise TypeError("An argument of a prepared query can only be the whole value of a lookup.")

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if self.length == 0:
            raise EmptyResultSet
        if self.length is None:
            return "%s", [Blank(self.argument, None)]
        return f"({', '.join(['%s'] * self.length)})", [Blank(self.argument, n) for n in range(self.length)]


@dataclass(frozen=True)
class Blank:
    argument: int
    item: int | None

    def filled(self, values: tuple[Any, ...], connection: Any) -> Any:
        value = values[self.argument] if self.item is None else values[self.argument][self.item]
        if isinstance(value, datetime):
            return connection.ops.adapt_datetimefield_value(value)
        return None if isinstance(value, int) and value not in STORABLE_INTEGERS else value


class Statement:
    """Django still sends the query and builds the rows. Its compiler is only told what it found before."""

    def __init__(self, queryset: Any, connection: Any) -> None:
        self.queryset, self.connection = queryset, connection
        self.compiler = compiler = self.queryset.query.get_compiler(connection=connection)
        try:
            self.sql, self.parameters = compiler.as_sql()
        except EmptyResultSet:  # An empty list, say.
            self.sql, self.parameters = "", ()
        converters = compiler.get_converters([column for column, *_ in compiler.select[: compiler.col_count]])
        compiler.get_converters = lambda columns: converters
        self.queryset.query.get_compiler = lambda *args, **kwargs: compiler

    def rows(self, values: tuple[Any, ...]) -> list[Any]:
        if self.queryset.query.select_for_update and not self.connection.in_atomic_block:
            raise TransactionManagementError("A lock outside a transaction holds nothing.")
        parameters = [
            each.filled(values, self.connection) if isinstance(each, Blank) else each
            for each in self.parameters
        ]
        self.compiler.as_sql = lambda: (self.sql, parameters)
        return list(self.queryset._iterable_class(self.queryset))
