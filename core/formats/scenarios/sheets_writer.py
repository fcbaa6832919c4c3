"""Writes a scenario as a workbook that guides whoever fills it in, or as a folder of CSV files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...model import limits
from ...scenario.rows import Row, Scenario
from ...scenario.schema import ABOUT, SETTINGS, TABLES, Column, Table
from ...scenario.upgrades import tables_of, version_needed
from ..maps.geopackage import write_geopackage
from ..tables.csv_file import write_csv_files
from ..tables.workbook import Guide, Sheet, write_workbook
from .headings import LATITUDE, LONGITUDE, heading, sheet_columns
from .sheets import READ_ME
from .stored_tables import about, stored_value, with_maps_stored

# In the order of filling in: each sheet names only what the earlier ones define, networks aside.
_FIRST_SHEETS = (
    "cargo", "vehicle_types", "handling", "depots", "fleets", "warehouses", "relief_centres", "nodes", "ports",
    "quantities",
)
_ADVICE = {
    "Headings": "Dark columns must be filled in. Pale ones may stay empty. Select a cell to see what it means.",
    "Names": "Give each site its own name, and use that name on the other sheets.",
    "Examples": "A new template holds a small example. Type over it, and delete the rows that you do not need.",
}
_CLOCK_ADVICE = {
    "Times": 'Fill in starts_at on the sheet Scenario. Then you can type times such as 14:30 or "day 2 06:00".',
    "Daylight": 'On the sheet Shifts, name a vehicle type and type "daylight for 3 days" under Starts.',
}
_RANGES = {LONGITUDE.name: (-180, 180), LATITUDE.name: (-90, 90)}


def write_scenario_workbook(scenario: Scenario, path: Path) -> None:
    scenario = _with_maps_beside(scenario, path.with_name(f"{path.stem}_maps.gpkg"))
    schema = tables_of(version_needed(scenario.tables))
    tables = [schema[name] for name in dict.fromkeys((*_FIRST_SHEETS, *schema)) if name != ABOUT]
    guide = [*((table.label, table.purpose) for table in tables), (), *_ADVICE.items()]
    header, values = _plain_table(*about(scenario))
    settings = {column.name: _guide(schema[ABOUT], column) for column in SETTINGS if column.name in header}
    if settings:
        guide.insert(len(tables), (ABOUT.capitalize(), "When the operation starts, and what makes a plan better."))
        guide += _CLOCK_ADVICE.items()
    write_workbook(path, [
        Sheet(READ_ME, ("Sheet", "A Relief Routes scenario. Fill in the sheets from left to right."), guide),
        *(_sheet(table, scenario.rows(table.name)) for table in tables),
        Sheet(ABOUT.capitalize(), header, [values], settings),
    ])


def write_scenario_folder(scenario: Scenario, path: Path) -> None:
    scenario = _with_maps_beside(scenario, path / "maps.gpkg")
    replaced = {name: table for name, table in TABLES.items() if (path / f"{name}.csv").exists()}  # or its rows stay
    schema = {**replaced, **tables_of(version_needed(scenario.tables))}
    tables = {**{name: (table, scenario.rows(name)) for name, table in schema.items()}, ABOUT: about(scenario)}
    write_csv_files({path / f"{name}.csv": _plain_table(*table) for name, table in tables.items()})


def _plain_table(table: Table, rows: Sequence[Row]) -> list[list[Any]]:
    return [[column.name for column in sheet_columns(table)], *_records(table, rows)]


def _with_maps_beside(scenario: Scenario, path: Path) -> Scenario:
    scenario, layers = with_maps_stored(scenario, path.name)
    if layers:
        write_geopackage(path, layers)
    return scenario


def _sheet(table: Table, rows: Sequence[Row]) -> Sheet:
    guides = {heading(column): _guide(table, column) for column in sheet_columns(table)}
    return Sheet(table.label, list(guides), _records(table, rows), guides)


def _records(table: Table, rows: Sequence[Row]) -> list[list[Any]]:
    columns = sheet_columns(table)
    return [[_cell(column, row) for column in columns] for row in rows]


def _cell(column: Column, row: Row) -> Any:
    if column.name in _RANGES:
        return row.point and row.point[column.name == LATITUDE.name]
    return _plain(stored_value(column, row))


def _plain(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _guide(table: Table, column: Column) -> Guide:
    is_number = column.type in ("number", "whole") and not column.moment  # as text, a clock time stays as typed
    sources = [TABLES[name].label for name in column.refers_to]
    prompt = [
        column.help,
        f"{'Names' if column.type == 'list' else 'A name'} from {' or '.join(sources)}." if sources else "",
        'Minutes from the start; or with a start time, 14:30 or "day 2 06:00".' if column.moment else "",
        'Or "daylight for 3 days".' if (table.name, column.name) == ("shifts", "start_min") else "",
        "Separate several with a semicolon." if column.type == "list" else "",
        "" if column.default is None else f"Empty means {_plain(column.default)}.",
    ]
    return Guide(
        " ".join(filter(None, prompt)),
        optional=not column.required and column.name not in table.needed,
        is_text=not is_number,
        choices=("yes", "no") if column.type == "bool" else column.choices,
        choices_from="Nodes" if "Nodes" in sources else "".join(sources[-1:]),  # a drop-down has one source
        between=_RANGES.get(column.name, (0, limits.MAX_QUANTITY)) if is_number else None,
    )
