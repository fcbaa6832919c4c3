"""Passing through a site is a stop, and no plan of the bridged problem fails the check once it is spelt out."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from support.drawn_plans import growing_plans, listed
from support.field_scenarios import CLOCK, UNDER_WAY, field_scenario, some_of
from support.problems import build, route, thinned, with_ways

from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules, Vehicle
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers.detours import Detours

SITES = {"D": (0, {}), "W": (5, {"water": 4}), "P": (10, {}), "N": (20, {"water": 4})}
CAUSEWAY = with_ways(build(SITES, {"van": {"depot": "D"}}), "D-W", "W-P", "P-N")
TRIP = route("D", "van", ("W", {"water": 4}), ("N", {"water": -4}))
INF = math.inf


def driven(problem, planned=TRIP):
    detours = Detours(problem)
    (found,) = detours.spelt_out(schedule(detours.bridged, [planned]))
    assert check_plan(problem, listed(problem, [found])) == []
    return [(stop.site, stop.arrival, stop.departure) for stop in found.stops], found.duration


def test_each_site_on_the_way_costs_its_fixed_time():
    assert driven(replace(CAUSEWAY, fixed_time=[[9, 1, 2, 3]])) == (
        [("W", 5, 6), ("P", 11, 13), ("N", 23, 26), ("P", 36, 38), ("W", 43, 44)], 49,
    )


def test_it_waits_for_a_site_on_the_way_to_open_and_only_once():
    problem = replace(CAUSEWAY, opens=[0, 0, 30, 0])
    assert driven(problem) == ([("W", 5, 5), ("P", 10, 30), ("N", 40, 40), ("P", 50, 50), ("W", 55, 55)], 60)
    assert schedule(Detours(problem).bridged, [TRIP])[0].duration == 60


def test_a_causeway_that_closes_closes_what_lies_behind_it():
    problem = replace(CAUSEWAY, closes=[INF, INF, 35, INF])
    assert Detours(problem).bridged.closes.tolist() == [INF, INF, 35, 25]
    assert driven(problem)[1] == 40


def test_a_longer_way_is_taken_round_a_site_that_may_have_closed():
    sites = {**SITES, "P2": (30, {})}
    problem = with_ways(build(sites, {"van": {"depot": "D"}}), "D-W", "W-P", "P-N", "W-P2", "P2-N")
    stops, _ = driven(replace(problem, closes=[INF, INF, 12, INF, INF]))
    assert [site for site, *_ in stops] == ["W", "P2", "N", "P2", "W"]


def test_a_vehicle_with_no_stops_passes_through_on_its_way_home():
    problem = replace(CAUSEWAY, vehicles=(Vehicle(0, 0, 1, 3, 100.0),))
    assert driven(problem, route("D", "van")) == ([("P", 110, 110), ("W", 115, 115)], 120)


def test_one_that_is_stuck_stays_where_it_is():
    problem = replace(CAUSEWAY, vehicles=(Vehicle(0, 0, 1, 3, 100.0),), closes=[INF, INF, 105, INF])
    assert driven(problem, replace(route("D", "van"), stuck=True)) == ([], 100)


def test_a_problem_with_every_way_is_left_as_it_is():
    problem = field_scenario(1, CLOCK + UNDER_WAY).problem
    assert Detours(problem).bridged is problem


@pytest.mark.parametrize("seed", range(24))
def test_every_valid_plan_of_the_bridged_problem_is_valid_when_spelt_out(seed):
    rules = Rules(port_rule="cautious") if seed % 4 == 0 else None
    uses = "hours", *some_of(seed, CLOCK + UNDER_WAY * (seed % 2))
    problem = thinned(field_scenario(seed, uses, 6, 1 + seed % 2, rules).problem, seed, 0.5)
    detours = Detours(problem)
    assert np.isfinite(detours.bridged.travel).sum() > np.isfinite(problem.travel).sum()
    for plan, valid in growing_plans(detours.bridged, random.Random(seed), 50):
        if valid:
            assert check_plan(problem, Plan(detours.spelt_out(plan.routes), plan.unserved)) == []
