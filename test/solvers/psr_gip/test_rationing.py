"""Short stock is shared out as well without SciPy's solvers as with them."""

import itertools

import numpy as np
import pytest
from scipy import optimize
from support.problems import build, random_problem

from relief_routes.core.analysis import ledger
from relief_routes.core.analysis.ledger import Group, share_out
from relief_routes.core.analysis.rationing import ration
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.problem import Rules

TRUCK = {"truck": {"depot": "D", "capacity": 100}}


def rationed(problem):
    return ration(Supply(problem))


def random_groups(seed, accounts=3, cargoes=2):
    rng = np.random.default_rng(seed)

    def owns():
        return sorted(rng.choice(accounts, rng.integers(1, accounts), replace=False).tolist())

    groups = {}
    for sign in (-1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0):
        cargo, priority = int(rng.integers(cargoes)), float(rng.integers(1, 4)) * (sign > 0)
        groups[Group(tuple(((own, cargo, sign),) for own in owns()), priority, False)] = float(rng.integers(1, 9))
    for _ in range(2):
        need = [(cargo, float(rng.integers(1, 5))) for cargo in range(rng.integers(1, cargoes + 1))]
        ways = tuple(tuple((own, *part) for part in need) for own in owns())
        groups[Group(ways, float(rng.integers(1, 5)), True)] = float(rng.integers(1, 3))
    return groups


@pytest.mark.parametrize("seed", range(40))
def test_the_ledger_serves_as_much_as_the_best_of_all_choices_of_simultaneous_nodes(seed):
    groups = random_groups(seed)
    columns = [(group, way) for group in groups for way in group.ways]
    slots = sorted({part[:2] for _, way in columns for part in way})
    rows = np.array(
        [[float(group is other) for other, _ in columns] for group in groups]
        + [[sum(part[2] for part in way if part[:2] == slot) for _, way in columns] for slot in slots]
    )
    limits = np.array([*groups.values(), *[0.0] * len(slots)])
    worth = np.array([group.priority * sum(part[2] for part in way) for group, way in columns])
    whole = np.array([group.whole for group, _ in columns])
    best = 0.0
    for counts in itertools.product(*(range(int(groups[group]) + 1) for group, _ in columns if group.whole)):
        left = limits - rows[:, whole] @ counts
        if (left[: len(groups)] >= 0).all():
            method = "highs" if hasattr(optimize, "milp") else "simplex"
            rest = optimize.linprog(-worth[~whole], rows[:, ~whole], left, method=method)
            best = max(best, worth[whole] @ counts - rest.fun) if rest.success else best

    shares = np.array(share_out(groups))
    assert (shares >= 0).all() and (shares == np.round(shares)).all() and (rows @ shares <= limits).all()
    assert worth @ shares == pytest.approx(best)


@pytest.mark.skipif(not hasattr(optimize, "milp"), reason="this SciPy has no integer programming to compare with")
@pytest.mark.parametrize("continuous", [False, True])
def test_both_ways_of_rationing_serve_the_same(continuous, monkeypatch):
    problems = [random_problem(seed, 14, rules=Rules(continuous=continuous), scarce=True) for seed in range(30)]
    served = [rationed(problem).served for problem in problems]
    monkeypatch.delattr(optimize, "milp")
    assert [rationed(problem).served for problem in problems] == pytest.approx(served)
    assert sum(map(bool, served)) > 20


@pytest.mark.parametrize(("needs", "served"), [((12, 8), 8), ((6, 5, 5), 10)])
def test_an_urgent_simultaneous_node_does_not_keep_stock_from_better_use(needs, served, monkeypatch):
    monkeypatch.delattr(optimize, "milp", raising=False)
    nodes = {f"M{index}": (1, {"water": need}) for index, need in enumerate(needs)}
    problem = build({"D": (0, {}), "W": (0, {"water": 10}), **nodes}, TRUCK, priority={"M0": 1.5})
    assert rationed(problem).served == served


@pytest.mark.parametrize("needs", [(6, 3), (3, 6)])
def test_a_store_that_two_crews_share_keeps_enough_for_each(needs):
    sites = {"D": (0, {}), "W": (0, {"water": 10}), "N1": (1, {"water": needs[0]}), "N2": (2, {"water": needs[1]})}
    problem = build(sites, {f"crew{node}": {"depot": "D", "sites": ["W", node]} for node in ("N1", "N2")})
    left = rationed(problem).left[:, :, 0]
    assert sorted(left[:, 2:].sum(axis=1)) == [3, 6]
    assert (left[:, 1] >= left[:, 2:].sum(axis=1)).all() and left[:, 1].sum() == 10


def test_a_search_that_is_cut_short_still_serves_in_order_of_priority(monkeypatch):
    monkeypatch.setattr(ledger, "MOST_DRAWS", 0)
    groups = {Group((((0, 0, -1.0),),), 0.0, False): 10.0}
    groups.update({Group((((0, 0, need),),), priority, True): 1.0 for need, priority in ((5, 1), (12, 3), (6, 2))})
    assert share_out(groups)[1:] == [0, 0, 1]
