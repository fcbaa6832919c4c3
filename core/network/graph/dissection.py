"""Shortest times between all sites at once, by nested dissection.

The map is halved again and again. Each part is summed up by a table of times between its sites and the vertices on
its border. Two neighbours' tables are merged, and the vertices that are then inside are eliminated, as in
Floyd-Warshall. Road maps have short borders, so this does far less work than a search from each site. It is also all
numpy, which releases the interpreter's lock: threads use every core, and QGIS stays responsive.
"""

from __future__ import annotations

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from .contraction import Edges

_LEAF_EDGES = 96
_SMALL_TABLE = 300  # vertices; a larger table is updated in blocks that fit a core's cache
_PANEL = 32
_BLOCK_CELLS = 60_000


class TooTangled(Exception):
    """The borders are so long that searching from each site is quicker."""


class _Table(NamedTuple):
    vertices: np.ndarray
    edges_seen: np.ndarray  # [vertex]
    minutes: np.ndarray  # [from, to]


def dissect(
    edges: Edges, xy: np.ndarray, sites: np.ndarray, budget: float, advance: Callable[[float], None]
) -> np.ndarray:
    """[from, to] between `sites`, which no shortest way needs to pass through. `budget` is in cells updated."""
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        table = _Dissection(edges, xy, sites, budget, advance, pool).table(np.arange(len(edges.ends)))
    position = np.zeros(len(xy), dtype=np.int64)
    position[sites] = np.arange(len(sites))
    minutes = np.full((len(sites), len(sites)), np.inf)
    minutes[np.ix_(position[table.vertices], position[table.vertices])] = table.minutes
    return minutes


class _Dissection:
    def __init__(
        self,
        edges: Edges,
        xy: np.ndarray,
        sites: np.ndarray,
        budget: float,
        advance: Callable[[float], None],
        pool: Executor,
    ) -> None:
        self.edges, self.budget, self.advance, self.pool = edges, budget, advance, pool
        self.middle = xy[edges.ends].mean(axis=1).T.copy()
        self.degree = np.bincount(edges.ends.ravel(), minlength=len(xy))
        self.degree[sites] = -1  # so that a site is never inside
        self.done = 0

    def table(self, edges: np.ndarray) -> _Table:
        if len(edges) <= _LEAF_EDGES:
            return self._leaf(edges)
        middle, half = self.middle[:, edges], len(edges) // 2
        order = np.argpartition(middle[middle.var(axis=1).argmax()], half)
        return self._merge(self.table(edges[order[:half]]), self.table(edges[order[half:]]))

    def _leaf(self, edges: np.ndarray) -> _Table:
        self.done += len(edges)
        position, table, border = self._blank(self.edges.ends[edges].ravel(), np.ones(2 * len(edges)))
        start, end = position.reshape(-1, 2).T
        table.minutes[start, end], table.minutes[end, start] = self.edges.minutes[edges].T
        return self._shrink(table, border)

    def _merge(self, one: _Table, two: _Table) -> _Table:
        self._advance()
        position, table, border = self._blank(
            np.append(one.vertices, two.vertices), np.append(one.edges_seen, two.edges_seen)
        )
        first, second = position[: len(one.vertices)], position[len(one.vertices) :]
        table.minutes[first[:, None], first] = one.minutes
        table.minutes[second[:, None], second] = np.minimum(table.minutes[second[:, None], second], two.minutes)
        return self._shrink(table, border)

    def _blank(self, vertices: np.ndarray, edges_seen: np.ndarray) -> tuple[np.ndarray, _Table, int]:
        """Each vertex's position in a table with the border first, that table, and the size of the border."""
        distinct, which = np.unique(vertices, return_inverse=True)
        seen = np.bincount(which, edges_seen, len(distinct))
        inside = seen == self.degree[distinct]
        size, order = len(distinct), np.argsort(inside, kind="stable")
        border = size - int(np.count_nonzero(inside))
        self.budget -= (size**3 - border**3) / 3
        if self.budget < 0 or size > _SMALL_TABLE and np.count_nonzero(self.degree[distinct] > 0) > 8000:
            raise TooTangled
        return np.argsort(order)[which], _Table(distinct[order], seen[order], np.full((size, size), np.inf)), border

    def _shrink(self, table: _Table, border: int) -> _Table:
        minutes, size = table.minutes, len(table.minutes)
        while size > max(border, _SMALL_TABLE):
            self._advance()
            rest = max(border, size - _PANEL)
            self._eliminate_panel(minutes[:size, :size], rest)
            size = rest
        for last in range(size - 1, border - 1, -1):
            _relax(minutes[:last, :last], minutes[:last, last], minutes[last, :last])
        return _Table(table.vertices[:border], table.edges_seen[:border], minutes[:border, :border])

    def _eliminate_panel(self, minutes: np.ndarray, rest: int) -> None:
        """Eliminate the vertices from `rest` on: first from their own rows and columns, then from all others."""
        rows, columns = minutes[rest:].copy(), minutes[:, rest:].T.copy()
        for last in range(len(rows) - 1, 0, -1):
            _relax(rows[:last], rows[:last, rest + last], rows[last])
            _relax(columns[:last], columns[:last, rest + last], columns[last])
        height = max(_BLOCK_CELLS // max(rest, 1), 1)
        update = partial(_update_block, minutes[:rest, :rest], columns[:, :rest], rows[:, :rest], height)
        list(self.pool.map(update, range(0, rest, height)))

    def _advance(self) -> None:
        self.advance(self.done / len(self.edges.ends))


def _relax(minutes: np.ndarray, to_vertex: np.ndarray, from_vertex: np.ndarray) -> None:
    np.minimum(minutes, to_vertex[:, None] + from_vertex, out=minutes)


def _update_block(minutes: np.ndarray, columns: np.ndarray, rows: np.ndarray, height: int, top: int) -> None:
    block = minutes[top : top + height].copy()
    through = np.empty_like(block)
    for to_vertex, from_vertex in zip(columns[:, top : top + height], rows):
        np.add(to_vertex[:, None], from_vertex, out=through)
        np.minimum(block, through, out=block)
    minutes[top : top + height] = block
