"""trade_at_port gives a waiting loader the cargo that came sooner."""

from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

moves = plain("improve.moves.trading")
CARGO = {"water": (True, 1, 1), "food": (True, 1, 1)}
ROUTES = ["Wnear P.early", "Wfar P.late", "P.a Na", "P.b Nb"]


def two_boats(*shipments):
    """The boats reach the port at 10 and at 30. Van a waits there from the start, and van b comes at 40."""
    stock = {"water": 9, "food": 9}
    sites = {"Dnear": (0, {}), "Wnear": (0, stock), "Dfar": (-20, {}), "Wfar": (-20, stock), "P": (10, {}),
             "Da": (10, {}), "Na": (15, stock), "Db": (50, {}), "Nb": (11, stock)}
    homes = {"near": "Wnear", "far": "Wfar", "a": "Na", "b": "Nb"}
    types = {name: {"depot": f"D{name}", "sites": [site, "P"], "closed": False} for name, site in homes.items()}
    return Case(build(sites, types, CARGO), ROUTES, shipments)


def trades(case):
    return case.outcomes(lambda: moves.trade_at_port(*case.parts), "shipments", "routes", "durations")


def test_two_loaders_swap_their_feeders_and_the_wait_is_shorter():
    case = two_boats("4 water Wfar>P.late P.a>Na", "4 water Wnear>P.early P.b>Nb")
    assert case.durations == (10, 30, 35, 41)
    assert trades(case) == {(("4 water Wfar>P P>Nb", "4 water Wnear>P P>Na"), case.routes, (10, 30, 15, 41))}


def test_unequal_shipments_trade_the_smaller_quantity():
    case = two_boats("4 water Wfar>P.late P.a>Na", "7 water Wnear>P.early P.b>Nb")
    shipments = "3 water Wnear>P P>Nb", "4 water Wfar>P P>Nb", "4 water Wnear>P P>Na"
    assert trades(case) == {(shipments, case.routes, (10, 30, 15, 41))}


def test_another_cargo_is_not_traded():
    assert trades(two_boats("4 water Wfar>P.late P.a>Na", "4 food Wnear>P.early P.b>Nb")) == set()


def test_a_loader_that_has_the_earliest_cargo_or_does_not_wait_keeps_its_own():
    assert trades(two_boats("4 water Wnear>P.early P.a>Na", "4 water Wfar>P.late P.b>Nb")) == set()
