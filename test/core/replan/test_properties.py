"""What holds of advancing any plan to any minute, on seeded scenarios."""

import random
from functools import cache, partial

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import Point, box
from support.field_scenarios import CLOCK, PEOPLE, TASKS, UNDER_WAY, field_scenario, some_of
from support.maps import ORIGIN, features, in_metres, site_row, table, type_row
from support.replanning import cargo_places, scenario_of, totals
from support.shared import needs_shared, scenario_referee

from relief_routes.core.formats.plans.plan_file import plan_to_json
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.model.problem import Kind
from relief_routes.core.model.revision import Revision
from relief_routes.core.model.rules import Rules
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.replan.advancing import advance
from relief_routes.core.replan.amending import amend
from relief_routes.core.replan.corrections import broken, set_quantity
from relief_routes.core.replan.progress import LIMITS, progress
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.figures import rank
from relief_routes.core.scenario.rows import Scenario
from relief_routes.core.scenario.tasks import task_ids
from relief_routes.core.scenario.validate import validate
from relief_routes.core.scenario.vehicle_states import loads, states
from relief_routes.solvers import Options, solve

SEEDS, MAP_SEEDS = (*range(13), 29, 35, 41), range(4)
CASES = [*(("matrix", seed) for seed in SEEDS), *(("map", seed) for seed in MAP_SEEDS)]
QUICK = Options(iterations=30, threads=1)
RULES = Rules(), Rules(), Rules(), Rules(port_rule="cautious", port_buffer=3), Rules(), Rules(continuous=True)


def drawn_map(seed):
    """Streets, some one-way, west of a lake with an island. A helicopter goes round a storm, and must refuel."""
    chance = random.Random(seed)

    def sites(letter, count, west=0, east=3000, **values):
        places = [(chance.uniform(west, east), chance.uniform(0, 3000)) for _ in range(count)]
        return [site_row(f"{letter}{number}", *place, **values) for number, place in enumerate(places)]

    streets = [[(x, y), (x + a, y + b)] for x in range(0, 3001, 750) for y in range(0, 3001, 750)
               for a, b in ((750, 0), (0, 750)) if max(x + a, y + b) <= 3000]
    inner = [all(0 < value < 3000 for point in street for value in point) for street in streets]
    roads = features(
        *streets, kmh=[chance.choice([10, 20, 40]) for _ in streets],
        oneway=[chance.choice(["yes", "no"]) if is_inner else "no" for is_inner in inner],
    )
    nodes = [*sites("N", 3), *sites("L", 2, 5200, 7000, no_access="truck")]
    tables = {
        "depots": [*sites("D", 1), site_row("slip", 3300, 200)], "warehouses": sites("W", 1), "nodes": nodes,
        "relief_centres": sites("R", 1), "ports": [site_row("quay", 3050, 1500)],
        "cargo": table("id direction weight_kg volume_m3", ("water", "delivery", 10, 0), ("people", "pickup", 10, 0)),
        "vehicle_types": [
            type_row("truck"), type_row("boat", speed_kmh=15, networks="lake"),
            type_row("heli", travel="straight", networks="", max_weight_kg=20, range_min=25, refuel_min=4),
        ],
        "fleets": table("depot vehicle_type count", ("D0", "truck", 2), ("slip", "boat", 1), ("D0", "heli", 1)),
        "handling": table("vehicle_type cargo minutes_per_unit", *(
            (kind, cargo, 0.3) for kind in ("truck", "boat", "heli") for cargo in ("water", "people")
        )),
        "quantities": table("site cargo quantity", ("W0", "water", 99), ("R0", "people", 99), *(
            (node["id"], cargo, chance.randint(1, 7)) for node in nodes for cargo in ("water", "people")
        )),
        "networks": table("id preset speed_field oneway_field", ("roads", "", "kmh", "oneway"), ("lake", "water")),
        "closures": table("id vehicle_types", ("storm", "heli"), ("barrier", "truck")),
    }
    lake = features(box(3100, -500, 7500, 3500).difference(box(4000, 500, 4600, 2600)))
    closures = {"storm": features(Point(4300, 1500).buffer(700, 2)), "barrier": features([(1100, 740), (1100, 760)])}
    return validate(Scenario("lake", tables, {"roads": roads, "lake": lake}, closures))


@cache
def planned(kind, seed):
    if kind == "map":
        operation = prepare(drawn_map(seed))
    else:
        uses = some_of(seed, PEOPLE + CLOCK + UNDER_WAY * (seed % 3 == 0) + TASKS * (seed % 4 == 1))
        operation = prepare(scenario_of(field_scenario(seed, uses).tables), RULES[seed % len(RULES)])
    return operation, solve(operation.problem, QUICK)


def minutes(operation, plan, seed, count):
    """At random, and just when something begins or ends."""
    chance, begins = random.Random(seed), operation.problem.now
    stops = [stop for route in plan.routes for stop in route.stops]
    events = [begins, *(stop.arrival for stop in stops), *(stop.departure for stop in stops)]
    drawn = (chance.uniform(begins, max(plan.makespan * 1.05, begins)) for _ in range(count - count // 3))
    return sorted([*drawn, *chance.choices(events, k=count // 3)])


def repeats_loading(operation, plan, now):
    problem = operation.problem
    return any(
        stop.arrival <= now < stop.departure and problem.kind[problem.site_index[stop.site]] == Kind.PORT
        and max(stop.load.values(), default=0) > 0 for route in plan.routes for stop in route.stops
    )


@pytest.mark.parametrize("kind, seed", CASES)
def test_the_rest_is_valid_and_no_cargo_appears_or_vanishes(kind, seed):
    operation, plan = planned(kind, seed)
    tasks = task_ids(operation.scenario)
    for now in minutes(operation, plan, seed, 6):
        later = advance(operation, plan, now)
        violations = check_plan(later.operation.problem, later.rest)
        assert totals(later.scenario, tasks) == totals(operation.scenario, tasks)
        assert all(each.cause in LIMITS and str(each) in str(later.findings) for each in violations)
        if not repeats_loading(operation, plan, now):
            assert not violations
            assert all(route.stuck or route.duration <= plan.makespan + 0.01 for route in later.rest.routes)


@needs_shared
@pytest.mark.parametrize("seed", SEEDS)
def test_the_referee_agrees(seed, tmp_path):
    operation, plan = planned("matrix", seed)
    if operation.problem.tasks.any() or operation.problem.rules.continuous:
        pytest.skip("the referee knows neither tasks nor fractions")
    for now in minutes(operation, plan, seed, 3):
        later = advance(operation, plan, now)
        write_scenario(later.scenario, tmp_path)
        if not check_plan(later.operation.problem, later.rest):
            scenario_referee().judge(scenario_referee().Scenario(tmp_path), plan_to_json(later.rest))


def standing(later):
    return {
        key: (row["site"], row["ready_min"] or 0, row["range_left_min"] or -1, *in_metres(row.point or ORIGIN) / 1000)
        for key, row in states(later.scenario).items()
    }


@pytest.mark.parametrize("kind, seed", CASES)
def test_advancing_twice_equals_advancing_once(kind, seed):
    operation, plan = planned(kind, seed)
    times = minutes(operation, plan, -seed, 6)
    for first, second in zip(times[:3], times[3:]):
        half = advance(operation, plan, first)
        once, twice = advance(operation, plan, second), advance(half.operation, half.rest, second)
        if repeats_loading(operation, plan, first):
            once, twice = advance(operation, plan, 1e5), advance(twice.operation, twice.rest, 1e5)
        else:
            assert standing(twice) == {key: approx(row, abs=1e-3) for key, row in standing(once).items()}
            assert twice.rest.cascade == approx(once.rest.cascade, abs=1e-2)
        assert cargo_places(twice.scenario) == approx(cargo_places(once.scenario))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_missed_stop_loses_no_cargo_and_can_be_taken_back(seed):
    operation, plan = planned("matrix", seed)
    made = progress(operation, plan, max(0.7 * plan.makespan, operation.problem.now))
    tasks = task_ids(operation.scenario)
    for index in range(len(made.done)):
        missed = amend(made.scenario, made.done, index, {})
        assert totals(validate(missed.scenario), tasks) == totals(made.scenario, tasks)
        again = amend(missed.scenario, missed.done, index, None)
        assert cargo_places(again.scenario) == approx(cargo_places(made.scenario))


@pytest.mark.parametrize("kind, seed", CASES[::2])
@pytest.mark.parametrize("less", [0, 1])
def test_a_replan_with_no_more_need_is_no_worse_and_changes_only_what_pays(kind, seed, less):
    operation, plan = planned(kind, seed)
    later = advance(operation, plan, max(0.4 * plan.makespan, operation.problem.now))
    problem, rest = later.operation.problem, later.rest
    wanted = [(stop.site, cargo) for route in rest.routes for stop in route.stops for cargo in stop.load]
    needs = [key for key in wanted if problem.need[problem.site_index[key[0]], problem.cargo_index[key[1]]] > 1]
    if check_plan(problem, rest):
        pytest.skip("the repeated loading breaks a limit")
    if less and needs:
        need = cargo_places(later.scenario)[needs[0]]
        problem = prepare(validate(set_quantity(later.scenario, *needs[0], need - 1)), problem.rules).problem
    new = solve(problem, QUICK, earlier=rest)
    revision = Revision.of(problem, rest)
    if lacks(new) >= lacks(rest) - less and problem.due is None:
        assert new.makespan <= 1.01 * rest.makespan + 1e-6
    if len(revision.changed(problem, new.routes)) > len(rest.routes) / 5:
        paid = rank(problem, new, revision.surcharge(problem, new.routes))
        assert np.round(paid, 5).tolist() <= np.round(rank(later.operation.problem, rest), 5).tolist()


def lacks(plan):
    return sum(lack.quantity for lack in plan.unserved)


@pytest.mark.parametrize("kind, seed", CASES[1::3])
def test_the_operation_can_be_replanned_again_and_again_with_vehicles_breaking(kind, seed):
    operation, plan = planned(kind, seed)
    tasks, whole = task_ids(operation.scenario), totals(operation.scenario, task_ids(operation.scenario))
    for revision in (2, 3, 4):
        now = operation.problem.now + 0.3 * max(plan.makespan - operation.problem.now, 0)
        loaded = list(loads(progress(operation, plan, now).scenario))[: revision == 3]
        later = advance(operation, plan, now, *(partial(broken, vehicle=key) for key in loaded))
        operation, plan = later.operation, solve(later.operation.problem, QUICK, earlier=later.rest)
        assert plan.search["revision"] == revision and totals(operation.scenario, tasks) == whole
