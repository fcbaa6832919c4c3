"""The little of well-known binary that a GeoPackage needs. It works on curves too, which shapely does not read."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable

_TYPES = dict(enumerate(("POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON"), 1))
_EXTENDED_Z, _EXTENDED_M = 0x80000000, 0x40000000  # how GEOS marks them; ISO adds 1000 and 2000 to the type


def point_wkb(longitude: float, latitude: float) -> bytes:
    return struct.pack("<BIdd", 1, 1, longitude, latitude)


def _unpack(wkb: bytes, layout: str, offset: int) -> tuple:
    return struct.unpack_from(("<" if wkb[:1] == b"\1" else ">") + layout, wkb, offset)


def _code(wkb: bytes) -> int:
    (code,) = _unpack(wkb, "I", 1)
    return (code & 0xFFFF) + 1000 * bool(code & _EXTENDED_Z) + 2000 * bool(code & _EXTENDED_M)


def type_code(wkb: bytes) -> int:
    """Without Z and M."""
    return _code(wkb) % 1000


def type_name(wkb: bytes) -> str:
    return _TYPES.get(type_code(wkb), "GEOMETRY")


def has_z_and_m(wkb: bytes) -> tuple[bool, bool]:
    thousands = _code(wkb) // 1000
    return thousands in (1, 3), thousands in (2, 3)


def is_empty(wkb: bytes) -> bool:
    return math.isnan(_unpack(wkb, "d", 5)[0]) if type_name(wkb) == "POINT" else _unpack(wkb, "I", 5)[0] == 0


def common_type(shapes: Iterable[bytes | None], default: str) -> str:
    """The narrowest type of layer that holds them all."""
    names = {type_name(shape) for shape in shapes if shape} or {default}
    families = {name.removeprefix("MULTI") for name in names}
    return max(names, key=len) if len(families) == 1 else "GEOMETRY"


def as_type(wkb: bytes, layer_type: str) -> bytes:
    """A single shape becomes a multi-part one where its layer holds those."""
    if layer_type != "MULTI" + type_name(wkb):
        return wkb
    parts = 0 if is_empty(wkb) else 1
    return struct.pack("<BII", 1, _code(wkb) + 3, parts) + wkb * parts


def read_point(wkb: bytes) -> tuple[float, float] | None:
    """None for an empty shape. Raises ValueError for anything but one point."""
    try:
        if type_name(wkb) == "MULTIPOINT" and _unpack(wkb, "I", 5)[0] == 1:
            wkb = wkb[9:]
        if is_empty(wkb):
            return None
        if type_name(wkb) == "POINT":
            return _unpack(wkb, "dd", 5)
    except struct.error as error:
        raise ValueError("Its shape is damaged.") from error
    raise ValueError("Its shape must be one point.")
