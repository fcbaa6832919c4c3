"""A cause of unserved need is true: lifting it serves more."""

from dataclasses import replace

import numpy as np
import pytest
from support.field_scenarios import CLOCK, PEOPLE, TASKS, field_scenario, some_of
from support.problems import build, random_problem, thinned

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.model.problem import Kind, Rules
from relief_routes.core.rules.figures import weighted_unmet
from relief_routes.solvers import Options, solve

SEARCH = Options(iterations=1000, threads=1)
BRIEF = Options(iterations=150, threads=1)


def at(problem, kind, values):
    return replace(problem, amount=np.where((problem.kind == kind)[:, None], values, problem.amount))


def with_all_ways(problem):
    return replace(problem, travel=np.where(np.isinf(problem.travel), 50.0, problem.travel))


LIFT = {
    "stock": lambda problem: at(problem, Kind.WAREHOUSE, 1000 * problem.is_delivery),
    "room": lambda problem: at(problem, Kind.RELIEF_CENTRE, 1000 * ~problem.is_delivery),
    "unreachable": with_all_ways,
    "one_way": with_all_ways,
    "not_carried": lambda problem: replace(at(problem, Kind.PORT, 1), handling=np.abs(problem.handling)),
    "too_large": lambda problem: replace(
        problem, max_weight=problem.max_weight + 100, max_volume=problem.max_volume + 100
    ),
    "fraction": lambda problem: replace(problem, rules=Rules(continuous=True)),
    "too_late": lambda problem: replace(
        problem, closes=None,
        vehicles=tuple(replace(each, end_time=np.inf) for each in problem.vehicles if each.shift == 1),
    ),
    "out_of_range": lambda problem: replace(problem, fuel_range=None),
}
HARM = {
    "stock": lambda problem, rng: at(problem, Kind.WAREHOUSE, np.floor(problem.amount * 0.3)),
    "room": lambda problem, rng: at(problem, Kind.RELIEF_CENTRE, np.floor(problem.amount * 0.3)),
    "unreachable": lambda problem, rng: thinned(problem, rng, 0.6),
    "not_carried": lambda problem, rng: replace(
        problem, handling=np.where(rng.random(problem.handling.shape) < 0.5, -1.0, problem.handling)
    ),
    "too_large": lambda problem, rng: replace(problem, max_weight=rng.choice([1.0, 3.0], len(problem.type_ids))),
    "fraction": lambda problem, rng: replace(problem, amount=problem.amount - 0.5 * (problem.need > 0)),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("harm", HARM)
def test_one_fault_is_named_and_lifting_it_serves_all(harm, seed):
    whole = LIFT["room"](LIFT["stock"](random_problem(seed, 5, 2))) if harm not in ("stock", "room") else None
    problem = HARM[harm](whole or random_problem(seed, 5, 2), np.random.default_rng(seed))
    causes = {lack.cause for lack in solve(problem, SEARCH).unserved}
    # With fewer types to take a cargo, those that are left may be too small.
    assert causes <= {harm, {"unreachable": "one_way", "not_carried": "too_large"}.get(harm)}
    for cause in causes:
        problem = LIFT[cause](problem)
    assert solve(problem, SEARCH).complete


@pytest.mark.parametrize("seed", range(20))
def test_a_lifted_cause_never_comes_back_and_in_the_end_all_is_served(seed):
    problem, lifted = thinned(random_problem(seed, 5, 2, scarce=True), seed, 0.4 * (seed % 2)), set()
    while not (plan := solve(problem, SEARCH)).complete:
        cause = plan.unserved[0].cause
        assert cause not in lifted
        lifted.add(cause)
        problem = LIFT[cause](problem)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("uses", "cause"), [(("hours", "shifts", "fixed"), "too_late"), (("fuel",), "out_of_range")])
def test_the_clock_or_the_range_is_named_and_lifting_it_serves_all(uses, cause, seed):
    problem = field_scenario(seed, uses, nodes=4).problem
    assert {lack.cause for lack in solve(problem, BRIEF).unserved} <= {cause}
    assert solve(LIFT[cause](problem), BRIEF).complete


@pytest.mark.parametrize("seed", range(8))
def test_under_the_field_rules_too_a_lifted_cause_never_comes_back(seed):
    problem = field_scenario(seed, some_of(seed, PEOPLE + CLOCK + TASKS), nodes=4).problem
    plan, lifted = solve(problem, BRIEF), set()
    while causes := {lack.cause for lack in plan.unserved}:
        assert not causes & {*lifted, "stopped"}
        lifted |= causes
        for cause in sorted(causes):
            problem = LIFT[cause](problem)
        plan = solve(problem, BRIEF)


@pytest.mark.parametrize("seed", range(20))
def test_what_is_blamed_on_the_search_can_be_served(seed):
    problem = thinned(random_problem(seed, 5, 2, scarce=True), seed, 0.4 * (seed % 2))
    for lack in shortfalls(problem, ()):
        if lack.cause == "stopped":
            others = problem.is_node & (np.array(problem.site_ids) != lack.site)
            alone = replace(problem, amount=np.where(others[:, None], 0, problem.amount))
            left = sum(each.quantity for each in solve(alone, SEARCH).unserved if each.cargo == lack.cargo)
            assert left < problem.need[problem.site_index[lack.site], problem.cargo_index[lack.cargo]]


def test_stock_that_lies_with_two_vehicles_does_not_serve_one_stop():
    sites = {"D": (0, {}), "D2": (9, {}), "W": (1, {"water": 10}), "W2": (8, {"water": 6}),
             "M": (5, {"water": 10}), "N": (2, {"water": 5})}
    types = {"truck": {"depot": "D", "sites": ["W", "M", "N"]}, "boat": {"depot": "D2", "sites": ["W2", "M"]}}
    (lack,) = solve(build(sites, types, priority={"N": 5}), SEARCH).unserved
    assert (lack.site, lack.quantity, lack.cause) == ("M", 4, "stock") and "It gets one visit" in lack.reason


@pytest.mark.parametrize(("unit", "reason"), [
    ((600, 1), "One generator (600 kg) is heavier than the van may carry (500 kg)."),
    ((1, 4), "One generator (4 m3) is larger than the van holds (3 m3)."),
])
@pytest.mark.parametrize("by_lorry_first", [False, True])
def test_a_unit_that_fits_no_vehicle_on_its_way_is_named(unit, reason, by_lorry_first):
    sites = {"D": (0, {}), "W": (1, {"generator": 2}), "P": (2, {}), "D2": (3, {}), "N": (4, {"generator": 1})}
    van, lorry = {"capacity": 500, "volume": 3}, {"capacity": 5000}
    near, far = {"depot": "D", "sites": ["W", "P"]}, {"depot": "D2", "sites": ["P", "N"]}
    for_van, for_lorry = (far, near) if by_lorry_first else (near, far)
    types = {"van": {**van, **for_van}, "lorry": {**lorry, **for_lorry}}
    (lack,) = solve(build(sites, types, {"generator": (True, *unit)}), SEARCH).unserved
    assert (lack.cause, lack.reason) == ("too_large", reason)


@pytest.mark.parametrize("options", [
    SEARCH, Options(solver="psr-gip", iterations=2), Options(solver="milp", cold=True, threads=1),
], ids=lambda options: options.solver)
@pytest.mark.parametrize("priority", [{"N2": 1e-6}, {"N": 1e-6, "N2": 1e-6}, {"N": 1e6}, {"N": 1e3, "N2": 1e-6}])
def test_the_least_priority_still_gets_what_is_left(options, priority):
    if options.solver == "milp":
        pytest.importorskip("highspy")
    sites = {"D": (0, {}), "W": (10, {"water": 11}), "N": (20, {"water": 10}), "N2": (30, {"water": 5})}
    problem = build(sites, {"van": {"depot": "D", "capacity": 50, "handling": 1}}, priority=priority)
    plan = solve(problem, options)
    assert sum(lack.quantity for lack in plan.unserved) == 4 and {lack.cause for lack in plan.unserved} == {"stock"}
    assert weighted_unmet(problem, plan) == pytest.approx(4 * priority.get("N2", 1))
