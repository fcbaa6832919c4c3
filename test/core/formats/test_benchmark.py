"""Benchmark folders read as the referee reads them, as a problem and as a scenario."""

import shutil
from collections import Counter

import numpy as np
import pytest
from support.benchmark_folder import write_benchmark
from support.inputs import errors_of
from support.shared import BENCHMARK, needs_shared, referee

from relief_routes.core.formats.benchmarks.folder import is_benchmark, open_benchmark, read_benchmark
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.model.limits import check_problem_size
from relief_routes.core.model.problem import Kind, Rules
from relief_routes.core.prepare.operation import prepare

KINDS = ("Vehicle Depot", "WareHouse", "Relief Centre", "Split Node", "Simultaneous Node", "Transhipment Port")
LOCATIONS = "1 Locations and PickUp Delivery details.csv"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def travel_times(problem, index):
    ids, travel = problem.site_ids, problem.travel[index]
    return {(ids[start], ids[end]): travel[start, end] for start, end in np.argwhere(np.isfinite(travel))}


def fleets(problem):
    return Counter(vehicle[:2] for vehicle in problem.vehicle_index)


@needs_shared
@pytest.mark.parametrize("name", sorted(path.parent.name for path in BENCHMARK.glob("*/0 Cargo.csv")))
def test_the_reading_equals_the_referees(name):
    problem, theirs = read_benchmark(BENCHMARK / name), referee().read_instance(BENCHMARK / name)
    check_problem_size(problem)
    assert (
        dict(zip(problem.cargo_ids, zip(problem.is_delivery, problem.unit_weight, problem.unit_volume))) == theirs.cargo
    )
    assert {site: KINDS[kind] for site, kind in zip(problem.site_ids, problem.kind)} == theirs.kind
    assert {
        site: dict(zip(problem.cargo_ids, row)) for site, row in zip(problem.site_ids, problem.amount)
    } == theirs.amount
    assert fleets(problem) == +Counter(theirs.fleet)
    assert problem.type_ids == tuple(theirs.types)
    for index, kind in enumerate(theirs.types.values()):
        assert (problem.max_weight[index], problem.max_volume[index]) == (kind.weight, kind.volume)
        assert problem.closed[index] == kind.closed
        assert {c: time for c, time in zip(problem.cargo_ids, problem.handling[index]) if time >= 0} == kind.handling
        assert travel_times(problem, index) == kind.travel
        assert all(vehicle.start_time == kind.start for vehicle in problem.vehicles if vehicle.type == index)


@needs_shared
@pytest.mark.parametrize("name", ["S1", "M29", "L34"])
def test_without_its_tables_the_distances_are_the_published_ones(tmp_path, name):
    shutil.copytree(BENCHMARK / name, tmp_path / name, ignore=shutil.ignore_patterns("Distance*"))
    assert read_benchmark(tmp_path / name).travel == pytest.approx(read_benchmark(BENCHMARK / name).travel)


@pytest.mark.parametrize("name", ["own", *(pytest.param(name, marks=needs_shared) for name in ("I1", "M29", "L31"))])
def test_as_a_scenario_it_is_the_same_problem_even_once_saved(tmp_path, name):
    folder = write_benchmark(tmp_path) if name == "own" else BENCHMARK / name
    write_scenario(read_scenario(folder), tmp_path / "saved.gpkg")
    scenario = read_scenario(tmp_path / "saved.gpkg")
    direct, drawn = read_benchmark(folder), prepare(scenario).problem
    order = [drawn.site_index[site] for site in direct.site_ids]
    assert (drawn.amount[order] == direct.amount).all() and (drawn.kind[order] == direct.kind).all()
    assert (np.maximum(drawn.handling, -1) == np.where(direct.handling < 0, -1, direct.handling)).all()
    for field in ("max_units", "closed", "is_delivery"):
        assert (getattr(drawn, field) == getattr(direct, field)).all()
    for key, index in direct.vehicle_index.items():
        vehicle, twin = direct.vehicles[index], drawn.vehicle_index[key]
        sites = [vehicle.depot, *np.flatnonzero(direct.segment[index])]
        assert drawn.vehicles[twin].start_time == vehicle.start_time
        assert (drawn.segment[twin, order] == direct.segment[index]).all()
        within = np.ix_(sites, sites)
        assert (drawn.travel[vehicle.type][np.ix_(order, order)][within] == direct.travel[vehicle.type][within]).all()
    assert fleets(drawn) == fleets(direct)
    assert all(abs(row.point[0] + 25) < 0.3 and abs(row.point[1]) < 0.3 for _, row in scenario.sites())


def test_a_small_folder_has_the_right_values(tmp_path):
    problem = read_benchmark(write_benchmark(tmp_path), Rules(continuous=True))
    assert is_benchmark(tmp_path) and not is_benchmark(tmp_path / LOCATIONS) and problem.rules.continuous
    assert list(problem.kind) == [Kind.DEPOT, Kind.WAREHOUSE, Kind.PORT, Kind.SPLIT_NODE, Kind.RELIEF_CENTRE]
    assert problem.amount.tolist() == [[0, 0], [20, 0], [1, 0], [5, 2], [0, 9]]
    assert [vehicle.start_time for vehicle in problem.vehicles] == [0, 0, 7.5]
    road, air = travel_times(problem, 0), travel_times(problem, 1)
    assert (road["VD1", "WH1"], road["WH1", "VD1"], ("VD1", "NP1") in road) == (2.5, 3, False)
    assert air["VD1", "TP1"] == pytest.approx((6**1.5 + 8**1.5) ** (1 / 1.5) / 4)


def test_a_folder_saved_by_a_german_excel_reads_the_same(tmp_path):
    clean = read_benchmark(write_benchmark(tmp_path))
    for file in list(tmp_path.iterdir()):
        header, body = file.read_text().replace(",", ";").split("\n", 1)
        file.unlink()
        file.with_name(file.name.upper()).write_text(f"Flood\n\n{header.upper()}\n{body.replace('.', ',')}", "utf-16")
    saved = read_benchmark(tmp_path)
    assert saved.vehicles == clean.vehicles
    assert all((getattr(saved, name) == getattr(clean, name)).all() for name in ("travel", "amount", "handling"))


def test_all_faults_are_listed_with_file_row_and_column(tmp_path):
    write_benchmark(tmp_path)
    edit(tmp_path / "0 Vehicles.csv", "Road,1,2,", "Road,1,0,")
    edit(tmp_path / "0 Cargo.csv", "80,2", "heavy,nan")
    edit(tmp_path / LOCATIONS, "Split Node,NP1,9,12,,,5", "Village,WH1,9,12,,,-5")
    edit(tmp_path / "Distance_Matrix_for_Network_Road.csv", "WH1,VD1,6", "WH1,VD1,-6")
    assert {(error.table[:6], error.row, error.column) for error in errors_of(read_benchmark, tmp_path)} >= {
        ("0 Vehi", 2, "Average Speed of Vehicle"),
        ("0 Carg", 3, "Unit Weight"),
        ("0 Carg", 3, "Unit Volume"),
        ("1 Loca", 5, "Vertex Category"),
        ("1 Loca", 5, "Sl. No."),
        ("Distan", 3, "distance"),
    }


@pytest.mark.parametrize(
    "file, old, new, words",
    [
        ("0 Vehicles.csv", None, None, 'no "0 Vehicles.csv"'),
        ("0 Cargo.csv", "Unit Weight", "Mass", "column is missing"),
        (LOCATIONS, "0,0,2,1", "0,0,1000000000,1", "Too many vehicles"),
        (LOCATIONS, "0,0,2,1", "0,0,2.5,1", "whole"),
        ("0 Networks.csv", "Air,1.5", "Sky,1.5", "neither a row"),
        ("0 Networks.csv", "Air,1.5", "Air,0", "more than 0"),
        (LOCATIONS, "TP1,6,8", "TP1,,8", "empty"),
    ],
)
def test_a_fault_names_its_cause(tmp_path, file, old, new, words):
    write_benchmark(tmp_path)
    edit(tmp_path / file, old, new) if old else (tmp_path / file).unlink()
    assert words in errors_of(read_benchmark, tmp_path)[0].message


def test_missing_distances_are_a_warning(tmp_path):
    assert open_benchmark(write_benchmark(tmp_path)).warnings == ()
    edit(tmp_path / "Distance_Matrix_for_Network_Road.csv", "TP1,WH1", "TP1,WH7")
    unknown, missing = open_benchmark(tmp_path).warnings
    assert "WH7" in unknown.message and "TP1 to WH1" in missing.message
