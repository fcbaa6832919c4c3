"""Where a raster of flood depth has water, as rectangles on a sheet's map."""

from __future__ import annotations

import math

import numpy as np

from ..base.projections import load_pyproj
from ..scenario.raster import Raster
from .canvas import HEIGHT, WIDTH, Canvas

MOST_CELLS = 25_000_000  # kept; a larger raster is thinned
CELLS_AT_ONCE = 8_000_000
PIXELS = 4  # a side of the squares that are drawn


class WetCells:
    def __init__(self, raster: Raster) -> None:
        self._step = step = math.ceil(math.sqrt(raster.width * raster.height / MOST_CELLS))
        rows = max(CELLS_AT_ONCE // raster.width // step, 1) * step
        strips = ((top, 0, min(rows, raster.height - top), raster.width) for top in range(0, raster.height, rows))
        self._wet = np.concatenate([strip[::step, ::step] > 0 for strip in raster.windows(strips)])
        self._to_crs = load_pyproj().Transformer.from_crs("EPSG:4326", raster.crs, always_xy=True)
        grid = np.reshape(raster.transform, (2, 3))
        self._corner, self._to_cells = grid[:, 0], np.linalg.inv(grid[:, 1:])
        middle = grid @ (1, raster.width / 2, raster.height / 2)
        self._middle = np.array(self._to_crs.transform(*middle.tolist(), direction="INVERSE"))

    def in_view(self, canvas: Canvas) -> list[np.ndarray]:
        """One ring, in pixels, for each run of wet squares along a row."""
        x, y = np.meshgrid(np.arange(PIXELS / 2, WIDTH, PIXELS), np.arange(PIXELS / 2, HEIGHT, PIXELS))
        at, beside = canvas.pixels(self._middle + np.array([[0], [0.001]]))
        degrees = self._middle + (np.column_stack([x.ravel(), y.ravel()]) - at) * 0.001 / (beside - at)
        with np.errstate(invalid="ignore"):  # infinite where the raster's CRS does not reach
            places = np.column_stack(self._to_crs.transform(*degrees.T))
            cells = ((places - self._corner) @ self._to_cells.T / self._step)[:, ::-1]
            inside = ((cells >= 0) & (cells < self._wet.shape)).all(axis=1)
        wet = np.zeros(len(cells), int)
        wet[inside] = self._wet[tuple(cells[inside].astype(int).T)]
        rows, edges = np.nonzero(np.diff(wet.reshape(x.shape), prepend=0, append=0))
        return [
            PIXELS * np.array([[left, top], [right, top], [right, top + 1], [left, top + 1]])
            for top, left, right in zip(rows[::2], edges[::2], edges[1::2])
        ]
