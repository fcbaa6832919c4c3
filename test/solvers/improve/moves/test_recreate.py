"""recreate serves the wants, or gives up."""

import math

import pytest
from support.moves import Case
from support.plain_kernels import plain
from support.problems import build

moves = plain("improve.moves.recreate")
SITES = {"D": (0, {}), "W": (0, {"water": 40}), "Na": (10, {"water": 24}), "Nb": (20, {"water": 4})}
VAN = {"van": {"depot": "D"}}


def recreate(case, *nodes, limit=math.inf):
    for node in nodes:
        case.want(node)
    return moves.recreate(*case.parts, case.kept, limit)


def test_it_serves_a_want_in_as_many_loads_as_it_takes_and_no_other_node():
    case = Case(build(SITES, VAN))
    assert case.outcomes(lambda: recreate(case, "Na"), "routes", "shipments", "wants", seeds=10) == {
        (("W Na W Na W Na",), ("10 water W>Na", "10 water W>Na", "4 water W>Na"), ()),
    }


def test_after_a_ruin_it_finds_the_better_plan():
    sites = {**SITES, "Na": (10, {"water": 4})}
    case = Case(build(sites, {"van": {"depot": "D", "closed": False}}), ["W Nb W.2 Na"],
                ["4 water W>Nb", "4 water W.2>Na"])

    def move():
        plain("improve.moves.ruin").remove_route(*case.parts, 0)
        return recreate(case)

    assert case.outcomes(move, "routes", "durations", seeds=20) == {(("W Na Nb",), (20,))}


def test_it_gives_up_at_the_first_shipment_that_passes_the_limit():
    """Each trip takes 20, which adds 0.4 to the energy."""
    case = Case(build(SITES, VAN))
    with case.undone():
        assert not recreate(case, "Na", limit=0.5)
        assert case.routes == ("W Na W Na",)


def test_it_gives_up_when_halted():
    case = Case(build(SITES, VAN))
    case.work.halt[0] = 1
    with case.undone():
        assert not recreate(case, "Na")
        assert case.routes == ("W Na",)


def test_scarce_stock_mostly_goes_to_the_higher_priority():
    sites = {**SITES, "W": (0, {"water": 4}), "Na": (10, {"water": 4})}
    case, served = Case(build(sites, VAN, priority={"Nb": 5})), []
    for seed in range(50):
        with case.undone(seed):
            assert recreate(case, "Na", "Nb")
            case.assert_valid()
            served += case.shipments
    assert len(served) == 50 and served.count("4 water W>Nb") >= 40


@pytest.mark.parametrize(("room", "added"), [(4, "3 people M>R"), (3, "2 people M>R")])
def test_the_one_visit_to_a_simultaneous_node_does_what_it_can(room, added):
    sites = {"D": (0, {}), "W": (0, {"water": 9}), "R": (1, {"people": room}), "N": (2, {"people": 1}),
             "M": (9, {"water": 2, "people": 3})}
    case = Case(build(sites, VAN), ["N R"], ["1 people N>R"])
    found = case.outcomes(lambda: recreate(case, "M"), "shipments", seeds=10)
    assert found == {tuple(sorted(["1 people N>R", "2 water W>M", added]))}


def test_only_unserved_need_is_wanted_afresh():
    case = Case(build(SITES, VAN), ["W Nb"], ["4 water W>Nb"])
    assert case.outcomes(lambda: moves.want_some_unserved(*case.parts), "wants", seeds=10) == {("Na",)}
