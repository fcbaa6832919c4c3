"""A raster keeps its place in a scenario that is saved, varied, framed or drawn."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from support.rasters import write_tif

from relief_routes.core.batch.cases import Variations, make_cases
from relief_routes.core.batch.inputs import read_closures
from relief_routes.core.export.backdrop import Backdrop
from relief_routes.core.export.canvas import Canvas
from relief_routes.core.export.frames import frames_of_scenario, scenario_from_frames
from relief_routes.core.formats.maps.raster import read_raster
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.formats.scenarios.template import template_scenario
from relief_routes.core.scenario.rows import Row
from relief_routes.core.scenario.validate import validate


def flooded(path, layer=""):
    plain, flood = template_scenario(), read_raster(path, layer)
    tables = {
        **plain.tables,
        "closures": [Row({"id": "Flood", "layer": layer, "depth_unit": "cm"})],
        "networks": [Row({"id": "Water", "layer": layer, "preset": "water"})],
    }
    return validate(replace(plain, tables=tables, closures={"Flood": flood}, networks={"Water": flood}))


def rasters(scenario):
    return [layer.raster.digest for layer in (scenario.closures["Flood"], scenario.networks["Water"])]


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.xlsx", ""])
def test_a_saved_scenario_moves_with_the_raster_in_its_folder_and_finds_one_elsewhere(tmp_path, name):
    (tmp_path / "a").mkdir()
    scenario = flooded(write_tif(tmp_path / "a" / "depth.tif", [[[1]], [[2]]]), "2")
    write_scenario(scenario, tmp_path / "a" / name)
    shutil.move(tmp_path / "a", tmp_path / "b")
    moved = read_scenario(tmp_path / "b" / name)
    write_scenario(moved, tmp_path / "c" / name)
    elsewhere = read_scenario(tmp_path / "c" / name)
    assert rasters(scenario) == rasters(moved) == rasters(elsewhere)
    assert elsewhere.rows("closures")[0]["depth_unit"] == "cm"


@pytest.mark.parametrize("cells, layer", [([[1]], ""), ([[[1]], [[2]]], "2")])
def test_frames_carry_a_raster(tmp_path, cells, layer):
    scenario = flooded(write_tif(tmp_path / "depth.tif", cells), layer)
    assert rasters(scenario_from_frames(frames_of_scenario(scenario))) == rasters(scenario)


@pytest.mark.parametrize("in_place_of", [(), ("Flood",)])
def test_a_batch_tells_its_rasters_apart(tmp_path, in_place_of):
    paths = [write_tif(tmp_path / f"{name}.tif", [[depth]]) for name, depth in (("low", 1), ("high", 2))]
    low, high = make_cases(flooded(paths[0]), Variations(read_closures(paths), in_place_of))
    assert (low.closure, high.closure) == ("low", "high") and low.fingerprint != high.fingerprint
    assert [*high.scenario.closures.values()][-1].raster.path == paths[1]


def test_a_sheet_shows_the_water_where_it_is(tmp_path):
    metres = (1_113_195, 1113.195, 0, 2226.39, 0, -1113.195)  # cells of 0.01 degrees from 10 E, 0.02 N
    backdrop = Backdrop(flooded(write_tif(tmp_path / "depth.tif", [[0, 1], [-9, 0]], metres, 3857, no_data=-9)))
    canvas = Canvas(np.array([[10, 0], [10.02, 0.02]]))
    (flood,) = backdrop.floods
    corners = np.concatenate(flood.in_view(canvas))
    expected = canvas.pixels(np.array([[10.01, 0.02], [10.02, 0.01]]))
    np.testing.assert_allclose([corners.min(axis=0), corners.max(axis=0)], expected, atol=3)
    backdrop.draw(canvas, None)
    assert "fill-opacity" in canvas.svg(False)
