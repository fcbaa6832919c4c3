"""What the referee cannot judge: tasks, `stuck`, plans of release 1.0, fractions and the cautious rule."""

import math
import random
from dataclasses import replace

import pytest
from support.drawn_plans import growing_plans, listed
from support.field_scenarios import CLOCK, PEOPLE, TASKS, UNDER_WAY, field_scenario
from support.problems import build, route, with_ways

from relief_routes.core.model.plan import STRANDED, Plan, Shortfall
from relief_routes.core.model.problem import Rules, Vehicle
from relief_routes.core.rules.check import Breach, check_plan
from relief_routes.core.rules.homing import way_home
from relief_routes.core.rules.stays import with_plain_stays
from relief_routes.core.rules.timing import schedule, tighten

INF = math.inf
SITES = {"D": (0, {}), "W": (10, {"water": 4}), "R": (20, {"people": 4}), "N": (30, {"water": 4})}
LINE = build(SITES, {"van": {"depot": "D", "handling": 1}})
HOME = route("D", "van")


def causes(problem, *routes, **claims):
    plan = replace(listed(problem, schedule(problem, routes)), **claims)
    return {violation.cause for violation in check_plan(problem, plan)}


def at_the_node(left=INF, **rules):
    return replace(LINE, vehicles=(Vehicle(0, 0, 1, 3, 100.0, end_time=110.0, range_left=left),), **rules)


STATION = {"fuel_range": [25], "fuel": [[0, 0, 1, 0]], "refuel_time": [5]}
WAYS_HOME = {
    "straight": (at_the_node(30), []),
    "too little fuel": (at_the_node(29), None),
    "by a station": (at_the_node(10, **STATION), [("R", True)]),
    "a station out of range": (at_the_node(9, **STATION), None),
    "a station that closes first": (at_the_node(10, **STATION, closes=[INF, INF, 114, INF]), None),
    "fuel where it stands": (at_the_node(0, fuel_range=[30], fuel=[[0, 0, 0, 1]]), [("N", True)]),
    "through other sites": (with_ways(at_the_node(), "N>R", "R>W", "W>D"), [("R", False), ("W", False)]),
    "cut off": (with_ways(at_the_node(), "N-R", "W-D"), None),
}


@pytest.mark.parametrize("name", WAYS_HOME)
def test_stuck_is_refused_exactly_where_there_is_a_way_home(name):
    problem, expected = WAYS_HOME[name]
    way = way_home(problem, HOME)
    assert (way if way is None else [(stop.site, stop.refuel) for stop in way]) == expected
    assert causes(problem, replace(HOME, stuck=True)) == (set() if way is None else {Breach.NOT_STUCK})
    assert way is None or causes(problem, replace(HOME, stops=way)) == set()


def test_one_that_spends_its_fuel_on_reaching_a_relief_centre_is_truly_stuck():
    problem = replace(LINE, vehicles=(Vehicle(0, 0, 1, 1, 100.0, range_left=12),), start_load=[[0, 3]])
    (timed,) = schedule(problem, [replace(route("D", "van", ("R", {"people": -3})), stuck=True)])
    assert timed.duration == 113 and causes(problem, timed) == set()


def test_only_pickups_at_a_port_or_aboard_can_be_stranded():
    need = Shortfall("N", "water", 4, "")
    for lack in (Shortfall("N", "people", 1, "", STRANDED), Shortfall("", "water", 1, "", STRANDED, HOME.vehicle)):
        assert causes(LINE, unserved=(need, lack)) == {Breach.NEED}


TREE = replace(
    build({"D": (0, {}), "R": (5, {}), "N": (10, {"tree": 1})}, {"van": {"depot": "D", "handling": 30}},
          {"tree": (False, 0, 0)}),
    is_task=[True],
)
BY_1_0 = {"search": {"solver": "auto"}}


def test_a_task_is_done_at_its_node_and_takes_its_time_once():
    done = route("D", "van", ("N", {"tree": 1}))
    assert causes(TREE, done) == set() and schedule(TREE, [done])[0].duration == 50
    assert causes(TREE, route("D", "van", ("N", {"tree": -1}))) == {Breach.WRONG_SITE}


def test_only_a_plan_of_release_1_0_may_carry_a_task_to_a_store():
    carried = route("D", "van", ("N", {"tree": 1}), ("R", {"tree": -1}))
    assert causes(TREE, carried) == {Breach.WRONG_SITE} and causes(TREE, carried, **BY_1_0) == set()


TWICE = route("D", "van", ("W", {"water": 4}), ("N", {"water": -1}), ("N", {"water": -3}))


def test_only_a_plan_of_release_1_0_may_stop_twice_in_a_row():
    assert causes(LINE, TWICE, **BY_1_0) == set()
    assert causes(LINE, TWICE) == causes(LINE, TWICE, **BY_1_0, made_for="f00d") == {Breach.TWICE_IN_A_ROW}
    assert causes(replace(LINE, due=[INF, INF, INF, 5]), TWICE, **BY_1_0) == {Breach.TWICE_IN_A_ROW}


def test_stops_in_a_row_are_joined_and_pay_one_fixed_time():
    problem = replace(LINE, fixed_time=[[0, 0, 0, 7]])
    (joined,) = with_plain_stays(problem, schedule(problem, [TWICE]))
    assert [stop.load for stop in joined.stops] == [{"water": 4}, {"water": -4}] and joined.duration == 75
    assert check_plan(problem, Plan((joined,))) == []


def test_a_cautious_stay_keeps_a_trip_for_fuel():
    sites = {"D": (0, {}), "P": (10, {}), "N": (15, {"water": 4})}
    problem = build(sites, {"van": {"depot": "D"}}, rules=Rules(port_rule="cautious"))
    problem = replace(problem, opening_stock=[[0, 0], [4, 0], [0, 0]], fuel_range=[30])
    trip = route("D", "van", ("P", {"water": 2}), ("D", {}), ("P", {"water": 2}), ("N", {"water": -4}))
    trip = replace(trip, stops=tuple(replace(stop, refuel=stop.site == "D") for stop in trip.stops))
    assert check_plan(problem, Plan(tuple(with_plain_stays(problem, schedule(problem, [trip]))))) == []


@pytest.mark.parametrize("rules", [Rules(), Rules(continuous=True), Rules(port_rule="cautious", port_buffer=2)])
@pytest.mark.parametrize("seed", range(3))
def test_the_timing_breaks_no_rule_of_its_own_and_tightening_none_at_all(seed, rules):
    problem = field_scenario(seed, PEOPLE + CLOCK + UNDER_WAY + TASKS, 4, 2, rules).problem
    plans = list(growing_plans(problem, random.Random(seed), 40))
    assert plans[0][1]
    for plan, valid in plans:
        found = {violation.cause for violation in check_plan(problem, plan)}
        assert not found & {Breach.TOO_EARLY, Breach.HANDLING, Breach.DURATION}
        assert not valid or check_plan(problem, replace(plan, routes=tighten(problem, plan.routes))) == []
