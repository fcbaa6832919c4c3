"""What is unserved and why, on plans from the default solver."""

import pytest
from support.problems import build

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.solvers import Options, solve

VAN = {"van": {"depot": "D"}}
BASE = {"D": (0, {}), "W": (1, {"water": 20}), "R": (1, {"people": 20})}


def unserved(sites, types=VAN, **more):
    plan = solve(build({**BASE, **sites}, types, **more), Options(iterations=500))
    return [(lack.site, lack.cargo, lack.quantity, lack.cause) for lack in plan.unserved]


def test_with_stock_7_short_exactly_7_go_unserved_at_the_lowest_priority():
    sites = {"Nnear": (2, {"water": 15}), "Nfar": (50, {"water": 12})}
    assert unserved(sites, priority={"Nfar": 2}) == [("Nnear", "water", 7, "stock")]


def test_at_equal_priority_the_shortfall_goes_where_it_saves_most_time():
    assert unserved({"Nnear": (2, {"water": 20}), "Nfar": (50, {"water": 7})}) == [("Nfar", "water", 7, "stock")]


def test_simultaneous_nodes_are_chosen_to_use_all_the_stock():
    sites = {f"M{size}": (2, {"water": size}) for size in (9, 8, 7, 5)}
    assert unserved(sites) == [("M9", "water", 9, "stock")]


@pytest.mark.parametrize(("sites", "types", "expected"), [
    ({"N": (2, {"people": 23})}, VAN, ("N", "people", 3, "room")),
    ({"M": (2, {"water": 11})}, VAN, ("M", "water", 11, "too_large")),
    ({"N": (2, {"water": 2.5})}, VAN, ("N", "water", 0.5, "fraction")),
    ({"N": (2, {"water": 3})}, {"van": {"depot": "D", "sites": ["W"]}}, ("N", "water", 3, "unreachable")),
    ({"N": (2, {"water": 3})}, {"van": {"depot": "D", "sites": ["N"]}}, ("N", "water", 3, "unreachable")),
    ({"N": (2, {"water": 3})}, {"van": {"depot": "D", "count": 0}}, ("N", "water", 3, "unreachable")),
    ({"N": (2, {"people": 3})}, {"van": {"depot": "D", "handling": {"water": 0}}}, ("N", "people", 3, "not_carried")),
    ({"N": (9, {"water": 3}), "P": (5, {"people": 1}), "D2": (9, {})},
     {"van": {"depot": "D", "sites": ["W", "P"]}, "boat": {"depot": "D2", "sites": ["P", "N"]}},
     ("N", "water", 3, "not_carried")),
])
def test_each_cause_is_named(sites, types, expected):
    assert unserved(sites, types) == [expected]


def test_a_simultaneous_node_says_which_cargo_costs_it_the_rest():
    problem = build({**BASE, "R": (1, {"people": 1}), "M": (2, {"water": 3, "people": 2})}, VAN)
    water, people = shortfalls(problem, ())
    assert (water.cause, people.cause) == ("room", "room")
    assert "whole or not at all" in water.reason and "people" in water.reason


def test_need_that_could_be_served_is_blamed_on_the_search():
    assert [lack.cause for lack in shortfalls(build({**BASE, "N": (2, {"water": 3})}, VAN), ())] == ["stopped"]
