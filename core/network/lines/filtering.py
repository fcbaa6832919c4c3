"""A row's filter: an SQL condition, judged here so that it means the same for every format, in QGIS and outside."""

from __future__ import annotations

import re
import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Any

from ...base.errors import Finding, InputError
from ...scenario.rows import Features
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
_MOMENT = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d))?[\d.]* ?(?:Z|[+-][\d:]+)?)?")


def apply_filter(features: Features, condition: str | None) -> Features:
    """The features that meet it. A name in it is a field, in any letter case, or a key of `other_tags`.

    Text is compared without its letter case, and dates as dates however they are written.
    """
    if not (condition or "").strip() or not len(features.wkb):
        return features
    names: list[str] = []
    sql = _TOKEN.sub(lambda token: _translate(token, names), str(condition))
    columns = [chosen_tag(features, name) for name in names]
    try:
        kept, exact = (_matching(sql, columns, len(features.wkb), any_case) for any_case in (True, False))
    except (sqlite3.Error, sqlite3.Warning, ValueError) as error:
        cause = re.sub(r"\bfield(\d+)\b", lambda column: names[int(column[1])], str(error))
        message = f"The filter {condition!r} cannot be used ({cause}). Write it like: highway = 'primary'"
        raise InputError(Finding(message, features.name)) from error
    if by_case := len(set(kept) ^ set(exact)):  # QGIS heeds case in some formats, so its map may differ
        message = f"The filter {condition} ignores letter case, which decides {by_case:,} of its features."
        features = _warned(features, message)
    return noting_empty(keeping(features, kept), str(condition))


def noting_empty(features: Features, condition: str) -> Features:
    """For features that have passed a filter, whoever judged it."""
    if len(features.wkb) or not condition:
        return features
    return _warned(features, f"The filter {condition} leaves none of its features.")


def keeping(features: Features, kept: Sequence[int]) -> Features:
    attributes = {name: [values[index] for index in kept] for name, values in features.attributes.items()}
    return replace(features, wkb=[features.wkb[index] for index in kept], attributes=attributes)


def _warned(features: Features, message: str) -> Features:
    return replace(features, warnings=(*features.warnings, Finding(message, features.name, warning=True)))


def _translate(token: re.Match[str], names: list[str]) -> str:
    """Fields become numbered columns, so that no name of the planner's is ever SQL."""
    word = (token["word"] or "").lower()
    if word == "ilike":
        return "like" + (token["call"] or "")
    if token["text"] or token["number"] or word in _KEYWORDS or token["call"] and word != "select":
        return token[0]
    names.append(token["word"] or token["quoted"].replace('""', '"'))
    return f" field{len(names) - 1} {token['call'] or ''}"


def _matching(sql: str, columns: list[Sequence[Any]], length: int, any_case: bool) -> list[int]:
    deadline = time.monotonic() + _SECONDS
    # NUMERIC, because OpenStreetMap keeps numbers as text and `lanes > 2` must still compare numbers.
    fields = (f"field{index} NUMERIC COLLATE {_collation(values, any_case)}" for index, values in enumerate(columns))
    declared = ", ".join(["number", *fields])
    with closing(sqlite3.connect(":memory:")) as database:
        database.create_collation("moment", lambda first, second: _order(_moment(first), _moment(second)))
        database.create_collation("any_case", lambda first, second: _order(first.casefold(), second.casefold()))
        database.execute(f"CREATE TABLE features ({declared})")
        rows = zip(count(), *(map(_plain, values) for values in columns)) if columns else zip(range(length))
        database.executemany(f"INSERT INTO features VALUES (?{', ?' * len(columns)})", rows)  # nosec B608
        database.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
        # The condition is the planner's own SQL by design. It cannot name a table, and this database holds only a copy.
        query = f"SELECT number FROM features WHERE ({sql}\n) ORDER BY number"  # nosec B608
        return [number for (number,) in database.execute(query)]


def _collation(values: Sequence[Any], any_case: bool) -> str:
    texts = [value for value in map(_plain, values) if isinstance(value, str) and value]
    if texts and all(map(_MOMENT.fullmatch, texts)):
        return "moment"
    if not any_case:
        return "BINARY"
    return "NOCASE" if all(map(str.isascii, texts)) else "any_case"  # SQLite's own is quicker, but knows only ASCII


@lru_cache(maxsize=1024)
def _moment(text: str) -> str:
    """The time as it is written, to the second. The zone is left out, since not every reader hands it over."""
    match = _MOMENT.fullmatch(text.strip())
    return "{:04}-{:02}-{:02} {:02}:{:02}:{:02}".format(*map(int, match.groups("0"))) if match else text


def _order(first: str, second: str) -> int:
    return (first > second) - (first < second)


def _plain(value: Any) -> Any:
    return value if value is None or isinstance(value, (str, int, float)) else str(value)
