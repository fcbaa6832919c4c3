"""The public Python names, and data frames in and out."""

import geopandas
import numpy as np
import pytest
from shapely.geometry import box
from support.handout import ISLAND, START, hurried, planned, scenario

import relief_routes as rr
from relief_routes import api
from relief_routes.core.formats.scenarios.scenario_file import write_scenario


@pytest.fixture
def frames(tmp_path):
    write_scenario(scenario(), tmp_path / "flood.gpkg")
    return rr.scenario_frames(tmp_path / "flood.gpkg")


def test_the_package_offers_exactly_the_names_of_the_api():
    assert rr.__all__ == api.__all__
    assert all(getattr(rr, name) is getattr(api, name) for name in rr.__all__)
    assert not hasattr(rr, "prepare")


def test_frames_in_any_crs_and_with_ids_as_index_give_the_same_problem(frames):
    frames["nodes"] = frames["nodes"].to_crs(32645).set_index("id")
    frames["network:Roads"] = frames["network:Roads"].to_crs(3857).rename_geometry("line")
    frames["cargo"] = frames["cargo"].convert_dtypes().assign(note=np.nan)
    del frames["networks"], frames["travel_times"]
    expected, problem = planned()[0].problem, rr.load(frames).problem
    assert problem.site_ids == expected.site_ids
    assert np.array_equal(problem.amount, expected.amount) and np.allclose(problem.travel, expected.travel)


def test_a_closure_frame_cuts_the_road(frames):
    frames["closure:Slide"] = geopandas.GeoDataFrame(geometry=[box(85.05, 20.02, 85.07, 20.04)], crs=4326)
    operation = rr.load(frames)
    plan = rr.solve(operation, rr.Options(solver="psr-gip", iterations=1))
    assert {(each.site, each.cause) for each in plan.unserved} == {(ISLAND, "unreachable")}
    assert rr.check(operation, plan) == []


@pytest.mark.parametrize(("change", "message"), [
    (lambda frames: {"node": frames["nodes"]}, "node: The frames are depots"),
    (lambda frames: {"nodes": frames["nodes"].drop(columns="geometry")}, "nodes: It must be a GeoDataFrame"),
    (lambda frames: {"nodes": geopandas.GeoDataFrame({"id": ["a"]}, geometry=[box(0, 0, 1, 1)])}, "nodes: .*CRS"),
    (lambda frames: {"ports": frames["ports"].set_geometry([box(0, 0, 1, 1)], crs=4326)}, "ports, row 1: .*one point"),
    (lambda frames: {"cargo": [1, 2]}, "cargo: It must be a data frame"),
    (lambda frames: {"networks": frames["networks"].assign(filter="a = 1")}, "networks, column filter"),
    (lambda frames: {"quantities": frames["quantities"].assign(quantity=-1)}, "quantities, row 4, column quantity"),
])
def test_a_faulty_frame_is_named_with_its_fault(frames, change, message):
    with pytest.raises(rr.InputError, match=message):
        rr.load({**frames, **change(frames)})


def test_results_come_as_typed_frames_and_only_of_a_valid_plan():
    operation, plan = planned()
    results = rr.result_frames(operation, plan, START)
    assert {name: len(frame) for name, frame in results.items()} == {
        "Routes": 7, "Stops": 6, "Ports": 2, "Cascade": 2, "Unserved": 0,
    }
    assert all(frame.crs.to_epsg() == 4326 for frame in results.values())
    assert results["Routes"].depart.min() == START
    assert results["Cascade"].duration_min.max() == plan.makespan
    assert rr.result_frames(operation, plan)["Stops"].arrive.isna().all()
    with pytest.raises(rr.InputError, match="fails its check"):
        rr.result_frames(operation, hurried(plan))


def test_a_program_can_still_fill_a_row_of_the_demo_by_position(tmp_path):
    rr.write_demo(tmp_path / "demo.gpkg")
    frames = rr.scenario_frames(tmp_path / "demo.gpkg")
    assert list(frames["quantities"]) == ["site", "cargo", "quantity"] and "priority" in frames["cargo"]
