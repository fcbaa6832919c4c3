"""Joins lines into one mesh: at shared vertices, across small gaps at their ends, and if asked at crossings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from ...base.errors import Finding, InputError
from ...model.limits import require_within
from ...model.monitor import Monitor
from ..geometry import earth
from ..geometry.arrays import run_starts
from ..geometry.mesh import SAME_PLACE_M, Mesh, pieces
from ..geometry.nearby import Crossings, Hits, point_tree
from ..inputs import AREA_PRESETS, Body, Network
from .ferries import with_landings
from .gauges import with_breaks
from .obstacles import with_obstacles
from .remarks import on_barred
from .usable import Lines, read_lines

MAX_TOLERANCE_M = 100
_BATCH = 50_000
_ROUNDING_M = 1e-5
_AFLOAT = ("ferry", "waterway", *AREA_PRESETS)


def join_networks(networks: Sequence[Network], barred_classes: Sequence[str], body: Body, monitor: Monitor) -> Mesh:
    boarding = any(network.preset not in _AFLOAT for network in networks)
    layers = _read_all(networks, barred_classes, body, boarding, monitor)
    mesh = _share_vertices(layers, min(SAME_PLACE_M, max(network.tolerance_m for network in networks)))
    classes = {name for layer in layers for name in layer.classes}
    mesh = replace(mesh, findings=(*mesh.findings, *on_barred(networks, classes, barred_classes)))
    monitor.raise_if_cancelled()
    if not len(mesh.ends):
        return mesh
    ferry_tips = {
        number: _line_ends(mesh.take(mesh.network == number))[0]
        for number, network in enumerate(networks) if network.preset == "ferry" and (mesh.network == number).any()
    }  # fmt: skip
    mesh = _joined(mesh, networks, monitor)
    for number, (network, layer) in enumerate(zip(networks, layers)):
        name = network.features.name
        mesh = with_obstacles(mesh, number, layer.obstacles, name, monitor)
        if number in ferry_tips:
            mesh = with_landings(mesh, number, ferry_tips[number], _by_line(layers, "pier"), boarding, name)
        if network.preset == "rail":
            mesh = with_breaks(mesh, number, _by_line(layers, "gauge"), name)
    return mesh


def _joined(mesh: Mesh, networks: Sequence[Network], monitor: Monitor) -> Mesh:
    """Across gaps, and at crossings where that is asked."""
    level = mesh.level
    tolerance = np.array([network.tolerance_m for network in networks])[mesh.network]
    tips, tip_segment = _line_ends(mesh)
    gaps = _gaps(mesh, tips, tip_segment, level, tolerance, monitor)

    crossings = _loose_crossings(mesh, tips, tolerance, monitor)
    asked = np.array([network.join_crossings for network in networks])[mesh.network[crossings.segments]].all(axis=1)
    one_level = level[crossings.segments[:, 0]] == level[crossings.segments[:, 1]]
    findings = _count_crossings(mesh, networks, Crossings(*(values[~asked] for values in crossings)), one_level[~asked])
    segments, along = crossings.segments[asked & one_level], crossings.along[asked & one_level]

    split, vertex = mesh.split(np.append(gaps.segment, segments), np.append(gaps.along, along))
    across_gaps = np.column_stack([tips[gaps.point], vertex[: len(gaps.point)]])
    links = np.concatenate([across_gaps, vertex[len(gaps.point) :].reshape(-1, 2)])
    like = np.append(tip_segment[gaps.point], segments[:, 0])
    return replace(_linked(split, links, mesh.take(like)), findings=(*mesh.findings, *findings))


def _read_all(
    networks: Sequence[Network], barred_classes: Sequence[str], body: Body, boarding: bool, monitor: Monitor
) -> list[Lines]:
    layers, errors = [], list[Finding]()
    for network in networks:
        monitor.raise_if_cancelled()
        try:
            require_within(network.tolerance_m, MAX_TOLERANCE_M, "metres of tolerance", network.features.name)
            layer = read_lines(network, barred_classes, body, boarding)
        except InputError as error:
            errors += error.findings
            continue
        if not len(layer.count):
            kind = f"{network.preset} line" if network.preset else "line"
            empty = Finding(f"It has no {kind} that can be used.", network.features.name, warning=True)
            layer = replace(layer, findings=(*layer.findings, empty))
        layers.append(layer)
    if errors:
        raise InputError(errors)
    return layers


def _by_line(layers: Sequence[Lines], name: str) -> np.ndarray:
    return np.concatenate([getattr(layer, name) for layer in layers])


def _share_vertices(layers: Sequence[Lines], within_m: float) -> Mesh:
    xy, count, pace = (_by_line(layers, name) for name in ("xy", "count", "pace"))
    xy, vertex = _distinct(earth.beside(xy, earth.central_meridian(xy)), within_m)
    line = np.repeat(np.arange(len(count)), count)
    first = np.flatnonzero((line[1:] == line[:-1]) & (vertex[1:] != vertex[:-1]))
    ends, line = np.column_stack([vertex[first], vertex[first + 1]]), line[first]
    network = np.repeat(np.arange(len(layers)), [len(layer.count) for layer in layers])[line]
    findings = tuple(finding for layer in layers for finding in layer.findings)
    metres = earth.metres(xy[ends[:, 0]], xy[ends[:, 1]])
    tagged = (_by_line(layers, name)[line] for name in ("feature", "level", "stoppable", "doubts"))
    return _without_repeats(Mesh(findings, xy, ends, metres, pace[line], line, network, *tagged))


def _without_repeats(mesh: Mesh) -> Mesh:
    """One segment stands for all its copies in a network, with the best pace each way: a site is tied to only one."""
    start, end = mesh.ends.T
    key = (mesh.network * len(mesh.xy) + np.minimum(start, end)) * len(mesh.xy) + np.maximum(start, end)
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    if len(first) == len(key):
        return mesh
    kept, pace = first[group], mesh.pace.copy()
    copy = np.flatnonzero(kept != np.arange(len(key)))
    same_way = (start[copy] == start[kept[copy]])[:, None]
    np.minimum.at(pace, kept[copy], np.where(same_way, mesh.pace[copy], mesh.pace[copy, ::-1]))
    doubts = mesh.doubts.copy()
    np.bitwise_or.at(doubts, kept[copy], mesh.doubts[copy])
    return replace(mesh, pace=pace, doubts=doubts).take(np.sort(first))


def _distinct(xy: np.ndarray, within_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The different places among these points, and the place of each point."""
    if not len(xy):
        return xy, np.empty(0, np.int64)
    _, first, place = np.unique(xy[:, 0] + 1j * xy[:, 1], return_index=True, return_inverse=True)
    xy = xy[first]
    group = pieces(point_tree(xy).query_pairs(max(within_m, _ROUNDING_M), output_type="ndarray"), len(xy))
    return xy[np.unique(group, return_index=True)[1]], group[place]


def _line_ends(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The vertices where a line ends, and a segment of such a line at each."""
    first = np.flatnonzero(run_starts(mesh.line))
    last = np.append(first[1:], len(mesh.line)) - 1
    tips, at = np.unique(np.append(mesh.ends[first, 0], mesh.ends[last, 1]), return_index=True)
    return tips, np.append(first, last)[at]


def _gaps(
    mesh: Mesh, tips: np.ndarray, tip_segment: np.ndarray, level: np.ndarray, tolerance: np.ndarray, monitor: Monitor
) -> Hits:
    """For each end of a line, the nearest place on each line that it all but touches."""
    is_tip = np.zeros(len(mesh.xy), dtype=bool)
    is_tip[tips] = True
    passed = np.cumsum(mesh.metres)
    found = []
    for at in range(0, len(tips), _BATCH):
        monitor.raise_if_cancelled()
        hits = mesh.index.within(mesh.xy[tips[at : at + _BATCH]], tolerance.max())
        hits = hits._replace(point=hits.point + at)
        hits = hits.take((mesh.ends[hits.segment] != tips[hits.point, None]).all(axis=1))
        own, other = tip_segment[hits.point], hits.segment
        reach = np.maximum(tolerance[own], tolerance[other])
        nearer_end = mesh.ends[other, (hits.along > 0.5).astype(int)]
        end_to_end = is_tip[nearer_end] & (earth.metres(mesh.xy[nearer_end], mesh.xy[tips[hits.point]]) <= reach)
        # A line may close on itself, but its own next few vertices are no gap.
        just_behind = (mesh.line[own] == mesh.line[other]) & (
            np.abs(passed[own] - passed[other]) - np.maximum(mesh.metres[own], mesh.metres[other]) < reach
        )
        found.append(hits.take((hits.metres < reach) & (end_to_end | (level[own] == level[other])) & ~just_behind))
    hits = Hits(*map(np.concatenate, zip(*found)))
    return hits.take(np.unique(hits.point * len(mesh.line) + mesh.line[hits.segment], return_index=True)[1])


def _loose_crossings(mesh: Mesh, tips: np.ndarray, tolerance: np.ndarray, monitor: Monitor) -> Crossings:
    """All but those where a line just overshoots another, which count as gaps."""
    segments, along = mesh.index.crossings(mesh.index, monitor)
    if not len(segments):
        return Crossings(segments, along)
    to_tip, _ = point_tree(mesh.xy[tips]).query(earth.in_space(mesh.index.at(segments[:, 0], along[:, 0])))
    first, second = mesh.ends[segments[:, 0]], mesh.ends[segments[:, 1]]
    neighbours = (first[:, :, None] == second[:, None, :]).any(axis=(1, 2))
    loose = ~neighbours & (to_tip >= tolerance[segments].max(axis=1))
    return Crossings(segments[loose], along[loose])


def _count_crossings(
    mesh: Mesh, networks: Sequence[Network], crossings: Crossings, one_level: np.ndarray
) -> list[Finding]:
    findings = []
    for number, network in enumerate(networks):
        inside = np.flatnonzero((mesh.network[crossings.segments] == number).all(axis=1))
        points = mesh.index.at(crossings.segments[inside, 0], crossings.along[inside, 0])
        _, first = np.unique(points.round(7) @ (1, 1j), return_index=True)
        if not len(first):
            continue
        untagged = one_level[inside[first]]
        places = "1 place" if len(first) == 1 else f"{len(first):,} places"
        lines = f"Its {network.preset} lines" if network.preset else "Its lines"
        message = f"{lines} cross with no shared vertex in {places}, and are not joined there, as at a bridge."
        if untagged.any():
            message += f" No tag marks a bridge or tunnel at {untagged.sum():,}: if they are junctions, join crossings."
        example = earth.place(points[first[untagged.argmax()]])
        findings.append(Finding(message, network.features.name, point=example, warning=True))
    return findings


def _linked(mesh: Mesh, links: np.ndarray, like: Mesh) -> Mesh:
    """With a two-way segment for each link, as long as its gap and as fast as the line that it is like."""
    apart = links[:, 0] != links[:, 1]
    links, like = links[apart], like.take(apart)
    metres = np.maximum(earth.metres(mesh.xy[links[:, 0]], mesh.xy[links[:, 1]]), 1e-9)
    pace = np.repeat(like.pace.min(axis=1, keepdims=True), 2, axis=1)
    added = {entry.name: getattr(like, entry.name) for entry in fields(like)[2:]}
    added.update(ends=links, metres=metres, pace=pace)
    return replace(mesh, **{name: np.concatenate([getattr(mesh, name), new]) for name, new in added.items()})
