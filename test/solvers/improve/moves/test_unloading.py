"""serve_critical_first changes the order of unloading at a port."""

from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

moves = plain("improve.moves.unloading")
SITES = {"D": (0, {}), "W": (0, {"water": 8}), "P": (10, {}), "D1": (10, {}), "D2": (10, {}),
         "Nnear": (11, {"water": 4}), "Nfar": (60, {"water": 4})}
TYPES = {"boat": {"depot": "D", "sites": ["W", "P"], "closed": False, "handling": 1},
         "near": {"depot": "D1", "sites": ["P", "Nnear"], "closed": False},
         "far": {"depot": "D2", "sites": ["P", "Nfar"], "closed": False}}
ROUTES = ["W P", "P.near Nnear", "P.far Nfar"]
NEAR, FAR = "4 water W>P P.near>Nnear", "4 water W>P P.far>Nfar"


def test_the_cargo_with_farther_to_go_comes_off_first():
    """The boat arrives at 18, and each shipment takes 4 to unload."""
    case = Case(build(SITES, TYPES), ROUTES, [NEAR, FAR])
    assert case.durations == (26, 23, 76)
    found = case.outcomes(lambda: moves.serve_critical_first(case.solution, case.work), "durations", "shipments")
    assert found == {((26, 27, 72), case.shipments)}


def test_of_those_that_wait_the_most_critical_goes_first():
    sites = {**SITES, "W": (0, {"water": 10}), "D3": (10, {}), "Nmid": (15, {"water": 2})}
    types = {**TYPES, "mid": {"depot": "D3", "sites": ["P", "Nmid"], "closed": False}}
    for waiting in ([FAR, "2 water W>P P.mid>Nmid"], ["2 water W>P P.mid>Nmid", FAR]):
        case = Case(build(sites, types), [*ROUTES, "P.mid Nmid"], [NEAR, *waiting])
        found = case.outcomes(lambda c=case: moves.serve_critical_first(c.solution, c.work), "durations")
        assert found == {(30, 29, 74, 35)}


def test_a_single_shipment_has_no_other_order():
    case = Case(build(SITES, TYPES), ["W P", "", "P.far Nfar"], [FAR])
    assert case.outcomes(lambda: moves.serve_critical_first(case.solution, case.work), "durations") == set()
