"""The field rules' tables and columns in every form of a scenario."""

import csv
from dataclasses import replace
from datetime import datetime, time

import pandas
import pytest
from support.checkout import ROOT
from support.edited_template import ON_THE_ROAD, START, TRUCK, changed, shift, with_every_rule
from support.inputs import content, errors_of
from support.version2 import sql, stated_version

from relief_routes.core.base.moments import parse_start
from relief_routes.core.export.frames import frames_of_scenario, scenario_from_frames
from relief_routes.core.formats.scenarios.gpkg_upgrade import settle_version, upgrade_geopackage
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.scenario.rows import Row
from relief_routes.core.scenario.upgrades import version_needed
from relief_routes.core.scenario.validate import validate

FORMS = ["s.gpkg", "s.xlsx", "folder"]


@pytest.fixture
def folder(tmp_path):
    """Writes the template as CSV files with no `scenario` table, then these files."""

    def write(**files):
        write_scenario(changed(), tmp_path)
        (tmp_path / "scenario.csv").unlink()
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return tmp_path

    return write


@pytest.mark.parametrize("form", FORMS)
def test_every_table_and_column_comes_back(tmp_path, form):
    scenario = validate(with_every_rule())
    write_scenario(scenario, tmp_path / form)
    again = read_scenario(tmp_path / form)
    assert content(again) == content(scenario) and not again.warnings
    assert [row.point for row in again.rows("vehicles")] == [ON_THE_ROAD, None, None]


def test_every_table_and_column_comes_back_from_frames():
    scenario = validate(with_every_rule())
    assert content(scenario_from_frames(frames_of_scenario(scenario)))[1] == content(scenario)[1]


def test_plain_frames_may_hold_clock_times_and_a_vehicles_place():
    frames = frames_of_scenario(validate(changed()))
    frames["scenario"] = pandas.DataFrame({"starts_at": [pandas.Timestamp(START)]})
    frames["nodes"]["due_min"] = [pandas.NaT, pandas.Timestamp("2025-03-14 14:30")]
    frames["shifts"] = pandas.DataFrame([shift(pandas.Timedelta(hours=1), time(18))])
    frames["vehicles"] = pandas.DataFrame([{**TRUCK, "longitude": ON_THE_ROAD[0], "latitude": ON_THE_ROAD[1]}])
    scenario = scenario_from_frames(frames)
    assert [row["due_min"] for row in scenario.rows("nodes")] == [None, 480]
    assert (scenario.rows("shifts")[0].values, scenario.rows("vehicles")[0].point) == (shift(60, 690), ON_THE_ROAD)
    frames["scenario"]["version"] = 1
    assert ("nodes", "due_min") in [(each.table, each.column) for each in errors_of(scenario_from_frames, frames)]


def test_only_the_columns_that_name_a_row_are_needed(folder):
    scenario = read_scenario(
        folder(
            shifts="vehicle_type,end_min\nTruck,600",
            vehicles="depot,vehicle_type,number\nTruck yard,Truck,1",
            aboard="depot,vehicle_type,number,cargo\nTruck yard,Truck,1,Water",
        )
    )
    assert scenario.rows("shifts")[0].values == shift(0, 600, "Truck") and not scenario.warnings
    assert (scenario.rows("vehicles")[0]["available"], scenario.rows("aboard")[0]["quantity"]) == (True, 0)
    (error,) = errors_of(read_scenario, folder(vehicles="depot,vehicle_type\nTruck yard,Truck"))
    assert (error.table, error.column) == ("vehicles", "number")


@pytest.mark.parametrize(
    "text, setting, value",
    [
        ("objective\nsoonest", "objective", "soonest"),
        ("now_min\n95.000000000", "now_min", 95),
        ("Starts at\n2025-03-14 06:30", "starts_at", START),
        ("name,version,shortage\nFlood,,Share", "shortage", "share"),
        ("Our flood\n\nstarts_at;now_min\n2025-03-14T06:30;8:05", "now_min", 95),
        ("objective\n", "objective", "cascade"),
    ],
)
def test_settings_need_no_format_or_version(folder, text, setting, value):
    scenario = read_scenario(folder(scenario=text))
    assert scenario.setting(setting) == value and not scenario.warnings


def test_version_1_with_the_field_rules_is_refused_with_the_cure(tmp_path):
    write_scenario(with_every_rule(), tmp_path)
    (tmp_path / "scenario.csv").write_text("version,now_min\n1,95")
    errors = errors_of(read_scenario, tmp_path)
    assert {("nodes", "due_min"), ("shifts", ""), ("scenario", "now_min"), ("quantities", "")} < {
        (each.table, each.column) for each in errors
    }
    assert all('set the version to 2 in the table "scenario"' in each.message for each in errors)


def test_a_quantity_at_a_port_is_version_2(tmp_path):
    old, path = read_scenario(ROOT / "test" / "fixtures" / "version1" / "scenario.gpkg"), tmp_path / "s.gpkg"
    lying = Row({"site": "QUAY", "cargo": old.rows("cargo")[0]["id"], "quantity": 2})
    ports = [*old.rows("ports"), Row({"id": "Quay"}, None, ON_THE_ROAD)]
    scenario = replace(old, tables={**old.tables, "ports": ports, "quantities": [*old.rows("quantities"), lying]})
    write_scenario(scenario, path)
    assert (version_needed(old.tables), stated_version(path)) == (1, 2)
    sql(path, "UPDATE scenario SET version = 1")
    (error,) = errors_of(read_scenario, path)
    assert "quantity at a port belongs to version 2" in error.message
    settle_version(path)
    assert read_scenario(path).rows("quantities")[-1]["site"] == "Quay"


def test_an_old_geopackage_gains_a_point_layer_for_vehicles(tmp_path):
    (tmp_path / "s.gpkg").write_bytes((ROOT / "test" / "fixtures" / "version1" / "scenario.gpkg").read_bytes())
    upgrade_geopackage(tmp_path / "s.gpkg")
    query = "SELECT geometry_type_name FROM gpkg_geometry_columns WHERE table_name = 'vehicles'"
    assert sql(tmp_path / "s.gpkg", query) == [("POINT",)]


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_spreadsheets_own_times_and_dates_are_read(tmp_path, from_1904):
    openpyxl = pytest.importorskip("openpyxl")
    write_scenario(with_every_rule(), tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    if from_1904:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for sheet, heading, value in (
        ("Scenario", "starts_at", datetime(2025, 3, 14, 6, 30)),
        ("Nodes", "Due by (min)", time(14, 30)),
        ("Nodes", "Closes (min)", datetime(2025, 3, 15, 6)),
        ("Nodes", "Opens (min)", "90"),
    ):
        (title,) = [cell for cell in book[sheet][1] if cell.value == heading]
        book[sheet].cell(2, title.column).number_format = "General"
        book[sheet].cell(2, title.column).value = value
    book.save(tmp_path / "s.xlsx")
    scenario = read_scenario(tmp_path / "s.xlsx")
    row = scenario.rows("nodes")[0]
    assert (scenario.setting("starts_at"), row["opens_min"], row["due_min"], row["closes_min"]) == (
        START,
        90,
        480,
        1410,
    )
    rules = book["Shifts"].data_validations.dataValidation
    assert [rule.type for rule in rules[1:]] == [None, None] and "daylight" in rules[1].prompt


def test_clock_times_and_daylight_are_saved_as_minutes(folder, tmp_path):
    shifts = 'vehicle_type,start_min,end_min\nTruck,8:00 AM,18:00\nHelicopter,"daylight, for 2 days",'
    write_scenario(read_scenario(folder(scenario=f"starts_at\n{START}+05:30", shifts=shifts)), tmp_path / "out")
    assert list(csv.reader((tmp_path / "out" / "shifts.csv").read_text("utf-8-sig").splitlines()))[1:] == [
        ["Truck", "90", "690"],
        ["Helicopter", "0", "682"],
        ["Helicopter", "1403", "2123"],
    ]


@pytest.mark.parametrize("settings", [{}, {"scenario": f"starts_at\n{START}"}])
def test_another_start_leaves_clock_times_as_they_are_typed(folder, settings):
    path = folder(shifts="vehicle_type,end_min\nTruck,18:00", **settings)
    assert read_scenario(path, parse_start("2025-03-14T10:00")).rows("shifts")[0]["end_min"] == 480
