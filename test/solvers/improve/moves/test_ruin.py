"""Each kind of ruin takes out what its name says, and lists the nodes that lose by it."""

import math

import pytest
from support.moves import NONE, Case
from support.plain_kernels import plain
from support.problems import build

moves = plain("improve.moves.ruin")
RUINS = ("nearby_strings", "nearby_nodes", "strings", "scattered", "trims", "route")
SITES = {"D": (0, {}), "W": (0, {"water": 30}), "Na": (10, {"water": 4}), "Nb": (20, {"water": 4}),
         "Nc": (40, {"water": 4}), "Nd": (11, {"water": 4}), "P": (5, {})}
PROBLEM = build(SITES, {"van": {"depot": "D", "count": 2, "capacity": 20}})


@pytest.fixture
def case():
    """Both vans serve Na, and Nd is its nearest neighbour."""
    shipments = ["3 water W>Na", "4 water W>Nb", "4 water W>Nc", "4 water W.2>Nd", "1 water W.2>Na.2"]
    return Case(PROBLEM, ["W Na Nb Nc", "W.2 Nd Na.2"], shipments)


def test_a_shipment_goes_with_all_its_rides_and_the_stops_that_it_empties():
    case = Case(PROBLEM, ["W Nb P", "P.2 Na"], ["4 water W>P P.2>Na", "4 water W>Nb"])
    with case.undone():
        moves.remove(*case.parts, case.solution.stops[case.stop["Na"]].unloads, math.inf)
        case.assert_valid()
        assert (case.routes, case.shipments, case.wants) == (("W Nb", ""), ("4 water W>Nb",), ("Na",))
        assert (case.left("W"), case.left("Na")) == (26, 4)


def test_a_trim_takes_any_whole_part_of_one_shipment_along_its_chain():
    case = Case(PROBLEM, ["W P", "P.2 Na"], ["4 water W>P P.2>Na"])
    found = case.outcomes(lambda: moves.trim(*case.parts, case.stop["Na"]), "shipments", "wants")
    assert found == {((), ("Na",)), *(((f"{rest} water W>P P>Na",), ("Na",)) for rest in (1, 2, 3))}


def test_a_string_is_stops_in_a_row_around_the_chosen_one(case):
    found = case.outcomes(lambda: moves.remove_string(*case.parts, case.stop["Nb"], 2, False), "routes", "wants")
    assert found == {
        (("W Na Nc", "W Nd Na"), ("Nb",)), (("W Nc", "W Nd Na"), ("Na", "Nb")), (("W Na", "W Nd Na"), ("Nb", "Nc")),
    }


@pytest.mark.parametrize(("nodes_only", "route"), [(False, ""), (True, "W Nb Nc")])
def test_a_string_of_nodes_passes_over_a_store(case, nodes_only, route):
    found = case.outcomes(lambda: moves.remove_string(*case.parts, case.stop["W"], 1, nodes_only), "routes")
    assert found == {(route, "W Nd Na")}


@pytest.mark.parametrize(("budget", "routes", "wants"), [
    (2, ("W Nb Nc", "W Nd"), ("Na",)), (3, ("W Nb Nc", ""), ("Na", "Nd")), (4, ("W Nc", ""), ("Na", "Nb", "Nd")),
])
def test_nearby_nodes_lose_all_their_stops_nearest_first(case, budget, routes, wants):
    found = case.outcomes(lambda: moves.remove_nearby(*case.parts, case.site["Na"], budget, False), "routes", "wants")
    assert found == {(routes, wants)}


def test_nearby_strings_run_along_a_route_or_go_on_to_the_next_neighbour(case):
    found = case.outcomes(lambda: moves.remove_nearby(*case.parts, case.site["Nd"], 2, True), "routes")
    assert found == {("W Na Nb Nc", ""), ("W Nb Nc", "W Na")}


def test_scattered_takes_whole_shipments_first_at_the_chosen_stop_and_then_anywhere(case):
    before = set(case.shipments)
    found = case.outcomes(lambda: moves.remove_scattered(*case.parts, case.stop["Nb"], 2, False), "shipments")
    assert {frozenset(rest) for rest in found} == {
        frozenset(before - {"4 water W>Nb", other}) for other in before - {"4 water W>Nb"}
    }


def test_scattered_trims_leave_parts(case):
    others = set(case.shipments) - {"4 water W>Nb"}
    found = case.outcomes(lambda: moves.remove_scattered(*case.parts, case.stop["Nb"], 1, True), "shipments")
    assert {tuple(set(rest) ^ others) for rest in found} == {(), *((f"{rest} water W>Nb",) for rest in (1, 2, 3))}


def test_a_route_is_emptied_and_the_others_stay(case):
    found = case.outcomes(lambda: moves.remove_route(*case.parts, 0), "routes", "wants", seeds=1)
    assert found == {(("", "W Nd Na"), ("Na", "Nb", "Nc"))}


@pytest.mark.parametrize(("kind", "first_call"), [
    ("nearby_strings", ("remove_nearby", True)), ("nearby_nodes", ("remove_nearby", False)),
    ("strings", ("remove_string", False)), ("scattered", ("remove_scattered", False)),
    ("trims", ("remove_scattered", True)), ("route", ("remove_route", 0)),
])
def test_each_weight_draws_its_own_ruin(kind, first_call, monkeypatch):
    case, calls = Case(PROBLEM, ["W Na Nb"], ["4 water W>Na", "4 water W>Nb"]), []
    for name in RUINS:
        setattr(case.work.weights[0], name, float(name == kind))
    for name in ("remove_nearby", "remove_string", "remove_scattered", "remove_route"):
        real = getattr(moves, name)
        monkeypatch.setattr(moves, name, lambda *args, n=name, f=real: calls.append((n, args[-1])) or f(*args))
    for seed in range(20):
        with case.undone(seed):
            calls.clear()
            moves.ruin(*case.parts, -1)
            case.assert_valid()
            assert calls[0] == first_call and case.wants


def test_an_empty_plan_has_nothing_to_ruin():
    case = Case(PROBLEM)
    assert case.outcomes(lambda: moves.ruin(*case.parts, -1), "routes", "wants", seeds=3) == {(("", ""), ())}


def test_a_ruin_sometimes_bans_a_vehicle_or_a_store_but_never_a_node(case):
    bans = set()
    for seed in range(200):
        with case.undone(seed):
            moves.ruin(*case.parts, -1)
            bans.add((case.style.banned_vehicle, case.style.banned_site))
    assert bans == {(NONE, NONE), (0, NONE), (1, NONE), (NONE, case.site["W"])}
