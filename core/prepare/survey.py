"""Check scenario: all that is wrong at once, and what each vehicle type can reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import Finding, InputError
from ..model.monitor import Monitor
from ..network.geometry import earth
from ..scenario.rows import Scenario
from ..scenario.validate import validate
from .assumptions import assumed_by_type
from .forecast import forecast
from .operation import Operation, prepare
from .reach import Segment, Unreached, segments, unreached_sites

# Without a faulty row of one of these, the map is still judged rightly.
_DISPENSABLE = ("warehouses", "relief_centres", "nodes", "ports", "cargo", "handling", "quantities")


@dataclass(frozen=True)
class Reach:
    """Where the vehicles of one type can go to and fro, from these depots."""

    vehicle_type: str
    depots: tuple[str, ...]
    lines: list[np.ndarray]  # each [vertex, 2]; straight from a depot for a type that uses no network


@dataclass(frozen=True)
class AccessLeg:
    vehicle_type: str
    site: str
    metres: float
    line: np.ndarray  # [2, 2] from the site to the network


@dataclass(frozen=True)
class Survey:
    findings: tuple[Finding, ...]  # errors first
    reach: tuple[Reach, ...] = ()
    access_legs: tuple[AccessLeg, ...] = ()
    unreached: tuple[Unreached, ...] = ()


def survey(scenario: Scenario, monitor: Monitor | None = None) -> Survey:
    """The scenario need not be valid: what is wrong with it is in the findings."""
    usable, findings = _usable_part(scenario)
    if usable is None:
        return Survey(_in_order(findings))
    try:
        operation = prepare(usable, monitor=monitor)
    except InputError as error:
        return Survey(_in_order([*findings, *error.findings]))
    unreached = unreached_sites(usable, operation.problem, operation.modes)
    if all(finding.warning for finding in findings):
        findings += forecast(usable, operation.problem)
    findings += [finding for finding in operation.warnings if finding not in usable.warnings]
    in_use = {operation.problem.type_ids[vehicle.type] for vehicle in operation.problem.vehicles}
    findings += assumed_by_type({name: mode for name, mode in operation.modes.items() if name in in_use})
    found = segments(operation.problem, operation.modes)
    reach = tuple(_reach(operation, segment) for segment in found)
    return Survey(_in_order(findings), reach, tuple(_access_legs(operation, found)), tuple(unreached))


def _usable_part(scenario: Scenario) -> tuple[Scenario | None, list[Finding]]:
    """The scenario without its faulty rows and those that name them, and what was wrong to begin with."""
    first: list[Finding] = []
    for _ in range(4):
        try:
            usable = validate(scenario)
            return usable, first or list(usable.warnings)
        except InputError as error:
            first = first or list(error.findings)
            faulty = {(finding.table, finding.row) for finding in error.findings if not finding.warning}
        if any(table not in _DISPENSABLE or row is None for table, row in faulty):
            break
        numbered = {
            table: [
                replace(row, number=position) if row.number is None else row for position, row in enumerate(rows, 1)
            ]
            for table, rows in scenario.tables.items()
        }
        kept = {table: [row for row in rows if (table, row.number) not in faulty] for table, rows in numbered.items()}
        scenario = replace(scenario, tables=kept)
    return None, first


def _in_order(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(dict.fromkeys(findings), key=lambda finding: finding.warning))


def _reach(operation: Operation, segment: Segment) -> Reach:
    problem = operation.problem
    name, depots = problem.type_ids[segment.type], tuple(problem.site_ids[depot] for depot in segment.depots)
    if segment.lines is not None:
        return Reach(name, depots, segment.lines.polylines(np.arange(len(segment.lines.ends))))
    return Reach(
        name,
        depots,
        [operation.path(name, depots[0], problem.site_ids[site]) for site in np.flatnonzero(segment.sites)],
    )


def _access_legs(operation: Operation, found: Sequence[Segment]) -> Iterator[AccessLeg]:
    for name in dict.fromkeys(operation.problem.type_ids[segment.type] for segment in found):
        if times := operation.modes[name].times:
            graph, vertex = times.with_sites
            for site in np.flatnonzero(times.tied).tolist():
                line = earth.beside(np.array([times.points[site], graph.xy[vertex[site]]]), times.points[site, 0])
                yield AccessLeg(name, times.sites[site].id, float(times.access.metres[site]), line)
