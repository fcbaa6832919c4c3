"""Under the field rules, the check and the figures agree with the referee, on good plans and on spoilt ones."""

import random
from collections import Counter
from dataclasses import fields

import numpy as np
import pytest
from support.drawn_plans import growing_plans, spoilt
from support.field_scenarios import CLOCK, PEOPLE, TASKS, UNDER_WAY, field_scenario, some_of
from support.shared import needs_shared, scenario_referee

import relief_routes
from relief_routes.core.formats.plans.plan_file import plan_to_json
from relief_routes.core.model.plan import vehicle_of
from relief_routes.core.rules.check import Breach, check_plan
from relief_routes.core.rules.figures import figures_of

pytestmark = needs_shared
NOT_DRAWN = {Breach.NOT_A_NUMBER, Breach.CANNOT_CARRY}  # test_check.py has them


def compared(seed, folder):
    """Counts the valid plans, and the causes that the others have."""
    uses = some_of(seed, PEOPLE + CLOCK + UNDER_WAY * (seed % 2))
    case, chance, seen = field_scenario(seed, uses, 4, 1 + seed % 3), random.Random(seed), Counter()
    problem, scenario = case.problem, scenario_referee().Scenario(case.write(folder))
    grown = list(growing_plans(problem, chance, 40))
    good = [plan for plan, valid in grown if valid and plan.routes]
    for plan in [*(each for each, _ in grown), *(spoilt(problem, each, chance) for each in good[-4:] * 12)]:
        causes = {violation.cause for violation in check_plan(problem, plan)}
        seen.update(causes or ["valid"])
        try:
            score = scenario_referee().judge(scenario, plan_to_json(plan))
        except scenario_referee().Broken as rule:
            assert causes - {Breach.NOT_STUCK}, (seed, rule)
            continue
        # The referee trusts `stuck`, and misses a loading that begins just before an unloading that takes no time.
        unseen = {Breach.NOT_STUCK, *[Breach.BEFORE_IT_CAME] * unloads_at_once(problem, plan)}
        assert causes <= unseen, seed
        if not causes:
            assert_same_figures(problem, plan, score)
    return seen


def unloads_at_once(problem, plan):
    return any(
        problem.handling[vehicle_of(problem, route).type, problem.cargo_index[cargo]] == 0
        for route in plan.routes for stop in route.stops if stop.site.startswith("P")
        for cargo, quantity in stop.load.items() if quantity < 0
    )


def assert_same_figures(problem, plan, score):
    figures = figures_of(problem, plan)
    for name in ("lateness", "travel", "soonest", "balanced", "last_safe", "cascade"):
        assert getattr(figures, name) == pytest.approx(getattr(score, name), abs=1e-6), name
    by_tier = [score.short[priority] / problem.least_weight for priority in sorted(score.short, reverse=True)]
    assert figures.unmet == pytest.approx((score.stranded, *by_tier))


@pytest.mark.parametrize("seed", range(4))
def test_the_product_reads_the_same_problem_from_the_tables(seed, tmp_path):
    case = field_scenario(seed, PEOPLE + CLOCK + TASKS, 4)
    read = relief_routes.load(case.write(tmp_path)).problem
    for field in fields(read):
        mine, theirs = getattr(case.problem, field.name), getattr(read, field.name)
        if field.name == "vehicles":
            mine, theirs = set(mine), set(theirs)
        assert np.array_equal(mine, theirs) if isinstance(theirs, np.ndarray) else mine == theirs, field.name


def test_they_agree_on_every_rule(tmp_path):
    seen = sum((compared(seed, tmp_path / str(seed)) for seed in range(30)), Counter())
    assert seen["valid"] > 500
    assert set(Breach) - set(seen) <= NOT_DRAWN
