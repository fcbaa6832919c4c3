"""The bound from what an operation under way must finish: the ways home, and the pickups aboard or at ports."""

from __future__ import annotations

import numpy as np

from ...model.problem import Kind, Problem, Vehicle
from ...model.ways import quickest, reached
from .chains import laden_times
from .ground import Ground


def under_way_bound(problem: Problem, grounds: list[Ground], strands: bool) -> float:
    """Where the plan `strands` some pickups, another may choose to strand any."""
    returning = {vehicle for vehicle in problem.vehicles if vehicle.is_away and problem.closed[vehicle.type]}
    doubtful = {vehicle for vehicle in returning if _may_stick(problem, vehicle)}
    times = [vehicle.start_time for vehicle in doubtful]
    for kind, depot in {(vehicle.type, vehicle.depot) for vehicle in returning - doubtful}:
        home = quickest(problem.travel[kind].T, problem.travel[kind, :, depot])
        fleet = (each for each in returning - doubtful if (each.type, each.depot) == (kind, depot))
        times += [vehicle.start_time + home[vehicle.start_site] for vehicle in fleet]
    if not strands and (problem.start_load is not None or problem.opening_stock is not None):
        for cargo in np.flatnonzero(~problem.is_delivery).tolist():
            times += _rescue_times(problem, grounds, cargo, doubtful)
    return float(max((time for time in times if time < np.inf), default=0.0))


def _may_stick(problem: Problem, vehicle: Vehicle) -> bool:
    """A route that ends stuck has no drive home."""
    travel = problem.travel[vehicle.type]
    if vehicle.range_left < np.inf or (problem.fuel_range is not None and problem.fuel_range[vehicle.type] < np.inf):
        return True
    return bool(np.isinf(travel[reached(travel, vehicle.start_site, np.ones(len(travel), bool)), vehicle.depot]).any())


def _rescue_times(problem: Problem, grounds: list[Ground], cargo: int, doubtful: set[Vehicle]) -> list[float]:
    """For each vehicle and port that holds some, the least makespan of a plan that takes it to a relief centre."""
    times, from_ports = [], np.full(len(problem.site_ids), np.inf)
    for ground, rest in zip(grounds, laden_times(problem, grounds, cargo, (Kind.RELIEF_CENTRE,), False)):
        from_ports[ground.sites] = np.minimum(from_ports[ground.sites], ground.heading(True).lead + rest)
        for index, first_stops in zip(ground.members.tolist(), ground.first_stops):
            loaded = problem.start_load is not None and problem.start_load[index, cargo] > 0
            if loaded and problem.vehicles[index] not in doubtful:
                times.append(float((first_stops + rest).min()))
    if problem.opening_stock is not None:
        times += from_ports[problem.opening_stock[:, cargo] > 0].tolist()
    return times
