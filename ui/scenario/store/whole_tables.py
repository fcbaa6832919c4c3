"""The scenario's tables as core/replan takes them, and what it returns as edits of the layers."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from qgis.core import QgsGeometry, QgsVectorLayer

from ....core.model.monitor import Monitor
from ....core.scenario.rows import Row, Scenario
from ....core.scenario.schema import TABLES, Table, every_table
from ....core.scenario.validate import typed_tables
from . import edits
from .features import HeldLayer
from .layers import ScenarioLayers


def read_tables(scenario: ScenarioLayers, without: Collection[str] = ()) -> Scenario:
    """With their unsaved edits, and no maps. An InputError lists the cells that cannot be read."""
    tables = scenario.settings()
    for table in (table for table in TABLES if table not in without):
        rows = HeldLayer(scenario.readable(table), scenario.project.transformContext()).rows(Monitor())
        tables[table] = [replace(row, values={name.lower(): row[name] for name in row.values}) for row in rows]
    return typed_tables(Scenario("", tables))


def write_tables(scenario: ScenarioLayers, before: Scenario, after: Scenario, title: str) -> None:
    """`before` is what `read_tables` gave. It is one act to undo, and changes nothing if a layer cannot be edited."""
    changed = {
        name: scenario.layer(name) for name in every_table() if list(before.rows(name)) != list(after.rows(name))
    }
    for layer in changed.values():
        edits.start_editing(layer)
    for name, layer in changed.items():
        with edits.one_step(layer, title):
            _write(layer, every_table()[name], before.rows(name), after.rows(name))


def _write(layer: QgsVectorLayer, table: Table, before: Sequence[Row], after: Sequence[Row]) -> None:
    old, new = ({tuple(row[column] for column in table.key): row for row in rows} for rows in (before, after))
    for key in (key for key in old if key not in new):
        layer.deleteFeature(old[key].number)
    for key, row in new.items():
        shape = QgsGeometry() if row.point is None else edits.point_on(layer, row.point, layer.project())
        if key not in old:
            edits.add(layer, row.values, shape)
        elif (was := old[key]).number is not None:
            edits.change(layer, was.number, {name: value for name, value in row.values.items() if value != was[name]})
            if row.point != was.point:
                layer.changeGeometry(was.number, shape)
