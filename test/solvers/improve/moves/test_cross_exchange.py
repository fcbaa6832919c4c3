"""CROSS exchange swaps trips between two vehicles."""

import pytest
from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

moves = plain("improve.moves.cross_exchange")
SITES = {"D": (0, {}), "W": (0, {"water": 9}), "Na": (1, {"water": 1}), "Nb": (2, {"water": 2}),
         "Nc": (4, {"water": 3})}


def three_trips():
    problem = build(SITES, {"van": {"depot": "D", "count": 2}})
    return Case(problem, ["W Na W.2 Nb", "W.3 Nc"], ["1 water W>Na", "2 water W.2>Nb", "3 water W.3>Nc"])


@pytest.mark.parametrize(("ends", "routes", "durations"), [
    (("Na", "Nb", "second", "Nc"), ("W Na W Nc", "W Nb"), (10, 4)),
    (("first", "Nb", "second", "Nc"), ("W Nc", "W Na W Nb"), (8, 6)),
    (("first", "Na", "Nc", "Nc"), ("W Nb", "W Nc W Na"), (4, 10)),
], ids=["a trip for a trip", "whole routes", "a trip for nothing"])
def test_strings_change_vehicles_and_every_shipment_is_kept(ends, routes, durations):
    case = three_trips()
    shipments, stop = case.shipments, {"first": 0, "second": 1, **case.stop}
    with case.undone():
        moves.exchange_strings(case.solution, *(stop[name] for name in ends))
        case.assert_valid()
        assert (case.routes, case.durations, case.shipments) == (routes, durations, shipments)


def test_it_draws_swaps_and_gifts_of_whole_trips_only():
    problem = build(SITES, {"van": {"depot": "D", "count": 2}})
    case = Case(problem, ["W Na Nb", "W.2 Nc"], ["1 water W>Na", "2 water W>Nb", "3 water W.2>Nc"])
    assert case.outcomes(lambda: moves.cross_exchange(*case.parts), "routes", seeds=200) == {
        ("W Nc", "W Na Nb"),
        ("", "W Nc W Na Nb"), ("", "W Na Nb W Nc"), ("W Nc W Na Nb", ""), ("W Na Nb W Nc", ""),
    }


@pytest.mark.parametrize(("other", "found"), [
    ({}, {("", "W Na")}), ({"sites": ["W", "Nb"]}, set()), ({"handling": {"people": 0}}, set()),
], ids=["able", "no way to the node", "does not carry water"])
def test_only_a_vehicle_that_can_make_a_trip_gets_it(other, found):
    case = Case(build(SITES, {"van": {"depot": "D"}, "other": {"depot": "D", **other}}), ["W Na"], ["1 water W>Na"])
    assert case.outcomes(lambda: moves.cross_exchange(*case.parts), "routes") == found


def test_stops_that_meet_at_one_site_become_one():
    sites = {"D": (0, {}), "W": (0, {"water": 2}), "R": (0, {"people": 1}), "N": (5, {"water": 2, "people": 1})}
    problem = build(sites, {"van": {"depot": "D", "count": 2}})
    case = Case(problem, ["W N", "N.2 R"], ["2 water W>N", "1 people N.2>R"])
    ends = 1, case.stop["R"], case.stop["N"], case.stop["N"]
    assert case.outcomes(lambda: moves.exchange_strings(case.solution, *ends), "routes", seeds=1) == {("W N R", "")}
