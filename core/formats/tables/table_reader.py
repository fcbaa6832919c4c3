"""The one reader of tables, for CSV files and workbooks as people save them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ...base.cells import Unreadable, decimal_mark, fold, is_blank, shown, to_text, trim
from ...base.errors import Finding, InputError
from ...model import limits
from ...scenario.rows import Row
from .csv_file import Line, split_lines, unguarded
from .table_data import TableData
from .text_file import read_text
from .xlsx_cells import column_letters
from .xlsx_reader import Workbook, open_workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx")
OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_TOTALS = ("total", "totals", "grandtotal", "sum")
_TOP_LINES = 30  # the header is among them


def read_table(path: str | Path, expected: Iterable[str] = (), sheet: str = "") -> TableData:
    """`expected` holds headings that it may have, which tell the header from a title above it."""
    path, expected = Path(path), list(expected)
    if not is_workbook(path):
        text, warnings = read_text(path)
        lines, delimiter = split_lines(text, path.name, partial(_matches, set(map(fold, expected))))
        table = _table(path.name, lines, expected, delimiter)
        table.warnings += warnings
        return table
    with open_workbook(path) as workbook:
        names = [name for name in workbook.sheet_names if not sheet or fold(name) == fold(sheet)]
        if not names:
            message = f"It has no sheet {shown(sheet)}. Its sheets are: {', '.join(workbook.sheet_names)}."
            raise InputError(Finding(message, path.name))
        return _best_sheet(workbook, [sheet] if sheet in names else names, expected)


def sheet_names(path: str | Path) -> list[str]:
    """Empty for a CSV file."""
    if not is_workbook(Path(path)):
        return []
    with open_workbook(Path(path)) as workbook:
        return workbook.sheet_names


def read_sheet(workbook: Workbook, sheet: str, expected: Sequence[str]) -> TableData:
    return _table(f"{workbook.path.name}, sheet {sheet}", workbook.lines(sheet), expected)


def is_workbook(path: Path) -> bool:
    if path.suffix.lower() in OTHER_SPREADSHEETS:
        raise InputError(Finding(f"A {path.suffix} spreadsheet cannot be read. Save it as .xlsx or CSV.", path.name))
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def table_files(folder: Path) -> list[Path]:
    """Without the lock files and hidden copies that Excel and macOS leave."""
    suffixes = TEXT_SUFFIXES + WORKBOOK_SUFFIXES + OTHER_SPREADSHEETS
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() in suffixes and path.name[0] not in ".~")
    except OSError as error:
        raise limits.unreadable(folder, error) from error


def file_key(path: Path) -> str:
    """Its name for matching. Windows hides endings, so people save nodes.csv.csv."""
    return fold(Path(path.stem).stem if path.stem.lower().endswith(TEXT_SUFFIXES) else path.stem)


def one_file(candidates: Sequence[Path]) -> Path:
    if len(candidates) > 1:
        names = " and ".join(shown(path.name) for path in candidates)
        raise InputError(Finding(f"{names} are the same table. Keep one of them.", str(candidates[0].parent)))
    return candidates[0]


def _best_sheet(workbook: Workbook, names: Sequence[str], expected: Sequence[str]) -> TableData:
    """The first of those with the most expected headings, since a cover sheet may come first."""
    known = set(map(fold, expected))
    tables = [read_sheet(workbook, name, expected) for name in names]
    merits = [(_matches(known, table.columns), bool(table.rows)) for table in tables]
    best = tables[merits.index(max(merits))]
    if merits.count(max(merits)) > 1 and best.rows:
        best.warnings += (Finding("Only this sheet was read, though others have rows too.", best.name, warning=True),)
    return best


def _heading(cell: Any) -> str:
    return "" if isinstance(cell, Unreadable) else " ".join(to_text(cell).split())


def _matches(known: set[str], cells: Sequence[Any]) -> int:
    texts = (cell for cell in cells[:limits.MAX_COLUMNS] if isinstance(cell, str))
    return len(known.intersection(fold(text[:200]) for text in texts)) if known else 0


def _filled(lines: Iterable[Line], name: str, is_text: bool) -> Iterator[Line]:
    """The lines that hold something, with None for each empty cell."""
    for number, cells in lines:
        limits.require_within(number, limits.MAX_ROWS, "rows", name)
        limits.require_within(len(cells), limits.MAX_COLUMNS, "columns", name)
        if is_text:
            cells = [unguarded(trim(cell)) or None for cell in cells]
        else:
            cells = [(trim(cell) or None) if isinstance(cell, str) else cell for cell in cells]
        if cells.count(None) < len(cells):
            yield number, cells


def _header_position(top: Sequence[Line], expected: Sequence[str]) -> int:
    """The line with the most expected headings, or else the first that is about as wide as the table."""
    known = set(map(fold, expected))
    matches = [_matches(known, cells) for _, cells in top]
    widths = [len(cells) - cells.count(None) for _, cells in top]
    if max(matches) > 1:
        return matches.index(max(matches))
    wide = [position for position, width in enumerate(widths) if width > max(widths) / 2]
    worded = [position for position in wide if all(map(_is_word, top[position][1]))]
    named = [position for position in worded if matches[position]]
    if named:
        return named[0]
    first = wide[0]
    # A title with a comma in it is about as wide as a narrow table, but stands apart from the wider header below.
    is_title = first + 1 in worded and widths[first] < widths[first + 1] and top[first + 1][0] > top[first][0] + 1
    return first + is_title


def _is_word(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.isdecimal() and not decimal_mark(cell))


def _table(name: str, lines: Iterable[Line], expected: Sequence[str], delimiter: str = "") -> TableData:
    filled = _filled(lines, name, bool(delimiter))
    top = list(islice(filled, _TOP_LINES))
    if not top:
        return TableData(name, (), [], delimiter)
    position = _header_position(top, expected)
    header = top[position][1]
    body, width = [], len(header)
    for line in chain(top[position + 1:], filled):
        if line[1] != header:  # pasted tables and printed pages repeat it
            body.append(line)
            width = max(width, len(line[1]))
            limits.require_within(len(body) * width, limits.MAX_CELLS, "cells", name)
    if delimiter and (misaligned := _misaligned(body, len(header), delimiter)):
        cause = f"It has more cells than the header has columns. Put quotes around a cell that holds {delimiter!r}."
        raise InputError(Finding(cause, name, number) for number in misaligned[:limits.MAX_FINDINGS])
    table = _with_columns(name, [*map(_heading, header), *[""] * (width - len(header))], body, delimiter)
    if _ends_in_totals(table):
        warning = Finding("It holds totals, and is not read.", name, table.rows[-1].number, warning=True)
        return replace(table, rows=table.rows[:-1], warnings=(warning,))
    return table


def _ends_in_totals(table: TableData) -> bool:
    """The word alone is not enough, since a site may be called Total."""
    def adds_up(column: str) -> bool:
        try:
            *parts, total = (table.number(row, column) or 0.0 for row in table.rows)
        except InputError:
            return False
        return total != 0 and math.isclose(total, sum(parts), rel_tol=1e-4)

    last = table.rows[-1].values.values() if table.rows else ()
    return any(isinstance(cell, str) and fold(cell) in _TOTALS for cell in last) and any(map(adds_up, table.columns))


def _misaligned(body: Sequence[Line], width: int, delimiter: str) -> list[int]:
    """Lines that are too long. Spare delimiters at the end are harmless, unless a number may have been cut in two."""
    shortest = max(width, min((len(cells) for _, cells in body), default=0))

    def may_be_cut(cells: list[Any]) -> bool:
        pairs = zip(cells, cells[1:])
        return delimiter == "," and any(f"{whole}{part}".lstrip("-").isdecimal() for whole, part in pairs)

    return [number for number, cells in body if any(cells[width:]) or (len(cells) > shortest and may_be_cut(cells))]


def _with_columns(name: str, headings: list[str], body: Sequence[Line], delimiter: str) -> TableData:
    def cells_under(index: int) -> list[Any]:
        return [cells[index] if index < len(cells) else None for _, cells in body]

    columns: dict[str, list[Any]] = {}
    repeated = []
    for index, heading in enumerate(headings):
        values = cells_under(index)
        if not heading and all(map(is_blank, values)):
            continue
        if columns.setdefault(heading or f"({column_letters(index)})", values) != values:
            repeated.append(heading)
    rows = [Row(dict(zip(columns, values)), number) for (number, _), values in zip(body, zip(*columns.values()))]
    return TableData(name, tuple(columns), rows, delimiter, repeated=tuple(repeated))
