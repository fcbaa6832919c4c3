"""A raster through whichever binding of GDAL is installed: QGIS's own, or rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...base.errors import Finding, InputError
from ...scenario.raster import Box
from .vector_engines import gdal_failures


class Band(NamedTuple):
    colour: str  # in lower case: gray, red, alpha, palette and so on
    no_data: float | None
    scale: float
    offset: float
    has_mask: bool  # an alpha band or a mask says which cells have a value
    block: tuple[int, ...]  # the rows and columns that are stored together


class Header(NamedTuple):
    crs: str  # "" unless it places the raster on the earth
    transform: tuple[float, ...]
    width: int
    height: int
    bands: list[Band]
    files: list[str]  # with those beside it, and the tiles of a mosaic
    parts: list[str]  # GDAL's names of the rasters inside it, as in NetCDF


class Source(Protocol):
    def header(self) -> Header: ...

    def read(self, band: int, box: Box, mask: bool = False) -> np.ndarray:
        """The cells as stored, or their mask."""


class Gdal:
    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def header(self) -> Header:
        from osgeo import gdal

        data = self._dataset
        bands = [
            Band(
                gdal.GetColorInterpretationName(band.GetColorInterpretation()).lower(), band.GetNoDataValue(),
                band.GetScale() or 1.0, band.GetOffset() or 0.0, bool(band.GetMaskFlags() & gdal.GMF_PER_DATASET),
                tuple(band.GetBlockSize()[::-1]),
            )
            for band in map(data.GetRasterBand, range(1, data.RasterCount + 1))
        ]
        crs = data.GetSpatialRef()
        wkt = crs.ExportToWkt(["FORMAT=WKT2"]) if crs and (crs.IsGeographic() or crs.IsProjected()) else ""
        files, parts = data.GetFileList() or [], [name for name, _ in data.GetSubDatasets()]
        return Header(wkt, tuple(data.GetGeoTransform()), data.RasterXSize, data.RasterYSize, bands, files, parts)

    def read(self, band: int, box: Box, mask: bool = False) -> np.ndarray:
        """Not by ReadAsArray, which fails where GDAL was built for another numpy."""
        from osgeo import gdal

        source = self._dataset.GetRasterBand(band)
        source = source.GetMaskBand() if mask else source
        fits = source.DataType in (gdal.GDT_Byte, gdal.GDT_Int16, gdal.GDT_UInt16, gdal.GDT_Float32)
        code, kind = (gdal.GDT_Float32, "float32") if fits else (gdal.GDT_Float64, "float64")
        row, column, rows, columns = box
        with gdal_failures() as failures:
            cells = source.ReadRaster(column, row, columns, rows, buf_type=code)
        if failures or cells is None:
            raise OSError(failures[0] if failures else "")
        return np.frombuffer(cells, kind).reshape(rows, columns)

    def close(self) -> None:
        """Windows lets nobody replace a file that is open."""
        self._dataset = None


class Rasterio:
    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def header(self) -> Header:
        from rasterio.enums import MaskFlags

        data = self._dataset
        bands = [
            Band(colour.name.lower(), no_data, scale or 1.0, offset or 0.0, MaskFlags.per_dataset in flags, block)
            for colour, no_data, scale, offset, flags, block in zip(
                data.colorinterp, data.nodatavals, data.scales, data.offsets, data.mask_flag_enums, data.block_shapes
            )
        ]
        wkt = data.crs.to_wkt() if data.crs and (data.crs.is_geographic or data.crs.is_projected) else ""
        return Header(wkt, tuple(data.get_transform()), data.width, data.height, bands, data.files, data.subdatasets)

    def read(self, band: int, box: Box, mask: bool = False) -> np.ndarray:
        row, column, rows, columns = box
        read = self._dataset.read_masks if mask else self._dataset.read
        return read(band, window=((row, row + rows), (column, column + columns)))


@contextmanager
def with_gdal(name: str) -> Iterator[Source]:
    from osgeo import gdal

    with gdal_failures() as failures:
        dataset = gdal.OpenEx(name, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR)
    if dataset is None:
        raise OSError(failures[0] if failures else "")
    source = Gdal(dataset)
    del dataset
    try:
        yield source
    finally:
        source.close()


@contextmanager
def with_rasterio(name: str) -> Iterator[Source]:
    import rasterio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a raster with no place, which is refused
        dataset = rasterio.open(name)
    with dataset:
        yield Rasterio(dataset)


ENGINES = {"osgeo": with_gdal, "rasterio": with_rasterio}


def opened(name: str) -> AbstractContextManager[Source]:
    for module, open_with in ENGINES.items():
        if find_spec(module):
            return open_with(name)
    raise InputError(Finding("Reading a raster needs rasterio. Run: pip install rasterio", Path(name).name))
