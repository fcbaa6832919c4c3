"""A shipment may claim stock or room, and the holder is listed to be served again."""

import pytest
from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

ship, settle_claim = plain("improve.moves.shipping").ship, plain("improve.moves.claims").settle_claim
VANS = {"van": {"depot": "D", "count": 3}}


def claim(case, node, cargo, claims=1):
    case.style.claims, case.style.banned_vehicle = claims, 0
    quantity = ship(*case.parts, case.site[node], case.cargo[cargo], case.left(node, cargo))
    return quantity > 0 and settle_claim(*case.parts)


@pytest.mark.parametrize(("cargo", "route", "held", "after"), [
    ("water", "W Na", "5 water W>Na", ("3 water W>Nb", "3 water W>Na")),
    ("people", "Na R", "5 people Na>R", ("3 people Nb>R", "3 people Na>R")),
])
def test_the_holder_loses_just_what_is_overdrawn(cargo, route, held, after):
    sites = {"D": (0, {}), "W": (0, {"water": 6}), "R": (0, {"people": 6}),
             "Na": (1, {cargo: 5}), "Nb": (9, {cargo: 3})}
    case = Case(build(sites, VANS), [route], [held])
    found = case.outcomes(lambda: claim(case, "Nb", cargo), "shipments", "wants", seeds=5)
    assert found == {(tuple(sorted(after)), ("Na",))}
    assert case.style.claims == 0


def test_the_least_pressed_holder_gives_way_and_only_to_a_claim():
    sites = {"D": (0, {}), "W": (0, {"water": 6}), "Nnear": (1, {"water": 3}), "Nfar": (50, {"water": 3}),
             "N": (9, {"water": 3})}
    case = Case(build(sites, VANS), ["W Nnear", "W.2 Nfar"], ["3 water W>Nnear", "3 water W.2>Nfar"])
    found = case.outcomes(lambda: claim(case, "N", "water"), "shipments", "wants", seeds=20)
    assert found == {(("3 water W>N", "3 water W>Nfar"), ("Nnear",))}
    assert case.outcomes(lambda: claim(case, "N", "water", claims=0), "shipments", seeds=5) == set()


def test_a_node_cannot_claim_from_itself():
    sites = {"D": (0, {}), "W": (0, {"water": 3}), "N": (9, {"water": 6})}
    case = Case(build(sites, VANS), ["W N"], ["3 water W>N"])
    with case.undone():
        assert not claim(case, "N", "water")
        assert case.left("W") == -3
