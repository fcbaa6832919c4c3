"""Cargo priorities, partial visits, tasks and shares under PSR-GIP and the MILP, on cases worked out by hand."""

from dataclasses import replace

import pytest
from support.people_rules import with_stop_times, with_tasks
from support.problems import CARGO, build, with_ways

from relief_routes.core.model.problem import Rules
from relief_routes.solvers import Options, solve

TRUCK = {"truck": {"depot": "D"}}
FORMS = {
    "psr-gip": Options("psr-gip", iterations=3, threads=1),
    "published": Options("psr-gip", iterations=3, threads=1, as_published=True),
    "milp": Options("milp", backend="highs", cold=True, levels=2, threads=1),
}


@pytest.fixture(params=FORMS)
def planned(request):
    def plan_for(problem):
        plan = solve(problem, FORMS[request.param])
        assert request.param != "milp" or plan.exact.proven
        return plan

    if request.param == "milp":
        pytest.importorskip("highspy")
    return plan_for


def loads_at(plan, site):
    return [dict(stop.load) for route in plan.routes for stop in route.stops if stop.site == site]


def test_a_lack_of_water_cancels_no_rescue(planned):
    sites = {"D": (0, {}), "W": (0, {"water": 7}), "R": (1, {"people": 9}), "N": (3, {"water": 5})}
    sites["M"] = (9, {"water": 4, "people": 8})
    assert loads_at(planned(build(sites, TRUCK, priority={"N": 2})), "M") == [{"water": -2, "people": 8}]


@pytest.mark.parametrize(("continuous", "brought"), [(False, 3), (True, 10 / 3)])
def test_the_one_visit_is_made_by_the_vehicle_that_holds_most(planned, continuous, brought):
    sites = {"D": (0, {}), "W": (0, {"water": 9}), "M": (9, {"water": 5})}
    types = {"drone": {"depot": "D", "capacity": 4, "speed": 9}, **TRUCK}
    plan = planned(build(sites, types, {"water": (True, 3, 1)}, Rules(continuous)))
    assert loads_at(plan, "M") == [{"water": pytest.approx(-brought)}]


def test_no_amount_of_water_outranks_one_person(planned):
    sites = {"D": (0, {}), "W": (0, {"water": 10**6}), "R": (1, {"people": 1}), "M": (9, {"water": 10**6, "people": 1})}
    types = {
        "tanker": {"depot": "D", "capacity": 10**6, "handling": {"water": 0}},
        "boat": {"depot": "D", "handling": {"people": 0}},
    }
    problem = build(sites, types)
    assert loads_at(planned(problem), "M") == [{"water": -(10**6)}]
    assert loads_at(planned(replace(problem, cargo_priority=[1, 2])), "M") == [{"people": 1}]


def test_one_can_of_the_last_tier_is_not_lost_beside_a_far_higher_one(planned):
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "R": (1, {"people": 3}), "N1": (2, {"people": 4})}
    sites["N2"] = (90, {"water": 2})
    plan = planned(replace(build(sites, TRUCK, priority={"N1": 1000, "N2": 0.001}), cargo_priority=[1, 1e9]))
    assert loads_at(plan, "N2") == [{"water": -1}] and loads_at(plan, "N1") == [{"people": 3}]


@pytest.mark.parametrize("service", "NM")
@pytest.mark.parametrize("is_delivery", [True, False])
def test_a_task_needs_no_store_and_takes_its_time_once(planned, service, is_delivery):
    sites = {"D": (0, {}), service: (10, {"tree": 2})}
    types = {"van": {"depot": "D", "speed": 9, "handling": {}}, "crew": {"depot": "D", "handling": 30}}
    [route] = planned(with_tasks(with_stop_times(build(sites, types, {"tree": (is_delivery, 0, 0)}), 5))).routes
    assert [stop.load for stop in route.stops] == [{"tree": -2 if is_delivery else 2}]
    assert (route.vehicle_type, route.duration) == ("crew", 10 + 5 + 60 + 10)


def test_a_store_that_lists_a_task_is_passed_over_and_a_task_goes_with_a_partial_visit(planned):
    sites = {"D": (0, {}), "W1": (1, {"water": 3}), "W2": (-50, {"tree": 1}), "M": (10, {"water": 4, "tree": 2})}
    problem = replace(build(sites, TRUCK, {**CARGO, "tree": (True, 0, 0)}), is_task=[False, False, True])
    plan = planned(problem)
    assert loads_at(plan, "M") == [{"water": -3, "tree": -2}] and plan.makespan == 20


def test_short_stock_is_shared(planned):
    sites = {"D": (0, {}), "W": (0, {"water": 15}), "N1": (1, {"water": 10}), "N2": (2, {"water": 20})}
    sites["M"] = (3, {"water": 10})
    problem = build(sites, {"truck": {"depot": "D", "capacity": 20}}, priority={"M": 2})
    plan = planned(replace(problem, shortage="share"))
    assert [loads_at(plan, node) for node in ("N1", "N2", "M")] == [[{"water": -units}] for units in (3, 6, 6)]
    assert sum(lack.quantity for lack in plan.unserved) == 25


def test_on_one_way_legs_the_exact_solver_settles_one_tier_after_another():
    pytest.importorskip("highspy")
    sites = {"D": (0, {}), "W": (1, {"water": 9}), "N1": (2, {"water": 9}), "N2": (3, {"people": 1, "water": 1})}
    sites["R"] = (4, {"people": 1})
    problem = with_ways(build(sites, TRUCK), "D>W", "W>N1", "N1>R", "W>N2", "N2>R", "R>D")
    for priorities, sites in ((None, ("W", "N1")), ([1, 2], ("W", "N2"))):
        plan = solve(replace(problem, cargo_priority=priorities), FORMS["milp"])
        assert plan.exact.proven and plan.routes[0].sites == (*sites, "R")
        assert plan.routes[0].stops[0].load == {"water": 1 if priorities else 9}
