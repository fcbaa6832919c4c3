"""A simultaneous node is opened with one stop that all its cargo can use."""

from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

ship = plain("improve.moves.shipping").ship
SITES = {"D": (0, {}), "W": (0, {"water": 9}), "R": (1, {"people": 9}), "M": (10, {"water": 2, "people": 6}),
         "N": (5, {"water": 1})}


def serve(case):
    for cargo in ("water", "people"):
        assert ship(*case.parts, case.site["M"], case.cargo[cargo], case.left("M", cargo))
        assert case.retime()


def test_all_its_cargo_uses_the_stop_that_the_first_shipment_opens():
    """The bus would be the cheaper way for the people."""
    types = {"van": {"depot": "D", "handling": 1}, "bus": {"depot": "D", "speed": 9, "handling": {"people": 0}}}
    case = Case(build(SITES, types))
    found = case.outcomes(lambda: serve(case), "routes", "shipments", seeds=10)
    assert found == {(("W M R", ""), ("2 water W>M", "6 people M>R"))}


def test_it_is_opened_by_a_vehicle_that_has_room_for_its_pickups_too():
    case = Case(build(SITES, {"quick": {"depot": "D", "speed": 9, "capacity": 5}, "large": {"depot": "D"}}))
    assert case.outcomes(lambda: serve(case), "routes", seeds=10) == {("", "W M R")}


def test_it_is_opened_in_a_gap_that_has_room_for_its_pickups_too():
    """It lies on the way to N, but its people fit only once N's water is off."""
    sites = {**SITES, "W": (0, {"water": 10}), "N": (15, {"water": 8}), "R": (16, {"people": 9})}
    case = Case(build(sites, {"van": {"depot": "D", "closed": False}}), ["W N"], ["8 water W>N"])
    assert case.outcomes(lambda: serve(case), "routes", seeds=10) == {("W N M R",)}
