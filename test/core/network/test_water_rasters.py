"""A raster of flood depth as a boat's water, and the matrix command on open water."""

import csv

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import Point, box
from support.maps import NO_WAY, ORIGIN, lonlat, network, times, write_geojson
from support.rasters import write_tif

from relief_routes.cli import main
from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps.raster import read_raster
from relief_routes.core.network.inputs import Body, Closure, Network

ACROSS = (1000, 0), (7000, 0)


def flood(folder, cells):
    """40 rows of 80 cells of 100 m, from 2 km north of the origin."""
    east, north = np.subtract(lonlat(100, 100), ORIGIN)
    return write_tif(folder / "depth.tif", cells, (ORIGIN[0], east, 0, 20 * north, 0, -north))


def with_shoal(deep=1.0, shallow=0.3):
    cells = np.full((40, 80), deep, "float32")
    cells[5:35, 30:50] = shallow
    return cells


@pytest.mark.parametrize(("needed", "expected"), [(0.2, 6), (0.5, 7), (1.5, NO_WAY)])
def test_a_boat_keeps_to_the_depth_that_it_needs(tmp_path, needed, expected):
    water = Network("water", read_raster(flood(tmp_path, with_shoal(100, 30))), "water", depth_unit="cm")
    assert times(water, *ACROSS, body=Body(min_depth_m=needed)).minutes[0, 1] == approx(expected, abs=0.002)


def test_a_dyke_of_cells_that_meet_only_at_corners_holds(tmp_path):
    cells = np.ones((40, 80), "float32")
    cells[np.arange(40), 20 + np.arange(40)] = 0
    found = times(Network("water", read_raster(flood(tmp_path, cells)), "water"), *ACROSS)
    assert found.tied.all() and found.minutes[0, 1] == NO_WAY


def test_a_raster_opens_the_deep_part_of_a_lake(tmp_path):
    deep = Closure("deep", read_raster(flood(tmp_path, with_shoal())), "open")
    found = times(network(box(0, -2000, 8000, 2000), preset="water"), *ACROSS, closures=[deep])
    assert found.minutes[0, 1] == approx(7, abs=0.002) and not found.findings


def test_a_raster_is_no_land(tmp_path):
    with pytest.raises(InputError, match="use the water preset"):
        times(Network("sea", read_raster(flood(tmp_path, with_shoal())), "sea"), *ACROSS)


@pytest.mark.parametrize("preset", ["water", "sea"])
def test_the_matrix_command_sails_round_an_island(tmp_path, preset):
    land = write_geojson(tmp_path / "land.geojson", box(3000, -1500, 5000, 1500))
    sites = write_geojson(tmp_path / "sites.geojson", *map(Point, ACROSS), id=["a", "b"])
    area, out = land if preset == "sea" else flood(tmp_path, with_shoal()), tmp_path / "m.csv"
    arguments = ["matrix", "--lines", area, "--preset", preset, "--sites", sites, "--speed", 60, "--out", out]
    assert main(list(map(str, arguments))) == 0
    rows = csv.DictReader(out.read_text("utf-8").splitlines())
    assert [float(row["minutes"]) for row in rows] == approx([0, 7, 7, 0], abs=0.01)
