"""ship adds one shipment by the cheapest chain of rides."""

import pytest
from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

moves = plain("improve.moves.shipping")
SITES = {"D": (0, {}), "W": (1, {"water": 30}), "Wfar": (-50, {"water": 30}), "R": (2, {"people": 9}),
         "Na": ((10, 0), {"water": 4, "people": 3}), "Nb": ((10, 10), {"water": 14}), "Nc": ((0, 10), {"water": 4})}
VAN = {"van": {"depot": "D"}}


def shipped(case, node, cargo="water", **style):
    def move():
        for name, value in style.items():
            setattr(case.style, name, value)
        return moves.ship(*case.parts, case.site[node], case.cargo[cargo], case.left(node, cargo)) > 0

    return case.outcomes(move, "routes", "shipments", seeds=5)


def test_a_delivery_rides_directly_from_the_nearest_warehouse():
    assert shipped(Case(build(SITES, VAN)), "Na") == {(("W Na",), ("4 water W>Na",))}


def test_a_pickup_rides_directly_to_a_relief_centre():
    assert shipped(Case(build(SITES, VAN)), "Na", "people") == {(("Na R",), ("3 people Na>R",))}


def test_a_shipment_is_one_load_at_most():
    assert shipped(Case(build(SITES, VAN)), "Nb") == {(("W Nb",), ("10 water W>Nb",))}


def test_it_shares_a_loading_stop_and_takes_the_cheapest_gap():
    case = Case(build(SITES, {"van": {"depot": "D", "capacity": 30}}), ["W Na Nc"], ["4 water W>Na", "4 water W>Nc"])
    assert shipped(case, "Nb") == {(("W Na Nb Nc",), ("14 water W>Nb", "4 water W>Na", "4 water W>Nc"))}


@pytest.mark.parametrize("limits", [{"capacity": 10, "volume": 99}, {"capacity": 99, "volume": 10}])
def test_a_full_vehicle_makes_another_trip(limits):
    case = Case(build(SITES, {"van": {"depot": "D", "closed": False, **limits}}), ["W Nb"], ["10 water W>Nb"])
    assert shipped(case, "Na") == {(("W Na W Nb",), ("10 water W>Nb", "4 water W>Na"))}


def test_a_shipment_that_goes_the_same_way_grows():
    assert shipped(Case(build(SITES, VAN), ["W Na"], ["1 water W>Na"]), "Na") == {(("W Na",), ("4 water W>Na",))}


def test_a_banned_store_or_vehicle_is_avoided():
    case = Case(build(SITES, {**VAN, "slow": {"depot": "D", "speed": 0.5}}))
    assert shipped(case, "Na", banned_site=case.site["W"]) == {(("Wfar Na", ""), ("4 water Wfar>Na",))}
    assert shipped(case, "Na", banned_vehicle=0) == {(("", "W Na"), ("4 water W>Na",))}


def test_a_ban_gives_way_where_there_is_no_other_chain():
    assert shipped(Case(build(SITES, VAN)), "Na", banned_vehicle=0) == {(("W Na",), ("4 water W>Na",))}


def test_with_no_stock_left_nothing_is_shipped():
    sites = {**SITES, "W": (1, {"water": 4}), "Wfar": (-50, {})}
    assert shipped(Case(build(sites, VAN), ["W Nc"], ["4 water W>Nc"]), "Na") == set()


@pytest.mark.parametrize(("cargo", "routes", "shipment"), [
    ("water", ("W P1", "P1 P2", "P2 N"), "5 water W>P1 P1>P2 P2>N"),
    ("people", ("P1 R", "P2 P1", "N P2"), "3 people N>P2 P2>P1 P1>R"),
])
def test_a_chain_through_ports_takes_what_its_smallest_vehicle_holds(cargo, routes, shipment):
    sites = {"D0": (0, {}), "W": (0, {"water": 9}), "R": (1, {"people": 9}), "P1": (10, {}), "D1": (10, {}),
             "P2": (20, {}), "Pfar": (90, {}), "D2": (20, {}), "N": (30, {"water": 8, "people": 3})}
    types = {"truck": {"depot": "D0", "sites": ["W", "R", "P1"], "handling": 1},
             "boat": {"depot": "D1", "sites": ["P1", "P2", "Pfar"], "capacity": 5, "handling": 1},
             "van": {"depot": "D2", "sites": ["P2", "Pfar", "N"], "handling": 1}}
    assert shipped(Case(build(sites, types)), "N", cargo) == {(routes, (shipment,))}
