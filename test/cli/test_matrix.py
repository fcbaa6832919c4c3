"""The matrix command, from files to a file."""

import csv

import pytest
from pytest import approx
from shapely.geometry import Point
from support.maps import band, flooded_road, lonlat, write_geojson

from relief_routes.cli import main
from relief_routes.core.formats.scenarios.scenario_file import write_scenario


@pytest.fixture
def matrix(tmp_path, monkeypatch):
    """Runs the command on a road with a side street, and returns the exit code and what was written."""
    monkeypatch.chdir(tmp_path)
    lines = [(0, 0), (3000, 0)], [(2000, -500), (2000, 1000)]
    write_geojson(tmp_path / "roads.geojson", *lines, kmh=["30", None], way=["yes", "no"], highway=["primary", "track"])
    write_geojson(
        tmp_path / "sites.geojson", Point(0, 0), Point(3000, 0), Point(2000, 1000), Point(0, 900), id=list("abcd")
    )
    write_geojson(tmp_path / "flood.geojson", band(500, 1500))

    def run(*flags, inputs="--lines roads.geojson --sites sites.geojson --speed 60"):
        code = main(["matrix", *inputs.split(), *flags, "--out", "m.csv"])
        if not (tmp_path / "m.csv").exists():
            return code, None
        with open("m.csv", encoding="utf-8", newline="") as file:
            return code, {
                row["from"] + row["to"]: row["minutes"] and float(row["minutes"]) for row in csv.DictReader(file)
            }

    return run


def test_every_pair_is_listed_and_what_has_no_way_is_empty_and_explained(matrix, capsys):
    code, minutes = matrix()
    assert (code, len(minutes)) == (0, 16)
    assert [minutes["a" + end] for end in "abcd"] == [0, approx(3), "", ""]
    said = capsys.readouterr().err
    assert "d is 900 m from the nearest open line" in said and "no shared vertex in 1 place" in said


@pytest.mark.parametrize(
    "flags, pair, expected",
    [
        ("--speed-field kmh", "ab", 6),
        ("--oneway-field way", "ba", ""),
        ("--closures flood.geojson", "ab", ""),
        ("--closures flood.geojson --slow 3", "ab", 5),
        ("--join-crossings", "ac", 3),
        ("--join-crossings --preset road --bar track", "ac", ""),
        ("--join-crossings --filter kmh=30", "ac", ""),
        ("--max-access 1000", "ad", 0.9),
    ],
)
def test_each_flag_has_its_effect(matrix, flags, pair, expected):
    assert matrix(*flags.split())[1][pair] == approx(expected)


def test_sites_may_be_a_table(matrix, tmp_path):
    (tmp_path / "sites.csv").write_text(
        "ID;Lat;Lon\n" + "".join(f"{x};0;{lonlat(x, 0)[0]}\n".replace(".", ",") for x in (1, 2001))
    )
    assert matrix("--sites", "sites.csv")[1]["12001"] == approx(2)


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("--speed 0", "more than 0"),
        ("--speed nan", "not a number"),
        ("--speed-field speed", "no field 'speed'"),
        ("--lines missing.shp --sites absent.shp", "absent.shp"),
        ("--lines sites.geojson", "no line that can be used"),
        ("--preset rail", "'railway'"),
        ("--tolerance 5000", "The limit is 100"),
        ("--slow 2", "need --closures"),
        ("--scenario s.gpkg --vehicle-type truck", "Leave out --lines"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(matrix, capsys, flags, cause):
    assert matrix(*flags.split()) == (2, None)
    assert cause in capsys.readouterr().err


def test_a_scenarios_own_times_are_exported(matrix):
    write_scenario(flooded_road(), "road.gpkg")
    code, minutes = matrix(inputs="--scenario road.gpkg --vehicle-type boat")
    assert (code, minutes["slipwet"], minutes["slipdry"]) == (0, approx(2), "")
