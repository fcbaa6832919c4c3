"""What is assumed is counted, and what a plan relies on is told at the right leg, everywhere."""

import csv
import json
from dataclasses import replace

import pytest
from pytest import approx
from shapely.geometry import MultiLineString, MultiPolygon, box
from support.doubtful import BRIDGE, FORD, NAME, ROAD, UNDER_THE_BRIDGE, planned, village
from support.maps import in_metres, messages, table, type_row

import relief_routes as rr
from relief_routes.cli.verdict import say_summary
from relief_routes.core import report
from relief_routes.core.export import FORMATS, export
from relief_routes.core.export.sheets import sheets
from relief_routes.core.network.doubts import Doubt
from relief_routes.core.prepare.assumptions import KINDS, kind_of
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.prepare.survey import survey
from relief_routes.core.scenario.rows import Features
from relief_routes.core.scenario.validate import validate

PRIVATE = {"highway": "service", "access": "private"}


def used(scenario):
    return [(row["leg"], row["kind"], row["name"]) for row in report.assumption_layer(*planned(scenario)).rows]


def closed(scenario):
    """With its plan's first assumption closed."""
    place = report.reliances(*planned(scenario))[0]
    tables = {**scenario.tables, "closures": [*scenario.rows("closures"), *table("id", ("shut",))]}
    shut = Features("shut", [MultiLineString(place.barriers).wkb])
    return validate(replace(scenario, tables=tables, closures={**scenario.closures, "shut": shut}))


def test_every_doubt_has_its_words():
    assert {kind_of(doubt) for doubt in Doubt} <= set(KINDS)


def test_check_scenario_counts_each_kind_once_for_the_types_that_share_it():
    scenario = village(
        nodes=[(2000, -300)], more=[([(500, 0), (500, -90), (600, -90)], FORD)],
        vehicle_types=[type_row("Truck"), type_row("Van"), type_row("Spare")],
        fleets=table("depot vehicle_type count", ("Yard", "Truck", 1), ("Yard", "Van", 1)),
    )
    said = messages(survey(scenario).findings)
    assert said.count("fords are assumed") == 1 and "For Truck and Van, 2 fords are assumed passable." in said
    assert "1 long access leg (Village 1, 300 m) is assumed" in said


def test_a_stretch_counts_once_on_each_leg_and_once_in_the_summary(capsys):
    assert used(village()) == [(2, "ford", NAME), (3, "ford", NAME)]
    say_summary(*planned(village()))
    said = capsys.readouterr().out
    assert "the plan relies on 1: 1 ford" in said and f"A1 Ford on {NAME}: assumed passable." in said


def test_a_nameless_way_is_told_by_its_nearest_site():
    (row, _) = report.assumption_layer(*planned(village({**ROAD, "ford": "yes"}))).rows
    assert (row["name"], row["text"]) == ("", "Ford 0.9 km from Store: assumed passable.")


def test_what_the_plan_does_not_pass_is_left_out():
    operation, plan = planned(village(nodes=[(800, 0)]))
    assert not report.reliances(operation, plan) and "Assumptions" not in report.shown_layers(operation, plan)


def test_they_come_in_the_order_in_which_they_are_met():
    kinds = [(leg, kind) for leg, kind, _ in used(village(nodes=[(2000, -300)]))]
    assert kinds == [(2, "ford"), (2, "long_access"), (3, "long_access"), (3, "ford")]


def test_an_estate_with_many_sites_is_one_place():
    drive = [(2000, 0), *((2000 + 100 * step, 0) for step in range(1, 7))]
    lanes = [([(x, 0), (x, -200)], {**PRIVATE, "name": f"Lane {x}"}) for x, _ in drive[1:]]
    scenario = village(ROAD, [(x, -200) for x, _ in drive[1:]], [(drive, PRIVATE), *lanes])
    (place,) = report.reliances(*planned(scenario))
    assert len(place.uses) == 7 and place.longest.kind == "private"


def test_a_bridge_over_two_channels_is_one_bridge():
    scenario = village(BRIDGE, flood=MultiPolygon([box(920, -200, 940, 200), box(1060, -200, 1080, 200)]))
    assert [kind for _, kind, _ in used(scenario)] == ["bridge_over_flood"] * 2
    assert "1 bridge over the flood is assumed" in messages(survey(scenario).findings)


def test_a_stretch_is_closed_on_the_way_that_names_it():
    more = [([(2000, 0), (2900, 0)], PRIVATE), ([(2900, 0), (3000, 0)], {**PRIVATE, "name": "Quay"})]
    (place,) = report.reliances(*planned(village(ROAD, [(3000, 0)], more)))
    assert place.longest.name == "Quay" and in_metres(place.longest.point) == approx((2950, 0), abs=1)


def test_a_drivers_sheet_has_it_before_the_stop_and_on_the_way_home():
    summary, driver, *_ = sheets(*planned(village()))
    rows = driver.tables[0].rows
    assert [row[0] for row in rows] == ["Start", "1", "!", "2", "!", "End"]
    assert "On the way to Village 1:\nA1 Ford on" in rows[2][1] and "On the way to Yard:\nA1 Ford on" in rows[4][1]
    assert dict(summary.facts)["Assumptions"] == "the plan relies on 1: 1 ford" and ">A1<" in driver.map


def test_every_export_has_them_and_a_name_stays_text(tmp_path):
    operation, plan = planned(village())
    for ending in FORMATS:
        export(operation, plan, tmp_path / f"plan{ending}")
    for ending in (".html", ".kml", ".gpx"):
        text = (tmp_path / f"plan{ending}").read_text("utf-8")
        assert "A1 Ford on &lt;b&gt;Mill" in text and NAME not in text
    rows = [each["properties"] for each in json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]]
    assert [row["leg"] for row in rows if row["layer"] == "Assumptions"] == [2, 3]
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [row["site"] for row in csv.DictReader(file) if row["action"] == "assumed"] == ["Village 1", "Yard"]
    assert pytest.importorskip("openpyxl").load_workbook(tmp_path / "plan.xlsx")["Assumptions"].max_row == 3


def test_result_frames_has_five_layers_unless_asked():
    pytest.importorskip("geopandas")
    assert list(rr.result_frames(*planned(village()))) == ["Routes", "Stops", "Ports", "Cascade", "Unserved"]
    assert rr.result_frames(*planned(village()), assumptions=True)["Assumptions"]["leg"].tolist() == [2, 3]


@pytest.mark.parametrize(("tags", "flood"), [(FORD, None), (BRIDGE, UNDER_THE_BRIDGE)])
def test_a_barrier_closes_that_way(tags, flood):
    operation, plan = planned(closed(village(tags, flood=flood)))
    assert plan.complete and not report.reliances(operation, plan)
    assert sum(leg.km for leg in report.legs(operation, plan.routes[0])) == approx(84.2, rel=0.01)


@pytest.mark.parametrize("other", [[(1000, -500), (1000, 0), (1000, 500)], [(1001, -500), (1001, 500)]])
def test_a_barrier_leaves_open_a_way_that_meets_or_passes_under_the_middle(other):
    scenario = village(more=[(other, ROAD)])
    before, after = (prepare(each).modes["Truck"].times.router.graph for each in (scenario, closed(scenario)))
    assert before.metres.sum() - after.metres.sum() == approx(1, abs=0.05)
    assert before.metres[before.feature == 4].sum() == approx(after.metres[after.feature == 4].sum())


def test_a_closed_access_leg_hides_all_of_that_road_and_no_other():
    alone = village(ROAD, [(1500, -200)], [([(1100, 0), (1400, -1), (1600, -1), (2000, 0)], ROAD)])
    assert [lack.site for lack in planned(closed(alone))[1].unserved] == ["Village 1"]
    behind = village(ROAD, [(1500, -200)], [([(0, 0), (0, -450), (2000, -450)], ROAD)])
    (place,) = report.reliances(*planned(closed(behind)))
    assert in_metres(place.longest.vertices[1]) == approx((1500, -450), abs=0.1)


def test_a_leg_across_a_stream_is_an_assumption():
    scenario = village(ROAD, [(1500, -100)], [([(-900, -50), (2900, -50)], {"waterway": "stream"})])
    assert used(scenario) == [(2, "stream", "Village 1"), (3, "stream", "Village 1")]
    assert "joined across a stream" in messages(survey(scenario).findings)
