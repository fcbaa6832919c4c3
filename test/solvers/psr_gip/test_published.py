"""The form as published: each of our additions is off, on a case where it shows, and its plans are valid."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, random_problem

from relief_routes.core.analysis.supply import Supply
from relief_routes.core.base.errors import InputError
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.figures import weighted_unmet
from relief_routes.solvers import Options, solve
from relief_routes.solvers.kernels.jit import array, column
from relief_routes.solvers.psr_gip import driver
from relief_routes.solvers.psr_gip import settings as logic
from relief_routes.solvers.psr_gip.instance import NONE
from relief_routes.solvers.psr_gip.iteration import Setup, Worker
from relief_routes.solvers.psr_gip.labels import Labels
from relief_routes.solvers.psr_gip.translate import to_routes
from relief_routes.solvers.run import Run

RULES = [Rules(), Rules(port_rule="cautious", port_buffer=2), Rules(True), Rules(True, "cautious")]
TRUCK = {"truck": {"depot": "D"}}
SEEDS = range(12)


def published(problem, iterations=4, **options):
    return solve(problem, Options("psr-gip", iterations=iterations, as_published=True, **options))


def new_worker(problem, **options):
    setup = Setup(Supply(problem), Options("psr-gip", as_published=True, **options))
    return Worker(setup, array(np.zeros(1, np.int64)))


class Bench:
    """One pool of elements in one form. The hyperparameters are fixed, and all else is as that form draws it."""

    def __init__(self, problem, as_published, seed=0, **changes):
        self.worker, self.names = new_worker(problem, seed=seed), problem.site_ids
        drawn, rng = self.worker._draw(0)
        plain = array(np.array([[1.0, 1.0, 0.0]]))
        fixed = {"leaf_values": plain, "by_time": True, "pass_size": 1, "full_demand": True}
        self.settings = drawn._replace(**{"published": as_published, **fixed, **changes})
        self.worker._generate(self.settings, rng)
        self.pool = self.worker.pool

    def elements(self):
        """In the order of their making: the crew, the trunk and the hubs."""
        count = self.pool.tally[0].visits
        owners, sites = (column(self.pool.visits, name)[:count] for name in ("element", "site"))
        crews = column(self.pool.elements, "crew")[: self.pool.tally[0].elements].tolist()
        return [(crew, *(self.names[site] for site in sites[owners == own])) for own, crew in enumerate(crews)]

    def routes(self, *steps, waits=True, perturbations=0):
        """Each step is a trunk, with the allocation and the matching of its element. Gives each vehicle's visits."""
        trunks = [element[1] for element in self.elements()]
        np.asarray(self.pool.queue)[: len(steps)] = [trunks.index(step[0]) for step in steps]
        logics = np.array([logic.logic_of(logic.RANDOM, *step[1:], waits) for step in steps])
        visits = self.worker.outcome(self.worker._assemble(self.settings, logics, perturbations)).itinerary
        vehicles = range(len(self.worker.setup.instance.vehicles))
        return [" ".join(self.names[site] for site in visits[visits[:, 0] == own, 2]) for own in vehicles]


def deliveries(trucks=1, **needs):
    """A warehouse at the depot. Each node is given as its place and its need for water."""
    nodes = {name: (at, {"water": need}) for name, (at, need) in needs.items()}
    return build({"D": (0, {}), "W": (0, {"water": 99}), **nodes}, {"truck": {"depot": "D", "count": trucks}})


def test_the_option_is_for_psr_gip_alone_and_the_plan_records_the_form():
    for solver in ("auto", "milp"):
        with pytest.raises(InputError, match="as-published applies only to the psr-gip solver"):
            Options(solver, as_published=True)
    problem = deliveries(N=(1, 1))
    assert published(problem).search["as_published"] is True
    assert published(replace(problem, vehicles=())).search["as_published"] is True
    assert solve(problem, Options("psr-gip", iterations=1)).search["as_published"] is False


@pytest.mark.parametrize("objective", ["cascade", "makespan", "total"])
def test_no_iteration_draws_an_addition_and_the_first_is_like_any_other(objective):
    off = {
        "balance": 0, "least_price": 1, "handover_price": 0, "free_transhipment": False, "punctual": False,
        "delay_price": 0, "twin_objective": logic.CASCADE, "objective": logic.CASCADE, "persistent": False,
        "published": True,
    }
    assert logic.Settings._fields[logic.Settings._fields.index("balance") :] == tuple(off)
    drawn = [
        new_worker(deliveries(N=(1, 1)), seed=seed, objective=objective)._draw(number)[0]
        for seed in SEEDS for number in range(3)
    ]
    assert all({name: getattr(settings, name) for name in off} == off for settings in drawn)
    assert len({settings.degree_slider for settings in drawn}) == len(drawn)


def test_the_multi_trip_value_and_all_else_without_a_distribution_are_drawn_evenly():
    rng = np.random.default_rng(0)
    drawn = [logic.draw_published_settings(rng, 4, 2000) for _ in range(600)]
    for settings in drawn[:20]:
        counts = np.histogram(np.asarray(settings.leaf_values)[:, logic.MULTI_TRIP], 4, (0, 1))[0]
        assert counts == pytest.approx([500] * 4, rel=0.15)
    assert np.bincount([settings.pass_size for settings in drawn]) == pytest.approx([0, *[150] * 4], rel=0.25)
    for name in ("by_time", "by_denominator", "full_demand", "fathom_all", "full_fathom"):
        assert np.mean([getattr(settings, name) for settings in drawn]) == pytest.approx(0.5, abs=0.07)


def test_an_iteration_has_one_cluster_for_each_logic_and_no_quick_one():
    assert len(list(new_worker(deliveries(N=(1, 1)), logics=1).iterate(0))) == 1


def test_the_objective_only_picks_among_the_same_clusters():
    def clusters(objective):
        worker = new_worker(random_problem(1, 8, 1), objective=objective)
        return [(rank, worker.outcome(rank).durations.tolist()) for rank in worker.iterate(1)]

    by_cascade, by_total = clusters("cascade"), clusters("total")
    assert by_total and [durations for _, durations in by_cascade] == [durations for _, durations in by_total]
    assert all(rank[2] == pytest.approx(sum(durations)) for rank, durations in by_total)


def test_a_score_takes_the_time_from_the_node_and_not_the_mean_of_both_ways():
    problem = build({"D": (0, {}), "W1": (1, {"water": 5}), "W2": (3, {"water": 5}), "N": (0, {"water": 1})}, TRUCK)
    travel = problem.travel.copy()
    travel[0, problem.site_index["W1"], problem.site_index["N"]] = 50
    problem = replace(problem, travel=travel)
    assert [Bench(problem, form).elements() for form in (True, False)] == [[(0, "N", "W1")], [(0, "N", "W2")]]


def test_a_simultaneous_node_takes_the_first_branch_and_not_the_best():
    sites = {"D": (0, {}), "W": (1, {"water": 5}), "M": (9, {"water": 1})}
    problem = build(sites, {"slow": {"depot": "D"}, "fast": {"depot": "D", "speed": 9}})
    assert [Bench(problem, form).elements() for form in (True, False)] == [[(0, "M", "W")], [(1, "M", "W")]]


def test_a_branch_that_needs_a_port_is_passed_over_unless_the_full_demand_goes_to_ports():
    sites = {"D": (0, {}), "W": (1, {"water": 5}), "P": (5, {}), "M": (9, {"water": 1})}
    problem = build(sites, {"boat": {"depot": "D", "sites": ["P", "M"]}, "truck": {"depot": "D"}})
    assert Bench(problem, True, full_demand=False).elements() == [(1, "M", "W")]
    assert Bench(problem, True, full_demand=True).elements() == [(0, "M", "P"), (1, "P", "W")]


def test_a_pass_keeps_the_scores_from_its_start():
    """The simultaneous node leaves the nearer warehouse too little to be the best for the split node."""
    sites = {"D": (0, {}), "W1": (4, {"water": 10}), "W2": (5, {"water": 99}), "M": (0, {"water": 9})}
    problem = build({**sites, "N": (0, {"water": 9})}, TRUCK)
    assert [Bench(problem, form, pass_size=2).elements()[1][2] for form in (True, False)] == ["W1", "W2"]


def test_mandatory_transhipment_ends_one_node_before_it_begins_the_next():
    sites = {"D": (0, {}), "W": (0, {"water": 99}), "P": (5, {}), "N1": (6, {"water": 20}), "N2": (7, {"water": 20})}
    types = {"boat": {"depot": "D", "sites": ["P", "N1", "N2"]}, "truck": {"depot": "D", "sites": ["W", "P"]}}

    def nodes(form):
        made = Bench(build(sites, types), form, pass_size=2, port_trips=False).elements()
        return "".join(trunk[1] for crew, trunk, _ in made if crew == 0)

    assert nodes(True) in ("1122", "2211") and nodes(False) == "1212"


def test_a_trail_does_not_change_vehicles_within_a_segment():
    sites = {"D": (0, {}), "W": (0, {"water": 9}), "P0": (1, {}), "P1": (90, {}), "P2": (91, {})}
    island = {"depot": "D", "sites": ["P1", "P2", "N"]}
    types = {
        "mule": island, "cart": island, "boat": {"depot": "D", "sites": ["P0", "P1", "P2"]},
        "truck": {"depot": "D", "sites": ["W", "P0"]},
    }
    problem = build({**sites, "N": (92, {"water": 1})}, types)
    crews = [[made[0] for made in Bench(problem, form, degree_reduction=0.0).elements()] for form in (True, False)]
    assert crews == [[0, 2, 3], [0, 1, 2, 3]]


@pytest.mark.parametrize(
    ("matching", "route"),
    [
        (0, "W N1 W N2 W N3"),  # at the end
        (logic.BREACH, "W N1 W N2 W N3"),  # it does not fit before the breach either
        (logic.MOBILITY, "W N3 W N1 W N2"),  # at the first place with room
    ],
)
def test_a_first_match_that_breaches_is_rejected_and_no_later_one_is_tried(matching, route):
    problem = deliveries(N1=(1, 9), N2=(2, 2), N3=(3, 2))
    steps = ("N1", logic.ALL, logic.NO_MATCHING), ("N2", logic.ALL, logic.NO_MATCHING), ("N3", logic.ALL, matching)
    assert Bench(problem, True).routes(*steps) == [route]
    assert Bench(problem, False).routes(*steps)[0].startswith("W N1 W W")


def test_a_breach_further_on_rejects_the_match_too_and_bounds_the_leftover():
    problem = deliveries(N1=(1, 2), N2=(2, 9), N3=(3, 2))
    steps = ("N1", logic.ALL, logic.NO_MATCHING), ("N2", logic.ALL, logic.NO_MATCHING), ("N3", logic.ALL, logic.BREACH)
    assert [Bench(problem, form).routes(*steps) for form in (True, False)] == [["W N1 W N3 W N2"], ["W W N1 N3 W N2"]]


def test_a_match_without_a_breach_is_taken_and_the_leftover_ignores_the_detour():
    problem = deliveries(N1=((9, 0), 1), N2=((9, 9), 1), N3=((0, 9), 1))
    steps = ("N1", logic.ALL, 0), ("N2", logic.ALL, 0), ("N3", logic.ALL, logic.MOBILITY)
    assert [Bench(problem, form).routes(*steps) for form in (True, False)] == [["W W N3 W N1 N2"], ["W W W N1 N2 N3"]]


def vehicles_used(problem, form, *steps):
    return {sum(map(bool, Bench(problem, form, seed).routes(*steps))) for seed in SEEDS}


@pytest.mark.parametrize("allocation", [logic.MIN_TIME, logic.MIN_2_TIME])
def test_the_logics_of_time_know_only_the_vehicles_that_have_a_route(allocation):
    problem, steps = deliveries(3, N1=(5, 9), N2=(6, 9)), [(node, allocation, 0) for node in ("N1", "N2")]
    assert [vehicles_used(problem, form, *steps) for form in (True, False)] == [{1}, {2}]


def test_a_tie_in_similarity_is_drawn_and_does_not_go_to_the_vehicle_that_is_free():
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "R": (0, {"people": 1})}
    problem = build({**sites, "N1": (5, {"water": 1}), "N2": (6, {"people": 1})}, {"truck": {"depot": "D", "count": 2}})
    steps = [(node, logic.SIMILARITY_1, 0) for node in ("N1", "N2")]
    assert [vehicles_used(problem, form, *steps) for form in (True, False)] == [{1, 2}, {2}]


def test_a_full_match_gets_its_bare_count_and_so_ranks_below_no_match():
    problem = deliveries(2, N=(5, 20))

    def lengths(form):
        bench = Bench(problem, form)
        bench.worker._assemble(bench.settings, np.full(2, logic.logic_of(0, logic.SIMILARITY_2, 0, True)), 0)
        return sorted(column(bench.worker.cluster.routes, "length").tolist())

    assert [lengths(form) for form in (True, False)] == [[2, 2], [0, 4]]


def two_trucks(*sites):
    """Two trucks of one crew, the second from a depot of its own, and the given sites."""
    problem = build(dict(sites), {"truck": {"depot": "D1", "count": 2}})
    first, second = problem.vehicles
    other = problem.site_index["D2"]
    return replace(problem, vehicles=(first, replace(second, depot=other, start_site=other, number=1)))


def test_twins_are_compared_without_the_drive_home_which_the_plan_still_counts():
    problem = two_trucks(("D1", (-1, {})), ("D2", (2, {})), ("W", (0, {"water": 1})), ("N", (9, {"water": 1})))
    benches = [Bench(problem, form) for form in (True, False)]
    assert [bench.routes(("N", logic.ALL, 0)) for bench in benches] == [["W N", ""], ["", "W N"]]
    assert benches[0].worker.cluster.durations.tolist() == [20, 0]


def test_a_shift_that_only_ties_is_undone():
    problem, steps = deliveries(N1=(5, 1), N2=(5, 1)), [(node, logic.ALL, 0) for node in ("N1", "N2")]

    def orders(form):
        return {Bench(problem, form, seed).routes(*steps, perturbations=50)[0] for seed in SEEDS}

    assert orders(True) == {"W W N1 N2"} < orders(False)


def test_a_cluster_that_deadlocks_is_dropped():
    ended = []
    for number in range(12):
        worker = new_worker(random_problem(5, 10, 4))
        settings, rng = worker._draw(number)
        worker._generate(settings, rng)
        logics = np.full(worker.pool.tally[0].queued, logic.logic_of(0, logic.RANDOM, logic.MOBILITY, True))
        worker._assemble(settings, logics, 0)
        ended.append(worker.pool.tally[0].deadlock != NONE)
        assert worker._assemble(settings._replace(persistent=True), logics, 0)[0] == 0
    assert any(ended)


def test_the_logic_of_a_deadlock_is_not_dealt_out_after_it():
    labels = Labels(np.random.default_rng(1), 8, 400)
    clusters = iter(labels)
    tabu = next(clusters)[199]
    labels.drop(199, tabu)
    later = np.array(list(clusters))
    assert tabu in later[:, :199] and tabu not in later[:, 200:]


def stranding():
    """The simultaneous node takes the first branch and its stock, which is all that the split node can get."""
    sites = {"D": (0, {}), "W1": (0, {"water": 5}), "W2": (90, {"water": 5}), "M": (1, {"water": 5})}
    types = {"near": {"depot": "D", "sites": ["W1", "M", "N"]}, "far": {"depot": "D", "sites": ["W2", "M"]}}
    return build({**sites, "N": (2, {"water": 5})}, types)


def test_an_iteration_that_strands_a_node_is_abandoned_and_not_rationed():
    worker = new_worker(stranding())
    ranks = [list(worker.iterate(number)) for number in SEEDS]
    assert [] in ranks and any(ranks) and all(rank[0] == 0 for found in ranks for rank in found)


def test_the_spare_cluster_stands_in_only_where_all_else_is_abandoned_and_the_plan_says_so():
    plans = [published(stranding(), 1, seed=seed) for seed in SEEDS]
    abandoned = [not list(new_worker(stranding(), seed=seed).iterate(0)) for seed in SEEDS]
    assert all(plan.complete for plan in plans) and set(abandoned) == {True, False}
    assert [plan.search.get("spare", False) for plan in plans] == abandoned


def test_a_plan_keeps_the_waits_of_its_own_hand_overs(monkeypatch):
    monkeypatch.delattr(driver, "tighten")
    assert published(random_problem(2)).complete


def each_cluster(problem, options):
    """The plan that a search would make of the spare, and of every cluster of three iterations."""
    run = Run(Supply(problem), options, Monitor())
    worker = Worker(Setup(run.supply, options), run.halt)
    for outcome in (worker.spare(), *(worker.outcome(rank) for number in range(3) for rank in worker.iterate(number))):
        run.best = None
        run.offer(to_routes(worker.setup, outcome))
        yield run.best


@pytest.mark.parametrize("seed", range(24))
def test_every_cluster_is_valid_and_serves_what_our_form_does(seed):
    problem = random_problem(seed, 4 + seed % 7, 1 + seed % 5, RULES[seed % 4], scarce=seed % 3 == 0)
    least = weighted_unmet(problem, solve(problem, Options("psr-gip", iterations=1)))
    for plan in each_cluster(problem, Options("psr-gip", seed=seed, as_published=True)):
        assert check_plan(problem, plan) == []
        assert weighted_unmet(problem, plan) == pytest.approx(least)


@pytest.mark.parametrize("as_published", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_legs_with_no_way_never_give_an_invalid_cluster(seed, as_published):
    problem = random_problem(seed, 6, 1 + seed % 3, RULES[seed % 4])
    cut = np.random.default_rng(seed).random(problem.travel.shape) < 0.25
    problem = replace(problem, travel=np.where(cut & (problem.travel > 0), np.inf, problem.travel))
    for plan in each_cluster(problem, Options("psr-gip", as_published=as_published)):
        assert check_plan(problem, plan) == []


def test_a_seed_repeats_on_any_number_of_threads():
    first, second = (published(random_problem(2, 10), 12, threads=threads) for threads in (1, 3))
    assert first.routes == second.routes
