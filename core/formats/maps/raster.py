"""Reads a raster of flood depth: at first only what it says of itself, and later the windows that are asked for."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from ...base.errors import Finding, InputError, ReliefError
from ...model import limits
from ...scenario.raster import Box, Raster
from ...scenario.rows import Features
from .raster_engines import Band, Header, Source, opened

SUFFIXES = (".tif", ".tiff", ".gtiff", ".geotiff", ".asc", ".vrt", ".img", ".nc", ".flt", ".bil", ".sdat")
_PICTURES = (".png", ".jpg", ".jpeg", ".jp2")
_DATABASES = (".gpkg", ".sqlite", ".db")  # to open and close one would drop the locks that QGIS holds on it
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_UNPLACED = (0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
_HASHED_BYTES = 100_000_000
_CACHED_CELLS = 64_000_000  # GDAL keeps what it has read until the file is closed, up to 5% of the memory
_SAMPLED_WHOLE_CELLS = 16_000_000
_SAMPLE_SIDE = 1_000
_SAMPLE_ROWS = 24  # of a large raster: each unpacks a whole row of tiles
_FILLER = 1e30  # the largest float stands for no data in many a file that does not say so


@dataclass(frozen=True)
class RasterFile(Raster):
    name: str  # by which GDAL opens it
    number: int  # of the band
    band: Band
    stamps: tuple[tuple[str, int, int], ...]

    def windows(self, boxes: Iterable[Box]) -> Iterator[np.ndarray]:
        remaining = iter(boxes)
        box = next(remaining, None)
        while box is not None:
            with self._open() as source:
                blocks: set[tuple[int, int]] = set()
                while box is not None and len(blocks) * math.prod(self.band.block) < _CACHED_CELLS:
                    yield self._window(source, box)
                    blocks.update(self._blocks(box))
                    box = next(remaining, None)

    def sample(self) -> np.ndarray:
        if self.width * self.height > _SAMPLED_WHOLE_CELLS:
            rows = np.unique((np.arange(_SAMPLE_ROWS) + 0.5) * self.height // _SAMPLE_ROWS)
            return np.concatenate(list(self.windows((int(row), 0, 1, self.width) for row in rows)))
        (cells,) = self.windows([(0, 0, self.height, self.width)])  # overviews would blur a mask's 0 and 1
        return cells[:: -(-self.height // _SAMPLE_SIDE), :: -(-self.width // _SAMPLE_SIDE)].copy()

    @contextmanager
    def _open(self) -> Iterator[Source]:
        if _stamps(name for name, _, _ in self.stamps) != self.stamps:
            message = "It was changed, moved or deleted while it was in use. Try again."
            raise InputError(Finding(message, str(self.path)))
        with _reading(self.path), opened(self.name) as source:
            yield source

    def _blocks(self, box: Box) -> Iterator[tuple[int, int]]:
        (row, column, rows, columns), (high, wide) = box, self.band.block
        return product(
            range(row // high, (row + rows - 1) // high + 1), range(column // wide, (column + columns - 1) // wide + 1)
        )

    def _window(self, source: Source, box: Box) -> np.ndarray:
        row, column, rows, columns = map(int, box)
        top, left = max(row, 0), max(column, 0)
        bottom, right = min(row + rows, self.height), min(column + columns, self.width)
        depths = np.full((rows, columns), np.nan, np.float32)
        if top < bottom and left < right:
            inside = self._depths(source, (top, left, bottom - top, right - left))
            depths[top - row : bottom - row, left - column : right - column] = inside
        return depths

    def _depths(self, source: Source, box: Box) -> np.ndarray:
        stored, band = source.read(self.number, box), self.band
        with np.errstate(over="ignore", invalid="ignore"):
            is_plain = (band.scale, band.offset) == (1, 0)
            depths = (stored if is_plain else stored.astype(float) * band.scale + band.offset).astype(np.float32)
            missing = ~(np.abs(depths) < _FILLER)
            if band.no_data is not None:
                missing |= stored == (np.float32(band.no_data) if stored.dtype == np.float32 else band.no_data)
        if band.has_mask:
            missing |= source.read(self.number, box, mask=True) == 0
        depths[missing] = np.nan
        return depths


def is_raster(path: str | Path) -> bool:
    """By its name or its first bytes, so it is quick. It never raises."""
    suffix = Path(path).suffix.lower()
    try:
        if suffix in (*SUFFIXES, *_PICTURES) and suffix != ".vrt":
            return True
        if suffix in _DATABASES or not Path(path).is_file():
            return False
        with open(path, "rb") as file:
            start = file.read(1000)
    except (OSError, ValueError):
        return False
    return start.startswith(_TIFF) or (suffix == ".vrt" and b"<VRTDataset" in start)


def read_raster(path: str | Path, layer: str = "", filter: str = "") -> Features:
    """It reads no cells. `layer` is the number of a band, or the name of one of several rasters in the file."""
    path, layer = Path(path).absolute(), layer.strip()
    limits.check_file_size(path, limits.MAX_RASTER_BYTES)
    name, header = str(path), _header(path, str(path))
    if not header.bands:
        name, layer = _part(header, layer, path), ""
        header = _header(path, name)
    limits.require_within(header.width * header.height, limits.MAX_RASTER_CELLS, "cells", str(path))
    number = _band_number(header, layer, path)
    _require_placed(header, path)
    stamps = _stamps([str(path), *sorted(file for file in header.files if _says_something(Path(file), path))])
    band = header.bands[number - 1]
    with _reading(path):
        about = (name.replace(str(path), ""), number, band, header.transform, [_content(*stamp) for stamp in stamps])
    digest = hashlib.sha256(ascii((about, header.crs)).encode()).hexdigest()
    raster = RasterFile(
        path, header.crs, header.transform, header.width, header.height, digest, name, number, band, stamps
    )
    notes = []
    if filter.strip():
        notes.append(f"A raster has no fields, so the filter {filter} does nothing.")
    if band.colour == "palette":
        notes.append("It has a table of colours, so its values may be classes. They are taken as depths.")
    warnings = tuple(Finding(note, path.name, warning=True) for note in notes)
    return Features(path.name, (), warnings=warnings, raster=raster)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (ReliefError, MemoryError):
        raise
    except Exception as error:  # each binding has its own errors
        message = f"Could not be read as a raster. It may be damaged, cut short, or of another kind. {error}"
        raise InputError(Finding(message, str(path))) from error


def _header(path: Path, name: str) -> Header:
    with _reading(path), opened(name) as source:
        return source.header()


def _part(header: Header, wanted: str, path: Path) -> str:
    parts = {name.rpartition(":")[2]: name for name in header.parts}
    if wanted in parts:
        return parts[wanted]
    message = f"Name the layer to use. Its layers are: {', '.join(parts)}." if parts else "It has no cells."
    raise InputError(Finding(message, str(path)))


def _band_number(header: Header, wanted: str, path: Path) -> int:
    numbers = [str(number) for number, band in enumerate(header.bands, 1) if band.colour != "alpha"]
    if {"red", "green", "blue"} <= {band.colour for band in header.bands}:
        message = "It is a picture in colours, and holds no depths. Ask its maker for the raster of depth."
    elif wanted in numbers:
        return int(wanted)
    elif len(numbers) == 1 and not wanted.isdigit():
        return int(numbers[0])
    else:
        message = (
            f"It has {len(numbers):,} band{'s' * (len(numbers) != 1)}. "
            "Give the number of the one with the depths as its layer, or save that band as a file of its own."
        )
    raise InputError(Finding(message, str(path)))


def _require_placed(header: Header, path: Path) -> None:
    _, a, b, _, c, d = header.transform
    if header.transform == _UNPLACED or not np.isfinite(header.transform).all() or a * d == b * c:
        message = "It does not say where on earth it lies. Place it with the Georeferencer of QGIS."
    elif not header.crs:
        message = "It has no coordinate system (CRS). Store one in QGIS, with Raster > Projections > Assign Projection."
    else:
        return
    raise InputError(Finding(message, str(path)))


def _says_something(file: Path, path: Path) -> bool:
    """QGIS writes statistics and overviews beside a raster that it shows. What else those hold is in the header."""
    return file != path and not file.name.lower().endswith((".aux.xml", ".ovr"))


def _stamps(names: Iterable[str]) -> tuple[tuple[str, int, int], ...]:
    def stamp(name: str) -> tuple[str, int, int]:
        try:
            status = Path(name).stat()
        except OSError:
            return name, -1, 0
        return name, status.st_size, status.st_mtime_ns

    return tuple(map(stamp, names))


def _content(name: str, size: int, modified: int) -> str:
    """Two floods on one grid can have one size and date. Of a large file, a hundred pieces stand for the whole."""
    is_whole = size <= _HASHED_BYTES
    content = hashlib.sha256(b"" if is_whole else f"{size} {modified}".encode())
    with open(name, "rb") as file:
        for start in range(0, size, 2**20 if is_whole else size // 100):
            file.seek(start)
            content.update(file.read(2**20 if is_whole else 2**16))
    return content.hexdigest()
