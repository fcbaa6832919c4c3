"""Turns a scenario's raw rows into typed ones, or lists everything that is wrong with them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..base.cells import Unreadable, fold, is_blank, shown, split_list, to_bool, to_number, to_text
from ..base.errors import Finding
from ..base.names import Names
from ..model import limits
from ..model.findings import Findings
from .clock_cells import in_minutes
from .consistency import empty_handling_times, inconsistencies
from .daylight import with_daylight
from .hours import faults_of_hours, has_ended, shifts_by_type
from .rows import Features, Row, Scenario
from .schema import ABOUT, SETTINGS, SITES, TABLES, Column, Table, every_table
from .tasks import doubts_of_tasks
from .under_way import faults_under_way, without_needless_points

_IN_LISTS = ("cargo", "vehicle_types", "networks")  # a list column may name their ids


def validate(scenario: Scenario) -> Scenario:
    """Every row of the result has every column, typed, and each reference is spelt as the id that it names."""
    _check_sizes(scenario)
    findings = Findings()
    findings.add(*_unread_settings(scenario))
    scenario = in_minutes(scenario)
    findings.add(*scenario.warnings)
    tables = _typed_tables(scenario, findings)
    typed = Scenario(to_text(scenario.name), tables, _by_id(scenario.networks), _by_id(scenario.closures))
    typed = without_needless_points(typed)
    for features in (*typed.networks.values(), *typed.closures.values()):
        findings.add(*features.warnings)
    findings.add(*inconsistencies(typed), *faults_of_hours(typed), *faults_under_way(typed))
    findings.add(*doubts_of_tasks(typed), *empty_handling_times(scenario.rows("handling"), typed))
    with findings.gathering():
        _check_fleet_size(typed)
    findings.raise_errors()
    return replace(typed, warnings=findings.warnings)


def typed_tables(scenario: Scenario) -> Scenario:
    """As `validate`, for tables that are being edited: it judges each cell and key, but not how they fit together."""
    findings = Findings()
    tables = _typed_tables(in_minutes(scenario), findings)
    findings.raise_errors()
    return without_needless_points(Scenario(to_text(scenario.name), tables))


def _typed_tables(scenario: Scenario, findings: Findings) -> dict[str, Sequence[Row]]:
    """The settings come first, since a bad start spoils every clock time. Daylight needs them and the sites."""
    names, schema = _names(scenario), every_table()
    raw = {**scenario.tables, ABOUT: scenario.rows(ABOUT)[:1] or [Row({})], "shifts": ()}
    tables: dict[str, Sequence[Row]] = {
        name: _typed_rows(schema[name], raw.get(name, ()), names, findings)
        for name in sorted(schema, key=lambda name: name != ABOUT)
    }
    if shifts := scenario.rows("shifts"):
        filled = with_daylight(shifts, Scenario("", tables), findings)
        tables["shifts"] = _typed_rows(schema["shifts"], filled, names, findings)
    for group in (SITES, *((name,) for name in TABLES if name not in SITES)):
        _check_unique(tables, group, findings)
    return tables


def _unread_settings(scenario: Scenario) -> Iterator[Finding]:
    first, *others = scenario.rows(ABOUT) or [Row({})]
    for place, row in enumerate(others, 2):
        for name in (column.name for column in SETTINGS):
            if not is_blank(row.values.get(name)) and row[name] != first.values.get(name):
                yield Finding("Only the first row is read. Move this setting there.", ABOUT, row.number or place, name)


def _check_fleet_size(typed: Scenario) -> None:
    fleets = [(row["vehicle_type"], row["count"] or 0) for row in typed.rows("fleets")]
    limits.require_within(sum(count for _, count in fleets), limits.MAX_VEHICLES, "vehicles", "fleets")
    ahead = {name: sum(not has_ended(typed, row) for row in rows) for name, rows in shifts_by_type(typed).items()}
    routes = sum(count * (ahead.get(name) or 1) for name, count in fleets)
    limits.require_within(routes, limits.MAX_VEHICLES, "vehicles, counting each once for each of its shifts", "shifts")


def _check_sizes(scenario: Scenario) -> None:
    count = {name: len(scenario.rows(name)) for name in TABLES}
    limits.check_counts(sum(count[name] for name in SITES), count["vehicle_types"], count["cargo"])
    for name in TABLES:
        limit = limits.MAX_MAP_LAYERS if name in ("networks", "closures") else limits.MAX_ROWS
        limits.require_within(count[name], limit, "rows", name)


def _by_id(layers: Mapping[str, Features]) -> dict[str, Features]:
    return {to_text(name): features for name, features in layers.items()}


def _names(scenario: Scenario) -> dict[tuple[str, ...], Names]:
    """The ids that a column may name, by the tables that it refers to."""
    found = {}
    for tables in {column.refers_to for table in TABLES.values() for column in table.columns if column.refers_to}:
        ids = []
        for row in (row for table in tables for row in scenario.rows(table)):
            with suppress(ValueError):  # reported with its row
                ids.append(to_text(row.values.get("id")))
        found[tables] = Names(ids, " or ".join(", ".join(tables).rsplit(", ", 1)))
    return found


def _typed_rows(
    table: Table, rows: Sequence[Row], names: Mapping[tuple[str, ...], Names], findings: Findings
) -> tuple[Row, ...]:
    """A cell that is wrong becomes None. A time for which None means never becomes NaN, which conflicts with none."""
    typed = []
    for position, row in enumerate(rows, 1):
        number, point = position if row.number is None else row.number, None
        if table.needs_points or (table.has_points and not all(map(is_blank, row.point or ()))):
            try:
                point = _point(row.point)
            except ValueError as error:
                findings.add(Finding(str(error), table.name, number))
        values = {}
        for column in table.columns:
            try:
                raw = row.values.get(column.name)
                values[column.name] = cell_value(table, column, raw, names.get(column.refers_to))
            except ValueError as error:
                values[column.name] = math.nan if column.moment and column.when_empty is None else None
                findings.add(Finding(str(error), table.name, number, column.name, point))
        typed.append(Row(values, number, point))
    return tuple(typed)


def _point(point: Sequence[Any] | None) -> tuple[float, float]:
    if point is None or is_blank(point[0]) or is_blank(point[1]):
        raise ValueError("It has no place on the map. Give it a longitude and a latitude.")
    if isinstance(point[0], Unreadable):
        raise ValueError(point[0].reason)
    longitude, latitude = _degrees(point[0], "longitude"), _degrees(point[1], "latitude")
    if abs(latitude) <= 90 and -180 <= longitude <= 360:
        return longitude - 360 if longitude > 180 else longitude, latitude
    swapped = abs(longitude) <= 90 and abs(latitude) <= 180
    cause = "Latitude and longitude look swapped." if swapped else "They must be degrees, or the layer's CRS is wrong."
    raise ValueError(f"Longitude {longitude:.10g}, latitude {latitude:.10g} is not on Earth. {cause}")


def _degrees(value: Any, axis: str) -> float:
    try:
        return to_number(value)
    except ValueError as error:
        raise ValueError(f"Its {axis} cannot be read. {error}") from None


def cell_value(table: Table, column: Column, raw: Any, names: Names | None = None) -> Any:
    """Typed, or a ValueError that says what is wrong with it."""
    if is_blank(raw) or (column.type == "text" and not to_text(raw)):
        if column.required:
            raise ValueError("It is empty." + (f" Choose {' or '.join(column.choices)}." if column.choices else ""))
        return column.when_empty
    if column.type == "bool":
        return to_bool(raw)
    if column.type == "list":
        return _list(split_list(raw), names)
    if column.type != "text":
        return _number(column, raw)
    text = to_text(raw)
    if column.choices:
        return _choice(column, text)
    if column.name == "id":
        return _id(table, text)
    return names.resolve(text) if names else text


def _id(table: Table, text: str) -> str:
    if len(text) > limits.MAX_NAME_LENGTH:
        raise ValueError(f"The name has {len(text):,} characters. The limit is {limits.MAX_NAME_LENGTH}.")
    if table.name in _IN_LISTS and ";" in text:
        raise ValueError(f'{shown(text)} has a ";", which separates names in lists. Rename it.')
    return text


def _choice(column: Column, text: str) -> str:
    if fold(text) not in column.choices:
        raise ValueError(f"{shown(text)} is not one of {', '.join(column.choices)}.")
    return fold(text)


def _list(items: tuple[str, ...], names: Names | None) -> tuple[str, ...]:
    """People separate with commas too, unless the comma is part of a name."""
    parts = [part for item in items for part in ([item] if names and item in names else split_list(item.split(",")))]
    return tuple(dict.fromkeys(map(names.resolve, parts) if names else parts))


def _number(column: Column, raw: Any) -> float:
    number = to_number(raw)
    check_range(number, column.positive, limits.MAX_QUANTITY if column.unit == "units" else limits.MAX_NUMBER)
    if column.type == "whole" and not number.is_integer():
        raise ValueError(f"{number:.10g} is not a whole number.")
    return int(number) if column.type == "whole" else number


def check_range(number: float, positive: bool = False, limit: int = limits.MAX_NUMBER) -> None:
    if positive and number < limits.MIN_POSITIVE:
        least = "more than 0" if number <= 0 else f"at least {limits.MIN_POSITIVE:f}"
        raise ValueError(f"It must be {least}, not {number:.10g}.")
    if number < 0:
        raise ValueError(f"It must be 0 or more, not {number:.10g}.")
    if number > limit:
        raise ValueError(f"{number:.10g} is too large. The limit is {limit:,}.")


def _check_unique(tables: Mapping[str, Sequence[Row]], group: Sequence[str], findings: Findings) -> None:
    first: dict[tuple[str, ...], tuple[str, int | None]] = {}
    for name in group:
        columns = TABLES[name].key
        for row in tables[name]:
            key = tuple(row[column] for column in columns)
            if key in first:
                table, number = first[key]
                where = f"row {number}" if table == name else f"{table}, row {number}"
                message = f"{' with '.join(map(shown, key))} is repeated: it is also in {where}."
                findings.add(Finding(message, name, row.number, columns[-1], row.point))
            elif None not in key:
                first[key] = name, row.number
