"""Bridges the forbidden legs inside a segment by passing through other sites. Only given matrices have any."""

from __future__ import annotations

import numpy as np

from ...core.problem import Kind
from ...core.supply import Supply

MOST_STEPS = 5e7  # over some hundreds of sites not all are tried as a way through, and ports and stores go first


class Detours:
    def __init__(self, supply: Supply) -> None:
        problem = supply.problem
        self.matrix = supply.vehicle_type[supply.leaders]  # [crew] its place in `travel`
        self._through: dict[int, np.ndarray] = {}  # by crew: [from, to] a site on the way, or -1
        bridged: list[np.ndarray] = []
        for crew, leader in enumerate(supply.leaders):
            inside, travel = problem.segment[leader], problem.travel[self.matrix[crew]]
            if any(np.isinf(travel[site, inside]).any() for site in np.flatnonzero(inside)):
                gaps = np.isinf(travel) & inside & inside[:, None] & ~np.eye(len(inside), dtype=bool)
                passable = np.flatnonzero(inside & (problem.kind != Kind.SIMULTANEOUS_NODE))
                passable = passable[np.argsort(problem.is_node[passable], kind="stable")]
                times, self._through[crew] = _bridge(travel, gaps, passable)
                self.matrix[crew] = len(problem.travel) + len(bridged)
                bridged.append(times)
        whole = np.concatenate([problem.travel, bridged]) if bridged else problem.travel
        self.travel = np.ascontiguousarray(whole).view()
        self.travel.setflags(write=False)  # for a writable one, as a copied problem has, the kernels compile again

    def between(self, crew: int, origin: int, destination: int) -> list[int]:
        """The sites that a vehicle passes through."""
        middle = int(self._through[crew][origin, destination]) if crew in self._through else -1
        if middle < 0:
            return []
        return [*self.between(crew, origin, middle), middle, *self.between(crew, middle, destination)]


def _bridge(travel: np.ndarray, gaps: np.ndarray, passable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Floyd and Warshall's shortest paths, for the gaps alone."""
    times, through = travel.copy(), np.full(travel.shape, -1, np.int32)
    origins, destinations = np.nonzero(gaps)
    for site in passable[: max(int(MOST_STEPS / (len(origins) + 1)), 4)]:
        detour = times[origins, site] + times[site, destinations]
        shorter = detour < times[origins, destinations] - 1e-9
        times[origins[shorter], destinations[shorter]] = detour[shorter]
        through[origins[shorter], destinations[shorter]] = site
    return times, through
