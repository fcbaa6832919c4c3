"""The matrix command with rasters of depth, open water and tables of points."""

import csv

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import Point, box
from support.maps import flooded_road, lonlat, write_geojson
from support.rasters import write_tif

from relief_routes.cli import main
from relief_routes.core.formats.scenarios.scenario_file import write_scenario


@pytest.fixture
def matrix(tmp_path, monkeypatch, capsys):
    """Between the ends of a road of 3 km, all under 40 cm of water. Gives the minutes and the warnings."""
    monkeypatch.chdir(tmp_path)
    write_geojson(tmp_path / "roads.geojson", [(0, 0), (3000, 0)])
    write_geojson(tmp_path / "sites.geojson", Point(0, 0), Point(3000, 0), id=["a", "b"])
    (west, north), (east, south) = lonlat(-500, 500), lonlat(-400, 400)
    for name, depth in (("m", 0.4), ("cm", 40)):
        write_tif(tmp_path / f"{name}.tif", np.full((10, 40), depth), (west, east - west, 0, north, 0, south - north))

    def run(flags, pair=("a", "b")):
        maps = "" if "--scenario" in flags else "--lines roads.geojson --sites sites.geojson --speed 60"
        assert main(f"matrix {maps} {flags} --out m.csv".split()) == 0
        with open("m.csv", encoding="utf-8", newline="") as file:
            (minutes,) = (row["minutes"] for row in csv.DictReader(file) if (row["from"], row["to"]) == pair)
        return minutes and float(minutes), capsys.readouterr().err

    return run


def test_the_default_depth_is_told_and_a_given_one_is_in_the_rasters_unit(matrix):
    minutes, said = matrix("--closures m.tif")
    assert minutes == "" and "0.3 m of water" in said
    slowed, said = matrix("--closures m.tif --max-depth 0.6")
    assert slowed > 6 and "0.3 m" not in said
    assert matrix("--closures cm.tif --max-depth 60 --depth-unit cm")[0] == approx(slowed)
    assert matrix("--closures cm.tif --max-depth 60")[0] == approx(slowed)
    assert matrix("--closures cm.tif --max-depth 30 --depth-unit cm")[0] == ""


def test_a_boat_sails_a_raster_where_it_is_deep_enough(matrix):
    assert matrix("--lines cm.tif --preset water --depth-unit cm --min-depth 30")[0] == approx(3, rel=0.01)
    flags = "--lines m.tif --preset water --sites sites.geojson --speed 9 --out n.csv"
    assert main(["matrix", *flags.split()]) == 2


def test_a_boat_sails_round_land(matrix, tmp_path):
    write_geojson(tmp_path / "land.geojson", box(750, -1000, 2250, 1000))
    assert matrix("--lines land.geojson --preset sea")[0] == approx(4, rel=0.03)


@pytest.mark.parametrize("flag", ["--max-depth 1", "--depth-unit cm", "--height 3", "--zero-speed closed"])
def test_a_flag_with_nothing_to_act_on_is_a_warning(matrix, flag):
    minutes, said = matrix(flag)
    assert minutes == approx(3) and f"{flag.split()[0]} does nothing" in said


def test_a_scenarios_closure_may_be_a_table_of_points(matrix, tmp_path):
    write_scenario(flooded_road(), tmp_path / "road")
    (tmp_path / "cut.csv").write_text("longitude,latitude\n{:.7f},{:.7f}\n".format(*lonlat(700, 3)))
    assert matrix("--scenario road --vehicle-type truck", ("west", "dry"))[0] == approx(1)
    (tmp_path / "road" / "closures.csv").write_text("id,source\ncut,../cut.csv\n")
    assert matrix("--scenario road --vehicle-type truck", ("west", "dry"))[0] == ""
