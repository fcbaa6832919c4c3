"""Changes a stored scenario in place: gives it the tables and columns that it lacks, and keeps its version true."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...base.atomic import not_written
from ...base.errors import Finding, InputError
from ...scenario.schema import ABOUT, every_table
from ...scenario.upgrades import FIRST, added_columns, version_needed
from ..maps.geopackage import LOCK_WAIT_SECONDS, add_field, add_layer, field_names, quoted
from .gpkg import field_type, read_heading, records, table_layer

_READ_ONLY = "It is read-only. Copy it to a folder of your own, and open the copy."
_CAUSES = {  # by SQLite's words
    "locked": "Another program is using it. Close it there, and try again.",
    "readonly": _READ_ONLY,
    "unable to open": _READ_ONLY,
    "full": "The disk is full. Make room, and try again.",
    "I/O": "The disk is full or failing. Make room, and try again.",
}


def upgrade_geopackage(path: Path) -> None:
    """Adds all that later versions brought, or nothing. Its version stays, since it uses none of that yet."""
    with _changing(path) as (database, _):
        for name, table in every_table().items():
            present = field_names(database, name)
            if not present and table.since > FIRST:
                add_layer(database, table_layer(table, ()))
            elif present and table.since > FIRST and not present.issuperset(table.key):
                message = f'Its table "{name}" has a name that scenarios need, but other columns. Rename that table.'
                raise InputError(Finding(message, str(path)))
            elif present:
                for column in (column for column in added_columns(table) if column.name not in present):
                    add_field(database, name, column.name, field_type(column), column.default)


def raise_version(path: Path, version: int) -> None:
    """Before rows that need it are saved, so that no older release finds them under its own version."""
    with _changing(path) as (database, stated):
        if stated < version:
            _set_version(database, version)


def settle_version(path: Path) -> None:
    """To the least that holds what the file uses."""
    with _changing(path) as (database, stated):
        later = (name for name, table in every_table().items() if added_columns(table))
        needed = version_needed({name: records(database, name) for name in later if field_names(database, name)})
        if needed != stated:
            _set_version(database, needed)


def _set_version(database: sqlite3.Connection, version: int) -> None:
    database.execute(f"UPDATE {quoted(ABOUT)} SET version = ?", (version,))  # nosec B608


@contextmanager
def _changing(path: Path) -> Iterator[tuple[sqlite3.Connection, int]]:
    """One transaction, and the version that the file states. A block that changes nothing writes nothing."""
    if not os.path.isfile(path):  # or SQLite would make one
        raise InputError(Finding("It is gone, or its folder cannot be read.", str(path)))
    try:
        with closing(sqlite3.connect(path, timeout=LOCK_WAIT_SECONDS, isolation_level=None)) as database:
            database.text_factory = lambda data: data.decode("utf-8", "replace")
            database.execute("BEGIN")
            yield database, read_heading(database, path)[0]
            database.execute("COMMIT")  # closing without it rolls back
    except sqlite3.Error as error:
        cause = next((cause for words, cause in _CAUSES.items() if words in str(error)), f"It is damaged ({error}).")
        raise not_written(path, f"{cause} It stays as it was.") from error
