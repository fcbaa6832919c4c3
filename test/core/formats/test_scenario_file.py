"""A scenario is the same in each stored form, after editing elsewhere, and after a move."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import geopandas
import pytest
from shapely import wkb, wkt
from support.inputs import AWKWARD_NAMES, content, errors_of, needs_posix, run_capped, scenario_with

from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.formats.scenarios.sheets import read_table_rows
from relief_routes.core.formats.scenarios.template import template_scenario, write_template
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.scenario.rows import Features, Scenario
from relief_routes.core.scenario.validate import validate
from relief_routes.solvers import Options, solve

FORMS = ["s.gpkg", "s.xlsx", "s"]
LINES = [wkt.loads(f"LINESTRING (86.5 20.3, 86.6 20.{digit})").wkb for digit in (3, 4)]
FLOOD = wkt.loads("POLYGON ((86.5 20.3, 86.6 20.3, 86.6 20.4, 86.5 20.3))").wkb
TEMPLATE = content(validate(template_scenario()))


def sql(path, *statements):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(";".join(statements))


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


@pytest.mark.parametrize("form", FORMS)
def test_every_value_and_awkward_name_comes_back(tmp_path, form):
    scenario = validate(
        scenario_with(
            nodes=[({"id": name, "note": name, "priority": 1.125}, (-0.1 - 0.2, 1e-5)) for name in AWKWARD_NAMES],
            quantities=[{"site": name, "cargo": "Food", "quantity": 1200} for name in AWKWARD_NAMES],
            ports=[({"id": "Quay", "refused_cargo": ["Food", "People"]}, (180, -90))],
        )
    )
    write_scenario(scenario, tmp_path / form)
    stored = read_scenario(tmp_path / form)
    assert content(stored) == content(scenario) and stored.warnings == ()


@pytest.mark.parametrize("form", FORMS)
def test_maps_are_stored_with_it_and_follow_a_move(tmp_path, form):
    scenario = replace(
        scenario_with(networks=[{"id": "nodes", "speed_field": "kmh"}], closures=[{"id": "Flood", "layer": "cargo"}]),
        networks={"nodes": Features("roads", LINES, {"kmh": [30, None]})},
        closures={"Flood": Features("flood", [FLOOD])},
    )
    write_scenario(scenario, tmp_path / "here" / form)
    stored = read_scenario((tmp_path / "here").rename(tmp_path / "there") / form)
    assert [wkb.loads(line) for line in stored.networks["nodes"].wkb] == [wkb.loads(line) for line in LINES]
    assert list(stored.networks["nodes"].attributes["kmh"]) == [30, None]
    assert wkb.loads(stored.closures["Flood"].wkb[0]).equals(wkb.loads(FLOOD))


@pytest.mark.parametrize("form", FORMS)
def test_a_map_beside_it_is_found_by_a_windows_path_and_filtered(tmp_path, form):
    folder = tmp_path / form if form == "s" else tmp_path
    write_geopackage(
        folder / "maps" / "osm.gpkg", [Layer("lines", {"k": "text"}, [{"k": "a"}, {"k": "b"}], "LINESTRING", LINES)]
    )
    row = {"id": "Roads", "source": "maps\\osm.gpkg", "layer": "lines", "filter": "k = 'b'"}
    write_scenario(scenario_with(networks=[row]), tmp_path / form)
    assert list(read_scenario(tmp_path / form).networks["Roads"].attributes["k"]) == ["b"]


def test_a_missing_map_is_listed_with_the_other_errors(tmp_path):
    write_scenario(
        scenario_with(networks=[{"id": "Roads", "source": "gone.shp"}], ports=[{"id": "Q"}]), tmp_path / "s.gpkg"
    )
    missing, unplaced = errors_of(read_scenario, tmp_path / "s.gpkg")
    assert (missing.table, missing.row, unplaced.table) == ("networks", 1, "ports") and "gone.shp" in missing.message


@pytest.mark.parametrize("form", FORMS)
def test_an_empty_scenario_can_be_stored(tmp_path, form):
    write_scenario(Scenario("New", {}), tmp_path / form)
    assert content(read_scenario(tmp_path / form)) == content(validate(Scenario("New", {})))


@pytest.mark.parametrize("crs", ["EPSG:32645", "EPSG:3857", "+proj=tmerc +lon_0=86 +datum=WGS84 +units=us-ft"])
def test_a_site_layer_may_have_any_crs(tmp_path, crs):
    write_template(tmp_path / "s.gpkg")
    geopandas.read_file(tmp_path / "s.gpkg", layer="nodes").to_crs(crs).to_file(tmp_path / "s.gpkg", layer="nodes")
    points = [row.point for row in read_scenario(tmp_path / "s.gpkg").rows("nodes")]
    assert points == [pytest.approx(point, abs=1e-8) for _, point in TEMPLATE[1]["nodes"]]


@pytest.mark.parametrize(
    "statement, table, words",
    [
        ("UPDATE gpkg_geometry_columns SET srs_id = 0 WHERE table_name = 'nodes'", "nodes", "no CRS"),
        ("UPDATE ports SET geom = NULL", "ports", "no place"),
        ("UPDATE ports SET geom = x'4750000100'", "ports", "damaged"),
        (f"UPDATE ports SET geom = x'47500001e6100000{FLOOD.hex()}'", "ports", "one point"),
        ("UPDATE quantities SET quantity = 'lots' WHERE fid = 2", "quantities", "not a number"),
        ("DROP TABLE fleets", "fleets", "table is missing"),
        ("ALTER TABLE quantities RENAME quantity TO amount", "quantities", "column is missing"),
        ("DROP TABLE scenario", "s.gpkg", "not a Relief Routes scenario"),
        ("UPDATE scenario SET version = 9; DROP TABLE nodes", "s.gpkg", "relief-scenario version 9, from a newer"),
    ],
    ids=lambda value: value[:30],
)
def test_a_spoilt_geopackage_names_the_layer_and_cause(tmp_path, statement, table, words):
    write_template(tmp_path / "s.gpkg")
    sql(tmp_path / "s.gpkg", statement)
    (error,) = errors_of(read_scenario, tmp_path / "s.gpkg")
    assert error.table.endswith(table) and words in error.message


@pytest.mark.parametrize(
    "name, words",
    [
        ("none.gpkg", "no such file"),
        ("text.gpkg", "not a GeoPackage"),
        ("nodes.csv", "Give the folder"),
        ("empty", "not a scenario"),
    ],
)
def test_what_is_no_scenario_is_refused_and_left_alone(tmp_path, name, words):
    (tmp_path / "empty").mkdir()
    for other in ("text.gpkg", "nodes.csv"):
        (tmp_path / other).write_text("id,latitude,longitude\n" * 20)
    assert words in errors_of(read_scenario, tmp_path / name)[0].message
    assert len(list(tmp_path.iterdir())) == 3


def test_a_folder_saved_by_a_german_excel_is_the_same_scenario(tmp_path):
    write_template(tmp_path)
    for file in list(tmp_path.iterdir()):
        header, body = file.read_text("utf-8-sig").replace(",", ";").split("\n", 1)
        file.unlink()
        text = (
            f"Flood;;\n\n{header.title().replace('_', ' ')}\n{body.replace('.', ',').replace('5000', '5.000 kg')};;\n"
        )
        file.with_name(f"{file.stem.title().replace('_', ' ')}.csv.CSV").write_text(text, "utf-16")
    (tmp_path / "~$Nodes.xlsx").write_bytes(b"\0lock")
    assert content(read_scenario(tmp_path)) == TEMPLATE


def test_sheets_exported_under_their_workbooks_name_are_the_same_scenario(tmp_path):
    write_template(tmp_path)
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name(f"Flood-2 - {file.name}"))
    assert content(read_scenario(tmp_path)) == TEMPLATE


def test_the_template_solves_whole_through_its_port(tmp_path):
    write_template(tmp_path / "s.xlsx")
    operation = prepare(read_scenario(tmp_path / "s.xlsx"))
    plan = solve(operation.problem, Options(solver="psr-gip", iterations=1))
    assert plan.complete and operation.warnings == ()
    assert "Landing zone" in {stop.site for route in plan.routes for stop in route.stops}


def test_the_template_guides_and_is_read_after_another_program_saves_it(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    write_template(tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert [rule.formula1 for rule in book["Fleets"].data_validations.dataValidation][0].startswith("'Depots'!")
    book["Nodes"].append([12, 20.5, 86.5, "Simultaneous"])
    book["Quantities"].append(["12", "water", 3])
    book.create_sheet("My notes")
    book.save(tmp_path / "s.xlsx")
    scenario = read_scenario(tmp_path / "s.xlsx")
    assert (scenario.rows("nodes")[-1].number, scenario.rows("nodes")[-1].point) == (4, (86.5, 20.5))
    assert scenario.rows("quantities")[-1].values == {"site": "12", "cargo": "Water", "quantity": 3, "received": 0}
    assert ["My notes" in warning.message for warning in scenario.warnings] == [True]


@pytest.mark.parametrize(
    "file, old, new, place, words",
    [
        ("nodes", "priority", "priorty", ("nodes", None, "priorty"), "If it is priority"),
        ("vehicle_types", "start_min", "Ready after (h)", ("vehicle_types", None, "Ready after (h)"), "in min"),
        ("quantities", "quantity", "amount", ("quantities", None, "quantity"), "missing"),
        ("quantities", "Water,50", "Water,fifty", ("quantities", 7, "quantity"), "not a number"),
        ("cargo", "delivery,20,", "delivery,20 lb,", ("cargo", 2, "weight_kg"), "not a number"),
        ("nodes", "20.38,86.62", "106.8,-6.2", ("nodes", 2, ""), "swapped"),
    ],
)
def test_a_slip_in_a_sheet_is_never_read_as_a_default(tmp_path, file, old, new, place, words):
    write_template(tmp_path)
    edit(tmp_path / f"{file}.csv", old, new)
    (error,) = errors_of(read_scenario, tmp_path)
    assert (error.table, error.row, error.column) == place and words in error.message


def test_one_table_is_read_from_a_file_of_its_own(tmp_path):
    (tmp_path / "more.csv").write_text("Plan B\nDepot;Vehicle type;Vehicles\nBoat shed;Boat;3\n")
    (row,) = read_table_rows(tmp_path / "more.csv", "fleets")
    assert row.values == {"depot": "Boat shed", "vehicle_type": "Boat", "count": 3}


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda folder: (folder / "ports.csv").rename(folder / "portts.csv"), "If it is ports"),
        (lambda folder: (folder / "Nodes.txt").write_text("id"), "same table"),
        (lambda folder: (folder / "handling.csv").unlink(), "table is missing"),
        (lambda folder: (folder / "quantities.csv").write_text(""), "empty"),
        (lambda folder: edit(folder / "scenario.csv", ",2,", ",3,"), "version 3, from a newer"),
    ],
)
def test_a_table_is_never_lost_quietly(tmp_path, spoil, words):
    write_template(tmp_path)
    spoil(tmp_path)
    assert words in errors_of(read_scenario, tmp_path)[0].message


@needs_posix
def test_every_form_works_in_an_ascii_locale_with_only_what_qgis_ships(tmp_path, monkeypatch):
    for name, value in (("LC_ALL", "C"), ("PYTHONUTF8", "0"), ("PYTHONCOERCECLOCALE", "0")):
        monkeypatch.setenv(name, value)
    write_scenario(scenario_with(ports=[({"id": "ଓଡ଼ିଶା"}, (1, 2))]), tmp_path / "first.gpkg")
    code = f"""
        sys.modules.update(dict.fromkeys(["openpyxl", "pandas", "geopandas", "fiona", "numba"]))
        scenario = read_scenario(sys.argv[1] + "/first.gpkg")
        for form in {FORMS}:
            write_scenario(scenario, sys.argv[1] + "/" + form)
            print(ascii(read_scenario(sys.argv[1] + "/" + form).rows("ports")[-1]["id"]))
    """
    assert run_capped(code, tmp_path).split() == [ascii("ଓଡ଼ିଶା")] * 3
