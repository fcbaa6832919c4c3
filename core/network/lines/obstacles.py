"""Lays tagged nodes, and weirs that are drawn across a river, on the lines that they touch."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.errors import Finding
from ...model.monitor import Monitor
from ..geometry import earth
from ..geometry.mesh import BRIDGE, TUNNEL, Mesh
from ..geometry.nearby import SegmentIndex
from ..geometry.shapes import Shapes

_ON_LINE_M = 0.1  # any more, and a bollard on the pavement would close the street
_STUB_M = 0.25  # how much of each line a node stands for


class Obstacles(NamedTuple):
    shapes: Shapes
    closed: np.ndarray  # [part]
    doubts: np.ndarray
    stop: np.ndarray  # no obstacle, but a place where a site may join


def with_obstacles(mesh: Mesh, network: int, obstacles: Obstacles, name: str, monitor: Monitor) -> Mesh:
    """For a mesh whose gaps are linked already, so that nothing links round them."""
    if not len(obstacles.closed):
        return mesh
    part, segment, along = _touches(mesh, obstacles.shapes, monitor)
    own = mesh.network[segment] == network
    if not own.any():
        return mesh
    part, (mesh, vertex) = part[own], mesh.split(segment[own], along[own], _ON_LINE_M)
    mesh = with_stubs(mesh, network, vertex)
    closed, stop, doubts = (np.zeros(len(mesh.xy), kind) for kind in (bool, bool, np.int16))
    closed[vertex[obstacles.closed[part]]] = stop[vertex[obstacles.stop[part]]] = True
    np.bitwise_or.at(doubts, vertex, obstacles.doubts[part])
    own, (start, end) = mesh.network == network, mesh.ends.T
    findings = mesh.findings
    if closed.any():
        count = len(np.unique(part[obstacles.closed[part]]))
        message = f"Barriers that this vehicle cannot pass close its lines in {count:,} place{'s' * (count > 1)}."
        findings += (Finding(message, name, point=earth.place(mesh.xy[closed.argmax()]), warning=True),)
    return replace(
        mesh, findings=findings, doubts=mesh.doubts | (doubts[start] | doubts[end]) * own,
        stoppable=mesh.stoppable | (stop[start] | stop[end]) & own,
    ).take(~((closed[start] | closed[end]) & own))  # fmt: skip


def with_stubs(mesh: Mesh, network: int, vertices: np.ndarray) -> Mesh:
    """Cut so that this network's segments at these vertices are short."""
    long = (mesh.network == network) & (mesh.metres > 3 * _STUB_M)
    segment, side = np.nonzero(np.isin(mesh.ends, vertices) & long[:, None])
    return mesh.split(segment, np.abs(side - _STUB_M / mesh.metres[segment]))[0]


def _touches(mesh: Mesh, shapes: Shapes, monitor: Monitor) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Part, segment and share along it. A line that passes over or under a dam, with no vertex on it, is free."""
    xy, part = earth.beside(shapes.xy, mesh.meridian), np.repeat(np.arange(len(shapes.count)), shapes.count)
    hits = mesh.index.within(xy, _ON_LINE_M)
    found = [(part[hits.point], hits.segment, hits.along)]
    first = np.flatnonzero((part[1:] == part[:-1]) & (xy[1:] != xy[:-1]).any(axis=1))
    if len(first):
        across = SegmentIndex(xy[first], xy[first + 1], earth.metres(xy[first], xy[first + 1]))
        segments, along = mesh.index.crossings(across, monitor)
        found.append((part[first[segments[:, 1]]], segments[:, 0], along[:, 0]))
    part, segment, along = map(np.concatenate, zip(*found))
    at_vertex = np.minimum(along, 1 - along) * mesh.metres[segment] <= _ON_LINE_M
    on_it = at_vertex | (mesh.level[segment] & (BRIDGE | TUNNEL) == 0)
    on_it |= (shapes.count[part] == 1) & (np.bincount(part)[part] == 1)  # a point with nothing else to be on
    return part[on_it], segment[on_it], along[on_it]
