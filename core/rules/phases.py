"""What happens at a stop, in which order and when. Timing, port stock and all reports read it; the check does not."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ..model.plan import Stop
from ..model.problem import Problem


class Phase(NamedTuple):
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


class Phases(NamedTuple):
    """End to end, from the arrival to the departure. Any may be empty."""

    wait: Phase  # for the site to open
    fixed: Phase  # to land, moor or find the contact
    unload: Phase
    wait_for_cargo: Phase  # all the time that the stop has to spare
    load: Phase
    refuel: Phase


def phases(problem: Problem, vehicle_type: int, stop: Stop) -> Phases:
    """Unloading is as early, and loading as late, as the stop's times allow."""
    site = problem.site_index[stop.site]
    opened = stop.arrival if problem.opens is None else max(stop.arrival, float(problem.opens[site]))
    begun = opened if problem.fixed_time is None else opened + float(problem.fixed_time[vehicle_type, site])
    refuelling = float(problem.refuel_time[vehicle_type]) if stop.refuel and problem.refuel_time is not None else 0.0
    loaded = stop.departure - refuelling
    unloaded = begun + handling_time(problem, vehicle_type, stop.load, -1)
    loading = loaded - handling_time(problem, vehicle_type, stop.load, 1)
    moments = stop.arrival, opened, begun, unloaded, loading, loaded, stop.departure
    return Phases(*map(Phase, moments, moments[1:]))


def handling_time(problem: Problem, vehicle_type: int, load: Mapping[str, float], sign: int = 0) -> float:
    """Of a whole stop, or of its loading (sign 1) or its unloading (sign -1) alone."""
    rates = problem.handling[vehicle_type]
    moves = ((problem.cargo_index[cargo], quantity) for cargo, quantity in load.items() if quantity * sign >= 0)
    return float(sum(abs(quantity) * max(rates[cargo], 0.0) for cargo, quantity in moves))
