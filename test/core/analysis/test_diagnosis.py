"""What is unserved and why, on plans from the default solver."""

from dataclasses import replace

import pytest
from support.problems import build, route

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


def test_simultaneous_nodes_use_all_the_stock():
    found = unserved({f"M{size}": (2, {"water": size}) for size in (9, 8, 7, 5)})
    assert sum(lack[2] for lack in found) == 9 and {lack[3] for lack in found} == {"stock"}


@pytest.mark.parametrize(("sites", "types", "expected"), [
    ({"N": (2, {"people": 23})}, VAN, ("N", "people", 3, "room")),
    ({"M": (2, {"water": 11})}, VAN, ("M", "water", 1, "too_large")),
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


@pytest.mark.parametrize(("need", "types", "visit", "expected"), [
    ({"water": 3, "people": 25}, {"van": {"depot": "D", "capacity": 22}}, {"water": -3, "people": 20},
     [("people", 3, "too_large"), ("people", 2, "room")]),
    ({"water": 3, "people": 2}, {"van": {"depot": "D", "handling": {"people": 0}},
                                 "cart": {"depot": "D", "handling": {"water": 0}, "capacity": 1}}, {"people": 2},
     [("water", 3, "not_carried")]),
    ({"water": 3, "people": 2}, VAN, {"people": 2}, [("water", 3, "stopped")]),
    ({"people": 15}, {**VAN, "bus": {"depot": "D", "capacity": 12}}, {"people": 10},
     [("people", 3, "too_large"), ("people", 2, "stopped")]),
])
def test_the_rest_of_a_simultaneous_node_has_its_own_causes(need, types, visit, expected):
    water, people = -visit.get("water", 0), visit["people"]
    trip = route("D", "van", ("W", {"water": water}), ("M", visit), ("R", {"people": -people}))
    found = shortfalls(build({**BASE, "M": (2, need)}, types), [trip])
    assert [(lack.cargo, lack.quantity, lack.cause) for lack in found] == expected


@pytest.mark.parametrize(("handling", "cause"), [(1, "stopped"), (-1, "not_carried")])
@pytest.mark.parametrize("node", ["N", "M"])
def test_a_task_never_lacks_a_store(node, handling, cause):
    types = {"van": {"depot": "D", "handling": handling}}
    problem = build({"D": (0, {}), node: (1, {"tree": 1})}, types, {"tree": (False, 0, 0)})
    assert [lack.cause for lack in shortfalls(replace(problem, is_task=[True]), ())] == [cause]


def test_need_that_could_be_served_is_blamed_on_the_search():
    assert [lack.cause for lack in shortfalls(build({**BASE, "N": (2, {"water": 3})}, VAN), ())] == ["stopped"]
