"""Every export opens in GDAL with the plan's content, keeps names as text, and is whole or absent."""

import csv
import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import openpyxl
import pytest
from support.handout import BOAT, CENTRE, ISLAND, PORT, START, STORE, TRUCK, hurried, planned

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.base.errors import InputError
from relief_routes.core.base.projections import load_pyproj
from relief_routes.core.export import FORMATS, export
from relief_routes.core.model.plan import Plan
from relief_routes.core.prepare.operation import Operation

STOPS = [STORE, PORT, CENTRE, PORT, ISLAND, PORT]


@pytest.fixture(scope="module")
def short():
    return planned(stock=7)


@pytest.fixture
def written(short, tmp_path):
    def write(ending, start=START, result=short):
        export(*result, tmp_path / f"O'Brien's plan{ending}", start)
        return tmp_path / f"O'Brien's plan{ending}"

    return write


def in_gdal(path, layer=None):
    load_pyproj()
    try:
        import fiona
    except ImportError:
        return geopandas.read_file(path, layer=layer, **({"encoding": "utf-8"} if path.suffix == ".csv" else {}))
    fiona.supported_drivers.update(dict.fromkeys(("KML", "LIBKML", "XLSX"), "r"))
    with fiona.open(path, layer=layer) as source:
        return geopandas.GeoDataFrame.from_features(source, source.crs_wkt or None)


def test_geopackage(written):
    path = written(".gpkg", START.replace(tzinfo=timezone(timedelta(hours=5, minutes=30))))
    stops, routes = in_gdal(path, "Stops"), in_gdal(path, "Routes")
    assert list(stops.site) == STOPS and stops.crs.to_epsg() == 4326
    assert str(stops.arrive[0]).replace("T", " ").startswith("2025-03-14 18:14:11")
    assert routes.geometry[1].bounds == pytest.approx((85.02, 20, 85.1, 20.03))
    assert [len(in_gdal(path, name)) for name in ("Ports", "Cascade", "Unserved")] == [2, 2, 1]


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the computer's zone cannot be set")
def test_a_start_with_no_zone_is_local_and_instants_run_on_through_the_change_to_summer_time(written, monkeypatch):
    with monkeypatch.context() as zone:
        zone.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        try:
            package, track = (written(ending, datetime(2025, 3, 30, 1, 50)) for ending in (".gpkg", ".gpx"))
        finally:
            zone.undo()
            time.tzset()
    with closing(sqlite3.connect(package)) as database:
        stops = database.execute("SELECT arrive_min, arrive FROM Stops").fetchall()
    assert max(stops)[0] > 70
    for minutes, arrive in stops:
        utc = (datetime(2025, 3, 30, 0, 50) + timedelta(seconds=round(minutes * 60))).isoformat()
        assert arrive == f"{utc}.000Z" and f"{utc}Z" in track.read_text(encoding="utf-8")


def test_geojson(written):
    features = in_gdal(written(".geojson"))
    assert features["layer"].value_counts().to_dict() == {
        "Routes": 7,
        "Stops": 6,
        "Ports": 2,
        "Cascade": 2,
        "Unserved": 1,
    }
    assert list(features[features["layer"] == "Stops"].site) == STOPS


def test_geojson_cuts_a_line_at_180_degrees(written):
    features = json.loads(written(".geojson", result=planned(west=179.95)).read_bytes())["features"]
    east, west = features[1]["geometry"]["coordinates"]
    assert (east[-1], west[0], west[-1]) == ([180, 20.03], [-180, 20.03], [-179.95, 20])


def test_kml_escapes_names_again_where_a_viewer_reads_html(written):
    path = written(".kml")
    assert list(in_gdal(path, "Stops").Name) == STOPS
    assert list(in_gdal(path, "Routes").Name) == [TRUCK, BOAT]
    balloons = [each.text for each in ElementTree.parse(path).iterfind(".//{*}description")]
    assert any("&lt;b&gt;Jetty" in text for text in balloons)
    assert not any("<b>" in text or "<i>" in text for text in balloons)


def test_gpx_has_routes_of_stops_and_tracks_in_utc(written):
    path = written(".gpx", START.replace(tzinfo=timezone(timedelta(hours=5, minutes=30))))
    assert list(in_gdal(path, "route_points").name) == ["Slip", PORT, ISLAND, PORT, "Yard", STORE, PORT, CENTRE, "Yard"]
    assert list(in_gdal(path, "tracks").name) == [BOAT, TRUCK]
    assert "Unserved: 3 of 10 Water" in in_gdal(path, "waypoints").set_index("name").desc[ISLAND]
    times = [each.text for each in ElementTree.parse(path).find("{*}trk").iterfind(".//{*}time")]
    assert times[0] == "2025-03-14T18:10:00Z" and times == sorted(times)


def test_csv_lists_each_move_and_each_shortfall_and_holds_no_formula(written):
    path = written(".csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["site"], row["action"], row["quantity"], row["cargo"]) for row in csv.DictReader(file)]
    assert rows[4:] == [
        ("'=1+1", "load", "7", "Water"),
        (PORT, "unload", "7", "Water"),
        (PORT, "load", "4", "People"),
        (CENTRE, "unload", "4", "People"),
        (ISLAND, "unserved", "3", "Water"),
    ]
    assert len(in_gdal(path)) == len(rows)


def test_workbook_holds_text_numbers_and_dates_as_such(written):
    path = written(".xlsx")
    header, first, *_ = openpyxl.load_workbook(path)["Stops"].rows
    cells = {name.value: cell for name, cell in zip(header, first)}
    assert (cells["site"].value, cells["site"].data_type) == (STORE, "s")
    assert cells["arrive_min"].value == 4.186
    assert abs(cells["arrive"].value - START - timedelta(minutes=4.186)) < timedelta(seconds=1)
    assert list(in_gdal(path, "Stops").site) == STOPS


@pytest.mark.parametrize("ending", FORMATS)
def test_a_plan_that_fails_the_check_leaves_the_old_file(short, tmp_path, ending):
    path = tmp_path / f"plan{ending}"
    path.write_bytes(b"old")
    with pytest.raises(InputError, match="arrives too early"):
        export(short[0], hurried(short[1]), path)
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"old")]


@pytest.mark.parametrize("ending", FORMATS)
def test_a_plan_with_no_routes_and_no_start_is_written(short, written, ending):
    operation = short[0]
    path = written(ending.upper(), None, (operation, Plan((), shortfalls(operation.problem, ()))))
    assert ending == ".xlsx" or b"Water" in path.read_bytes()


@pytest.mark.parametrize("ending", [".kml", ".gpx"])
def test_control_characters_in_a_name_leave_the_xml_readable(short, written, ending):
    operation = replace(short[0], scenario=replace(short[0].scenario, name="a\x00\x1b\ud800]]>b"))
    assert ElementTree.parse(written(ending, result=(operation, short[1]))).find(".//{*}name").text == "a���]]>b"


def test_sites_with_no_places_give_tables_but_no_gpx(short, written):
    bare = Operation(short[0].problem), short[1]
    assert in_gdal(written(".gpkg", result=bare), "Stops").geometry.isna().all()
    assert b"<svg" not in written(".html", result=bare).read_bytes()
    with pytest.raises(InputError, match="coordinates"):
        written(".gpx", result=bare)


def test_an_unknown_ending_is_refused_with_the_known_ones(written):
    with pytest.raises(InputError, match=r"\.gpkg.*print the \.html"):
        written(".pdf")


def test_no_writer_needs_qgis_gdal_or_a_package_that_qgis_lacks(tmp_path):
    script = """
import sys
sys.modules.update(dict.fromkeys("qgis osgeo fiona pyogrio geopandas pandas openpyxl numba highspy tqdm".split()))
from relief_routes.core.export import FORMATS, export
from support.handout import planned
for ending in FORMATS:
    export(*planned(), sys.argv[1] + ending)
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "plan"], cwd=Path(__file__).parents[2], check=True)
    assert {path.suffix for path in tmp_path.iterdir()} == set(FORMATS)


@pytest.mark.parametrize("ending", FORMATS)
def test_a_file_may_be_named_in_any_script(short, tmp_path, ending):
    name = os.fsdecode(ISLAND.encode()) + ending  # as it would come from the command line in this locale
    export(*short, tmp_path / name)
    assert os.listdir(tmp_path) == [name]
