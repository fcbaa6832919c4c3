"""Delimited text, as spreadsheets in any language save it."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ...base.atomic import replacing
from ...base.errors import Finding, InputError
from ...model import limits

Line = tuple[int, list[Any]]  # its number, from 1, and its cells
_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 60
_MAX_SEPARATORS = 4 * limits.MAX_CELLS  # Excel may pad a small table with a million empty rows
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(\r\n|\r|\n)', re.IGNORECASE)  # Excel's own hint
# Where a spreadsheet may begin a cell: one that splits at semicolons or tabs heeds no quotes in a line of commas.
_CELL_START = r"(?:^|(?<=[;\t\r\n]))"
_FORMULA = r"""(?=(?:['"]|[^\S\t\r\n])*[=+\-@＝＋－＠﹦﹢﹣﹫])"""
_BREAK = r"(?='*[\t\r\n]\s*\S)"
_TO_GUARD = re.compile(f"{_CELL_START}{_FORMULA}|^{_BREAK}")
_GUARD = re.compile(f"{_CELL_START}'{_FORMULA}|^'{_BREAK}")


def write_csv(path: str | Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    write_csv_files({Path(path): chain([columns], rows)})


def write_csv_files(files: Mapping[Path, Iterable[Sequence[Any]]]) -> None:
    """None is replaced until all are written. Each has a byte-order mark, without which Excel misreads UTF-8."""
    with ExitStack() as drafts:
        for path, rows in files.items():
            draft = drafts.enter_context(replacing(path))
            with draft.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
                csv.writer(file).writerows(map(guarded, row) for row in rows)


def guarded(value: Any) -> Any:
    """With an apostrophe wherever a spreadsheet could run the text as a formula."""
    return _TO_GUARD.sub("'", value) if isinstance(value, str) else value


def unguarded(text: str) -> str:
    return _GUARD.sub("", text) if "'" in text else text


def split_lines(text: str, name: str, header_score: Callable[[Sequence[Any]], int]) -> tuple[Iterator[Line], str]:
    """The lines and their delimiter: the one that gives the best header, and then the most even rows."""
    # Counted first, since one endless line would fill memory before any cell of it could be looked at.
    limits.require_within(max(map(text.count, "\r\n")), limits.MAX_ROWS, "rows", name)
    limits.require_within(max(map(text.count, _DELIMITERS)), _MAX_SEPARATORS, "cells, empty ones included", name)
    if declared := _DECLARED.match(text):
        return _lines("\n" + text[declared.end():], declared[1], name), declared[1]

    def merit(delimiter: str) -> tuple[int, int, int]:
        sample: list[list[str]] = []
        with suppress(InputError):
            for _, cells in islice(_lines(text[:200_000], delimiter, name), _SAMPLE_LINES):
                sample.append(cells)
        widths = Counter(len(cells) for cells in sample if len(cells) > 1)
        width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
        return max(map(header_score, sample), default=0), count, width

    delimiter = max(_DELIMITERS, key=merit)
    return _lines(text, delimiter, name), delimiter


def _lines(text: str, delimiter: str, name: str) -> Iterator[Line]:
    text = re.sub(f'" +(?=[{re.escape(delimiter)}\r\n]|$)', _unpadded, text) if '" ' in text else text
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error as error:
        fault = "a cell is too long" if "limit" in str(error) else "text follows it"
        raise InputError(Finding(f"A quotation mark is not closed, or {fault}.", name, number + 1)) from error


def _unpadded(match: re.Match[str]) -> str:
    """Spaces after a closing quote go. After an opening or a doubled quote they are part of the cell."""
    before = match.string[max(0, match.start() - 1):match.start()]
    return match[0] if before in '"\r\n' + _DELIMITERS else '"'
