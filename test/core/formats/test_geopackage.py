"""GDAL accepts, reads and edits what the writer makes."""

import os
import sqlite3
from contextlib import closing
from datetime import datetime, timezone

import geopandas
import numpy as np
import pytest
from shapely import wkt
from support.inputs import AWKWARD_NAMES

from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage
from relief_routes.core.formats.maps.wkb import common_type, point_wkb

FILE_NAME = os.fsdecode("ଓଡ଼ିଶା #1?.gpkg".encode())  # as a folder lists it, also in an ASCII locale
FIELDS = {'na"me; --': "text", "fid": "text", "geom": "number", "count": "whole", "ok": "bool", "at": "datetime"}
ROW = dict(
    zip(FIELDS, ("x", "way/1", np.float32(1.5), np.int64(3), np.True_, datetime(2026, 1, 2, tzinfo=timezone.utc)))
)
LINES = [wkt.loads(text).wkb for text in ("LINESTRING (0 0, 1 1)", "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))")]


@pytest.fixture
def path(tmp_path):
    names = [{**ROW, 'na"me; --': name} for name in AWKWARD_NAMES]
    write_geopackage(
        tmp_path / FILE_NAME,
        [
            Layer('O\'Brien "sites"', FIELDS, names, "POINT", [point_wkb(86.5, 20.25)] * len(names), style="<qgis/>"),
            Layer("lines", {}, [{}] * 3, common_type(LINES, ""), [*LINES, None]),
            Layer("plain", {"a": "whole"}, [{"a": 1}, {}]),
        ],
    )
    return tmp_path / FILE_NAME


def test_fields_and_shapes_come_back_through_gdal(path):
    path = path.rename(path.with_name("a.gpkg"))
    sites = geopandas.read_file(path, layer='O\'Brien "sites"')
    assert list(sites['na"me; --']) == AWKWARD_NAMES
    assert list(sites.iloc[0][["fid", "geom", "count", "ok"]]) == ["way/1", 1.5, 3, True]
    assert str(sites["at"][0]).startswith("2026-01-02")
    assert sites.crs.to_epsg() == 4326 and sites.geometry[0].coords[0] == (86.5, 20.25)
    lines = geopandas.read_file(path, layer="lines").geometry
    assert [len(line.geoms) for line in lines[:2]] == [1, 2] and lines[2] is None


def test_it_meets_the_standard(path):
    validator = pytest.importorskip("osgeo_utils.samples.validate_gpkg")
    assert validator.check(str(path), abort_at_first_error=False) == []


def test_gdal_can_add_a_feature(path):
    ogr = pytest.importorskip("osgeo.ogr")
    source = ogr.Open(str(path), 1)
    layer = source.GetLayerByName("plain")
    assert layer.CreateFeature(ogr.Feature(layer.GetLayerDefn())) == 0
    assert layer.GetFeatureCount() == 3


def test_a_style_is_its_layers_default(path):
    with closing(sqlite3.connect(path)) as database:
        styles = database.execute("SELECT f_table_name, f_geometry_column, styleQML, useAsDefault FROM layer_styles")
        assert styles.fetchall() == [('O\'Brien "sites"', "geom_", "<qgis/>", 1)]
