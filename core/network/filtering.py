"""A row's filter: an SQL condition, judged here so that it means the same for every format, in QGIS and outside."""

from __future__ import annotations

import re
import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing
from itertools import count
from typing import Any

from ..errors import Finding, InputError
from ..scenario import Features
from .tags import chosen_tag

_TOKEN = re.compile(
    r"(?P<text>'(?:[^']|'')*')|(?P<number>\d[\w.]*)"
    r'|"(?P<quoted>(?:[^"]|"")*)"|(?P<word>[^\W\d][\w:]*)(?P<call>\s*\()?'
)
_KEYWORDS = {
    "and", "or", "not", "in", "is", "null", "like", "between", "escape", "true", "false",
    "case", "when", "then", "else", "end", "as", "integer", "real", "float",
}  # fmt: skip
_SECONDS = 30


def apply_filter(features: Features, condition: str | None) -> Features:
    """The features that meet it. A name in it is a field, in any letter case, or a key of `other_tags`."""
    if not (condition or "").strip() or not len(features.wkb):
        return features
    names: list[str] = []
    sql = _TOKEN.sub(lambda token: _translate(token, names), str(condition))
    columns = [chosen_tag(features, name) for name in names]
    try:
        kept = _matching(sql, columns, len(features.wkb))
    except (sqlite3.Error, sqlite3.Warning, ValueError) as error:
        cause = re.sub(r"\bfield(\d+)\b", lambda column: names[int(column[1])], str(error))
        message = f"The filter {condition!r} cannot be used ({cause}). Write it like: highway = 'primary'"
        raise InputError(Finding(message, features.name)) from error
    attributes = {name: [values[index] for index in kept] for name, values in features.attributes.items()}
    return Features(features.name, [features.wkb[index] for index in kept], attributes)


def _translate(token: re.Match[str], names: list[str]) -> str:
    """Fields become numbered columns, so that no name of the planner's is ever SQL."""
    word = (token["word"] or "").lower()
    if word == "ilike":
        return "like" + (token["call"] or "")
    if token["text"] or token["number"] or word in _KEYWORDS or token["call"] and word != "select":
        return token[0]
    names.append(token["word"] or token["quoted"].replace('""', '"'))
    return f" field{len(names) - 1} {token['call'] or ''}"


def _matching(sql: str, columns: list[Sequence[Any]], length: int) -> list[int]:
    deadline = time.monotonic() + _SECONDS
    # NUMERIC, because OpenStreetMap keeps numbers as text and `lanes > 2` must still compare numbers.
    declared = ", ".join(["number", *(f"field{index} NUMERIC" for index in range(len(columns)))])
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE features ({declared})")
        rows = zip(count(), *(map(_plain, values) for values in columns)) if columns else zip(range(length))
        database.executemany(f"INSERT INTO features VALUES (?{', ?' * len(columns)})", rows)  # nosec B608
        database.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
        # The condition is the planner's own SQL by design. It cannot name a table, and this database holds only a copy.
        query = f"SELECT number FROM features WHERE ({sql}\n) ORDER BY number"  # nosec B608
        return [number for (number,) in database.execute(query)]


def _plain(value: Any) -> Any:
    return value if value is None or isinstance(value, (str, int, float)) else str(value)
