"""Hand-overs, port stock and journeys account for every unit, and never run backwards in time."""

from collections import Counter

import numpy as np
import pytest
from support.problems import build, random_problem, route

from relief_routes.core import report
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Kind, Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers import Options, solve


def relay(handling, stock=10):
    """Vehicles A and B on the mainland, and C and E on an island."""
    sites = {"D1": (0, {}), "W": (1, {"water": stock}), "P": (10, {}), "D2": (11, {}), "N": (20, {"water": stock})}
    homes = {"A": "D1", "B": "D1", "C": "D2", "E": "D2"}
    reach = {"D1": ["W", "P"], "D2": ["P", "N"]}
    return build(
        sites,
        {
            name: {"depot": depot, "sites": reach[depot], "handling": handling.get(name, 0)}
            for name, depot in homes.items()
        },
    )


def valid_plan(problem, *routes):
    plan = Plan(schedule(problem, routes))
    assert check_plan(problem, plan) == []
    return plan


def shuttle(depot, vehicle, source, sink, quantity):
    return route(depot, vehicle, (source, {"water": quantity}), (sink, {"water": -quantity}))


def test_a_wait_is_put_down_to_the_vehicle_that_brings_the_cargo():
    problem = relay({"A": 1})
    plan = valid_plan(problem, shuttle("D1", "A", "W", "P", 10), shuttle("D2", "C", "P", "N", 10))
    assert report.handovers(problem, plan) == [
        report.Handover("P", "water", 10, "A 1 (D1)", 2, 20, 30, "C 1 (D2)", 1, 30, 29, True)
    ]
    (curve,) = report.port_stock(problem, plan)
    assert (curve.times.tolist(), curve.stock.tolist()) == ([20, 20, 30, 30], [0, 0, 10, 0])


def test_nobody_takes_what_a_slow_vehicle_still_has_aboard():
    """A comes first but unloads slowly, so C leaves with one of its units and five of B's."""
    sites = {"D1": (0, {}), "W": (0, {"water": 10}), "P": (0, {}), "N": (0, {"water": 10})}
    problem = build(
        sites,
        {
            "A": {"depot": "D1", "handling": 10},
            "B": {"depot": "D1", "start": 65},
            "C": {"depot": "D1"},
            "E": {"depot": "D1", "start": 200},
        },
    )
    plan = valid_plan(
        problem,
        *(
            shuttle("D1", *each)
            for each in (("A", "W", "P", 5), ("B", "W", "P", 5), ("C", "P", "N", 6), ("E", "P", "N", 4))
        ),
    )
    pairs = {(each.giver[0], each.taker[0]): each.quantity for each in report.handovers(problem, plan)}
    assert pairs == {("A", "C"): 1, ("B", "C"): 5, ("A", "E"): 4}


def test_cargo_that_two_vehicles_pass_round_in_no_time_is_traced_once():
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "P1": (0, {}), "P2": (0, {}), "N": (0, {"water": 1})}
    problem = build(sites, {"A": {"depot": "D"}, "B": {"depot": "D"}})
    moves = [("W", 1), ("P1", -1), ("P1", 1), ("P2", -1), ("P1", 1), ("N", -1)]
    plan = valid_plan(
        problem, route("D", "A", *((site, {"water": q}) for site, q in moves)), shuttle("D", "B", "P2", "P1", 1)
    )
    (journey,) = report.trace(problem, plan, "N")
    assert (journey.quantity, journey.sites[0], journey.sites[-1]) == (1, "W", "N")


@pytest.mark.parametrize("rules", [Rules(), Rules(continuous=True), Rules(port_rule="cautious", port_buffer=3)])
@pytest.mark.parametrize("seed", range(4))
def test_every_unit_of_a_solved_plan_has_one_unbroken_journey(seed, rules):
    problem = random_problem(seed, rules=rules, scarce=seed == 3)
    plan = solve(problem, Options(solver="psr-gip", iterations=1, perturbations=0, threads=1, seed=seed))
    moved = Counter()
    for each in plan.routes:
        for number, stop in enumerate(each.stops, 1):
            moved.update({(each.label, number, cargo): quantity for cargo, quantity in stop.load.items()})

    traced = Counter()
    for journey in report.journeys(problem, plan):
        first, *between, last = (problem.kind[problem.site_index[site]] for site in journey.sites)
        delivery = problem.is_delivery[problem.cargo_index[journey.cargo]]
        assert first == Kind.WAREHOUSE if delivery else last == Kind.RELIEF_CENTRE
        assert set(between) <= {Kind.PORT}
        assert rules.continuous or journey.quantity == round(journey.quantity)
        for before, after in zip(journey.rides, journey.rides[1:]):
            assert before.to_site == after.from_site and before.arrival <= after.departure + 1e-5
        for ride in journey.rides:
            traced[ride.vehicle, ride.from_stop, journey.cargo] += journey.quantity
            traced[ride.vehicle, ride.to_stop, journey.cargo] -= journey.quantity
    assert {key: traced[key] for key in moved} == pytest.approx(dict(moved), abs=1e-5)

    for curve in report.port_stock(problem, plan):
        assert curve.stock.min() >= 0 and curve.stock[-1] == pytest.approx(0, abs=1e-5)
        assert (np.diff(curve.times) >= 0).all()
    for line in report.timeline(problem, plan):
        assert [span.start for span in line.spans[1:]] == pytest.approx([span.end for span in line.spans[:-1]])
        assert line.spans[-1].end == pytest.approx(line.duration)
