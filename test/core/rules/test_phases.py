"""The phases of a stop, as the timing, the check, the port's stock and the reports each see them."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, random_problem, route

from relief_routes.core.base.errors import InputError
from relief_routes.core.model.plan import Plan, vehicle_of
from relief_routes.core.model.problem import Rules
from relief_routes.core.report import port_stock, timeline
from relief_routes.core.rules.check import Breach, check_plan
from relief_routes.core.rules.phases import phases
from relief_routes.core.rules.timing import schedule, tighten
from relief_routes.solvers import Options, solve

SITES = {"D": (0, {}), "W": (0, {"water": 4}), "R": (0, {"people": 2}), "P": (40, {}), "D2": (45, {}),
         "N": (45, {"water": 4, "people": 2})}
TYPES = {"van": {"depot": "D", "sites": ["W", "R", "P"], "handling": 1},
         "boat": {"depot": "D2", "sites": ["P", "N"], "handling": 2}}
PLAIN = build(SITES, TYPES)
# The port opens at 20. The boat takes 3 minutes to moor there, and 6 to refuel.
PROBLEM = replace(PLAIN, opens=[0, 0, 0, 20, 0, 0], fixed_time=[[0] * 6, [0, 0, 0, 3, 0, 0]], refuel_time=[0, 6])
PROBLEM = replace(PROBLEM, fuel=np.ones((2, 6)))


def timed():
    van = route("D", "van", ("W", {"water": 4}), ("P", {"water": -4, "people": 2}), ("R", {"people": -2}))
    boat = route("D2", "boat", ("N", {"people": 2}), ("P", {"people": -2, "water": 4}), ("N", {"water": -4}))
    first, port, last = boat.stops
    return Plan(schedule(PROBLEM, [van, replace(boat, stops=(first, replace(port, refuel=True), last))]))


def test_a_stop_has_six_phases_end_to_end():
    plan = timed()
    at = phases(PROBLEM, 1, plan.routes[1].stops[1])
    assert at._asdict() == {
        "wait": (9, 20), "fixed": (20, 23), "unload": (23, 27), "wait_for_cargo": (27, pytest.approx(44)),
        "load": pytest.approx((44, 52)), "refuel": pytest.approx((52, 58)),
    }
    assert check_plan(PROBLEM, plan) == []


def test_the_timeline_and_the_stock_follow_them():
    plan = timed()
    boat = next(line for line in timeline(PROBLEM, plan) if line.vehicle.startswith("boat"))
    at_port = [(span.activity, round(span.end)) for span in boat.spans if span.site == "P"]
    assert at_port == [
        ("drive", 9), ("wait", 20), ("fixed", 23), ("handle", 27), ("wait", 44), ("handle", 52), ("refuel", 58),
    ]
    people = next(curve for curve in port_stock(PROBLEM, plan) if curve.cargo == "people")
    assert np.interp([23, 25, 27], people.times, people.stock).tolist() == [0, 1, 2]


@pytest.mark.parametrize("rule", ["opens", "fixed_time", "refuel_time"])
def test_the_check_holds_a_plan_to_each(rule):
    stricter = replace(PROBLEM, **{rule: getattr(PROBLEM, rule) * 10})
    assert {violation.cause for violation in check_plan(stricter, timed())} & {Breach.HANDLING, Breach.BEFORE_IT_CAME}


@pytest.mark.parametrize("seed", range(12))
def test_the_timing_and_the_check_agree_on_any_hours(seed):
    rng, rules = np.random.default_rng(seed), Rules(port_rule="cautious") if seed % 3 == 0 else None
    plain = random_problem(seed, rules=rules)
    types, sites = plain.travel.shape[:2]
    problem = replace(
        plain, opens=rng.uniform(0, 150, sites), fixed_time=rng.uniform(0, 9, (types, sites)),
        refuel_time=rng.uniform(0, 9, types), fuel=np.ones((types, sites)),
    )
    routes = [
        replace(each, stops=tuple(replace(stop, refuel=bool(rng.random() < 0.3)) for stop in each.stops))
        for each in solve(plain, Options(iterations=100, threads=1)).routes
    ]
    routes = schedule(problem, routes, keep_order=True)
    for again in (routes, tighten(problem, routes)):
        assert check_plan(problem, Plan(again)) == []
        for each in again:
            lengths = [p.length for stop in each.stops for p in phases(problem, vehicle_of(problem, each).type, stop)]
            assert min(lengths) > -1e-9


@pytest.mark.parametrize("solver", ["psr-gip", "milp"])
def test_a_solver_refuses_a_rule_that_it_lacks_by_name(solver):
    with pytest.raises(InputError, match="opening hours"):
        solve(PROBLEM, Options(solver))
