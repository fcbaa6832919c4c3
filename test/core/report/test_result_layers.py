"""The layers, timelines, positions and summary of a plan that was worked out by hand."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from shapely import wkb
from support.handout import BOAT, CENTRE, ISLAND, PORT, START, STORE, TRUCK, planned
from support.problems import build, route

from relief_routes.core import report
from relief_routes.core.model.plan import Exact, Plan
from relief_routes.core.prepare.operation import Operation
from relief_routes.core.rules.timing import schedule


@pytest.fixture(scope="module")
def short():
    return planned(stock=7)


def column(layer, *fields):
    return [tuple(row[field] for field in fields) for row in layer.rows]


def test_routes_follow_the_road_and_only_a_closed_one_goes_home(short):
    routes = report.result_layers(*short)["Routes"]
    assert column(routes, "vehicle", "to_site", "aboard") == [
        (TRUCK, STORE, ""),
        (TRUCK, PORT, "7 Water"),
        (TRUCK, CENTRE, "4 People"),
        (TRUCK, "Yard", ""),
        (BOAT, PORT, ""),
        (BOAT, ISLAND, "7 Water"),
        (BOAT, PORT, "4 People"),
    ]
    assert wkb.loads(routes.wkb[1]).bounds == pytest.approx((85.02, 20, 85.1, 20.03))
    leg = routes.rows[1]
    assert leg["km"] == pytest.approx((leg["arrive_min"] - leg["depart_min"]) / 60 * 30, rel=0.005)


def test_stops_say_what_moves_and_who_is_waited_for(short):
    stops = report.result_layers(*short, START)["Stops"]
    assert column(stops, "stop", "kind", "unload", "load", "aboard", "waits_for")[:3] == [
        (1, "warehouse", "", "7 Water", "7 Water", ""),
        (2, "port", "7 Water", "4 People", "4 People", BOAT),
        (3, "relief centre", "4 People", "", "", ""),
    ]
    at_port = stops.rows[1]
    assert at_port["wait_min"] == pytest.approx(at_port["depart_min"] - at_port["arrive_min"] - 11 * 0.5)
    assert at_port["depart"] - START == timedelta(seconds=round(60 * at_port["depart_min"]))


def test_ports_cascade_and_unserved(short):
    layers = report.result_layers(*short)
    assert column(layers["Ports"], "giver", "quantity", "cargo", "taker") == [
        (TRUCK, 7, "Water", BOAT),
        (BOAT, 4, "People", TRUCK),
    ]
    assert column(layers["Cascade"], "rank", "duration_min") == list(enumerate(short[1].cascade, 1))
    for row in layers["Cascade"].rows:
        assert row["drive_min"] + row["handle_min"] + row["wait_min"] == pytest.approx(row["duration_min"])
    assert column(layers["Unserved"], "site", "quantity", "need", "cause") == [(ISLAND, 3, 10, "stock")]


def test_a_vehicle_unloads_then_waits_then_loads(short):
    truck, _ = report.timeline(short[0].problem, short[1])
    at_port = [(span.activity, span.end - span.start) for span in truck.spans if span.stop == 2][1:]
    assert [activity for activity, _ in at_port] == ["handle", "wait", "handle"]
    assert (at_port[0][1], at_port[2][1]) == pytest.approx((3.5, 2))


@pytest.mark.parametrize("west", [85.0, 179.95])
def test_vehicles_stand_at_their_stops_and_move_along_the_road_between(west):
    operation, plan = planned(west=west)
    store, port, _ = plan.routes[0].stops
    times = [-5, store.arrival + 1, (store.departure + port.arrival) / 2, port.arrival + 1, 1e4]
    home, loading, half_way, waiting, done = report.positions(operation, plan, times)[TRUCK]
    assert np.allclose(
        [home, loading, waiting, done], [operation.point(site) for site in ("Yard", STORE, PORT, "Yard")]
    )
    assert ((half_way[0] - west) % 360, half_way[1]) == pytest.approx((0.06, 20.03), abs=1e-4)


def test_only_vehicles_that_share_a_road_get_different_lanes():
    sites = {"D": (0, {}), "W": (1, {"water": 2}), "N": (2, {"water": 2}), "N2": (-3, {})}
    problem = build(sites, {"T": {"depot": "D", "count": 3}})
    visits = ("W", {"water": 1}), ("N", {"water": -1})
    routes = [
        route("D", "T", *visits, number=1),
        route("D", "T", *visits, number=2),
        route("D", "T", ("N2", {}), number=3),
    ]
    operation = Operation(problem, np.array([[x, 0.0] for x, _ in sites.values()]))
    layer = report.result_layers(operation, Plan(schedule(problem, routes)))["Routes"]
    assert dict(column(layer, "vehicle", "lane")) == {"T 1 (D)": 0, "T 2 (D)": 1, "T 3 (D)": 0}


def test_the_summary_counts_what_is_served_and_keeps_a_proof_to_its_levels(short):
    operation, plan = short
    plan = replace(plan, lower_bound=61, exact=Exact(True, plan.makespan, 2))
    facts = dict(report.Briefing(report.summary(operation.problem, plan), report.Clock(START)).facts())
    assert facts["Need served"] == "4 of 4 People, 7 of 10 Water"
    assert facts["Finish"] == "15 Mar 01:27, after 1 h 47 min"
    assert facts["Vehicles used"] == "2 of 2"
    assert facts["Lower bound"].startswith("1 h 01 min")
    assert "for 2 levels" in facts["Exact solver"]
