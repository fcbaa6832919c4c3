"""The scenario's own networks and closures, drawn pale behind a route, since a sheet has no tiles to fetch."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..network.geometry.shapes import HOLE, LINE, SHELL, decode
from ..scenario.rows import Features, Scenario
from .canvas import HEIGHT, WIDTH, Canvas
from .marks import BARRIER, WATER, WATER_OPACITY
from .wet_cells import WetCells

MOST_PARTS = 4000  # of one layer on one map; the smallest are left out
LEAST_PIXELS = 2
ROAD = "#c3c7cc"


class Backdrop:
    def __init__(self, scenario: Scenario | None) -> None:
        scenario = scenario or Scenario("", {})
        self.networks = {name: _Parts(features) for name, features in scenario.networks.items()}
        self.closures = [_Parts(features) for features in scenario.closures.values()]
        layers = (*scenario.closures.values(), *scenario.networks.values())
        rasters = {features.raster.digest: features.raster for features in layers if features.raster}
        self.floods = [WetCells(raster) for raster in rasters.values()]
        self.used_by = {row["id"]: row.values.get("networks") for row in scenario.rows("vehicle_types")}

    def draw(self, canvas: Canvas, vehicle_type: str | None) -> None:
        """With the type's own networks, or with all if it has none."""
        for flood in self.floods:
            canvas.area(flood.in_view(canvas), WATER, WATER_OPACITY)
        for closure in self.closures:
            canvas.area(closure.in_view(canvas, (SHELL, HOLE)), WATER, WATER_OPACITY)
        for name, network in self.networks.items():
            if name in (self.used_by.get(vehicle_type) or self.networks):
                canvas.lines(network.in_view(canvas, (LINE,)), ROAD, 0.8)
        for closure in self.closures:
            canvas.lines(closure.in_view(canvas, (LINE,)), BARRIER, 2, dashes="1,4")


class _Parts:
    def __init__(self, features: Features) -> None:
        shapes = decode(features.wkb, features.name)
        drawn = shapes.count > 0
        self.xy, self.kind, self.count = shapes.xy, shapes.kind[drawn], shapes.count[drawn]
        self.first = self.count.cumsum() - self.count
        self.corners = np.array([extreme.reduceat(self.xy, self.first) for extreme in (np.minimum, np.maximum)])

    def in_view(self, canvas: Canvas, kinds: Sequence[int]) -> list[np.ndarray]:
        corners = canvas.pixels(self.corners)
        low, high = corners.min(axis=0), corners.max(axis=0)
        size = (high - low).max(axis=1)
        seen = (high > 0).all(axis=1) & (low < (WIDTH, HEIGHT)).all(axis=1) & (size >= LEAST_PIXELS)
        parts = np.flatnonzero(seen & np.isin(self.kind, kinds))
        parts = parts[np.argsort(-size[parts], kind="stable")[:MOST_PARTS]]
        lines = [
            canvas.pixels(self.xy[first : first + count]) for first, count in zip(self.first[parts], self.count[parts])
        ]
        return [_turned(line, kind) for line, kind in zip(lines, self.kind[parts])]


def _turned(line: np.ndarray, kind: int) -> np.ndarray:
    """Shells one way and holes the other, so that areas that overlap stay filled."""
    if kind == LINE:
        return line
    clockwise = (np.diff(line[:, 0]) * (line[1:, 1] + line[:-1, 1])).sum() < 0
    return line if clockwise == (kind == SHELL) else line[::-1]
