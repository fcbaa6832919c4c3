"""Short stock is shared fairly, and all of it is used."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, random_problem

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.analysis.rationing import ration
from relief_routes.core.analysis.shares import with_shares
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.problem import Kind, Rules
from relief_routes.solvers import Options, solve

TRUCK = {"truck": {"depot": "D", "capacity": 500}}


def sharing(stock, needs, types=TRUCK, **more):
    sites = {name: (1, {"water": units}) for name, units in {**stock, **needs}.items()}
    return replace(build({"D": (0, {}), **sites}, types, **more), shortage="share")


def water(problem):
    return with_shares(Supply(problem)).need[problem.is_node, 0].tolist()


def crews(*groups):
    return {f"crew{n}": {"depot": "D", "capacity": 500, "sites": sites.split()} for n, sites in enumerate(groups)}


@pytest.mark.parametrize(("stock", "needs", "priority", "expected"), [
    (150, (100, 200, 100), {"N2": 2}, [30, 60, 60]),
    (150, (100, 100, 100), {}, [50, 50, 50]),
    (150, (100, 100, 10), {"N2": 9}, [70, 70, 10]),
    (10, (7, 7, 15), {}, [3, 2, 5]),
    (1, (2, 1), {"N1": 2}, [0, 1]),
    (0, (2, 1), {}, [0, 0]),
    (1e9 - 1, (1e9, 1e9, 1e9), {}, [333333333] * 3),
])
def test_each_node_gets_the_same_fraction_times_its_priority(stock, needs, priority, expected):
    assert water(sharing({"W": stock}, {f"N{n}": need for n, need in enumerate(needs)}, priority=priority)) == expected


def test_fractions_are_not_rounded():
    assert water(sharing({"W": 1}, {"N": 1, "N2": 3}, rules=Rules(continuous=True))) == pytest.approx([0.25, 0.75])


def test_nothing_is_cut_under_priority_nor_with_enough_nor_of_a_pickup():
    short = sharing({"W": 5}, {"N": 5, "N2": 5})
    people = build({"D": (0, {}), "R": (0, {"people": 1}), "N": (1, {"people": 4}), "N2": (1, {"people": 4})}, TRUCK)
    for problem in (replace(short, shortage="priority"), sharing({"W": 10}, {"N": 5, "N2": 5}),
                    replace(people, shortage="share")):
        assert with_shares(Supply(problem)) is problem


@pytest.mark.parametrize(("had", "expected"), [(40, [10, 50]), (90, [0, 60])])
def test_what_a_node_has_had_counts_towards_its_share(had, expected):
    problem = sharing({"W": 60}, {"N": 100 - had, "N2": 100})
    assert water(replace(problem, received=np.outer([0, 0, had, 0], [1, 0]))) == expected


def test_a_node_with_a_store_of_its_own_leaves_the_common_store_to_the_others():
    types = crews("W N N2", "W2 N2 N3")
    assert water(sharing({"W": 20, "W2": 120}, {"N": 100, "N2": 100, "N3": 100}, types)) == [20, 60, 60]
    assert water(sharing({"W": 100, "W2": 20}, {"N": 100, "N2": 100, "N3": 100}, types)) == [50, 50, 20]


def test_no_share_is_kept_for_a_node_that_cannot_draw_on_the_stock():
    problem = sharing({"W": 60}, {"N": 100, "N2": 100, "N3": 100, "N4": 100}, crews("W N N2 N3"))
    assert water(replace(problem, closes=np.array([np.inf] * 4 + [0.5, np.inf])))[:2] == [30, 30]


def test_deliveries_aboard_and_at_ports_are_shared_too():
    problem = sharing({"W": 10, "P": 1}, {"N": 100, "N2": 100})
    problem = replace(problem, start_load=np.array([[20, 0]]), opening_stock=np.outer([0, 0, 30, 0, 0], [1, 0]))
    assert water(problem) == [30, 30]


def test_a_simultaneous_node_is_kept_no_more_than_one_vehicle_brings():
    assert water(sharing({"W": 100}, {"M": 100, "N": 100}, {"van": {"depot": "D", "capacity": 20}})) == [20, 80]
    assert water(sharing({"W": 30, "W2": 20}, {"M": 100, "N": 10}, crews("W M", "W2 M N"))) == [30, 10]


def test_a_simultaneous_node_draws_on_the_vehicle_that_takes_its_people():
    sites = {"D": (0, {}), "W": (0, {"water": 60}), "R": (0, {"people": 5}),
             "M": (1, {"water": 60, "people": 5}), "N": (1, {"water": 60})}
    types = {"tanker": {"depot": "D", "capacity": 99, "handling": {"water": 0}}, "van": {"depot": "D"}}
    assert water(replace(build(sites, types), shortage="share", cargo_priority=np.array([1, 1000]))) == [10, 50]


def test_need_beyond_a_share_is_blamed_on_the_stock_and_the_rest_on_the_search():
    found = [lack for lack in shortfalls(sharing({"W": 60}, {"N": 100, "N2": 100}), ()) if lack.site == "N"]
    assert [(lack.quantity, lack.cause) for lack in found] == [(70, "stock"), (30, "stopped")]
    assert "so it is shared: 30 of the 100 needed" in found[0].reason


def test_a_plan_gives_each_node_its_share():
    plan = solve(sharing({"W": 150}, {"N": 100, "N2": 100, "N3": 100}), Options(iterations=100, threads=1))
    assert [(lack.quantity, lack.cause) for lack in plan.unserved] == [(50, "stock")] * 3


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_shares_use_all_the_stock_and_no_node_could_gain_from_one_that_is_better_off(seed, continuous):
    rng = np.random.default_rng(seed)
    stock, needs = ({f"{kind}{n}": rng.integers(1, 40) for n in range(count)} for kind, count in (("W", 3), ("N", 6)))
    groups = [f"{store} {' '.join(rng.choice(list(needs), 3))}" for store in stock]
    priority = {node: rng.integers(1, 4) for node in needs}
    problem = sharing(stock, needs, crews(*groups), priority=priority, rules=Rules(continuous=continuous))

    def served(need):
        amount = problem.amount.copy()
        amount[problem.is_node, 0] = need
        return ration(Supply(replace(problem, amount=amount))).left[:, problem.is_node, 0].sum()

    need, linked = np.array([*needs.values()]), [any(node in group for group in groups) for node in needs]
    share, step = np.array(water(problem)) * linked, 1e-3 if continuous else 1
    assert served(share) == pytest.approx(share.sum()) and served(need) == pytest.approx(share.sum())
    weight, own = need * [*priority.values()], np.eye(len(need)) * step
    for poor, rich in np.argwhere(((share + step) / weight)[:, None] < (share - step) / weight):
        if share[poor] + step <= need[poor]:
            assert served(share + own[poor] - own[rich]) < share.sum() - step / 2


@pytest.mark.parametrize("seed", range(30))
def test_all_shares_can_be_served_with_simultaneous_nodes_too(seed):
    problem = replace(random_problem(seed, 10, scarce=True), shortage="share")
    shared = with_shares(Supply(problem))
    cut = (shared.need < problem.need) & (problem.kind == Kind.SPLIT_NODE)[:, None]
    given, most = (ration(Supply(each)).left.sum(axis=0) * problem.is_node[:, None] for each in (shared, problem))
    assert (given[cut] == shared.need[cut]).all() and given.sum() >= 0.95 * most.sum()
