"""The Python API. Its names are used as `relief_routes.load` and so on."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from . import solvers
from .core.base.errors import Cancelled, InputError, ReliefError, SolverError
from .core.formats.benchmarks.as_scenario import benchmark_places
from .core.formats.benchmarks.folder import is_benchmark, open_benchmark
from .core.formats.plans.plan_file import read_plan, write_plan
from .core.formats.scenarios import scenario_file
from .core.formats.scenarios.scenario_file import read_scenario
from .core.model.monitor import Monitor
from .core.model.plan import Plan
from .core.model.problem import Rules
from .core.prepare.operation import Operation, prepare
from .core.rules.check import Violation, check_plan
from .solvers import Options

__all__ = [
    "Cancelled", "InputError", "Monitor", "Operation", "Options", "Plan", "ReliefError", "Rules", "SolverError",
    "advance", "check", "export", "load", "read_plan", "result_frames", "scenario_frames", "solve", "write_demo",
    "write_plan", "write_scenario",
]


def load(
    source: str | os.PathLike[str] | Mapping[str, Any], rules: Rules | None = None, monitor: Monitor | None = None,
    start: datetime | None = None,
) -> Operation:
    """Reads a scenario, a benchmark folder or data frames like those of `scenario_frames`, and finds travel times.

    `start` overrides the scenario's starts_at. Clock times that are typed in the scenario stay what they say.
    """
    if isinstance(source, Mapping):
        from .core.export.frames import scenario_from_frames

        return prepare(scenario_from_frames(source, start), rules, monitor)
    path = os.fspath(source)
    if is_benchmark(path):
        benchmark = open_benchmark(path, rules)
        points = np.array(benchmark_places(benchmark))
        return Operation(benchmark.problem, points, warnings=benchmark.warnings, benchmark=os.path.abspath(path))
    return prepare(read_scenario(path, start), rules, monitor)


def solve(
    operation: Operation, options: Options | None = None, monitor: Monitor | None = None, earlier: Plan | None = None,
) -> Plan:
    """The best plan found, already checked. It is partial, with `plan.unserved`, if not all need can be met.

    From an `earlier` plan, valid or not, it keeps what still works, and changes a route only for a real gain.
    """
    return solvers.solve(operation.problem, options, monitor, earlier)


def advance(
    operation: Operation, plan: Plan, now: float | str | datetime, monitor: Monitor | None = None, *,
    broken: Iterable[str] = (),
) -> tuple[Operation, Plan]:
    """The operation as the plan leaves it at that minute or clock time, and the rest of the plan.

    Its `warnings` name any limit that the rest breaks. `broken` names vehicles as their sheets do.
    """
    from .core.replan import advancing, corrections

    names = [broken] if isinstance(broken, str) else broken
    faults = (partial(corrections.broken, vehicle=corrections.vehicle_named(operation.problem, name)) for name in names)
    later = advancing.advance(operation, plan, advancing.minute_of(operation, now), *faults, monitor=monitor)
    return replace(later.operation, warnings=(*later.findings, *later.operation.warnings)), later.rest


def write_scenario(operation: Operation, path: str | os.PathLike[str]) -> None:
    """Writes its scenario, with its maps, as a .gpkg file, an .xlsx workbook, or a folder of CSV files."""
    scenario_file.write_scenario(operation.scenario or read_scenario(operation.benchmark), os.fspath(path))


def check(operation: Operation, plan: Plan) -> list[Violation]:
    """Everything wrong with the plan under the rules that the operation was loaded with. Empty if it is valid."""
    return check_plan(operation.problem, plan)


def export(
    operation: Operation, plan: Plan, path: str | os.PathLike[str], start: datetime | None = None, *,
    name: str = "", earlier: Plan | None = None, changed_only: bool = False,
) -> None:
    """Writes .gpkg, .geojson, .kml, .gpx, .csv, .xlsx or .html, by the path's ending. `start` gives clock times.

    The sheets bear the `name`, and mark what differs from the `earlier` plan, perhaps for the changed drivers alone.
    """
    from .core import export as exports

    exports.require_format(os.fspath(path))
    edition = exports.Edition(name, earlier, changed_only)
    exports.export(operation, exports.vouched_for(operation, plan), os.fspath(path), start, edition)


def scenario_frames(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A scenario's tables as data frames by name, and its maps under "network:ID" and "closure:ID"."""
    from .core.export.frames import frames_of_scenario

    return frames_of_scenario(read_scenario(os.fspath(path)))


def result_frames(
    operation: Operation, plan: Plan, start: datetime | None = None, assumptions: bool = False
) -> dict[str, Any]:
    """The GeoDataFrames "Routes", "Stops", "Ports", "Cascade" and "Unserved", and if asked "Assumptions", in WGS 84."""
    from .core.export import vouched_for
    from .core.export.frames import frame_of_layer
    from .core.report import assumption_layer, result_layers

    plan = vouched_for(operation, plan)
    layers = [*result_layers(operation, plan, start).values()]
    if assumptions:
        layers.append(assumption_layer(operation, plan))
    return {layer.name: frame_of_layer(layer) for layer in layers}


def write_demo(path: str | os.PathLike[str], clock: bool = False) -> None:
    """Writes the demo scenario as a GeoPackage; with `clock`, the one with a deadline, fuel and a night."""
    from .core import demo

    demo.write_demo(os.fspath(path), clock)
