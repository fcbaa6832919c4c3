"""The least times in which a crew gets about its segment. A matrix may hide a quicker way through a third site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.problem import Kind
from ...model.ways import quickest
from ..supply import Supply


class Heading(NamedTuple):
    """A segment seen forwards in time, or backwards, which makes a pickup look like a delivery."""

    travel: np.ndarray  # [site, site]
    lead: np.ndarray  # [site] the least time before a vehicle can be there
    trail: np.ndarray  # [site] and after


class Ground:
    """Its arrays are indexed by place in `sites`."""

    def __init__(self, supply: Supply, crew: int) -> None:
        problem, leader = supply.problem, supply.leaders[crew]
        vehicles = [problem.vehicles[index] for index in np.flatnonzero(supply.crew == crew)]
        self.type, self.size = vehicles[0].type, len(vehicles)
        self.sites = np.flatnonzero(problem.segment[leader])
        self.may_stop = supply.may_stop[leader, self.sites]
        self.carries, self.handling = problem.carries[self.type], np.maximum(problem.handling[self.type], 0.0)
        self.kind, self.has = problem.kind[self.sites], problem.amount[self.sites] > 0
        whole = problem.travel[self.type]
        travel = whole[np.ix_(self.sites, self.sites)]
        np.fill_diagonal(travel, 0.0)
        out = np.min([vehicle.start_time + whole[vehicle.start_site, self.sites] for vehicle in vehicles], axis=0)
        home = np.min([whole[self.sites, vehicle.depot] for vehicle in vehicles], axis=0)
        reverse = np.ascontiguousarray(travel.T)
        out, home = quickest(travel, out), quickest(reverse, home) if problem.closed[self.type] else np.zeros(len(home))
        self._headings = {True: Heading(travel, out, home), False: Heading(reverse, home, out)}

    def heading(self, forwards: bool) -> Heading:
        return self._headings[bool(forwards)]

    def handles(self, cargo: int, *kinds: Kind) -> np.ndarray:
        """[site]: it is of such a kind, and the crew can move the cargo there."""
        return np.isin(self.kind, kinds) & self.has[:, cargo] & self.may_stop & self.carries[cargo]
