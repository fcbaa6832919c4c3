"""A map file that was cut short is refused, whichever binding of GDAL reads it."""

import zipfile

import pytest
from support.map_files import COUNT, bindings, cut, write_map, zipped

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps import features, vector_engines
from relief_routes.core.formats.maps.features import read_features


@pytest.fixture(autouse=True, params=bindings())
def binding(request, monkeypatch):
    monkeypatch.setattr(features, "engine", lambda: vector_engines.ENGINES[request.param])


@pytest.mark.parametrize("part", ["shp", "shx", "dbf"])
@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
@pytest.mark.parametrize("in_zip", [False, True])
def test_a_cut_part_of_a_shapefile_is_named(tmp_path, part, share, in_zip):
    path = write_map(tmp_path / "roads.shp")
    assert len(read_features(zipped(path) if in_zip else path).wkb) == COUNT
    cut(path.with_suffix(f".{part}"), share)
    with pytest.raises(InputError, match=f"roads.{part}(: It)? is cut short"):
        read_features(zipped(path) if in_zip else path)


def test_a_shapefile_whose_download_left_zeros_is_refused(tmp_path):
    path = write_map(tmp_path / "roads.shp")
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2].ljust(len(data), b"\0"))
    with pytest.raises(InputError, match="cut short"):
        read_features(path)


def test_a_cut_neighbour_does_not_refuse_a_whole_shapefile(tmp_path):
    cut(write_map(tmp_path / "rail.shp"))
    write_map(tmp_path / "roads.shp")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("r*"):
            archive.write(part, part.name)
    assert len(read_features(tmp_path / "roads.shp").wkb) == COUNT
    assert len(read_features(tmp_path / "all.zip", "roads").wkb) == COUNT


@pytest.mark.parametrize("ending", ["pbf", "osm", "gml", "geojsonl", "geojson", "gpkg", "fgb", "zip"])
@pytest.mark.parametrize("share", [0.3, 0.75, 0.98])
def test_other_cut_files_are_refused_with_the_cause(tmp_path, ending, share):
    path = zipped(write_map(tmp_path / "roads.shp")) if ending == "zip" else write_map(tmp_path / f"roads.{ending}")
    assert len(read_features(path).wkb) == COUNT
    with pytest.raises(InputError, match=f"roads.{ending}.*cut short"):
        read_features(cut(path, share if ending != "gpkg" else share * 0.9))
