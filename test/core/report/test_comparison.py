"""Which differences between two plans are judged."""

from dataclasses import replace
from datetime import datetime

import pytest
from support.problems import build, route

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.model.plan import Exact, Plan
from relief_routes.core.report import Clock
from relief_routes.core.report.comparison import BETTER, SAME, WORSE, Comparison, Side
from relief_routes.core.rules.timing import schedule

WATER, PEOPLE = [("W", {"water": 5}), ("N1", {"water": -5})], [("N2", {"people": 4}), ("R", {"people": -4})]


def side(*visits, village=50.0, objective="cascade"):
    """The roof and the shelter lie at 10, on the way to the village."""
    sites = {
        "D": (0, {}), "W": (0, {"water": 5}), "N1": (village, {"water": 5}), "N2": (10, {"people": 4}),
        "R": (10, {"people": 9}),
    }
    problem = build(sites, {"T": {"depot": "D"}})
    routes = tuple(schedule(problem, [route("D", "T", *visits)]))
    return Side(problem, Plan(routes, shortfalls(problem, routes), objective=objective))


def judged(before, after):
    return {each.cargo or each.figure: each.verdict for each in Comparison(before, after).differences() if each.verdict}


@pytest.mark.parametrize(("village", "verdict"), [(48, BETTER), (49, SAME), (51, SAME), (52, WORSE)])
def test_only_a_difference_beyond_the_noise_is_judged(village, verdict):
    before, after = side(*WATER, *PEOPLE), side(*WATER, *PEOPLE, village=village)
    assert Comparison(before, after).verdict == verdict
    assert judged(before, after) == ({"finish": verdict} if verdict else {})


def test_two_proven_plans_have_no_noise():
    sides = (side(*WATER, *PEOPLE, village=village) for village in (50, 51))
    proven = (replace(each, plan=replace(each.plan, exact=Exact(True, 0.0, 1))) for each in sides)
    assert judged(*proven) == {"finish": WORSE}


@pytest.mark.parametrize(("villages", "shown"), [((50.2, 50.3), (100, 101, 1)), ((50.3, 50.7), (101, 101, 0))])
def test_a_change_is_the_difference_of_the_rounded_times(villages, shown):
    found = Comparison(*(side(*WATER, *PEOPLE, village=village) for village in villages)).differences()
    assert [(each.before, each.after, each.change) for each in found if each.figure == "finish"] == [shown]


def test_a_later_finish_that_serves_more_is_not_held_against_the_plan():
    few, everyone = side(*PEOPLE), side(*WATER, *PEOPLE)
    assert judged(few, everyone) == {"water": BETTER} and judged(everyone, few) == {"water": WORSE}


def test_people_come_first_and_are_judged_where_the_objective_aims_at_them():
    orders = (*WATER, *PEOPLE), (*PEOPLE, *WATER)
    found = Comparison(*(side(*order) for order in orders)).differences()
    assert [each.figure for each in found[:3]] == ["last_reached", "last_safe", "longest_ride"]
    assert judged(*(side(*order) for order in orders)) == {"finish": WORSE}
    assert judged(*(side(*order, objective="balanced") for order in orders)) == dict.fromkeys(
        ("last_safe", "mean_wait"), BETTER
    )


def test_plans_with_other_aims_or_starts_get_no_verdict():
    first = side(*WATER, *PEOPLE)
    assert Comparison(first, side(*PEOPLE, *WATER, objective="total")).verdict is None
    later = Comparison(first, replace(first, problem=replace(first.problem, now=5.0)))
    assert later.verdict is None and "total_time" not in [each.figure for each in later.differences()]


def test_a_clock_time_rounds_as_a_difference_does():
    clock = Clock(datetime(2025, 3, 14, 6, 0))
    assert (clock.time_text(2.495), clock.time_text(4), clock.between(2.495, 4)) == ("06:02", "06:04", 2)
