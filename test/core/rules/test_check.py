"""The product's check: each cause by hand, and its verdicts beside the referee's."""

import math
import random
from dataclasses import replace

import pytest
from support.problems import build, route
from support.shared import BENCHMARK, needs_shared, referee

from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.formats.plans.plan_file import plan_to_json
from relief_routes.core.model.plan import Plan, Shortfall, Stop
from relief_routes.core.rules.check import Breach, check_plan
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers import Options, solve

PROBLEM = build(
    {"D": (0, {}), "W": (1, {"water": 8, "tents": 9}), "N": (2, {"water": 6}), "M": (3, {"water": 2, "people": 3}),
     "R": (4, {"people": 3}), "P": (5, {"water": 1}), "Nisland": (9, {})},
    {"van": {"depot": "D", "sites": ["W", "N", "M", "R", "P"], "count": 2, "capacity": 12, "volume": 9,
             "handling": {"water": 0.5, "people": 1}}},
    {"water": (True, 1, 1), "people": (False, 4, 1), "tents": (True, 0, 0)},
)
VISITS = [("W", {"water": 8}), ("N", {"water": -6}), ("M", {"water": -2, "people": 3}), ("R", {"people": -3})]
[GOOD] = schedule(PROBLEM, [route("D", "van", *VISITS)])


def with_stop(position, **changes):
    stops = list(GOOD.stops)
    stops[position] = replace(stops[position], **changes)
    return Plan((replace(GOOD, stops=tuple(stops)),))


def causes(plan):
    return {violation.cause for violation in check_plan(PROBLEM, plan)}


def test_a_good_plan_has_no_violation():
    assert check_plan(PROBLEM, Plan((GOOD,))) == []


BROKEN = {
    Breach.UNKNOWN_NAME: Plan((replace(GOOD, number=3),)),
    Breach.VEHICLE_TWICE: Plan((GOOD, GOOD)),
    Breach.NOT_A_NUMBER: with_stop(1, arrival=math.nan),
    Breach.NO_WAY: with_stop(1, site="Nisland"),
    Breach.DEPOT_STOP: with_stop(1, site="D"),
    Breach.TOO_EARLY: with_stop(0, arrival=0.9),
    Breach.HANDLING: with_stop(0, departure=4.9),
    Breach.CANNOT_CARRY: with_stop(0, load={"water": 8, "tents": 1}),
    Breach.FRACTION: with_stop(1, load={"water": -5.5}),
    Breach.WRONG_SITE: with_stop(3, site="P"),
    Breach.NOT_ABOARD: with_stop(0, load={"water": 7}),
    Breach.OVERWEIGHT: with_stop(1, load={"water": -5}),
    Breach.OVER_VOLUME: with_stop(0, load={"water": 10}),
    Breach.LEFT_ABOARD: with_stop(3, load={"people": -2}),
    Breach.DURATION: Plan((replace(GOOD, duration=GOOD.duration - 1),)),
    Breach.SIMULTANEOUS: with_stop(1, site="M"),
    Breach.NEED: Plan(()),
    Breach.STOCK: with_stop(0, load={"water": 9}),
    Breach.ROOM: with_stop(3, load={"people": -4}),
    Breach.LEFT_AT_PORT: with_stop(1, site="P"),
    Breach.BEFORE_IT_CAME: with_stop(0, site="P"),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_each_fault_is_listed_under_its_cause(cause):
    assert cause in causes(BROKEN[cause])


def test_a_partial_plan_must_list_exactly_what_it_leaves():
    routes = schedule(PROBLEM, [route("D", "van", ("W", {"water": 4}), ("N", {"water": -4}))])
    whole_node = Shortfall("M", "water", 2, ""), Shortfall("M", "people", 3, "")
    assert causes(Plan(routes, (Shortfall("N", "water", 2, ""), *whole_node))) == set()
    assert causes(Plan(routes, (Shortfall("N", "water", 1, ""), *whole_node))) == {Breach.NEED}
    assert causes(Plan((GOOD,), (Shortfall("N", "water", 1, ""),))) == {Breach.NEED}


def test_the_one_visit_to_a_simultaneous_node_may_serve_it_in_part():
    routes = schedule(PROBLEM, [route("D", "van", *VISITS[:2], ("M", {"water": -2}))])
    assert causes(Plan(routes, (Shortfall("M", "people", 3, ""),))) == set()


def tampered(plan, problem, rng):
    routes = list(plan.routes)
    index = rng.randrange(len(routes))
    stops, duration = list(routes[index].stops), routes[index].duration
    position = rng.randrange(len(stops))
    stop, way = stops[position], rng.randrange(7)
    if way == 0:
        stops[position] = replace(stop, site=rng.choice(problem.site_ids))
    elif way == 1:
        cargo = rng.choice(problem.cargo_ids)
        stops[position] = replace(stop, load={**stop.load, cargo: stop.load.get(cargo, 0) + rng.choice([-1, 0.5, 1])})
    elif way == 2:
        del stops[position]
    elif way == 3:
        routes[index] = replace(routes[index], number=rng.randint(0, 3), vehicle_type=rng.choice(problem.type_ids))
    else:  # leaving sooner or later, and all that follows with it, tries the port rule alone
        shift = rng.uniform(-3, 3)
        later = [Stop(s.site, s.arrival + shift, s.departure + shift, s.load) for s in stops[position + 1 :]]
        stops[position:] = [replace(stop, departure=stop.departure + shift), *later]
        duration += shift
    routes[index] = replace(routes[index], stops=tuple(stops), duration=duration)
    return replace(plan, routes=tuple(routes))


@needs_shared
@pytest.mark.parametrize("name", ["example", "S5", "S26", "M22", "L31", "I1"])
def test_it_agrees_with_the_referee_on_good_and_tampered_plans(name):
    problem, instance = read_benchmark(BENCHMARK / name), referee().read_instance(BENCHMARK / name)
    plan, rng, verdicts = solve(problem, Options(solver="psr-gip", iterations=1)), random.Random(1), set()
    for candidate in [plan, *(tampered(plan, problem, rng) for _ in range(120))]:
        try:
            referee().judge(instance, plan_to_json(candidate))
            objection = None
        except referee().Broken as rule:
            objection = rule
        assert bool(check_plan(problem, candidate)) == bool(objection), objection
        verdicts.add(bool(objection))
    assert verdicts == {False, True}
