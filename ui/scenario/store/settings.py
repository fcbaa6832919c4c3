"""The settings of the whole scenario, which are edited, undone and saved like any of its tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from qgis.core import QgsProject

from ....core.base.cells import to_text
from ....core.base.errors import Finding, InputError
from ....core.base.moments import parse_start
from ....core.scenario.schema import ABOUT, TABLES, Column, Table, every_table
from ....core.scenario.upgrades import says_something
from ....core.scenario.validate import cell_value
from ...common.i18n import tr
from . import edits
from .layers import ScenarioLayers, find_scenario
from .upgrading import up_to_date

_DEADLINES = ("due_min", "closes_min", "end_min")  # a time from which something may happen can be in the past


def settings_of(scenario: ScenarioLayers) -> dict[str, Any]:
    """Typed. One that cannot be read counts as empty here, and the check reports it."""
    table, stored = every_table()[ABOUT], next(iter(scenario.rows(ABOUT).values()), {})
    found = {}
    for column in table.columns:
        try:
            found[column.name] = cell_value(table, column, stored.get(column.name))
        except ValueError:
            found[column.name] = column.when_empty
    return found


def clock_of(project: QgsProject | None) -> tuple[datetime | None, float]:
    """When the project's scenario starts, if it says, and the minute that it has come to."""
    scenario, now = None if project is None else find_scenario(project), 0.0
    try:
        settings = settings_of(scenario) if scenario else {}
        now = settings.get("now_min", now)
        return parse_start(settings.get("starts_at", "")), now
    except InputError:
        return None, now


def start_of(project: QgsProject | None) -> datetime | None:
    return clock_of(project)[0]


def change_settings(scenario: ScenarioLayers, values: Mapping[str, Any]) -> None:
    before = settings_of(scenario)
    if changed := {name: value for name, value in values.items() if value != before[name]}:
        scenario = up_to_date(scenario)
        layer = scenario.layer(ABOUT)
        with edits.one_step(layer, tr("Change settings")):
            edits.change(layer, next(iter(scenario.rows(ABOUT))), changed)


def has_moments(scenario: ScenarioLayers) -> bool:
    """Whether any of its rows holds a time of the operation."""
    return any(True for _ in _moments(scenario))


def keep_clock_times(scenario: ScenarioLayers, later_by: float) -> None:
    """For a start that moves by these minutes: 14:30 stays 14:30. Changes nothing if a deadline would be past."""
    moments = list(_moments(scenario))
    message = tr("It would be over before the operation starts. Change it first, or let the times move with the start.")
    if past := [
        Finding(message, " › ".join([tr(table.label), to_text(row.get(table.key[0])), tr(column.label)]))
        for table, _, row, column in moments if column.name in _DEADLINES and row[column.name] <= later_by
    ]:
        raise InputError(past)
    for table, number, row, column in moments:
        layer = scenario.layer(table.name)
        with edits.one_step(layer, tr("Change settings")):
            edits.change(layer, number, {column.name: max(row[column.name] - later_by, 0.0)})


def _moments(scenario: ScenarioLayers) -> Iterator[tuple[Table, int, dict[str, Any], Column]]:
    """Minute 0 is the start, whenever that is. But a shift that begins then may begin at sunrise."""
    for table in TABLES.values():
        columns = [column for column in table.columns if column.moment]
        for number, row in scenario.rows(table.name).items() if columns else ():
            for column in (column for column in columns if isinstance(row.get(column.name), (int, float))):
                if column.name in table.key or says_something(table, column, row[column.name]):
                    yield table, number, row, column
