"""Each small map on which release 1.0 went wrong gives its right result, by the command in its README."""

import csv
import re
import shlex
from math import inf

import pytest
from support.shared import SHARED

from relief_routes.cli import main

CASES = SHARED / "cases" / "maps"
DETOUR = 9.7  # minutes or more, at any speed. The short way takes less, even at its class's speed
# The minutes from A to B at the stated speeds, if the case fixes them, and what must be said.
RIGHT = {
    "bar-without-class": (2, "class 'track'"),
    "boat-over-dam": (50, ""),
    "bollard": (10, ""),
    "bridge-over-water": (2, "bridge"),
    "closed-street-under-flyover": (2, ""),
    "closure-csv": (10, ""),
    "depth-raster": (10, "0.3 m"),
    "dry-polygons": (inf, "flooded is 'no'"),
    "ferry-duration": (None, ""),
    "ferry-pier": (None, ""),
    "ferry-relation": (2, ""),
    "filter-drops-untagged": (20, "also drops 1 "),
    "ford": (10, "ford"),
    "hot-zip": (2, ""),
    "ice-road": (10, "season"),
    "impassable-road": (10, ""),
    "impassable-yes": (10, ""),
    "josm-new-road": (2, ""),
    "leg-across-river": (9.8, ""),
    "low-bridge": (None, ""),
    "matrix-zero-no-way": (None, "0 minutes .* 40 km apart"),
    "no-preset-footway": (None, "preset"),
    "one-way-exit-unnamed": (2, "C can be reached, but has no way back"),
    "oneway-n": (10, ""),
    "osm-clipped-way": (inf, "lacks nodes of 1 of its ways"),
    "overpass-out-geom": (2, ""),
    "overture-oneway": (6, ""),
    "package-with-aoi": (inf, r"area_of_interest\) covers every site"),
    "private-shortcut": (10, "private"),
    "rail-gauge": (inf, "gauge"),
    "roundabout-polygon": (2.02, ""),
    "shapefile-cut-tags": (None, "254"),
    "site-on-motorway": (2.16, ""),
    "speed-field-mph": (2.98, "mph"),
    "speed-zero-closed": (2, " 0"),
    "track-at-top-speed": (None, ""),
    "weight-limit": (None, ""),
    "zip-with-folder": (2, ""),
}
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason=f"{CASES} is absent")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the minutes of each pair, and all that was said. It writes nothing beside the case."""

    def run(case, flags=""):
        monkeypatch.chdir(CASES / case)
        commands = re.search("`(.*?)`", (CASES / case / "README.md").read_text(encoding="utf-8"))[1]
        for command in commands.split("&&"):
            if " solve " not in command:
                words = [str(tmp_path / word) if word == "m.csv" else word for word in shlex.split(command)[1:]]
                assert main([*words, *shlex.split(flags)]) == 0
        text = (tmp_path / "m.csv").read_text(encoding="utf-8") if "matrix" in commands else ""
        minutes = {row["from"] + row["to"]: float(row["minutes"] or inf) for row in csv.DictReader(text.splitlines())}
        return minutes, "".join(capsys.readouterr())

    return run


def test_every_case_is_listed():
    assert {folder.name for folder in CASES.iterdir() if folder.is_dir()} == set(RIGHT)


@pytest.mark.parametrize("case", [case for case, right in RIGHT.items() if any(right)])
def test_the_right_way_is_taken_and_the_planner_is_told(run, case):
    (minutes, said), (stated, warning) = run(case), RIGHT[case]
    assert re.search(warning, said)
    if stated:
        assert (minutes["AB"] >= DETOUR, minutes["AB"] == inf) == (stated >= DETOUR, stated == inf)
        assert run(case, "--speeds stated")[0]["AB"] == pytest.approx(stated, rel=0.01)


@pytest.mark.parametrize(
    "case, flags, pair, least, most",
    [
        ("bar-without-class", "--class-field road_type", "AB", 10, 10),
        ("depth-raster", "--speeds stated --max-depth 1", "AB", 10, 10),
        ("dry-polygons", """--closures-filter "flooded = 'yes'" """, "AB", 2, 2),
        ("ferry-duration", "", "AB", 45, 45),
        ("ferry-pier", "", "AB", 2, 9),
        ("low-bridge", "", "AB", 10, 25),
        ("overture-oneway", "--speeds stated", "BA", 10, 10),
        ("package-with-aoi", "--speeds stated --closures-layer observed_event", "AB", 10, 10),
        ("site-on-motorway", "--speeds stated", "BA", 2.16, 2.16),
        ("speed-zero-closed", "--zero-speed closed", "AB", 10, 10),
        ("track-at-top-speed", "", "AB", 12, 12),
        ("weight-limit", "", "AB", 10, 25),
    ],
)
def test_the_minutes_are_right(run, case, flags, pair, least, most):
    assert 0.99 * least <= run(case, flags)[0][pair] <= 1.01 * most
