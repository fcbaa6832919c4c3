"""Keeps through traffic off fords, gates and other doubtful stretches, where there is a reasonable other way.

Such a stretch is parted in the middle, so each half is a dead end that still serves its sites. No time is added to
anything, so all minutes are those of a way that can be driven.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...base.errors import Finding
from ...model.monitor import Monitor
from ..doubts import AVOIDED, Doubt
from ..geometry import earth
from ..geometry.mesh import Self, pieces
from ..inputs import Network
from .contraction import contract, quickest

DETOUR_MIN = 30.0  # how much longer the other way may take
_NAMES = {
    Doubt.FORD: "fords", Doubt.GATE: "gates or locks", Doubt.PRIVATE: "private ways", Doubt.SEASONAL: "seasonal ways",
    Doubt.SIZE_LIMIT: "limits near the vehicle's size",
}  # fmt: skip


def avoid_doubts(graph: Self, networks: Sequence[Network], monitor: Monitor) -> Self:
    """For a graph at the vehicle's own speeds, with its closures applied. Whatever could be reached still can."""
    doubtful = (graph.doubts & int(AVOIDED)) > 0
    if not doubtful.any():
        return graph
    minutes = graph.pace * graph.metres[:, None]
    middles, approach = _middles(graph.ends, minutes, doubtful, len(graph.xy))
    needless = middles[_needless(graph.ends, minutes, middles, approach, len(graph.xy), monitor)]
    findings = [
        _finding(graph, network, doubtful & (graph.network == number), needless[graph.network[needless] == number])
        for number, network in enumerate(networks)
        if doubtful[graph.network == number].any()
    ]
    return replace(graph.parted(needless), findings=(*graph.findings, *findings))


def _middles(ends: np.ndarray, minutes: np.ndarray, doubtful: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The segments halfway between two entrances to a doubtful stretch, and the minutes from both. Shortest first."""
    entrances = np.intersect1d(ends[doubtful], ends[~doubtful])
    segments = np.flatnonzero(doubtful)
    if not len(entrances):
        return segments[:0], np.empty(0)
    either_way = np.repeat(minutes[segments].min(axis=1, keepdims=True), 2, axis=1)
    matrix = quickest(ends[segments], either_way).matrix(count)
    depth, _, entrance = dijkstra(matrix, indices=entrances, min_only=True, return_predecessors=True)
    entrance[entrances] = entrances
    middles = segments[entrance[ends[segments, 0]] != entrance[ends[segments, 1]]]
    approach = depth[ends[middles]].sum(axis=1)
    order = np.argsort(approach + minutes[middles].min(axis=1), kind="stable")
    return middles[order], approach[order]


def _needless(
    ends: np.ndarray, minutes: np.ndarray, middles: np.ndarray, approach: np.ndarray, count: int, monitor: Monitor
) -> np.ndarray:
    """[middle]: the segments that remain give a reasonable way round it, in each direction that it has."""
    kept = np.ones(len(ends), dtype=bool)
    kept[middles] = np.isinf(minutes[middles]).any(axis=1)  # the halves of a one-way stretch would be traps
    kept[_only_links(ends, minutes, kept, middles, count)] = True
    pending = ~kept[middles]
    if not pending.any():
        return pending
    wanted = np.zeros(count, dtype=bool)
    wanted[ends[middles[pending]]] = True
    core = contract(quickest(ends[kept], minutes[kept]), wanted, monitor)
    vertices = np.union1d(core.ends, np.flatnonzero(wanted))
    links, link_minutes = np.searchsorted(vertices, core.ends), core.minutes
    own, own_minutes = np.searchsorted(vertices, ends[middles]), minutes[middles]
    # From the middle, the way round also drives both halves, which the way through is spared.
    allowed = DETOUR_MIN + own_minutes + 2 * approach[:, None]
    needless, matrix = np.zeros(len(middles), dtype=bool), quickest(links, link_minutes).matrix(len(vertices))
    while pending.any():  # the ways through one place settle all the middles near it
        monitor.raise_if_cancelled()
        rest = np.flatnonzero(pending)
        first = rest[0]
        away, back = (dijkstra(way, indices=own[first, 0], limit=allowed[first].max()) for way in (matrix, matrix.T))
        needless[rest] = (back[own[rest]] + away[own[rest, ::-1]] <= allowed[rest]).all(axis=1)
        pending &= ~needless
        if pending[first]:
            pending[first] = False
            links, link_minutes = np.vstack([links, own[first]]), np.vstack([link_minutes, own_minutes[first]])
            matrix = quickest(links, link_minutes).matrix(len(vertices))
    return needless


def _only_links(ends: np.ndarray, minutes: np.ndarray, kept: np.ndarray, middles: np.ndarray, count: int) -> list[int]:
    """The first middles that join parts between which there is no other way there and back."""
    along, against = (np.isfinite(minutes) & kept[:, None]).T
    part = pieces(np.concatenate([ends[along], ends[against, ::-1]]), count, "strong")[ends[middles]]
    apart = (part[:, 0] != part[:, 1]) & ~kept[middles]
    joined: dict[int, int] = {}

    def root(piece: int) -> int:
        while piece in joined:
            joined[piece] = piece = joined.get(joined[piece], joined[piece])
        return piece

    links = []
    for middle, (start, end) in zip(middles[apart].tolist(), part[apart].tolist()):
        if (start := root(start)) != (end := root(end)):
            joined[start] = end
            links.append(middle)
    return links


def _finding(graph: Self, network: Network, doubtful: np.ndarray, parted: np.ndarray) -> Finding:
    raised = int(np.bitwise_or.reduce(graph.doubts[doubtful]))
    kinds = ", ".join(name for doubt, name in _NAMES.items() if raised & doubt)
    message = (
        f"It has {kinds}. Routes pass these only to reach a site, where they are one-way, or where the way round takes "
        f"over {DETOUR_MIN:g} minutes more. Short cuts left out: {len(parted):,}."
    )
    example = parted[0] if len(parted) else doubtful.argmax()
    return Finding(message, network.features.name, point=earth.place(graph.xy[graph.ends[example, 0]]), warning=True)
