"""What each thing looks like on a map: in QGIS, in an exported GeoPackage, on the sheets and in KML."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

WHITE = "#ffffff"
ALARM = "#b3001b"
CAUTION = "#7a3e9d"
WATER, BARRIER = "#408cc8", "#b3261e"  # closures: an area, and a line or point
WATER_OPACITY = 0.275
LABEL_POINTS, LABEL_HALO_MM = 8, 0.9


class Mark(NamedTuple):
    shape: str  # as QGIS calls it
    colour: str
    size: float  # in mm
    outline: str = WHITE
    width: float = 0.35  # of the outline

    def corners(self) -> np.ndarray:
        """In mm from its middle, with y downwards."""
        if self.shape == "cross_fill":
            arm = np.array([1 - 0.2j, 1 + 0.2j, 0.2 + 0.2j])
            points = np.concatenate([arm * 1j**quarter for quarter in range(4)])
        else:
            sides, turn, reach = _POLYGONS[self.shape]
            points = -1j * reach * np.exp(2j * np.pi * (np.arange(sides) + turn) / sides)
        return np.column_stack([points.real, points.imag]) * self.size / 2


_POLYGONS = {  # sides, the turn from a corner at the top as a share of one side, and how far the corners reach
    "circle": (16, 0, 1), "pentagon": (5, 0, 1), "diamond": (4, 0, 1), "square": (4, 0.5, 2**0.5),
    "equilateral_triangle": (3, 0, 1), "hexagon": (6, 0, 1),
}

# By table. Each kind of site differs in shape as well as colour.
SITES = {
    "depots": Mark("pentagon", "#4a4a4a", 4.2),
    "warehouses": Mark("square", "#e69f00", 3.8),
    "relief_centres": Mark("cross_fill", "#009e73", 5.2),
    "nodes": Mark("circle", "#c8352b", 2.8),
    "ports": Mark("diamond", "#0060a8", 4.6),
}
# These are larger than a site's own mark, which may be drawn on top.
STOP = Mark("circle", WHITE, 3.9, "#555555", 0.45)  # outlined in its vehicle's colour
HANDOVER = Mark("diamond", WHITE, 6.6, SITES["ports"].colour, 0.4)
HANDOVER_WITH_WAIT = Mark("diamond", "#ffd9a0", 7.8, "#b35900", 0.5)
LATE = Mark("circle", "#ff9d4d", 7.4, ALARM, 0.7)
REFUEL = Mark("square", "#c9f0ea", 5.8, "#00695c", 0.5)
UNSERVED = Mark("equilateral_triangle", "#ffe14d", 9.5, ALARM, 0.7)
ASSUMPTION = Mark("hexagon", "#f0dcff", 4.4, CAUTION, 0.6)
