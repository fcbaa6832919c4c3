"""What can be reached over any number of legs. A table of travel times may lack pairs, and a way may be one-way."""

from __future__ import annotations

import numpy as np

ROWS_AT_ONCE = 128


def reached(travel: np.ndarray, start: int, stops: np.ndarray) -> np.ndarray:
    """[site]: those of `stops` that a way leads to from `start`, through any of the others."""
    found = np.zeros(len(stops), dtype=bool)
    newest = np.array([start])
    while len(newest):
        others = np.flatnonzero(stops & ~found)
        newest = others[np.isfinite(travel[np.ix_(newest, others)]).any(axis=0)]
        found[newest] = True
    return found


def circuits(direct: np.ndarray, passable: np.ndarray) -> np.ndarray:
    """[site]: a number shared by the passable sites that a vehicle can go to and fro between; -1 for the rest."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    number = np.full(len(passable), -1)
    if passable.any():
        number[passable] = connected_components(csr_matrix(direct[passable][:, passable]), connection="strong")[1]
    return number


def leads_to(direct: np.ndarray, passable: np.ndarray) -> np.ndarray:
    """[from, to]: there is a way, direct or through passable sites."""
    from scipy.sparse.csgraph import shortest_path

    number = circuits(direct, passable)
    if not passable.any():
        return direct
    members = (number[:, None] == np.arange(number.max() + 1)).astype(np.float32)  # [site, circuit]
    enters, leaves = direct @ members, members.T @ direct
    onward = np.isfinite(shortest_path((members.T @ enters > 0).astype(float), unweighted=True))
    return np.asarray(direct | ((enters @ onward > 0) @ leaves > 0))


def quickest(
    travel: np.ndarray, times: np.ndarray, changed: np.ndarray | None = None, floor: np.ndarray | None = None
) -> np.ndarray:
    """[site]: the earliest that each is reached from any, left at its time. All but the `changed` are settled.

    One that is reached before its `floor` counts as reached then.
    """
    times = times.copy()
    active = np.flatnonzero(np.isfinite(times) if changed is None else changed)
    while len(active):
        before = times.copy()
        for first in range(0, len(active), ROWS_AT_ONCE):
            rows = active[first : first + ROWS_AT_ONCE]
            arrivals = travel[rows]
            arrivals += times[rows, None]
            soonest = arrivals.min(axis=0)
            np.minimum(times, soonest if floor is None else np.maximum(soonest, floor), out=times)
        active = np.flatnonzero(times + 1e-10 < before)
    return times
