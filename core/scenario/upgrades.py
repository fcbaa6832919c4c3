"""What a scenario's version means. All of it follows from `since` in the schema.

A scenario has the least version that holds all that it uses, so an older release opens whatever it can plan rightly,
and refuses the rest. It uses a table that has a row, and a column with a cell that says more than an empty one.
A quantity at a port is the one use that no column shows.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..base.cells import Unreadable, is_blank, to_text
from ..base.errors import Finding, InputError
from ..base.names import Names
from .rows import Row
from .schema import ABOUT, FORMAT, SITES, Column, Table, every_table
from .validate import cell_value

FIRST = 1
_PORT_STOCK_SINCE = 2
Tables = Mapping[str, Sequence[Row]]


class TooNew(InputError):
    """A later release wrote it."""


def newest_version() -> int:
    return max(max(table.since, column.since) for table in every_table().values() for column in table.columns)


def check_version(format_name: Any, version: Any, place: str, expected: str = FORMAT, newest: int | None = None) -> int:
    """The version as a number. Refuses a file of another kind, or one that a later release wrote."""
    newest = newest or newest_version()
    if format_name != expected:
        raise InputError(Finding(f"Its format is {format_name!r:.60}, not {expected!r}.", place))
    digits = str(version).strip().removesuffix(".0")
    if not (digits.isdecimal() and len(digits) < 10 and int(digits) >= FIRST):
        raise InputError(Finding(f"Its version must be a whole number from 1, not {version!r:.60}.", place))
    if int(digits) > newest:
        raise TooNew(Finding(
            f"It is {expected} version {digits}, from a newer Relief Routes. This one reads up to version {newest}. "
            "Update Relief Routes to open it.", place,
        ))
    return int(digits)


def tables_of(version: int) -> dict[str, Table]:
    """The schema as that version has it."""
    tables = {
        name: replace(table, columns=tuple(column for column in table.columns if column.since <= version))
        for name, table in every_table().items() if table.since <= version
    }
    return {name: table for name, table in tables.items() if table.columns}


def added_columns(table: Table) -> list[Column]:
    """Those that the first version lacks, which are all of a table that it lacks."""
    return [column for column in table.columns if max(table.since, column.since) > FIRST]


def says_something(table: Table, column: Column, value: Any) -> bool:
    """Whether a cell, raw or typed, means anything but what an empty one means."""
    try:
        return not is_blank(value) and bool(cell_value(table, column, value) != column.when_empty)
    except ValueError:
        return True


def version_needed(tables: Tables) -> int:
    return max((since for since, _ in _uses(tables, FIRST)), default=FIRST)


def beyond_version(tables: Tables, stated: int, mend: str = "") -> Iterator[Finding]:
    """Errors for what a file uses beyond the version that it states: an older release would plan without it."""
    uses = list(_uses(tables, stated))
    needed = max((since for since, _ in uses), default=stated)
    mend = mend or f'set the version to {needed} in the table "{ABOUT}"'
    for since, place in uses:
        what = "column" if place.column else "table" if place.row is None else "quantity at a port"
        own = f" If it holds something of your own, rename the {what}." if what in ("column", "table") else ""
        yield replace(place, message=(
            f"This {what} belongs to version {since}, but the scenario says that it is version {stated}. "
            f"To plan with it, {mend}.{own}"
        ))


def as_needed(tables: Tables) -> dict[str, list[Row]]:
    """Without the tables and columns of versions that they do not need."""
    schema = tables_of(version_needed(tables))
    kept = {}
    for name in (name for name in tables if name in schema):
        dropped = {column.name for column in every_table()[name].columns if column not in schema[name].columns}
        kept[name] = [_without(row, dropped) for row in tables[name]] if dropped else list(tables[name])
    return kept


def upgraded(tables: Tables, place: str) -> dict[str, list[Row]]:
    """Typed rows that any release kept, with every column of today's. Refuses what only a later release knows."""
    empty = {name: {each.name: each.when_empty for each in table.columns} for name, table in every_table().items()}
    for name, rows in tables.items():
        if any(name not in empty or row.values.keys() - empty[name].keys() for row in rows):
            raise TooNew(Finding(f"Its table {name} is from a newer Relief Routes. Update Relief Routes.", place))
    given = {ABOUT: [Row({})], **tables}
    return {name: [replace(row, values={**empty[name], **row.values}) for row in given.get(name, ())] for name in empty}


def _without(row: Row, columns: set[str]) -> Row:
    return replace(row, values={name: value for name, value in row.values.items() if name not in columns})


def _uses(tables: Tables, version: int) -> Iterator[tuple[int, Finding]]:
    """Each table and column later than that version that is used: its own version, and where it is first used."""
    for name, table in every_table().items():
        rows = tables.get(name, ())
        if rows and table.since > version:
            yield table.since, Finding("", name)
        for column in (column for column in table.columns if column.since > max(version, table.since)):
            used = (row for row in rows if says_something(table, column, row.values.get(column.name)))
            if (row := next(used, None)) is not None:
                yield column.since, Finding("", name, row.number, column.name)
    if version < _PORT_STOCK_SINCE:
        yield from ((_PORT_STOCK_SINCE, Finding("", "quantities", row.number)) for row in _at_ports(tables)[:1])


def _at_ports(tables: Tables) -> list[Row]:
    def text(row: Row, column: str) -> str:
        value = row.values.get(column)
        return "" if isinstance(value, Unreadable) else to_text(value)

    ports = {text(row, "id") for row in tables.get("ports", ())} - {""}
    others = {text(row, "id") for name in SITES if name != "ports" for row in tables.get(name, ())} if ports else ()
    names = Names(ports, "ports")
    rows = tables.get("quantities", ()) if ports else ()
    return [row for row in rows if text(row, "site") in names and text(row, "site") not in others]
