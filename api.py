"""The Python API. Its names are used as `relief_routes.load` and so on."""

from __future__ import annotations

import os
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from . import solvers
from .core.base.errors import Cancelled, InputError, ReliefError, SolverError
from .core.formats.benchmarks.as_scenario import benchmark_places
from .core.formats.benchmarks.folder import is_benchmark, open_benchmark
from .core.formats.plans.plan_file import read_plan, write_plan
from .core.formats.scenarios.scenario_file import read_scenario
from .core.model.monitor import Monitor
from .core.model.plan import Plan
from .core.model.problem import Rules
from .core.prepare.operation import Operation, prepare
from .core.rules.check import Violation, check_plan
from .solvers import Options

__all__ = [
    "Cancelled", "InputError", "Monitor", "Operation", "Options", "Plan", "ReliefError", "Rules", "SolverError",
    "check", "export", "load", "read_plan", "result_frames", "scenario_frames", "solve", "write_demo", "write_plan",
]


def load(
    source: str | os.PathLike[str] | Mapping[str, Any], rules: Rules | None = None, monitor: Monitor | None = None,
) -> Operation:
    """Reads a scenario, a benchmark folder or data frames like those of `scenario_frames`, and finds travel times."""
    if isinstance(source, Mapping):
        from .core.export.frames import scenario_from_frames

        return prepare(scenario_from_frames(source), rules, monitor)
    path = os.fspath(source)
    if is_benchmark(path):
        benchmark = open_benchmark(path, rules)
        return Operation(benchmark.problem, np.array(benchmark_places(benchmark)), warnings=benchmark.warnings)
    return prepare(read_scenario(path), rules, monitor)


def solve(operation: Operation, options: Options | None = None, monitor: Monitor | None = None) -> Plan:
    """The best plan found, already checked. It is partial, with `plan.unserved`, if not all need can be met."""
    return solvers.solve(operation.problem, options, monitor)


def check(operation: Operation, plan: Plan) -> list[Violation]:
    """Everything wrong with the plan under the rules that the operation was loaded with. Empty if it is valid."""
    return check_plan(operation.problem, plan)


def export(operation: Operation, plan: Plan, path: str | os.PathLike[str], start: datetime | None = None) -> None:
    """Writes .gpkg, .geojson, .kml, .gpx, .csv, .xlsx or .html, by the path's ending. `start` gives clock times."""
    from .core import export as exports

    exports.require_format(os.fspath(path))
    exports.export(operation, exports.vouched_for(operation, plan), os.fspath(path), start)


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


def write_demo(path: str | os.PathLike[str]) -> None:
    """Writes the demo scenario as a GeoPackage."""
    from .core import demo

    demo.write_demo(os.fspath(path))
