"""The order of plans under each objective."""

import pytest

from relief_routes.core.model.objective import OBJECTIVES, Figures, precedes


def best(objective, *plans):
    ranks = [OBJECTIVES[objective].rank(Figures.of([unmet], durations)) for unmet, durations in plans]
    (winner,) = (plan for plan, rank in zip(plans, ranks) if not any(precedes(other, rank) for other in ranks))
    return winner


@pytest.mark.parametrize(("objective", "winner"), [("cascade", 0), ("makespan", 1), ("total", 2)])
def test_each_objective_prefers_its_own_plan(objective, winner):
    plans = (0, [10, 6, 6]), (0, [10, 9]), (0, [12, 1])
    assert best(objective, *plans) == plans[winner]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_unmet_need_comes_first_and_the_cascade_breaks_the_last_tie(objective):
    assert best(objective, (1, [1]), (0, [500, 500])) == (0, [500, 500])
    assert best(objective, (0, [10, 8, 2]), (0, [5, 5, 10])) == (0, [5, 5, 10])


@pytest.mark.parametrize("name", OBJECTIVES)
def test_lateness_comes_first_unless_the_objective_counts_it_as_a_cost(name):
    late, slow = Figures.of([0], [10])._replace(lateness=1), Figures.of([0], [50])._replace(mean_wait=30, travel=9)
    assert precedes(*map(OBJECTIVES[name].rank, (late, slow))) == (name in ("soonest", "balanced"))


def test_objectives_keep_the_places_that_processing_knows_them_by():
    assert list(OBJECTIVES)[:3] == ["cascade", "makespan", "total"]
