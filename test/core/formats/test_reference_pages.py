"""docs/scenario.md and docs/limits.md say what the code does."""

import re
from pathlib import Path

import pytest

from relief_routes.core.analysis.diagnosis import Cause
from relief_routes.core.formats.plans.plan_file import plan_from_json, plan_to_json, read_plan
from relief_routes.core.model import limits
from relief_routes.core.network.closures import depth
from relief_routes.core.network.lines.junctions import MAX_TOLERANCE_M
from relief_routes.core.network.water import limits as water
from relief_routes.core.scenario.daylight import MAX_DAYS
from relief_routes.core.scenario.schema import every_table

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "scenario.md").read_text("utf-8")
LIMITS = {
    "Sites": "SITES", "Vehicles": "VEHICLES", "Vehicle types": "VEHICLE_TYPES", "Cargo": "CARGO_TYPES",
    "Networks": "MAP_LAYERS", "Travel": "TRAVEL_TIMES", "One stock": "QUANTITY", "Any other": "NUMBER",
    "Trips": "TRIPS", "Vertices": "VERTICES", "Characters": "NAME_LENGTH", "Rows": "ROWS", "Columns": "COLUMNS",
    "Cells": "CELLS", "Bytes in a CSV": "FILE_BYTES", "Bytes in a workbook": "UNPACKED_BYTES",
    "Bytes in a GeoPackage": "MAP_BYTES", "Errors": "FINDINGS", "Cells in a .raster": "RASTER_CELLS",
    "Bytes in a raster": "RASTER_BYTES",
}


def when_empty(column):
    if column.required or column.default is None:
        return "required" * column.required
    if column.type == "bool":
        return "`yes`" if column.default else "`no`"
    return f"`{column.default}`" if column.type == "text" else f"`{column.default:g}`"


@pytest.mark.parametrize("name", every_table())
def test_each_table_is_listed_with_its_columns_defaults_and_choices(name):
    (section,) = [part for part in PAGE.split("\n### ")[1:] if f"`{name}`" in part.partition("\n")[0]]
    rows = re.findall(r"^\| `(\w+)` \|(.*?)\|(.*)\|$", section, re.MULTILINE)
    columns = every_table()[name].columns
    assert [(title, empty.strip()) for title, empty, _ in rows] == [(c.name, when_empty(c)) for c in columns]
    assert all(f"`{choice}`" in row[2] for row, column in zip(rows, columns) for choice in column.choices)


def test_the_plans_example_is_read_and_every_key_is_described():
    section = PAGE.partition("## The plan file")[2]
    assert plan_from_json(section.split("```")[1].removeprefix("json")).makespan == 37.5
    plan = plan_to_json(read_plan(ROOT / "test" / "fixtures" / "version1" / "plan.json"))
    route = plan["routes"][0]
    keys = [*plan, *route, *route["stops"][0], *plan["unserved"][0], *plan["rules"], *plan["exact"]]
    assert [word for word in (*keys, *(cause.value for cause in Cause)) if f"`{word}`" not in section] == []


def test_every_limit_is_stated_with_its_value():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    assert {f"MAX_{name}" for name in LIMITS.values()} == {name for name in vars(limits) if name.startswith("MAX_")}
    for start, name in LIMITS.items():
        assert re.search(rf"^\| {start}.* \| {getattr(limits, f'MAX_{name}'):,} \|$", page, re.MULTILINE), name
    for start, limit in {
        "Cells in a raster that": depth.MAX_OUTLINED_CELLS, "Corners": depth.MAX_OUTLINE_CORNERS,
        "Degrees": water.MAX_WATER_DEGREES, "Shore": water.MAX_SHORE_VERTICES, "Sites on": water.MAX_WATER_SITES,
        "Lines of sight": water.MAX_WATER_LINES, "Days of": MAX_DAYS,
    }.items():
        assert re.search(rf"^\| {start}.* \| {limit:,} \|$", page, re.MULTILINE), start
    assert f"`tolerance_m` | {MAX_TOLERANCE_M:g} |" in page
    assert f"at least {limits.MIN_POSITIVE:f}." in page
