"""A path, a sublayer and a filter name the same features through every binding of GDAL."""

import shutil
from pathlib import Path, PureWindowsPath

import pytest
from shapely.geometry import Point
from support.map_files import COUNT, MIXED_KML, bindings, write_map, zipped
from support.maps import messages, write_geojson

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps import features, vector_engines
from relief_routes.core.formats.maps.features import read_features
from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage
from relief_routes.core.formats.maps.map_file import gdal_name
from relief_routes.core.formats.maps.site_points import read_sites
from relief_routes.core.formats.maps.vector_engines import ENGINES
from relief_routes.core.formats.scenarios.scenario_file import source_path


@pytest.fixture(autouse=True, params=bindings())
def binding(request, monkeypatch):
    monkeypatch.setattr(features, "engine", lambda: vector_engines.ENGINES[request.param])


@pytest.fixture
def reports(tmp_path):
    return write_geojson(
        tmp_path / "reports.geojson",
        *(Point(east, 0) for east in range(3)),
        n=[1, 2, 3],
        status=["Flooded", "flooded", "dry"],
        place=["Évora", "ÉVORA", "Beja"],
        day=["2025-03-13", "2025-03-14", "2025-03-15"],
        seen=["2025-03-14T05:00:00Z", "2025-03-14T06:00:00Z", "2025-03-14T07:00:00Z"],
    )


@pytest.mark.parametrize(
    "condition, kept",
    [
        ("\"status\" = 'flooded'", [1, 2]),
        ("status NOT IN ('FLOODED')", [3]),
        ("place = 'évora'", [1, 2]),
        ("day = '2025-03-14'", [2]),
        ("day >= '2025/03/14'", [2, 3]),
        ("day LIKE '2025-03-15'", [3]),
        ("date(day) < '2025-03-14'", [1]),
        ("seen > '2025-03-14 06:00'", [3]),
        ("seen BETWEEN '2025-03-14' AND '2025-03-14T06:00:00.000'", [1, 2]),
    ],
)
def test_a_filter_reads_text_in_any_case_and_dates_as_dates(reports, condition, kept):
    found = read_features(reports, filter=condition)
    assert found.attributes["n"] == kept
    assert ("ignores letter case" in messages(found.warnings)) == condition.startswith(('"status', "status", "place"))


@pytest.mark.parametrize("layer, condition", [("", "n > 3"), ("|subset=n > 3", "")])
def test_a_filter_that_leaves_nothing_is_a_warning(reports, layer, condition):
    (warning,) = read_features(reports, layer, condition).warnings
    assert warning.warning and str(warning) == "reports.geojson: The filter n > 3 leaves none of its features."


def test_a_subset_means_what_its_format_makes_of_it(reports, tmp_path):
    rows = [{"n": 1, "status": "Flooded"}, {"n": 2, "status": "flooded"}]
    layer = Layer("reports", {"n": "whole", "status": "text"}, rows, "POINT", [Point(0, 0).wkb] * 2)
    write_geopackage(tmp_path / "reports.gpkg", [layer])
    assert read_features(reports, "reports|subset=status = 'flooded'").attributes["n"] == [1, 2]
    assert read_features(tmp_path / "reports.gpkg", "reports|subset=status = 'flooded'").attributes["n"] == [2]
    for path in (reports, tmp_path / "reports.gpkg"):
        with pytest.raises(InputError, match="with the filter depth > 1"):
            read_features(path, "reports|subset=depth > 1")


def test_a_fiona_that_would_ignore_a_subset_is_refused(reports, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("fiona"), "__version__", "1.8.20")
    with pytest.raises(InputError, match="n > 1 needs fiona 1.9"):
        ENGINES["fiona"].read(str(reports), "reports", "n > 1")


@pytest.mark.parametrize("geometry, names", [("Point", ["pin"]), ("MultiPolygon25D", ["water"]), ("LineString", [])])
def test_a_sublayer_holds_one_kind_of_shape(tmp_path, geometry, names):
    (tmp_path / "flood.kml").write_text(MIXED_KML)
    assert read_features(tmp_path / "flood.kml", f"Flood|geometrytype={geometry}").attributes["Name"] == names


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "zip"])
@pytest.mark.parametrize("name", ["urgent!/roads", "maps/roads;v2", "a;b/help! #1 50%"])
def test_a_path_may_hold_any_punctuation(tmp_path, ending, name):
    path = write_map(tmp_path / f"roads.{ending.replace('zip', 'shp')}")
    target = tmp_path / f"{name}.{ending}"
    target.parent.mkdir()
    for part in [zipped(path)] if ending == "zip" else tmp_path.glob("roads.*"):
        shutil.copy(part, target.with_suffix(part.suffix))
    assert len(read_features(target).wkb) == COUNT


def test_a_path_that_begins_as_a_network_path_does_is_read(tmp_path):
    """Outside Windows, two leading slashes are the local root."""
    if tmp_path.drive:
        pytest.skip("it would name a server")
    write_geopackage(tmp_path / "sites.gpkg", [Layer("sites", {}, [{}], "POINT", [Point(1, 2).wkb])])
    sites, _ = read_sites(Path(f"/{tmp_path}/sites.gpkg"), id_field="fid")
    assert [(site.id, site.point) for site in sites] == [("1", (1, 2))]


def test_a_windows_network_path_keeps_its_server():
    assert gdal_name(PureWindowsPath(r"\\office\maps\a!b.shp")) == r"\\office\maps\a!b.shp"
    assert gdal_name(PureWindowsPath(r"\\office\maps\roads.zip")) == "/vsizip///office/maps/roads.zip"
    assert source_path(r'"\\office\maps\roads.shp"', Path("job.gpkg")).as_posix() == "//office/maps/roads.shp"
