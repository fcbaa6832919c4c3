"""Past a limit the answer is a refusal that names it, at once and in little memory."""

import zipfile
from dataclasses import replace

import numpy as np
import pytest
from support.inputs import errors_of, needs_posix, run_capped, scenario_with
from support.problems import build, random_problem

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.formats.scenarios.template import write_template
from relief_routes.core.model import limits
from relief_routes.core.model.limits import check_problem_size
from relief_routes.core.scenario.validate import validate
from relief_routes.solvers import Options, solve

READ = "read_scenario(sys.argv[1])"


def ferry(need, stock, boat=10):
    sites = {"D1": (0, {}), "W": (1, {"water": stock}), "P": (2, {}), "D2": (3, {}), "N": (4, {"water": need})}
    return build(
        sites,
        {
            "truck": {"depot": "D1", "sites": ["W", "P"], "capacity": boat},
            "ship": {"depot": "D2", "sites": ["P", "N"], "capacity": 1e6},
        },
    )


def test_trips_are_counted_for_the_smallest_vehicle_of_the_chain():
    check_problem_size(ferry(1e9, 1e9, boat=1e6))
    with pytest.raises(InputError, match="100,000,000 full vehicle loads.*1,000,000,000 water at N"):
        check_problem_size(ferry(1e9, 1e9))


def test_need_that_no_stock_can_meet_takes_no_trips():
    assert limits._trips(ferry(1e9, 500)).sum() == pytest.approx(50)


def test_a_need_of_a_billion_is_planned_as_far_as_stock_lasts_or_else_refused():
    options = Options(solver="psr-gip", iterations=1)
    assert [(short.quantity, short.cause) for short in solve(ferry(1e9, 500), options).unserved] == [
        (1e9 - 500, "stock")
    ]
    with pytest.raises(InputError, match="full vehicle loads"):
        solve(ferry(1e9, 1e9), options)


def test_ordinary_problems_are_within_the_limits():
    for seed in range(30):
        problem = random_problem(seed, scarce=seed % 2)
        check_problem_size(problem)
        assert limits._trips(problem).sum() <= problem.need.sum()


@pytest.mark.parametrize("name", ["amount", "priority", "unit_weight", "max_weight", "handling", "travel"])
@pytest.mark.parametrize("value", [np.nan, -np.inf])
def test_a_problem_with_no_number_in_it_is_refused(name, value):
    problem = ferry(5, 5)
    spoilt = getattr(problem, name).copy()
    spoilt.flat[-1] = value
    with pytest.raises(InputError, match="from 0 to"):
        check_problem_size(replace(problem, **{name: spoilt}))


def sites(count):
    return [({"id": f"n{index}"}, (0, 0)) for index in range(count)]


def types(count):
    return [{"id": f"t{index}", "max_weight_kg": 1, "max_volume_m3": 1, "speed_kmh": 1} for index in range(count)]


@pytest.mark.parametrize(
    "tables, named",
    [
        (lambda: {"nodes": sites(limits.MAX_SITES)}, "sites"),
        (lambda: {"vehicle_types": types(limits.MAX_VEHICLE_TYPES)}, "vehicle types"),
        (lambda: {"cargo": [{}] * limits.MAX_CARGO_TYPES}, "cargo types"),
        (lambda: {"nodes": sites(5000), "vehicle_types": types(10)}, "travel times"),
        (lambda: {"fleets": [{"depot": "Truck yard", "vehicle_type": "Helicopter", "count": 10**9}]}, "vehicles"),
        (lambda: {"quantities": [{"site": "Island", "cargo": "Food", "quantity": 1e9 + 1}]}, "too large"),
        (lambda: {"ports": [({"id": "x" * 201}, (0, 0))]}, "characters"),
    ],
)
def test_a_scenario_past_a_limit_is_refused_by_name(tables, named):
    (error,) = errors_of(validate, scenario_with(**tables()))
    assert named in error.message and "The limit is" in error.message


@needs_posix
def test_travel_times_that_would_fill_memory_are_refused_before_they_are_built(tmp_path):
    write_scenario(scenario_with(nodes=sites(9000), vehicle_types=types(100)), tmp_path / "huge.gpkg")
    assert "Too many travel times" in run_capped(READ, tmp_path / "huge.gpkg")


@needs_posix
@pytest.mark.parametrize(
    "text, named",
    [
        (None, "too large"),
        (lambda: "id,latitude,longitude" + ",x" * 16_000 + "\n" + "a\n" * 500_000, "Too many cells"),
        (lambda: "," * 90_000_000, "Too many"),
        (lambda: "id,latitude,longitude\n" + "\n" * 90_000_000, "Too many rows"),
        (lambda: 'id,latitude,longitude\n"' + "a" * 50_000_000, "too long"),
    ],
    ids=["bytes", "cells", "columns", "rows", "one cell"],
)
def test_an_endless_table_is_refused(tmp_path, text, named):
    write_template(tmp_path)
    with (tmp_path / "nodes.csv").open("w") as file:
        file.write(text()) if text else file.truncate(limits.MAX_FILE_BYTES * 50)
    assert named in run_capped(READ, tmp_path)
    (tmp_path / "nodes.csv").unlink()


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
FAR_CELLS = "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(1, 20_000))


@needs_posix
@pytest.mark.parametrize(
    "chunks, named",
    [
        ([b" " * 1_000_000] * 300, "once unpacked"),
        ([f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a><t>&e10;</t></a>'.encode()], "damaged"),
        ([f"<a>{FAR_CELLS}</a>".encode()], "Too many cells"),
        ([b"<a>" * 1_000_000] * 20, "damaged"),
    ],
    ids=["zip bomb", "entities", "far cells", "nesting"],
)
def test_a_small_workbook_that_unpacks_without_end_is_refused(tmp_path, chunks, named):
    write_template(tmp_path / "good.xlsx")
    part = "xl/worksheets/sheet2.xml"
    with zipfile.ZipFile(tmp_path / "good.xlsx") as good, zipfile.ZipFile(tmp_path / "bad.xlsx", "w", 8) as bad:
        for name in set(good.namelist()) - {part}:
            bad.writestr(name, good.read(name))
        with bad.open(part, "w") as sheet:
            sheet.writelines(chunks)
    assert named in run_capped(READ, tmp_path / "bad.xlsx")
