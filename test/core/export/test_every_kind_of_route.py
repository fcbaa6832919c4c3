"""Hours, fuel, tasks, nights and an operation under way, in the layers, on the sheets and in every export."""

import csv
import json
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import pytest
from support.field_scenarios import CLOCK, PEOPLE, TASKS, UNDER_WAY, field_scenario, some_of
from support.long_day import BOAT, HELI, OPERATION, PLAN, SPARE, START, TRUCK

from relief_routes.core import report
from relief_routes.core.export import FORMATS, Edition, export
from relief_routes.core.export.sheets import sheets
from relief_routes.core.model.plan import start_of
from relief_routes.core.prepare.operation import Operation
from relief_routes.core.rules.figures import figures_of
from relief_routes.solvers import Options, solve

PARTS = ("drive", "handle", "wait", "fixed", "refuel")


@pytest.fixture(scope="module")
def binder():
    return {sheet.title: sheet for sheet in sheets(OPERATION, PLAN)}


def column(layer, *fields):
    return [tuple(row[field] for field in fields) for row in report.result_layers(OPERATION, PLAN)[layer].rows]


def notes(table):
    return [row[-1].split("\n") for row in table.rows]


def test_stops_have_their_windows_in_the_scenarios_own_clock_time():
    stops = {row["site"]: row for row in report.result_layers(OPERATION, PLAN)["Stops"].rows}
    roof, camp, depot = stops["North roof"], stops["New camp"], stops["Dome"]
    assert (roof["opens"], roof["closes_min"], roof["early_min"]) == (datetime(2025, 3, 14, 7, 40), 150, 15)
    assert (roof["fixed_min"], roof["late_min"], roof["refuel"]) == (10, 0, 0)
    assert (camp["late_min"], camp["opens"], camp["closes_min"]) == (19, None, None)
    assert (camp["tasks"], camp["load"], camp["aboard"]) == ("1 Tree", "", "6 Water")
    assert (depot["kind"], depot["refuel"], depot["refuel_min"]) == ("depot", 1, 20)
    later = report.result_layers(OPERATION, PLAN, START.replace(hour=9))["Stops"].rows
    assert {row["opens"] for row in later} == {None, datetime(2025, 3, 14, 10, 40)}


def test_routes_with_no_stops_are_listed_and_a_stuck_one_drives_nowhere():
    assert column("Cascade", "vehicle", "stops", "stuck")[3:] == [(SPARE, 0, 0), (BOAT, 0, 1)]
    assert column("Routes", "vehicle", "from_site", "to_site", "aboard")[-2:] == [
        (TRUCK, "Pier", "Depot", "3 Water"), (SPARE, "Pier", "Depot", ""),
    ]


def test_the_stranded_are_on_the_map_where_they_are():
    assert column("Unserved", "site", "vehicle", "cargo", "priority", "cargo_priority") == [
        ("Pontoon", "", "People", None, 1000), ("Pontoon", BOAT, "People", None, 1000),
        ("Nook", "", "People", 1, 1000), ("Nook", "", "Water", 1, 1),
    ]


def test_a_task_makes_no_journey():
    assert {journey.cargo for journey in report.journeys(OPERATION.problem, PLAN)} == {"Water", "People"}


def test_a_driver_has_one_sheet_with_a_part_and_a_map_for_each_day(binder):
    today, tomorrow = binder[HELI].tables
    assert (today.heading, tomorrow.heading, len(binder[HELI].maps)) == ("Shift 1, 14 Mar", "Shift 2, 15 Mar", 2)
    assert notes(today) == [
        ["With a full tank"],
        ["Opens 07:40: wait 15 min", "Due 08:20", "Closes 08:30: be gone by then",
         "Allow 10 min to stop and find the contact"],
        [""], ["Refuel (20 min)"], ["The shift ends at 18:00"],
    ]
    assert tomorrow.rows[1][2:] == ("06:25", "06:35", "", "5 Water", f"From {TRUCK}: 3 Water")


def test_a_driver_reads_of_a_task_of_lateness_and_of_what_stays_aboard(binder):
    table = binder[TRUCK].tables[0]
    assert table.rows[1][4:] == ("4 Water", "", "Due 07:40: LATE by 19 min\nDo: 1 Tree")
    assert (notes(table)[0], notes(table)[-1]) == (["Aboard: 10 Water"], ["Still aboard: 3 Water"])


def test_a_stuck_driver_reads_that_first_and_is_sent_nowhere(binder):
    sheet = binder[BOAT]
    assert [name for name, _ in sheet.facts[:2]] == ["Stuck", "Stranded"] and sheet.urgent == {"Stuck", "Stranded"}
    assert [row[0] for row in sheet.tables[0].rows] == ["Start", "!"]
    assert [row[0] for row in binder[SPARE].tables[0].rows] == ["Start", "End"]


def test_a_port_counts_what_lay_there_and_the_summary_says_which_way_priority_counts(binder):
    facts = dict(binder["Pier"].facts)
    assert (facts["Here already"], facts["Passes through"], "Stays here" in facts) == ("2 Water", "5 Water", False)
    unserved, late, _ = binder["Long day"].tables
    assert (unserved.header[4], [row[4] for row in unserved.rows]) == (
        "Priority (3 outranks 1)", ["Stranded", "Stranded", "1", "1"],
    )
    assert late.rows == [("New camp", "4 Water, 1 Tree", "07:40", "07:59", "19 min")]


def test_the_table_of_stops_has_every_kind_of_action(tmp_path):
    actions = Counter(row["action"] for row in exported(OPERATION, PLAN, tmp_path))
    assert actions == {
        "aboard": 2, "load": 2, "unload": 4, "do": 1, "refuel": 1, "stuck": 1, "stranded": 2, "unserved": 2,
    }
    for ending in (".kml", ".gpx"):
        text = (tmp_path / f"plan{ending}").read_text(encoding="utf-8")
        assert all(words in text for words in ("LATE by 19 min", "Refuel (20 min)", f"Stranded aboard {BOAT}"))


def exported(operation, plan, folder, edition=None):
    """Makes every export, reads each back as far as is quick, and returns the rows of the CSV file."""
    for ending in FORMATS:
        export(operation, plan, folder / f"plan{ending}", edition=edition)
    for ending in (".kml", ".gpx"):
        ElementTree.parse(folder / f"plan{ending}")
    stops = sum(len(route.stops) for route in plan.routes)
    features = json.loads((folder / "plan.geojson").read_bytes())["features"]
    assert sum(feature["properties"]["layer"] == "Stops" for feature in features) == stops
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database:
        assert database.execute("SELECT count(*) FROM Stops").fetchone() == (stops,)
    with (folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def drawn_plan(seed):
    problem = field_scenario(seed, some_of(seed, PEOPLE + CLOCK + TASKS + UNDER_WAY), nodes=5).problem
    points = np.random.default_rng(seed).uniform(10, 11, (len(problem.site_ids), 2))
    plan = solve(problem, Options(objective="balanced", iterations=10, threads=1))
    return Operation(problem, points, OPERATION.scenario), plan


@pytest.mark.parametrize("seed", range(12))
def test_any_plan_is_exported_whole(seed, tmp_path):
    operation, plan = drawn_plan(seed)
    problem, figures = operation.problem, figures_of(operation.problem, plan)
    earlier = replace(plan, routes=tuple(replace(route, stops=route.stops[:0:-1]) for route in plan.routes[seed % 2:]))
    rows = exported(operation, plan, tmp_path, Edition("Run 2", earlier))

    balance = Counter()
    for row in rows:
        if row["kind"].endswith("node") and row["cargo"] or row["action"] == "unserved":
            balance[row["site"], row["cargo"]] += float(row["quantity"])
    assert balance == {
        (problem.site_ids[site], problem.cargo_ids[cargo]): problem.need[site, cargo]
        for site, cargo in np.argwhere(problem.need)
    }
    layers, routes = report.result_layers(operation, plan), {route.label: route for route in plan.routes}
    for row in layers["Cascade"].rows:
        start = start_of(problem, routes[row["vehicle"]]).time
        assert start + sum(row[f"{part}_min"] for part in PARTS) == pytest.approx(row["duration_min"], abs=1e-3)
    assert sum(row["drive_min"] for row in layers["Cascade"].rows) == pytest.approx(figures.travel)
    assert not any("clearing" in row["aboard"] for row in layers["Routes"].rows)
    late = {row["site"] for row in layers["Stops"].rows if row["late_min"]}
    assert late == {each.site for each in report.summary(problem, plan).late}
    assert bool(late) == (figures.lateness > 1e-4)

    drivers = [sheet for sheet in sheets(operation, plan) if sheet.kind == "driver"]
    printed = [row for sheet in drivers for table in sheet.tables for row in table.rows if row[0].isdigit()]
    assert (len(drivers), len(printed)) == (plan.vehicles_used, len(layers["Stops"].rows))
