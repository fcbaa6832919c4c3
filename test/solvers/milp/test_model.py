"""Each rule of the model, on problems small enough to work out by hand."""

from dataclasses import replace

import pytest
from support.people_rules import with_stop_times
from support.problems import build

from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.solvers import Options, solve

pytest.importorskip("highspy")


def proven(problem, levels=1, **options):
    plan = solve(problem, Options(solver="milp", backend="highs", cold=True, levels=levels, threads=1, **options))
    assert plan.exact.proven and check_plan(problem, plan) == []
    return plan


def open_type(depot, sites=None, **more):
    return {"depot": depot, "closed": False, **({"sites": sites} if sites else {}), **more}


def relay(rules=None, truck=1, boat=1):
    """Four units reach the port at 10 + 4 * truck, and have 10 more to go."""
    sites = {"D1": (0, {}), "W": (0, {"water": 4}), "P": (10, {}), "D2": (10, {}), "N": (20, {"water": 4})}
    types = {"truck": open_type("D1", ["W", "P"], handling=truck), "boat": open_type("D2", ["P", "N"], handling=boat)}
    return build(sites, types, rules=rules)


@pytest.mark.parametrize(
    ("rules", "truck", "boat", "leaves"),
    [
        (None, 1, 1, 18),  # loading keeps pace with unloading
        (None, 2, 1, 26),  # and cannot end before it
        (None, 0, 2, 18),  # nor start before it, even if that takes no time
        (Rules(port_rule="cautious"), 1, 1, 22),
        (Rules(port_rule="cautious", port_buffer=5), 1, 1, 27),
    ],
)
def test_a_loader_leaves_as_soon_as_the_port_rule_allows(rules, truck, boat, leaves):
    assert proven(relay(rules, truck, boat), levels=2).makespan == pytest.approx(leaves + 10 + 4 * boat)


@pytest.mark.parametrize(("rules", "leaves"), [(None, 28), (Rules(port_rule="cautious", port_buffer=5), 37)])
def test_unloading_starts_after_the_fixed_time_which_a_waiting_loader_has_behind_it(rules, leaves):
    assert proven(with_stop_times(relay(rules), 3, P=4)).makespan == pytest.approx(leaves + 10 + 3 + 4)


def test_instant_loaders_cannot_all_count_on_the_first_unit():
    sites = {"D1": (0, {}), "W": (0, {"water": 3}), "P": (10, {}), "D2": (10, {}), "N": (20, {"water": 3})}
    types = {"truck": open_type("D1", ["W", "P"], capacity=2), "boat": open_type("D2", ["P", "N"], capacity=1, count=3)}
    assert proven(build(sites, types), levels=2).cascade == pytest.approx((40, 30, 20))


def test_two_loaders_share_the_stream_of_a_faster_unloader():
    """The last unit comes at 24. Boats that took turns would load until 30."""
    sites = {"D1": (0, {}), "W": (0, {"water": 6}), "P": (0, {}), "D2": (0, {}), "N": (1, {"water": 6})}
    boats = open_type("D2", ["P", "N"], capacity=3, count=2, handling=3)
    plan = proven(build(sites, {"truck": open_type("D1", ["W", "P"], handling=2), "boat": boats}))
    assert max(stop.departure for route in plan.routes for stop in route.stops if stop.site == "P") == pytest.approx(24)


def test_the_cascade_is_right_when_vehicles_tie():
    """Either vehicle can take the far node in 10, but only one choice lets the other do the near one in 1."""
    sites = {"W1": (-10, {"water": 1}), "W2": (10, {"water": 2}), "N1": (0, {"water": 1}), "N2": (11, {"water": 1})}
    for first, second in (("D1", "D2"), ("D2", "D1")):
        depots = {first: (-10, {}), second: (10, {})}
        plan = proven(build({**sites, **depots}, {"a": open_type("D1"), "b": open_type("D2")}))
        assert plan.cascade == pytest.approx((10, 1))


def test_the_objectives_differ():
    sites = {"D": (0, {}), "W": (0, {"water": 2}), "N1": ((10, 1), {"water": 1}), "N2": ((10, -1), {"water": 1})}
    problem, far = build(sites, {"truck": {"depot": "D", "count": 2}}), 101**0.5
    assert proven(problem, objective="makespan").cascade == pytest.approx((2 * far, 2 * far))
    assert proven(problem, objective="total").cascade == pytest.approx((2 * far + 2,))


@pytest.mark.parametrize("limit", ["capacity", "volume"])
def test_weight_and_volume_each_force_a_second_trip(limit):
    sites = {"D": (0, {}), "W": (0, {"water": 3}), "N": (10, {"water": 3})}
    truck = {"depot": "D", "capacity": 9, "volume": 9, "start": 5, limit: 2}
    assert proven(build(sites, {"truck": truck}), levels=2).makespan == pytest.approx(45)


def test_fractions_share_the_handling_evenly():
    sites = {"D": (0, {}), "W": (0, {"water": 3}), "N": (10, {"water": 3})}
    types = {"truck": open_type("D", count=2, handling=1)}
    assert proven(build(sites, types)).cascade == pytest.approx((14, 12))
    assert proven(build(sites, types, rules=Rules(continuous=True))).cascade == pytest.approx((13, 13))


def test_a_task_between_sites_at_one_spot_still_needs_the_journey():
    sites = {"D": (0, {}), "W": (10, {"tree": 1}), "N": (10, {"tree": 1})}
    sites |= {"W2": (1, {"water": 1}), "N2": (2, {"water": 1})}
    cargo = {"tree": (True, 0, 0), "water": (True, 1, 1)}
    assert proven(build(sites, {"crew": {"depot": "D"}}, cargo)).makespan == pytest.approx(20)


@pytest.mark.parametrize(("stopping", "called", "makespan"), [(0, "WRN", 10), (39, "WRN", 49), (41, "WN", 50)])
def test_a_route_passes_through_a_site_where_that_is_quicker_with_its_stop(stopping, called, makespan):
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "R": (5, {}), "N": (10, {"water": 1})}
    problem = build(sites, {"truck": open_type("D")})
    travel = problem.travel.copy()
    travel[0, 1, 3] = 50
    plan = proven(with_stop_times(replace(problem, travel=travel), R=stopping))
    assert [stop.site for stop in plan.routes[0].stops] == list(called) and plan.makespan == pytest.approx(makespan)


def test_a_vehicle_lends_its_cargo_to_one_that_has_further_to_go():
    """The truck has one unit early. It hands that to the boat, and waits at the port for the late train's."""
    sites = {"D1": (0, {}), "W1": (0, {"water": 1}), "P": (1, {}), "N1": (2, {"water": 1})}
    sites |= {"D2": (1, {}), "N2": (101, {"water": 1}), "D3": (51, {}), "W2": (51, {"water": 1})}
    types = {"truck": open_type("D1", ["W1", "P", "N1"]), "boat": open_type("D2", ["P", "N2"])}
    problem = build(sites, {**types, "train": open_type("D3", ["W2", "P"])})
    assert proven(problem, levels=2).cascade == pytest.approx((101, 51, 50))
    assert proven(with_stop_times(problem, P=51), levels=2).cascade == pytest.approx((152, 104, 101))  # it stops twice


@pytest.mark.parametrize("continuous", [False, True])
def test_scarce_stock_goes_by_priority_also_to_a_simultaneous_node_that_needs_more(continuous):
    sites = {"D": (0, {}), "W": (0, {"water": 5}), "N": (1, {"water": 4}), "M1": (9, {"water": 3})}
    sites["M2"] = (2, {"water": 6})
    problem = build(sites, {"truck": {"depot": "D"}}, rules=Rules(continuous), priority={"M1": 2, "M2": 9})
    plan = proven(problem)
    assert {lack.site: lack.quantity for lack in plan.unserved} == pytest.approx({"N": 4, "M1": 3, "M2": 1})
    assert plan.makespan == pytest.approx(4)


@pytest.mark.parametrize(("need", "fleet"), [(0, 1), (3, 1), (3, 0)])
def test_with_nothing_to_do_the_empty_plan_is_proven(need, fleet):
    problem = build({"D": (0, {}), "N": (1, {"water": need})}, {"truck": {"depot": "D", "count": fleet}})
    plan = proven(problem, levels=None)
    assert plan.routes == () and sum(lack.quantity for lack in plan.unserved) == need
