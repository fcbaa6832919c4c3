"""Reads a scenario from a workbook with a sheet for each table, or from a folder with a file for each."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...base.cells import Unreadable, closest, fold, is_blank, shown, trim
from ...base.errors import Finding, InputError
from ...base.moments import is_clock_time
from ...model.findings import Findings
from ...scenario.rows import Row, Scenario
from ...scenario.schema import ABOUT, FORMAT, SETTINGS, TABLES, Column, Table, every_table
from ...scenario.upgrades import beyond_version, check_version, newest_version, tables_of
from ..tables.table_data import TableData
from ..tables.table_reader import file_key, read_sheet, read_table, table_files
from ..tables.xlsx_reader import open_workbook
from .headings import column_spellings, sheet_columns, table_spellings
from .stored_tables import ABOUT_COLUMNS

READ_ME = "Read me"
_ESSENTIAL = ("cargo", "vehicle_types", "depots", "fleets", "handling", "nodes", "quantities")
_Read = Callable[[Sequence[str]], TableData]
_Source = tuple[str, str, _Read]  # a sheet's or file's name, that name for matching, and how to read it


def read_workbook_tables(path: Path) -> Scenario:
    with open_workbook(path) as workbook:
        return _read(path, [(name, fold(name), partial(read_sheet, workbook, name)) for name in workbook.sheet_names])


def read_folder_tables(path: Path) -> Scenario:
    keys = {file: file_key(file) for file in table_files(path)}
    if _tables_by_key().keys().isdisjoint(keys.values()):  # LibreOffice and Google Sheets export "Flood - Nodes.csv"
        keys = {file: fold(file.stem.rpartition("-")[2]) for file in keys}
    return _read(path, [(file.name, key, partial(read_table, file)) for file, key in keys.items()])


def read_table_rows(path: str | Path, table: str) -> list[Row]:
    """One of a scenario's tables from a file of its own, not yet validated."""
    findings = Findings()
    rows = _rows(TABLES[table], read_table(path, _spellings(table)), newest_version(), findings)
    findings.raise_errors()
    return rows


def _tables_by_key() -> dict[str, str]:
    return {fold(name): table.name for table in TABLES.values() for name in table_spellings(table)} | {ABOUT: ABOUT}


def _spellings(table: str) -> list[str]:
    return [text for column in sheet_columns(TABLES[table]) for text in column_spellings(column)]


def _read(path: Path, sources: Sequence[_Source]) -> Scenario:
    findings = Findings()
    readers = _by_table(path, sources, findings)
    version, name, tables = newest_version(), "", {}
    if ABOUT in readers:
        headings = [text for column in (*ABOUT_COLUMNS, *SETTINGS) for text in column_spellings(column)]
        about = readers.pop(ABOUT)(headings)
        version, name = _heading(about, path)
        if settings := every_table().get(ABOUT):
            whole = replace(settings, columns=(*ABOUT_COLUMNS, *settings.columns))
            tables[ABOUT] = _rows(whole, about, version, findings)
    absent = [table for table in tables_of(version) if table not in (*readers, ABOUT)]
    findings.add(*_strangers(path, sources, absent))
    if not readers:
        message = f"It is not a scenario: it has none of the tables {', '.join(_ESSENTIAL)}. Start from the template."
        raise InputError(Finding(message, str(path)))
    lost = [table for table in _ESSENTIAL if table not in readers]
    findings.add(*(Finding(f"This table is missing from {path.name}.", table) for table in lost))
    found: dict[str, TableData] = {}
    for table, read in readers.items():
        with findings.gathering():
            found[table] = read(_spellings(table))
    for table, data in found.items():
        data.companions = list(found.values())
        findings.add(*data.warnings)
        with findings.gathering():
            if not data.columns and table in _ESSENTIAL:
                raise InputError(Finding("It is empty.", data.name))
            if TABLES[table].since > version:  # any row is refused below, whatever its columns
                tables[table] = list(data.rows)
            else:
                tables[table] = _rows(TABLES[table], data, version, findings) if data.columns else []
    findings.add(*beyond_version(tables, version))
    findings.raise_errors()
    return Scenario(name or (path.resolve().name if path.is_dir() else path.stem), tables, warnings=findings.warnings)


def _by_table(path: Path, sources: Sequence[_Source], findings: Findings) -> dict[str, _Read]:
    readers: dict[str, _Read] = {}
    titles: dict[str, str] = {}
    table_of = _tables_by_key()
    for title, key, read in sources:
        if key in table_of:
            readers[table_of[key]] = read
            if (first := titles.setdefault(table_of[key], title)) != title:
                findings.add(Finding(f"{shown(first)} and {shown(title)} are the same table. Keep one.", path.name))
    return readers


def _strangers(path: Path, sources: Sequence[_Source], absent: Sequence[str]) -> Iterator[Finding]:
    known = {*_tables_by_key(), fold(READ_ME)}
    for title, key, _ in sources:
        if key not in known:
            meant = closest(key, absent)
            advice = f"If it is {meant}, call it that. If not, rename it." if meant else "It is not read."
            yield Finding(f"{shown(title)} is not a scenario's table. {advice}", path.name, warning=not meant)


def _heading(about: TableData, path: Path) -> tuple[int, str]:
    """The version and the name. Refuses a newer version, before any other table is judged by this one's rules."""
    columns = {column.name: about.find(column.name) for column in ABOUT_COLUMNS}
    values = {name: about.text(row, column) for row in about.rows[:1] for name, column in columns.items() if column}
    version = check_version(values.get("format") or FORMAT, values.get("version") or newest_version(), str(path))
    return version, values.get("name", "")


def _rows(table: Table, data: TableData, version: int, findings: Findings) -> list[Row]:
    columns = {column: data.find(*column_spellings(column)) for column in sheet_columns(table)}
    # A heading of the planner's own is no misspelling of a column that came later than the file.
    columns = {column: heading for column, heading in columns.items() if heading or column.since <= version}
    findings.add(*_heading_faults(table, data, columns))
    rows = []
    for row in data.rows:
        values = {column.name: _cell(data, row, column, heading) for column, heading in columns.items() if heading}
        if not all(map(is_blank, values.values())):  # or it is only a remark beside the table
            point = (values.pop("longitude", None), values.pop("latitude", None)) if table.has_points else None
            rows.append(Row(values, row.number, point))
    return rows


def _cell(data: TableData, row: Row, column: Column, heading: str) -> Any:
    """Only the file knows its decimal mark, so numbers are read here. Their faults are listed with all the others."""
    value = row[heading]
    if column.type not in ("number", "whole") or (column.moment and is_clock_time(value)):
        return value
    if column.unit == "degrees":  # 20,321 has no thousands, whatever else the file holds
        return re.sub(r"^(\D?\d+),(\d+)$", r"\1.\2", value) if isinstance(value, str) else value
    if column.unit and isinstance(value, str) and value[-len(column.unit):].lower() == column.unit != value.lower():
        row = Row({heading: trim(value[:-len(column.unit)])}, row.number)
    try:
        return data.number(row, heading)
    except InputError as error:
        return Unreadable(error.findings[0].message)


def _heading_faults(table: Table, data: TableData, columns: Mapping[Column, str | None]) -> Iterator[Finding]:
    absent = {name: column for column, heading in columns.items() if not heading for name in column_spellings(column)}
    for column in dict.fromkeys(absent.values()):
        if column.name in table.needed or (column.required and column.unit == "degrees"):
            seen = ", ".join(map(shown, data.columns[:12]))
            yield Finding(f"This column is missing. The headings are {seen}.", table.name, column=column.name)
    for heading in data.columns[:200]:
        if heading in columns.values() or all(is_blank(row[heading]) for row in data.rows):
            continue
        # Left out, a misspelt column would quietly take its default.
        if meant := closest(heading.partition("(")[0], absent):
            advice = f"If it is {absent[meant].name}, call it that{absent[meant].unit and ', in '}{absent[meant].unit}."
            yield Finding(f"There is no such column. {advice} If not, remove it.", table.name, column=heading)
        else:
            yield Finding("There is no such column, so it is not read.", table.name, column=heading, warning=True)
