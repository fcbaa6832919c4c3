"""Reads the cells of an .xlsx workbook with the standard library, since QGIS does not always ship openpyxl."""

from __future__ import annotations

import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ...base.cells import Unreadable
from ...base.errors import Finding, InputError
from ...model import limits
from .csv_file import Line
from .xlsx_cells import DAYS_TO_1904, cell_position, cell_value, is_date_format

_Start = Callable[[str, dict[str, str]], None]
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, RuntimeError, OverflowError,
)
_ESCAPED = re.compile("_x(?i:(?!D[89A-F])([0-9A-F]{4}))_")  # a character that XML cannot hold
_UNCALCULATED = Unreadable("Its formula has no saved result. Open the workbook in a spreadsheet and save it again.")


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    limits.check_file_size(path)
    with _reading(path):
        archive = zipfile.ZipFile(path)
    with archive:
        with _reading(path):
            workbook = Workbook(archive, path)
        yield workbook


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise limits.unreadable(path, error) from error
    except (*_DAMAGE, OSError) as error:
        cause = "It is damaged, has a password, or is not an .xlsx workbook. Save it again as .xlsx."
        raise InputError(Finding(cause, path.name)) from error


class Workbook:
    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self.path, self._archive = path, archive
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._unpacked = 0
        main = dict(self._links("").values())["officeDocument"]
        links = self._links(main)
        self._by_kind = dict(links.values())
        sheets = sorted(self._elements(main, "sheet"), key=lambda sheet: sheet.get("state", "visible") != "visible")
        tabs = {sheet["name"]: links[sheet["id"]] for sheet in sheets}
        self._sheets = {name: part for name, (kind, part) in tabs.items() if kind == "worksheet"}
        from_1904 = any(each.get("date1904") in ("1", "true") for each in self._elements(main, "workbookPr"))
        self._first_day = DAYS_TO_1904 * from_1904

    @property
    def sheet_names(self) -> list[str]:
        """Hidden ones last."""
        return list(self._sheets)

    def lines(self, sheet: str) -> list[Line]:
        with _reading(self.path):
            grid = _Grid(self._strings, self._date_styles, self._first_day, f"{self.path.name}, sheet {sheet}")
            self._parse(self._sheets[sheet], grid.start, grid.end, grid.text)
            return grid.lines()

    @cached_property
    def _strings(self) -> list[str]:
        strings = _Strings(self.path.name)
        if part := self._by_kind.get("sharedStrings"):
            self._parse(part, strings.start, strings.end, strings.text)
        return strings.found

    @cached_property
    def _date_styles(self) -> set[str]:
        part = self._by_kind.get("styles")
        if not part:
            return set()
        codes = {entry["numFmtId"]: entry.get("formatCode", "") for entry in self._elements(part, "numFmt", "numFmts")}
        formats = [style.get("numFmtId", "0") for style in self._elements(part, "xf", "cellXfs")]
        return {str(index) for index, number in enumerate(formats) if is_date_format(int(number), codes.get(number))}

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id: the kind and the name of each part that this one links to."""
        folder, name = posixpath.split(part)
        found = {}
        for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
            found[link["Id"]] = link["Type"].rpartition("/")[2], target
        return found

    def _elements(self, part: str, wanted: str, parent: str = "") -> list[dict[str, str]]:
        found: list[dict[str, str]] = []
        inside = not parent

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal inside
            inside |= tag == parent
            if inside and tag == wanted:
                found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})
                limits.require_within(len(found), 100_000, "sheets or styles", self.path.name)

        def end(tag: str) -> None:
            nonlocal inside
            inside &= tag != parent

        self._parse(part, start, end, None)
        return found

    def _parse(self, part: str, start: _Start, end: Callable[[str], None], text: Callable[[str], None] | None) -> None:
        entry = self._archive.getinfo(self._parts[part.lower()])
        self._unpacked += entry.file_size  # zipfile gives no more than an entry declares
        limits.require_within(self._unpacked, limits.MAX_UNPACKED_BYTES, "bytes once unpacked", self.path.name)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("Other methods unpack without a bound.")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
        parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
        parser.CharacterDataHandler = text
        with self._archive.open(entry) as file:
            while chunk := file.read(1 << 22):
                parser.Parse(chunk, False)
            parser.Parse(b"", True)


def _refuse_entities(*_: Any) -> None:
    raise ValueError("No workbook declares a document type, and its entities could grow without end.")


class _Text:
    """Gathers the text of a cell or of a shared string, without its pronunciation guide."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._pieces: list[str] = []
        self._open = self._phonetic = False
        self._depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._phonetic |= tag == "rPh"
        self._open = tag in ("v", "t") and not self._phonetic
        self._depth += 1
        if self._depth > 50:
            raise ValueError("No workbook is nested so deeply.")

    def end(self, tag: str) -> None:
        self._phonetic &= tag != "rPh"
        self._open = False
        self._depth -= 1

    def text(self, text: str) -> None:
        if self._open:
            self._pieces.append(text)

    def _take(self) -> str:
        text, self._pieces = "".join(self._pieces), []
        return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)


class _Strings(_Text):
    def __init__(self, place: str) -> None:
        super().__init__(place)
        self.found: list[str] = []

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "si":
            self.found.append(self._take())
            limits.require_within(len(self.found), limits.MAX_CELLS, "cells", self._place)


class _Grid(_Text):
    def __init__(self, strings: list[str], date_styles: set[str], first_day: int, place: str) -> None:
        super().__init__(place)
        self._strings, self._date_styles, self._first_day = strings, date_styles, first_day
        self._rows: dict[int, list[Any]] = {}
        self._row = self._column = self._size = 0
        self._cell: dict[str, str] = {}
        self._has_formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        super().start(tag, attributes)
        if tag == "c":
            self._cell, self._has_formula = attributes, False
            self._column = cell_position(attributes["r"])[1] if "r" in attributes else self._column + 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
        elif tag == "f":
            self._has_formula = True
        elif tag == "mergeCell":
            self._fill_down(*attributes["ref"].partition(":")[::2])

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag != "c":
            return
        kind = self._cell.get("t", "n")
        if text := self._take():
            is_date = self._cell.get("s") in self._date_styles
            value = self._strings[int(text)] if kind == "s" else cell_value(text, kind, is_date, self._first_day)
            self._put(self._row, self._column, value)
        elif self._has_formula and kind != "str":
            self._put(self._row, self._column, _UNCALCULATED)

    def _put(self, row: int, column: int, value: Any) -> None:
        cells = self._rows.setdefault(row, [])
        missing = column + 1 - len(cells)
        self._size += max(missing, 1)
        limits.require_within(self._size, limits.MAX_CELLS, "cells", self._place)
        cells += [None] * missing
        cells[column] = value

    def _fill_down(self, first: str, last: str) -> None:
        """A name merged over several rows is meant for each of them. A number is not: it may be their total."""
        (top, column), (bottom, _) = cell_position(first), cell_position(last or first)
        value = self._rows.get(top, [])[column:column + 1]
        if value and isinstance(value[0], str):
            for row in range(top + 1, bottom + 1):
                self._put(row, column, value[0])

    def lines(self) -> list[Line]:
        return sorted(self._rows.items())
