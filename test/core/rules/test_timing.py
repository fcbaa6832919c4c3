"""Both port rules, on one boat that hands ten units to one van."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, random_problem, route

from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import Breach, check_plan
from relief_routes.core.rules.port_stock import Ramp, loaded_by, stock_curve
from relief_routes.core.rules.timing import Deadlock, schedule, tighten
from relief_routes.solvers import Options, solve

BOAT = route("D0", "boat", ("W", {"water": 10}), ("P", {"water": -10}))
VAN = route("D1", "van", ("P", {"water": 10}), ("N", {"water": -10}))


def harbour(boat=1.0, van=1.0, rules=None, people=0):
    sites = {"D0": (0, {}), "W": (0, {"water": 10}), "R": (0, {"people": 9}), "P": (20, {}), "D1": (20, {}),
             "N": (25, {"water": 10, "people": people})}
    types = {"boat": {"depot": "D0", "sites": ["W", "R", "P"], "handling": boat},
             "van": {"depot": "D1", "sites": ["P", "N"], "handling": van, "capacity": 20}}
    return build(sites, types, rules=rules)


@pytest.mark.parametrize(("boat", "van", "rules", "leaves"), [
    (1, 0.5, Rules(), 40),  # a quick loader ends with the unloading
    (1, 2, Rules(), 50),  # a slow one starts with it
    (0, 2, Rules(), 40),
    (0, 0, Rules(), 20),
    (1, 0.5, Rules(port_rule="cautious"), 45),
    (1, 2, Rules(port_rule="cautious", port_buffer=7), 67),
])
def test_the_loader_leaves_as_early_as_the_rule_allows(boat, van, rules, leaves):
    problem = harbour(boat, van, rules)
    first, second = schedule(problem, [BOAT, VAN])
    assert second.stops[0].departure == pytest.approx(leaves)
    assert check_plan(problem, Plan((first, second))) == []
    hasty = replace(second, stops=(replace(second.stops[0], departure=leaves - 0.01), second.stops[1]))
    assert [found.cause for found in check_plan(problem, Plan((first, hasty)))] == [Breach.BEFORE_IT_CAME]


def test_two_vehicles_swap_cargo_in_one_stop_each():
    problem = harbour(people=4)
    boat = route("D0", "boat", ("W", {"water": 10}), ("P", {"water": -10, "people": 4}), ("R", {"people": -4}))
    van = route("D1", "van", ("N", {"people": 4}), ("P", {"people": -4, "water": 10}), ("N", {"water": -10}))
    assert [timed.duration for timed in schedule(problem, [boat, van])] == pytest.approx([68, 60])


def test_waiting_in_a_ring_is_named():
    boat = route("D0", "boat", ("P", {"people": 4}), ("W", {"water": 10}), ("P", {"water": -10}))
    van = route("D1", "van", ("P", {"water": 10}), ("N", {"water": -10, "people": 4}), ("P", {"people": -4}))
    with pytest.raises(Deadlock, match="van 1 .* waits at P"):
        schedule(harbour(people=4), [boat, van])


def test_opening_stock_and_a_starting_load_count():
    problem = harbour()
    stock = np.zeros(problem.amount.shape)
    stock[problem.site_index["P"], 0] = 6
    problem = replace(problem, opening_stock=stock, start_load=np.array([[0, 0], [4, 0]]))
    routes = schedule(problem, [route("D1", "van", ("P", {"water": 6}), ("N", {"water": -10}))])
    assert routes[0].duration == pytest.approx(26)
    assert check_plan(problem, Plan(routes)) == []


def test_two_unloaders_feed_a_loader_twice_as_fast():
    assert loaded_by([Ramp(0, 10, 10), Ramp(0, 10, 10)], 0, 10, 0.1) == pytest.approx(5)


def test_stock_that_a_later_loader_needs_is_not_taken():
    assert loaded_by([Ramp(0, 0, 5), Ramp(8, 8, -5), Ramp(30, 30, 5)], 0, 5, 1) == pytest.approx(35)


@pytest.mark.parametrize("seed", range(10))
def test_the_curve_is_the_sum_of_its_ramps(seed):
    rng = np.random.default_rng(seed)
    ramps = [Ramp(s, s + rng.integers(1, 6), rng.integers(-9, 9)) for s in rng.integers(0, 12, 8)]
    times, stock = stock_curve(ramps)
    assert stock == pytest.approx(sum(np.interp(times, [r.start, r.end], [0, r.quantity]) for r in ramps))


@pytest.mark.parametrize("rules", [Rules(), Rules(continuous=True), Rules(port_rule="cautious", port_buffer=2)])
def test_tightening_a_slack_plan_keeps_it_valid_and_removes_the_slack(rules):
    for seed in range(8):
        problem = random_problem(seed, rules=rules)
        plan = solve(problem, Options(solver="psr-gip", iterations=1))
        late = [
            replace(own, duration=own.duration + 500, stops=tuple(
                replace(stop, arrival=stop.arrival + 500, departure=stop.departure + 500) for stop in own.stops))
            for own in plan.routes
        ]
        tight = Plan(tighten(problem, late))
        assert check_plan(problem, tight) == []
        assert all(new.duration <= old.duration + 1e-6 for new, old in zip(tight.routes, late))
        assert tight.makespan < plan.makespan + 250
