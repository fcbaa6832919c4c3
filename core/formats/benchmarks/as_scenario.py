"""A benchmark folder as a scenario that can be drawn and edited, and that has the same travel times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...model import limits
from ...model.findings import Findings
from ...model.problem import Kind, Problem
from ...scenario.rows import Row, Scenario
from ...scenario.schema import SITES
from ...scenario.upgrades import FIRST, tables_of
from .folder import Benchmark, open_benchmark
from .tables import Columns

_TABLE_OF = {
    Kind.DEPOT: "depots", Kind.WAREHOUSE: "warehouses", Kind.RELIEF_CENTRE: "relief_centres",
    Kind.SPLIT_NODE: "nodes", Kind.SIMULTANEOUS_NODE: "nodes", Kind.PORT: "ports",
}
# The coordinates are seldom real places, so the sites are drawn on open sea, where no base map can mislead.
_CENTRE = (-25.0, 0.0)
_SPAN_DEGREES = 0.5


def benchmark_scenario(folder: str | Path) -> Scenario:
    """Not yet validated. Its times, weights and volumes have no units, and are taken as minutes, kg and m3."""
    benchmark = open_benchmark(folder)
    problem = benchmark.problem
    has_way = np.isfinite(problem.travel)
    limits.require_within(has_way.sum(), limits.MAX_ROWS, "travel times for a scenario", str(folder))
    cargo, types, sites = problem.cargo_ids, problem.type_ids, problem.site_ids
    directions = ["delivery" if delivery else "pickup" for delivery in problem.is_delivery]
    holds = (problem.amount > 0) & (problem.kind != Kind.PORT)[:, None]
    fleets = {(sites[vehicle.depot], types[vehicle.type]): vehicle.number for vehicle in problem.vehicles}
    tables = {
        **_sites(benchmark),
        "cargo": _rows("cargo", zip(cargo, directions, problem.unit_weight, problem.unit_volume)),
        "vehicle_types": list(_vehicle_types(benchmark)),
        "fleets": _rows("fleets", ((*fleet, count) for fleet, count in fleets.items())),
        "handling": _rows("handling", _entries(problem.handling, problem.handling >= 0, types, cargo)),
        "quantities": _rows("quantities", _entries(problem.amount, holds, sites, cargo)),
        "travel_times": _rows("travel_times", _entries(problem.travel, has_way, types, sites, sites)),
    }
    return Scenario(Path(folder).resolve().name, tables, warnings=benchmark.warnings)


def _rows(table: str, records: Iterable[Iterable[Any]]) -> list[Row]:
    names = [column.name for column in tables_of(FIRST)[table].columns]
    return [Row(dict(zip(names, record))) for record in records]


def _entries(values: np.ndarray, wanted: np.ndarray, *axes: tuple[str, ...]) -> Iterator[tuple[Any, ...]]:
    """The names along each axis, then the value."""
    names = ([axis[index] for index in indices.tolist()] for axis, indices in zip(axes, np.nonzero(wanted)))
    return zip(*names, values[wanted].tolist())


def _vehicle_types(benchmark: Benchmark) -> Iterator[Row]:
    problem = benchmark.problem
    for index, name in enumerate(problem.type_ids):
        yield Row({
            "id": name, "max_weight_kg": problem.max_weight[index], "max_volume_m3": problem.max_volume[index],
            "speed_kmh": benchmark.speeds[index], "travel": "matrix", "returns": bool(problem.closed[index]),
            "start_min": benchmark.start_times[index],
        })


def _sites(benchmark: Benchmark) -> dict[str, list[Row]]:
    problem, notes = benchmark.problem, _lenient(benchmark).texts("Description")
    tables: dict[str, list[Row]] = {table: [] for table in SITES}
    for site, (note, point) in enumerate(zip(notes, benchmark_places(benchmark))):
        values = {"id": problem.site_ids[site], "note": note, **_particulars(problem, site)}
        tables[_TABLE_OF[Kind(problem.kind[site])]].append(Row(values, None, point))
    return tables


def _particulars(problem: Problem, site: int) -> dict[str, Any]:
    if problem.kind[site] == Kind.PORT:
        return {"refused_cargo": [name for name, taken in zip(problem.cargo_ids, problem.amount[site]) if not taken]}
    return {"service": "simultaneous"} if problem.kind[site] == Kind.SIMULTANEOUS_NODE else {}


def _lenient(benchmark: Benchmark) -> Columns:
    """Travel does not depend on notes or places, so a fault in them is no reason to refuse the folder."""
    return Columns(benchmark.sites.data, Findings())


def benchmark_places(benchmark: Benchmark) -> list[tuple[float, float]]:
    """Each site's longitude and latitude: the same shape, moved and scaled."""
    sites = _lenient(benchmark)
    points = np.column_stack([sites.numbers(name, 0, signed=True) for name in ("Longitude", "Latitude")])
    low, high = points.min(axis=0), points.max(axis=0)
    moved = (points - (low + high) / 2) / ((high - low).max() or 1) * _SPAN_DEGREES + _CENTRE
    return [(longitude, latitude) for longitude, latitude in moved.tolist()]
