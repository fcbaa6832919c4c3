"""Which fleets cannot get to which ports."""

from __future__ import annotations

import math

import numpy as np

from ..model.problem import Kind, Problem


def reaches(problem: Problem, depot: str, vehicle_type: str, site: str) -> bool:
    """There and back, whether or not the depot has a vehicle of that type."""
    travel = problem.travel[problem.type_ids.index(vehicle_type)]
    home, there = problem.site_index[depot], problem.site_index[site]
    return math.isfinite(travel[home, there] + travel[there, home])


def barred_fleets(problem: Problem) -> dict[str, list[tuple[str, str]]]:
    """For each port, the depot and type of each fleet that does not reach it."""
    fleets = list(dict.fromkeys(vehicle[:2] for vehicle in problem.vehicle_index))
    ports = [problem.site_ids[site] for site in np.flatnonzero(problem.kind == Kind.PORT)]
    return {port: [fleet for fleet in fleets if not reaches(problem, *fleet, port)] for port in ports}
