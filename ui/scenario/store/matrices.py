"""Travel times from and to CSV, so that another router's can be used."""

from __future__ import annotations

from pathlib import Path

from ....core.base.cells import to_text
from ....core.base.errors import Finding, InputError
from ....core.model.monitor import Monitor
from ....core.scenario.rows import Row, Scenario
from ....core.scenario.schema import SITES
from ....core.scenario.validate import validate
from ...common.i18n import tr
from . import edits
from .layers import ScenarioLayers


def import_matrix(scenario: ScenarioLayers, vehicle_type: str, path: Path) -> int:
    """In place of the type's earlier times. From now on it travels by them. Returns how many there were."""
    from ....core.formats.tables.matrix_csv import read_matrix

    rows = _checked(scenario, vehicle_type, read_matrix(path, vehicle_type), path)
    times, types = scenario.layer("travel_times"), scenario.layer("vehicle_types")
    earlier = [number for number, row in scenario.rows("travel_times").items() if row["vehicle_type"] == vehicle_type]
    with edits.one_step(times, path.name):
        times.deleteFeatures(earlier)
        for row in rows:
            edits.add(times, row.values)
    with edits.one_step(types, path.name):
        for number, values in scenario.rows("vehicle_types").items():
            if to_text(values.get("id")) == vehicle_type:
                edits.change(types, number, {"travel": "matrix"})
    return len(rows)


def export_matrix(scenario: Scenario, vehicle_type: str, path: Path, monitor: Monitor) -> None:
    from ....core.formats.tables.matrix_csv import write_matrix
    from ....core.prepare.operation import prepare

    problem = prepare(scenario, None, monitor).problem
    write_matrix(path, problem.site_ids, problem.travel[problem.type_ids.index(vehicle_type)])


def _checked(scenario: ScenarioLayers, vehicle_type: str, rows: list[Row], path: Path) -> list[Row]:
    """Beside stand-ins for the sites, so that each fault is named by its line in the file."""
    if not rows:
        raise InputError(Finding(tr("It has no rows."), path.name))
    tables = {
        "nodes": [Row({"id": name}, point=(0, 0)) for name in scenario.names(*SITES)],
        "travel_times": rows,
        "vehicle_types": [Row({"id": vehicle_type, "max_weight_kg": 1, "max_volume_m3": 1, "speed_kmh": 1})],
    }
    try:
        return list(validate(Scenario("", tables)).rows("travel_times"))
    except InputError as error:
        raise InputError(Finding(each.message, path.name, each.row, each.column) for each in error.findings) from None
