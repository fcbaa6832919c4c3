"""Shrinks a graph without changing any shortest time between the vertices that it keeps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ...model.monitor import Monitor
from ..geometry.arrays import run_starts


class Edges(NamedTuple):
    """At most one for each pair of vertices."""

    ends: np.ndarray  # [edge, 2]
    minutes: np.ndarray  # [edge, 2] along and against; infinite where there is no way

    def matrix(self, vertex_count: int) -> csr_matrix:
        """[from, to], for scipy."""
        way = np.isfinite(self.minutes)
        start, end = self.ends[way].astype(np.int32), self.ends[:, ::-1][way].astype(np.int32)
        return csr_matrix((self.minutes[way], (start, end)), (vertex_count, vertex_count))


def quickest(ends: np.ndarray, minutes: np.ndarray) -> Edges:
    """Of parallel edges, the quickest in each direction. Loops go."""
    low, high = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    useful = np.flatnonzero((low != high) & (np.minimum(minutes[:, 0], minutes[:, 1]) < np.inf))
    if not len(useful):
        return Edges(ends[:0], minutes[:0])
    key = (low << 32 | high)[useful]
    order = np.argsort(key, kind="stable")  # nearly sorted after the first round
    first, order = np.flatnonzero(run_starts(key[order])), useful[order]
    upward = np.where((ends[:, 0] == low)[:, None], minutes, minutes[:, ::-1]).take(order, axis=0)
    return Edges(np.column_stack([low[order[first]], high[order[first]]]), np.minimum.reduceat(upward, first))


def contract(edges: Edges, kept: np.ndarray, monitor: Monitor) -> Edges:
    """Remove dead ends, chains and three-way junctions, round by round: none of these adds an edge."""
    chance = np.random.default_rng(0)
    while len(edges.ends):
        monitor.raise_if_cancelled()
        degree = np.bincount(edges.ends.ravel(), minlength=len(kept))
        going = _apart(edges.ends, ~kept & (degree > 0) & (degree <= 3), degree + chance.random(len(kept)))
        if going.sum() < 0.02 * np.count_nonzero(degree):
            break
        edges = _bypass(edges, going)
    return edges


def _apart(ends: np.ndarray, candidates: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """[vertex]: as many candidates as come cheaply, no two of them neighbours."""
    chosen, free = np.zeros(len(candidates), dtype=bool), candidates.copy()
    start, end = ends.T
    for _ in range(2):
        rivals = free[start] & free[end]
        start, end = start[rivals], end[rivals]
        winners = free.copy()
        winners[np.where(rank[start] < rank[end], end, start)] = False
        chosen |= winners
        free &= ~winners
        free[start[winners[end]]] = free[end[winners[start]]] = False
    return chosen


def _bypass(edges: Edges, going: np.ndarray) -> Edges:
    """Put an edge between each two neighbours of a vertex that goes."""
    gone = going[edges.ends]
    edge, side = np.nonzero(gone)
    order = np.argsort(edges.ends[edge, side], kind="stable")
    edge, side = edge[order], side[order]
    centre, neighbour = edges.ends[edge, side], edges.ends[edge, 1 - side]
    outward, inward = edges.minutes[edge, side], edges.minutes[edge, 1 - side]
    stay = ~(gone[:, 0] | gone[:, 1])
    ends, minutes = [edges.ends[stay]], [edges.minutes[stay]]
    for step in (1, 2):
        one = np.flatnonzero(centre[:-step] == centre[step:])
        two = one + step
        ends.append(np.column_stack([neighbour[one], neighbour[two]]))
        minutes.append(np.column_stack([inward[one] + outward[two], inward[two] + outward[one]]))
    return quickest(np.concatenate(ends), np.concatenate(minutes))
