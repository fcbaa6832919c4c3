"""What the engine asks of a raster of flood depth. Its cells stay in its file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

Box = tuple[int, int, int, int]  # first row, first column, rows, columns


@dataclass(frozen=True)
class Raster(ABC):
    path: Path
    crs: str
    transform: tuple[float, ...]  # GDAL's six numbers
    width: int
    height: int
    digest: str  # of what it holds, wherever it lies

    @abstractmethod
    def windows(self, boxes: Iterable[Box]) -> Iterator[np.ndarray]:
        """For each box float32 in the file's own unit, with NaN for no data and past the edge."""

    @abstractmethod
    def sample(self) -> np.ndarray:
        """A quick look at cells from all over it, in no order, with NaN for no data."""
