"""The part of a file that a layer in QGIS shows, written as QGIS writes it: `flood|geometrytype=Polygon|subset=...`."""

from __future__ import annotations

import re
from typing import NamedTuple

_CODES = {"point": (1, 4), "linestring": (2, 5), "polygon": (3, 6), "geometrycollection": (7,)}


class Sublayer(NamedTuple):
    name: str
    geometry: str = ""  # of a layer that mixes points, lines and polygons
    subset: str = ""  # QGIS's filter. GDAL judges it, in a dialect that depends on the format

    @classmethod
    def parse(cls, text: str) -> Sublayer:
        head, _, subset = text.partition("|subset=")
        name, _, geometry = head.partition("|geometrytype=")
        return cls(name, geometry.strip(), subset.strip())

    def __str__(self) -> str:
        geometry, subset = self.geometry and f"|geometrytype={self.geometry}", self.subset and f"|subset={self.subset}"
        return self.name + geometry + subset

    @property
    def wkb_codes(self) -> tuple[int, ...]:
        """Single and multi-part, as in QGIS. Empty for curves, which are read as straight and so cannot be told."""
        return _CODES.get(re.sub(r"^multi|(25d|z?m?)$", "", self.geometry.lower()), ())
