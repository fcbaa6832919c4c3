"""Zips as agencies publish them, tables of points, and filters that drop more than they seem to."""

import zipfile

import pytest
from shapely.geometry import Point
from support.map_files import COUNT, bindings, write_map
from support.maps import write_geojson

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps import features, vector_engines
from relief_routes.core.formats.maps.features import layer_names, read_features
from relief_routes.core.formats.maps.wkb import read_point

LINE = [(0, 0), (100, 0)]


@pytest.fixture(autouse=True, params=bindings())
def binding(request, monkeypatch):
    monkeypatch.setattr(features, "engine", lambda: vector_engines.ENGINES[request.param])


def package(folder, *names):
    for name in names:
        (folder / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        write_map(folder / "in" / name)
    with zipfile.ZipFile(folder / "package.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted((folder / "in").rglob("*.*")):
            archive.write(file, file.relative_to(folder / "in"))
        for name in ("README.txt", "about.json", "__MACOSX/._roads.shp"):
            archive.writestr(name, "{}")
    return folder / "package.zip"


@pytest.mark.parametrize(
    "names",
    ["a/b/roads.shp", "roads.gpkg", "vías/roads.gpkg", "a/roads.geojson", "roads.shp roads.gpkg", "roads.shp a/b.gpkg"],
)
def test_the_map_in_a_zip_is_found(tmp_path, names):
    assert len(read_features(package(tmp_path, *names.split())).wkb) == COUNT


def test_layers_of_one_name_in_several_folders_are_told_apart(tmp_path):
    path = package(tmp_path, "east/roads.shp", "west/roads.shp")
    assert layer_names(path) == ["roads", "west/roads.shp/roads"]
    assert len(read_features(path, "west/roads.shp/roads").wkb) == COUNT
    with pytest.raises(InputError, match="Name the layer"):
        read_features(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_closure_may_be_a_table_of_points(tmp_path, encoding):
    path = tmp_path / "closed.csv"
    path.write_text("Road blocks\n\nLat;Lon;state\n20,5;86,25;closed\n21;87;open\n", encoding=encoding)
    layer = read_features(path, "closed", "state = 'closed'", "polygon")
    assert list(map(read_point, layer.wkb)) == [(86.25, 20.5)] and layer_names(path) == []


@pytest.mark.parametrize("text, cause", [("lon,lat\n1,\nx,2\n", "(?s)row 2.*row 3"), ("a,b\n1,2\n", "longitude and")])
def test_the_faults_of_such_a_table_are_named(tmp_path, text, cause):
    (tmp_path / "closed.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_features(tmp_path / "closed.csv", prefer="polygon")


@pytest.mark.parametrize(
    "condition, warns",
    [
        ("state <> 'bad'", True),
        ("NOT state = 'bad'", True),
        ("state NOT IN ('bad')", True),
        ("state IS NOT 'bad'", False),
        ("state <> 'bad' OR state IS NULL", False),
        ("state IN ('good', 'not <> bad')", False),
    ],
)
def test_a_negation_that_drops_lines_with_no_value_is_a_warning(tmp_path, condition, warns):
    path = write_geojson(tmp_path / "roads.geojson", LINE, LINE, LINE, Point(0, 0), state=["bad", None, "good", None])
    assert ["also drops 1 of" in each.message for each in read_features(path, "", condition).warnings] == [True] * warns
