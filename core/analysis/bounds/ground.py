"""The least times in which a crew gets about its segment. A matrix may hide a quicker way through a third site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.problem import Kind, Problem
from ...model.ways import quickest
from ..supply import Supply


class Heading(NamedTuple):
    """A segment seen forwards in time, or backwards, which makes a pickup look like a delivery."""

    travel: np.ndarray  # [site, site] with the fixed time of the stop that a leg leads to
    lead: np.ndarray  # [site] the least time before a vehicle can work there
    trail: np.ndarray  # [site] and after
    floor: np.ndarray | None = None  # [site] no work begins before it


class Ground:
    """Its arrays are indexed by place in `sites`."""

    def __init__(self, supply: Supply, crew: int, may_stop: np.ndarray) -> None:
        """`may_stop` is by vehicle and site."""
        problem, leader, members = supply.problem, supply.leaders[crew], np.flatnonzero(supply.crew == crew)
        vehicles = [problem.vehicles[index] for index in members]
        self.type, self.size, self.members = vehicles[0].type, len(vehicles), members
        self.starts, self.ends = np.array([(vehicle.start_time, vehicle.end_time) for vehicle in vehicles]).T
        self.sites = np.flatnonzero(_passable(problem, members))
        self.may_stop = may_stop[leader, self.sites]
        self.carries, self.handling = problem.carries[self.type], np.maximum(problem.handling[self.type], 0.0)
        self.kind, self.has = problem.kind[self.sites], problem.amount[self.sites] > 0

        legs = problem.travel[self.type]
        fixed = 0.0 if problem.fixed_time is None else problem.fixed_time[self.type, self.sites]
        floor = None if problem.opens is None else problem.opens[self.sites] + fixed
        travel = legs[np.ix_(self.sites, self.sites)] + fixed
        np.fill_diagonal(travel, 0.0)
        reverse = np.ascontiguousarray(travel.T)
        home = np.min([legs[self.sites, vehicle.depot] for vehicle in vehicles], axis=0)
        home = quickest(reverse, home) if problem.closed[self.type] else np.zeros(len(home))
        first_legs = legs[np.ix_([vehicle.start_site for vehicle in vehicles], self.sites)] + fixed
        self.first_stops = np.maximum(self.starts[:, None] + first_legs, 0.0 if floor is None else floor)
        out = quickest(travel, self.first_stops.min(axis=0), floor=floor)
        self._headings = {True: Heading(travel, out, home, floor), False: Heading(reverse, home, out)}
        if floor is not None or np.ptp(self.starts):
            out = quickest(travel, self.starts.min() + first_legs.min(axis=0))
        self._without_waits = {True: Heading(travel, out, home), False: Heading(reverse, home, out)}

    def heading(self, forwards: bool) -> Heading:
        return self._headings[bool(forwards)]

    def without_waits(self, forwards: bool) -> Heading:
        """As if every site were open, and all started with the first. A wait is no loss if there is other work."""
        return self._without_waits[bool(forwards)]

    def handles(self, cargo: int, *kinds: Kind) -> np.ndarray:
        """[site]: it is of such a kind, and the crew can move the cargo there."""
        return np.isin(self.kind, kinds) & self.has[:, cargo] & self.may_stop & self.carries[cargo]


def _passable(problem: Problem, members: np.ndarray) -> np.ndarray:
    """[site]: their segments. With a range, also the depots where they may refuel, which may be a short cut."""
    inside = problem.segment[members].any(axis=0)
    if problem.fuel_range is None or not inside.any():
        return np.asarray(inside)
    return np.asarray(inside | (problem.refuels_at[members].any(axis=0) & (problem.kind == Kind.DEPOT)))
