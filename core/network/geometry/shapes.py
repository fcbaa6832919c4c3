"""WKB to flat arrays of coordinates, without an object for each feature."""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.errors import Finding, InputError
from ...model.limits import MAX_VERTICES, require_within
from .arrays import ranks

POINT, LINE, SHELL, HOLE, UNREADABLE = range(5)
_WHOLE = (struct.Struct(">I").unpack_from, struct.Struct("<I").unpack_from)
_COLLECTIONS = (4, 5, 6, 7, 9, 11, 12)
_PLAIN_LINE = b"\x01\x02\x00\x00\x00"


@dataclass(frozen=True)
class Shapes:
    """Features taken apart into points, lines and rings. A polygon's holes follow its shell."""

    xy: np.ndarray  # [vertex, 2]
    count: np.ndarray  # [part] its vertices
    kind: np.ndarray  # [part]
    feature: np.ndarray  # [part]
    findings: tuple[Finding, ...] = ()

    def parts(self) -> list[np.ndarray]:
        return np.split(self.xy, np.cumsum(self.count)[:-1]) if len(self.count) else []


def decode(wkb: Sequence[bytes | None], name: str = "") -> Shapes:
    """Z and M are dropped. A part with a coordinate that is no number is UNREADABLE, and has no vertices."""
    layout = _Layout(wkb, name)
    xy = layout.read()
    count, kind = layout.count.copy(), layout.kind.copy()
    if not np.isfinite(xy).all():
        part = np.repeat(np.arange(len(count)), count)
        broken = np.zeros(len(count), dtype=bool)
        broken[part[~np.isfinite(xy).all(axis=1)]] = True
        count[broken], xy = 0, xy[~broken[part]]
        kind[broken & (kind != POINT)] = UNREADABLE  # an empty point is written as NaN
    return Shapes(xy, count, kind, layout.feature)


def transformed(wkb: Sequence[bytes | None], move: Callable[[np.ndarray], np.ndarray], name: str) -> list[bytes | None]:
    """The same features with `move` applied to their coordinates."""
    layout = _Layout(wkb, name)
    layout.write(move(layout.read()))
    data, stops = bytes(layout.data), np.cumsum(layout.sizes).tolist()
    return [data[stop - size : stop] or None for stop, size in zip(stops, layout.sizes)]


def require_degrees(xy: np.ndarray, name: str) -> None:
    """Refuse coordinates that cannot be longitude and latitude, with the likely cause."""
    outside = (np.abs(xy) > (360, 90)).any(axis=1)
    if outside.any():
        x, y = xy[outside.argmax()]
        cause = "Its coordinate system (CRS) is missing or wrong: set the right one."
        if abs(x) <= 90 and abs(y) <= 360:
            cause = "Latitude and longitude seem to be swapped: x must be the longitude."
        raise InputError(Finding(f"x = {x:.8g}, y = {y:.8g} is no longitude and latitude. {cause}", name))


class _Layout:
    """Where the coordinates lie in the features' bytes, laid end to end."""

    def __init__(self, wkb: Sequence[bytes | None], name: str) -> None:
        self.sizes = [len(shape or b"") for shape in wkb]
        self.data = bytearray().join(shape or b"" for shape in wkb)
        runs = np.array(_runs(wkb), dtype=np.int64).reshape(-1, 6)
        self.feature, self.kind, offset, self.count, width, little = runs.T
        require_within(self.count.sum(), MAX_VERTICES, "vertices", name)
        offset = offset + (np.cumsum(self.sizes, dtype=np.int64) - np.array(self.sizes, dtype=np.int64))[self.feature]
        first = np.repeat(offset, self.count) + ranks(self.count) * np.repeat(width, self.count)
        self._at = first[:, None] + (0, 8)
        self._big_endian = np.repeat(little == 0, self.count)
        self._doubles: np.ndarray = np.ndarray((max(len(self.data) - 7, 0),), "<f8", self.data, strides=(1,))

    def read(self) -> np.ndarray:
        return self._swapped(self._doubles[self._at])

    def write(self, xy: np.ndarray) -> None:
        self._doubles[self._at] = self._swapped(np.array(xy, dtype="<f8"))

    def _swapped(self, xy: np.ndarray) -> np.ndarray:
        xy[self._big_endian] = xy[self._big_endian].byteswap()
        return xy


def _runs(wkb: Sequence[bytes | None]) -> list[int]:
    """Six numbers for each part: feature, kind, offset, vertices, bytes to a vertex, and byte order."""
    runs: list[int] = []
    for feature, shape in enumerate(wkb):
        if not shape:
            continue
        if shape[:5] == _PLAIN_LINE and len(shape) % 16 == 9:
            runs += (feature, LINE, 9, len(shape) // 16, 16, 1)
            continue
        before = len(runs)
        try:
            whole = _walk(shape, 0, feature, runs) <= len(shape)
        except (struct.error, LookupError, RecursionError):
            whole = False
        if not whole:
            runs[before:] = (feature, UNREADABLE, 0, 0, 16, 1)
    return runs


def _walk(shape: bytes, at: int, feature: int, runs: list[int]) -> int:
    """Note the parts of the geometry that starts here, and return where it ends."""
    little = shape[at]
    whole = _WHOLE[little]
    (flagged,) = whole(shape, at + 1)
    extra, code = divmod(flagged & 0x1FFFFFFF, 1000)
    width = (16, 24, 24, 32)[extra] + 8 * (flagged >> 31) + 8 * (flagged >> 30 & 1)
    at += 9 if flagged & 0x20000000 else 5  # PostGIS puts its CRS here
    if code == 1:
        runs += (feature, POINT, at, 1, width, little)
        return at + width
    (count,) = whole(shape, at)
    at += 4
    if code == 2:
        runs += (feature, LINE, at, count, width, little)
        return at + count * width
    if code != 3 and code not in _COLLECTIONS:
        raise LookupError(code)
    for member in range(count):
        if code == 3:
            (vertices,) = whole(shape, at)
            runs += (feature, HOLE if member else SHELL, at + 4, vertices, width, little)
            at += 4 + vertices * width
        else:
            at = _walk(shape, at, feature, runs)
    return at
