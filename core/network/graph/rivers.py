"""The water that a network's own file shows, which an access leg on land must not cross."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model.monitor import Monitor
from ...scenario.rows import Features
from ..geometry import earth
from ..geometry.nearby import SegmentIndex
from ..geometry.shapes import LINE, decode
from ..lines.tags import field, tag, words

DRY, STREAM, RIVER, SHORE = range(4)
_KINDS = {
    **dict.fromkeys(("stream", "drain", "ditch", "wadi"), STREAM),
    **dict.fromkeys(("river", "canal", "tidal_channel", "fairway", "rapids"), RIVER),
    **dict.fromkeys(("riverbank", "dock", "coastline", "water"), SHORE),
}
_IN_THE_OPEN = ("", "no", "f", "false", "0", "n")
AT_SITE_M = 5.0  # a site this near the line, such as a landing, belongs to both banks
AT_ROAD_M = 0.5  # the road itself crosses here
ROADSIDE_M = 30.0  # a leg this short may cross a stream or drain, as a gateway does


class Rivers:
    def __init__(self, layers: Sequence[Features], meridian: float) -> None:
        start, end, self._kind = map(np.concatenate, zip(*map(_segments, layers or [Features("", [])])))
        start, end = earth.beside(start, meridian), earth.beside(end, meridian)
        self._index = SegmentIndex(start, end, earth.metres(start, end)) if len(start) else None

    def crossed(self, sites: np.ndarray, roads: np.ndarray, monitor: Monitor) -> np.ndarray:
        """[leg]: DRY, STREAM or RIVER. One shore only leads off a jetty, but between two there is water."""
        worst = np.full(len(sites), DRY)
        if self._index is None or not len(sites):
            return worst
        metres = earth.metres(sites, roads)
        pairs, along = SegmentIndex(sites, roads, metres).crossings(self._index, monitor)
        leg, kind, passed = pairs[:, 0], self._kind[pairs[:, 1]], along[:, 0] * metres[pairs[:, 0]]
        counts = (passed > AT_SITE_M) & (metres[leg] - passed > AT_ROAD_M)
        worst[leg[counts & (kind == STREAM) & (metres[leg] > ROADSIDE_M)]] = STREAM
        worst[leg[counts & (kind == RIVER)]] = RIVER
        shore = counts & (kind == SHORE)
        first, last = np.full(len(sites), np.inf), np.zeros(len(sites))
        np.minimum.at(first, leg[shore], passed[shore])
        np.maximum.at(last, leg[shore], passed[shore])
        worst[last - first > AT_ROAD_M] = RIVER
        return worst


def _segments(features: Features) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where each starts and ends, and its kind."""
    kind = _kinds(features)
    wet = np.flatnonzero(kind)
    shapes = decode([features.wkb[number] for number in wet.tolist()], features.name)
    of_part = np.where(shapes.kind == LINE, kind[wet[shapes.feature]], SHORE)  # the rings of an area are its shores
    part = np.repeat(np.arange(len(shapes.count)), shapes.count)
    first = np.flatnonzero(part[1:] == part[:-1])
    return shapes.xy[first], shapes.xy[first + 1], of_part[part[first]]


def _kinds(features: Features) -> np.ndarray:
    """[feature]. Water in a culvert or tunnel is no obstacle."""
    count = len(features.wkb)
    kind = np.full(count, DRY)
    for values in (tag(features, "natural"), field(features, "fclass"), tag(features, "waterway")):
        if values is not None:
            stated = np.array([_KINDS.get(word, DRY) for word in words(values, count)], dtype=int)
            kind = np.where(stated == DRY, kind, stated)
    if kind.any():
        kind[[word not in _IN_THE_OPEN for word in words(tag(features, "tunnel"), count)]] = DRY
    return kind
