"""A route that would run dry gets the cheapest refuellings, and a needless one goes."""

from dataclasses import replace

import numpy as np
import pytest
from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

serve, settle = plain("improve.moves.fitting").serve, plain("improve.moves.refuelling").settle


def fuelled(sites, tank, *stations):
    problem = build({"D": (0, {}), "W": (0, {"water": 40}), **sites}, {"van": {"depot": "D"}})
    return replace(problem, fuel_range=[tank], refuel_time=[5], fuel=[np.isin(problem.site_ids, stations)])


def routes_serving(case, node):
    return case.outcomes(lambda: serve(*case.parts, case.site[node], 0), "routes", seeds=20)


def test_a_route_within_its_range_does_not_refuel():
    assert routes_serving(Case(fuelled({"N": (10, {"water": 1})}, 20, "W", "N")), "N") == {("W N",)}


def test_it_refuels_in_a_stop_that_it_makes_anyway():
    assert routes_serving(Case(fuelled({"N": (10, {"water": 1})}, 15, "N")), "N") == {("W N*",)}


def test_it_hops_from_fuel_to_fuel_to_a_far_node_and_back():
    problem = fuelled({"Pa": (10, {}), "Pb": (20, {}), "N": (25, {"water": 1})}, 12, "Pa", "Pb")
    assert routes_serving(Case(problem), "N") == {("W Pa* Pb* N Pb* Pa*",)}


def test_it_goes_home_for_fuel_between_two_trips():
    case = Case(fuelled({"Na": (10, {"water": 10}), "Nb": (-10, {"water": 10})}, 25), ["W Na"], ["10 water W>Na"])
    for (route,) in routes_serving(case, "Nb"):
        assert route.replace("W ", "") in ("Na D* Nb", "Nb D* Na")


@pytest.mark.parametrize("stations", [(), ("Pfar",)])
def test_a_node_beyond_all_fuel_is_left(stations):
    problem = fuelled({"Pfar": (-30, {}), "N": (10, {"water": 1})}, 15, *stations)
    case = Case(problem)
    assert not len(case.instance.demands) and not case.instance.access[0, case.site["N"]] & 1


def test_the_refuellings_go_with_the_work_that_needed_them():
    problem = fuelled({"P": (10, {}), "N": (15, {"water": 1})}, 12, "P")
    case = Case(problem, ["W P* N P.2*"], ["1 water W>N"])

    def move():
        plain("improve.moves.ruin").clear_stop(*case.parts, case.stop["N"], 1)
        return settle(*case.parts)

    assert case.routes == ("W P* N P*",) and case.outcomes(move, "routes", seeds=3) == {("",)}
