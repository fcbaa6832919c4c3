"""Or-opt moves or reverses a string within its route."""

import pytest
from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

moves = plain("improve.moves.or_opt")
SITES = {"D": (0, {}), "W": (0, {"water": 9}), "Na": (1, {"water": 1}), "Nb": (2, {"water": 2}),
         "Nc": (3, {"water": 3})}


def one_trip(sites=SITES):
    shipments = ["1 water W>Na", "2 water W>Nb", "3 water W>Nc"]
    return Case(build(sites, {"van": {"depot": "D"}}), ["W Na Nb Nc"], shipments)


def two_trips(capacity=10):
    shipments = ["1 water W>Na", "2 water W.2>Nb"]
    return Case(build(SITES, {"van": {"depot": "D", "capacity": capacity}}), ["W Na W.2 Nb"], shipments)


def move(case, first, last, after, reverse=False):
    moves.move_string(case.solution, case.stop[first], case.stop[last], case.stop[after], reverse)


@pytest.mark.parametrize(("first", "last", "after", "reverse", "route", "duration"), [
    ("Na", "Na", "Nb", False, "W Nb Na Nc", 8),
    ("Nb", "Nc", "W", False, "W Nb Nc Na", 6),
    ("Na", "Nb", "Nc", False, "W Nc Na Nb", 8),
    ("Na", "Nb", "Nc", True, "W Nc Nb Na", 6),
    ("Na", "Nb", "W", True, "W Nb Na Nc", 8),
])
def test_a_string_moves_or_turns_and_every_shipment_is_kept(first, last, after, reverse, route, duration):
    case = one_trip()
    shipments = case.shipments
    with case.undone():
        move(case, first, last, after, reverse)
        case.assert_valid()
        assert (case.routes, case.durations, case.shipments) == ((route,), (duration,), shipments)


def test_a_whole_trip_moves():
    case = two_trips()
    assert case.outcomes(lambda: move(case, "W", "Na", "Nb"), "routes", seeds=1) == {("W Nb W Na",)}


@pytest.mark.parametrize(("first", "last", "after", "route"), [
    ("Na", "Na", "Nb", "W Nb Na"), ("W.2", "W.2", "W", "W Na Nb"), ("W", "Na", "W.2", "W Na Nb"),
])
def test_stops_that_meet_at_one_site_become_one(first, last, after, route):
    case = two_trips()
    assert case.outcomes(lambda: move(case, first, last, after), "routes", seeds=1) == {(route,)}


def test_a_move_that_overloads_cannot_be_timed_and_is_undone():
    case = two_trips(capacity=2)
    with case.undone():
        move(case, "Na", "Na", "Nb")
        assert not case.retime()


def test_it_draws_every_other_order_of_the_nodes_and_never_unloads_before_it_loads():
    case = one_trip({name: (min(place, 1), amounts) for name, (place, amounts) in SITES.items()})  # all orders tie
    assert case.outcomes(lambda: moves.or_opt(*case.parts), "routes", seeds=200) == {
        ("W Na Nc Nb",), ("W Nb Na Nc",), ("W Nb Nc Na",), ("W Nc Na Nb",), ("W Nc Nb Na",),
    }


def test_it_draws_whole_trips_too():
    """Each trip has more stops than the longest string that is drawn by its length."""
    sites, trips, shipments = {"D": (0, {})}, [], []
    for store, place in ("Wfar", 50), ("Wnear", 1):
        nodes = [f"N{place}_{number}" for number in range(12)]
        sites |= {store: (place, {"water": 12}), **dict.fromkeys(nodes, (place + 9, {"water": 1}))}
        trips.append(" ".join([store, *nodes]))
        shipments += [f"1 water {store}>{node}" for node in nodes]
    case = Case(build(sites, {"van": {"depot": "D", "capacity": 24, "closed": False}}), [" ".join(trips)], shipments)
    assert (" ".join(reversed(trips)),) in case.outcomes(lambda: moves.or_opt(*case.parts), "routes")


def test_it_prefers_the_gap_that_adds_least_driving():
    sites = {"D": (0, {}), "W": (0, {"water": 9}), "Na": (1, {"water": 1}), "Nb": (50, {"water": 1}),
             "Nc": (51, {"water": 1})}
    shipments = [f"1 water W>{node}" for node in ("Na", "Nb", "Nc")]
    case = Case(build(sites, {"van": {"depot": "D", "closed": False}}), ["W Nb Na Nc"], shipments)
    gaps = [moves.best_gap(*case.parts, case.stop["Na"], case.stop["Na"], False) for _ in range(20)]
    assert set(gaps) == {case.stop["W"]}


def test_a_route_of_one_shipment_has_no_other_order():
    case = Case(build(SITES, {"van": {"depot": "D"}}), ["W Na"], ["1 water W>Na"])
    assert case.outcomes(lambda: moves.or_opt(*case.parts), "routes") == set()
