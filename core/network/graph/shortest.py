"""Shortest times between chosen vertices of a graph, and the paths that give them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...model.monitor import Monitor
from ..geometry import earth
from ..geometry.mesh import Mesh
from .contraction import Edges, contract, quickest
from .dissection import TooTangled, dissect

_FEW_SITES = 24  # up to here, a search from each is quicker than dissection
_CELLS_PER_VERTEX = 500  # table cells that are updated in the time that a search takes to settle one vertex
_VERTICES_PER_CALL = 200_000  # scipy holds the interpreter's lock for a whole call


def shortest_times(graph: Mesh, vertices: np.ndarray, stage: str, monitor: Monitor, planar: bool = True) -> np.ndarray:
    """[from, to], infinite where there is no way. Ways over water cross everywhere, so they are not dissected."""

    def advance(fraction: float) -> None:
        monitor.raise_if_cancelled()
        monitor.report(stage, fraction)

    distinct, which = np.unique(vertices, return_inverse=True)
    if not len(distinct):
        return np.zeros((0, 0))
    minutes = _between(*_core(graph, distinct, monitor), advance, planar)
    np.fill_diagonal(minutes, 0)
    return minutes[np.ix_(which, which)]


def shortest_path(matrix: csr_matrix, start: int, end: int, minutes: float) -> list[int]:
    """Its vertices. Knowing how long it takes keeps the search small."""
    _, previous = dijkstra(matrix, indices=start, return_predecessors=True, limit=minutes * (1 + 1e-9) + 1e-6)
    path = [end]
    while previous[path[-1]] >= 0:
        path.append(int(previous[path[-1]]))
    return path[::-1]


def minutes_along(matrix: csr_matrix, path: list[int]) -> np.ndarray:
    """[vertex of the path], from its first."""
    steps = np.asarray(matrix[path[:-1], path[1:]]).ravel() if len(path) > 1 else ()
    return np.append(0.0, np.cumsum(steps))


def _core(graph: Mesh, vertices: np.ndarray, monitor: Monitor) -> tuple[Edges, np.ndarray, np.ndarray]:
    """The contracted edges, their vertices' places in metres, and a twin of each of `vertices` that hangs from it."""
    twins = len(graph.xy) + np.arange(len(vertices))
    ends = np.concatenate([graph.ends, np.column_stack([vertices, twins])])
    minutes = np.concatenate([graph.pace * graph.metres[:, None], np.zeros((len(twins), 2))])
    edges = contract(quickest(ends, minutes), np.arange(twins[-1] + 1) >= twins[0], monitor)
    left, number = np.unique(np.append(edges.ends, twins), return_inverse=True)
    xy = np.concatenate([graph.xy, graph.xy[vertices]])[left] * earth.degree_size(graph.xy.mean(axis=0))
    return Edges(number[: -len(twins)].reshape(-1, 2), edges.minutes), xy, number[-len(twins) :]


def _between(
    edges: Edges, xy: np.ndarray, sites: np.ndarray, advance: Callable[[float], None], planar: bool
) -> np.ndarray:
    if planar and len(sites) > _FEW_SITES and len(edges.ends):
        with suppress(TooTangled):
            return dissect(edges, xy, sites, _CELLS_PER_VERTEX * len(xy) * len(sites), advance)
    matrix, at_once = edges.matrix(len(xy)), max(_VERTICES_PER_CALL // len(xy), 1)
    rows = []
    for first in range(0, len(sites), at_once):
        advance(first / len(sites))
        rows.append(dijkstra(matrix, indices=sites[first : first + at_once])[:, sites])
    return np.concatenate(rows)
