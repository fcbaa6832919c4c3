"""Any vector file, in any CRS and through any binding of GDAL, gives the same lines."""

import struct
import zipfile
from importlib.util import find_spec

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import LineString, Point, box
from support.maps import placed, write_geojson
from support.shared import MAPS, needs_shared

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps import features, vector_engines
from relief_routes.core.formats.maps.features import layer_names, load_pyproj, read_features
from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage
from relief_routes.core.formats.maps.site_points import read_sites
from relief_routes.core.network.geometry import earth
from relief_routes.core.network.geometry.shapes import decode
from relief_routes.core.network.inputs import Network
from relief_routes.core.network.lines.usable import read_lines

BALTIMORE = [(-76.60, 39.28), (-76.59, 39.29), (-76.57, 39.29)]


@pytest.fixture(autouse=True, params=[name for name in vector_engines.ENGINES if find_spec(name)])
def binding(request, monkeypatch):
    monkeypatch.setattr(features, "engine", lambda: vector_engines.ENGINES[request.param])


@pytest.fixture(autouse=True)
def usual_encodings():
    """QGIS, in earlier tests, turns off GDAL's reading of a shapefile's encoding. pyogrio is never used beside QGIS."""
    if not find_spec("osgeo"):
        yield
        return
    from osgeo import gdal

    before = gdal.GetConfigOption("SHAPE_ENCODING")
    gdal.SetConfigOption("SHAPE_ENCODING", None)
    yield
    gdal.SetConfigOption("SHAPE_ENCODING", before)


def write_lines(path, crs="EPSG:4326"):
    load_pyproj()
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame(
        {"kmh": [50.0, None], "name": ["ରାସ୍ତା", None]}, geometry=[LineString(BALTIMORE), None], crs=4326
    )
    frame.to_crs(crs).to_file(path, encoding="utf-8")
    return path


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32618", "EPSG:2248", "EPSG:3857"])
def test_degrees_metres_and_feet_give_the_same_places(tmp_path, ending, crs):
    layer = read_features(write_lines(tmp_path / f"roads.{ending}", crs))
    assert earth.metres(decode(layer.wkb).xy, np.array(BALTIMORE)).max() < 0.01
    assert dict(layer.attributes) == {"kmh": [50, None], "name": ["ରାସ୍ତା", None]}
    assert layer.wkb[1] is None


def test_a_zipped_shapefile_is_read_and_filtered(tmp_path):
    write_lines(tmp_path / "roads.shp")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("roads.*"):
            archive.write(part, part.name)
    assert read_features(tmp_path / "all.zip", filter="kmh > 40").attributes["kmh"] == [50]


def test_a_layer_with_no_crs_is_refused_by_name(tmp_path):
    write_lines(tmp_path / "roads.shp").with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"roads.shp: It has no coordinate system \(CRS\)"):
        read_features(tmp_path / "roads.shp")


@pytest.mark.parametrize("point, cause", [("[-6.2, 106.8]", "swapped"), ("[700000, 9300000]", "CRS")])
def test_coordinates_that_are_no_degrees_are_refused_with_the_cause(tmp_path, point, cause):
    (tmp_path / "roads.geojson").write_text(f'{{"type": "LineString", "coordinates": [{point}, [0, 0]]}}')
    with pytest.raises(InputError, match=f"roads.geojson: .*{cause}"):
        read_lines(Network("roads", read_features(tmp_path / "roads.geojson")))


def test_a_curve_keeps_its_length(tmp_path):
    ends = [value for point in ((-1000, 0), (0, 1000), (1000, 0)) for value in placed(Point(point)).coords[0]]
    arc = struct.pack("<BII6d", 1, 8, 3, *ends)
    write_geopackage(tmp_path / "arc.gpkg", [Layer("arc", {}, [{}], "GEOMETRY", [arc])])
    xy = decode(read_features(tmp_path / "arc.gpkg").wkb).xy
    assert earth.metres(xy[:-1], xy[1:]).sum() == approx(1000 * np.pi, rel=0.005)


def test_a_layer_is_chosen_by_its_geometry_or_asked_for(tmp_path):
    shapes = {"roads": LineString(BALTIMORE), "rail": LineString(BALTIMORE[:2]), "flood": box(0, 0, 1, 1)}
    path = tmp_path / "maps.gpkg"
    write_geopackage(
        path, [Layer(name, {}, [{}], shape.geom_type.upper(), [shape.wkb]) for name, shape in shapes.items()]
    )
    assert layer_names(path) == list(shapes)
    assert read_features(path, prefer="polygon").name == "maps.gpkg (flood)"
    assert len(decode(read_features(path, "RAIL").wkb).xy) == 2
    for layer in ("", "paths"):
        with pytest.raises(InputError, match="Its layers are: roads, rail, flood"):
            read_features(path, layer)


@pytest.mark.parametrize("content", [b"", b"not a map", b'{"type": "FeatureCollection", "features": [{'])
@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "pbf"])
def test_a_file_that_is_no_map_is_refused_by_name(tmp_path, content, ending):
    (tmp_path / f"roads.{ending}").write_bytes(content)
    with pytest.raises(InputError, match=f"roads.{ending}"):
        read_features(tmp_path / f"roads.{ending}")


def test_sites_may_be_named_by_the_tables_primary_key(tmp_path):
    write_geopackage(
        tmp_path / "sites.gpkg", [Layer("sites", {}, [{}, {}], "POINT", [Point(1, 2).wkb, Point(3, 4).wkb])]
    )
    sites, _ = read_sites(tmp_path / "sites.gpkg", id_field="fid")
    assert [(site.id, site.point) for site in sites] == [("1", (1, 2)), ("2", (3, 4))]


def test_all_faults_of_the_sites_are_listed_at_once(tmp_path):
    path = write_geojson(
        tmp_path / "sites.geojson", Point(0, 0), Point(1, 1), Point(2, 2), [(0, 0), (1, 1)], name=["a", "a", None, "b"]
    )
    with pytest.raises(InputError) as caught:
        read_sites(path, id_field="name")
    assert [finding.row for finding in caught.value.findings] == [2, 3, 4]


@needs_shared
def test_an_openstreetmap_extract_gives_each_preset_its_lines():
    layer, presets = read_features(MAPS / "baltimore.osm.pbf"), ("road", "rail", "ferry")
    road, rail, ferry = (read_lines(Network(each, layer, each, speeds="stated")) for each in presets)
    assert len(layer.wkb) > len(road.count) > len(rail.count) > len(ferry.count) > 0
    assert np.isclose(road.pace, 0.06 / (55 * 1.609344)).any()
    assert np.isinf(road.pace[:, 1]).sum() > 500
