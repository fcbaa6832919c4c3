"""Real GeoTIFFs, written with whichever binding of GDAL is installed."""

from importlib.util import find_spec

import numpy as np
import pytest

DEGREES = (10.0, 0.001, 0.0, 50.0, 0.0, -0.001)


def write_tif(path, cells, transform=DEGREES, epsg=4326, no_data=None, scale=1, offset=0, **options):
    """`cells` is [row, column] or [band, row, column]. `options` are those of GDAL's GTiff driver."""
    bands = np.asarray(cells, getattr(cells, "dtype", "float32"))
    bands = bands.reshape(-1, *bands.shape[-2:])
    count, height, width = bands.shape
    if find_spec("osgeo"):
        from osgeo import gdal

        kind = gdal.GetDataTypeByName("Byte" if bands.dtype == np.uint8 else bands.dtype.name)
        made = gdal.GetDriverByName("GTiff").Create(
            str(path), width, height, count, kind, [f"{key}={value}" for key, value in options.items()]
        )
        if transform:
            made.SetGeoTransform(transform)
        if epsg:
            made.SetProjection(f"EPSG:{epsg}")
        made.WriteRaster(0, 0, width, height, bands.tobytes())
        band = made.GetRasterBand(1)
        band.SetScale(scale)
        band.SetOffset(offset)
        if no_data is not None:
            band.SetNoDataValue(no_data)
        return path
    rasterio = pytest.importorskip("rasterio")
    place = transform and rasterio.Affine.from_gdal(*transform)
    with rasterio.open(
        path, "w", "GTiff", width, height, count, epsg and f"EPSG:{epsg}", place, bands.dtype, no_data, **options
    ) as made:
        made.write(bands)
        made.scales, made.offsets = [scale] * count, [offset] * count
    return path
