"""Rasters of flood depth, through each binding of GDAL that is installed."""

import os
import pickle
import shutil
from importlib.util import find_spec

import numpy as np
import pytest
from support.rasters import DEGREES, write_tif

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps import raster_engines
from relief_routes.core.formats.maps.raster import is_raster, read_raster
from relief_routes.core.network.graph.cache import features_digest

NAN = np.nan


@pytest.fixture(autouse=True, params=list(raster_engines.ENGINES))
def engine(request, monkeypatch):
    if not find_spec(request.param):
        pytest.skip(f"{request.param} is not installed")
    monkeypatch.setattr(raster_engines, "ENGINES", {request.param: raster_engines.ENGINES[request.param]})


@pytest.fixture
def tif(tmp_path):
    return tmp_path / "depth.tif"


def cells(path, layer=""):
    raster = pickle.loads(pickle.dumps(read_raster(path, layer).raster))
    return next(raster.windows([(0, 0, raster.height, raster.width)]))


@pytest.mark.parametrize("kind, no_data", [
    ("uint8", 255), ("int16", -9999), ("uint16", 65535), ("int32", -2147483647), ("uint32", 4294967295),
    ("float32", -9999.9), ("float32", NAN), ("float32", -3.4028230607370965e38), ("float64", -1.7976931348623157e308),
])
def test_no_data_is_judged_before_scale_and_offset(tif, kind, no_data):
    write_tif(tif, np.array([[0, 50], [no_data, 200]], kind), no_data=no_data, scale=0.01, offset=0.25)
    assert cells(tif).dtype == np.float32
    np.testing.assert_allclose(cells(tif), [[0.25, 0.75], [NAN, 2.25]])


def test_the_largest_float_is_no_depth_though_the_file_does_not_say_so(tif):
    np.testing.assert_array_equal(cells(write_tif(tif, [[3.4e38, -3.4e38, np.inf, 1]])), [[NAN, NAN, NAN, 1]])


def test_an_alpha_band_hides_cells(tif):
    write_tif(tif, np.array([[[1, 2]], [[255, 0]]], "uint8"), ALPHA="YES")
    np.testing.assert_array_equal(cells(tif), [[1, NAN]])


def test_any_window_holds_its_cells_and_nan_past_the_edge(tif, monkeypatch):
    monkeypatch.setattr("relief_routes.core.formats.maps.raster._CACHED_CELLS", 10_000)  # so it is opened many times
    random = np.random.default_rng(1)
    depths = random.random((70, 90), "float32")
    raster = read_raster(write_tif(tif, depths, TILED="YES", BLOCKXSIZE=16, BLOCKYSIZE=16, COMPRESS="LZW")).raster
    padded = np.pad(depths, 100, constant_values=NAN)
    boxes = np.hstack([random.integers(-40, 100, (600, 2)), random.integers(1, 50, (600, 2))])
    windows = list(raster.windows(boxes))
    assert len(windows) == len(boxes)
    for (row, column, rows, columns), window in zip(boxes + (100, 100, 0, 0), windows):
        np.testing.assert_array_equal(window, padded[row : row + rows, column : column + columns])


def test_it_keeps_its_own_crs_and_a_turned_grid(tif):
    turned = (500_000, 8, 6, 5_500_000, 6, -8)
    raster = read_raster(write_tif(tif, [[1, 2, 3]], turned, 32632)).raster
    assert (raster.transform, raster.width, raster.height) == (turned, 3, 1) and "UTM zone 32N" in raster.crs


@pytest.mark.parametrize("side", [30, 4100])
def test_a_sample_is_of_real_values_from_all_over(tif, side):
    depths = np.zeros((side, side), "uint8")
    depths[-side // 4 :, -side // 4 :] = 7
    sample = read_raster(write_tif(tif, depths, COMPRESS="DEFLATE")).raster.sample()
    assert set(np.unique(sample)) == {0, 7} and sample.size <= 1_000_000


def test_a_band_is_picked_by_its_number(tif):
    assert cells(write_tif(tif, [[[1]], [[2]]]), "2") == 2


@pytest.mark.parametrize("given, layer, cause", [
    ({"epsg": None}, "", "no coordinate system"),
    ({"transform": None}, "", "where on earth"),
    ({"cells": np.zeros((3, 2, 2), "uint8"), "PHOTOMETRIC": "RGB"}, "1", "picture in colours"),
    ({"cells": np.zeros((2, 2, 2), "float32")}, "", "It has 2 bands"),
    ({}, "2", "It has 1 band"),
])
def test_what_holds_no_depths_on_earth_is_refused(tif, given, layer, cause):
    with pytest.raises(InputError, match=f"depth.tif.*{cause}"):
        read_raster(write_tif(tif, **{"cells": [[1]], **given}), layer)


def test_too_many_cells_are_refused_unread(tmp_path):
    path = tmp_path / "world.vrt"
    path.write_text('<VRTDataset rasterXSize="60000" rasterYSize="50000"><VRTRasterBand band="1"/></VRTDataset>')
    assert is_raster(path)
    with pytest.raises(InputError, match="Too many cells: 3,000,000,000"):
        read_raster(path)


@pytest.mark.parametrize("share", [0, 0.001, 0.1, 0.5, 0.9])
@pytest.mark.parametrize("options", [{}, {"COMPRESS": "DEFLATE", "TILED": "YES"}])
def test_a_file_cut_short_is_never_taken_for_dry_land(tif, share, options):
    whole = write_tif(tif, np.random.default_rng(2).random((300, 300), "float32"), **options).read_bytes()
    tif.write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match="depth.tif"):
        cells(tif)


def test_an_ascii_grid_takes_its_crs_from_the_file_beside_it(tmp_path):
    path = tmp_path / "depth.asc"
    path.write_text("ncols 2\nnrows 1\nxllcorner 10\nyllcorner 50\ncellsize 0.5\nNODATA_value -9999\n0.5 -9999\n")
    with pytest.raises(InputError, match="no coordinate system"):
        read_raster(path)
    path.with_suffix(".prj").write_text(
        'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["Degree",0.017453292519943295]]'
    )
    np.testing.assert_array_equal(cells(path), [[0.5, NAN]])


def test_a_mosaic_follows_its_tiles_and_misses_none(tif):
    path = tif.with_suffix(".vrt")
    path.write_text(
        f'<VRTDataset rasterXSize="1" rasterYSize="1"><SRS>EPSG:4326</SRS><GeoTransform>{str(DEGREES)[1:-1]}'
        '</GeoTransform><VRTRasterBand band="1" dataType="Float32"><SimpleSource><SourceFilename relativeToVRT="1">'
        "depth.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    digests = {write_tif(tif, [[depth]]) and read_raster(path).raster.digest for depth in (1, 2)}
    assert len(digests) == 2 and cells(path) == 2
    tif.unlink()
    with pytest.raises(InputError, match="depth.vrt"):
        cells(path)


def test_the_travel_cache_tells_two_floods_of_one_size_and_date_apart(tif):
    keys = []
    for depth in (1, 2, 1):
        os.utime(write_tif(tif, [[depth]]), (0, 0))
        keys.append(features_digest(read_raster(tif)))
    assert keys[0] == keys[2] != keys[1]


def test_a_copy_has_the_same_digest_under_any_name(tif):
    copy = shutil.copy(write_tif(tif, [[1]]), tif.with_name("Tiefe ü! #1; 洪水.download"))
    assert is_raster(copy) and read_raster(copy).raster.digest == read_raster(tif).raster.digest


def test_a_file_that_changes_while_in_use_is_refused(tif):
    raster = read_raster(write_tif(tif, [[1]])).raster
    write_tif(tif, [[1, 2]])
    with pytest.raises(InputError, match="changed"):
        raster.sample()


def test_a_filter_is_a_warning(tif):
    (warning,) = read_raster(write_tif(tif, [[1]]), filter="depth > 1").warnings
    assert warning.warning and "does nothing" in warning.message


def test_asking_what_a_file_is_never_raises(tmp_path):
    assert is_raster(tmp_path / "missing.TIF")
    assert not any(map(is_raster, (tmp_path, tmp_path / "missing.shp", tmp_path / "missing.vrt", "a\0b", __file__)))
