"""Which solver knows which of the rules that a problem may have. A rule is never ignored."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ..core.base.errors import InputError
from ..core.model.objective import OBJECTIVES
from ..core.model.problem import Problem


class Rule(NamedTuple):
    words: str
    applies: Callable[[Problem], bool]
    solvers: tuple[str, ...] = ()  # that know it, beside the default solver


def _has(field: str) -> Callable[[Problem], bool]:
    return lambda problem: getattr(problem, field) is not None


def _has_shifts(problem: Problem) -> bool:
    return any(vehicle.shift > 1 or vehicle.end_time < math.inf for vehicle in problem.vehicles)


def _has_range(problem: Problem) -> bool:
    return problem.fuel_range is not None or any(vehicle.range_left < math.inf for vehicle in problem.vehicles)


def _is_under_way(problem: Problem) -> bool:
    return any(vehicle.is_away or vehicle.locked for vehicle in problem.vehicles)


_PAPERS = ("psr-gip", "milp")  # the two solvers of the paper
RULES = {
    "cargo_priority": Rule("cargo priorities", _has("cargo_priority"), _PAPERS),
    "share": Rule("shares of short stock", lambda problem: problem.shortage == "share", _PAPERS),
    "tasks": Rule("tasks without a store", _has("is_task"), _PAPERS),
    "fixed_time": Rule("fixed stop times", _has("fixed_time"), _PAPERS),
    "opens": Rule("opening hours", _has("opens")),
    "closes": Rule("closing times", _has("closes")),
    "due": Rule("due times", _has("due")),
    "shifts": Rule("shifts", _has_shifts),
    "fuel": Rule("a range and refuelling", _has_range),
    "away": Rule("vehicles that are under way", _is_under_way),
    "start_load": Rule("vehicles that start loaded", _has("start_load")),
    "opening_stock": Rule("stock that lies at a port from the start", _has("opening_stock")),
}


def unknown_rules(solver: str, problem: Problem) -> list[Rule]:
    return [rule for rule in RULES.values() if solver not in ("auto", *rule.solvers) and rule.applies(problem)]


def objective_for(solver: str, asked: str) -> str:
    """Only the default solver has every objective."""
    return asked if solver == "auto" else OBJECTIVES[asked].stand_in or asked


def require_known(solver: str, problem: Problem) -> None:
    if unknown := unknown_rules(solver, problem):
        lacked = " or ".join(rule.words for rule in unknown)
        raise InputError(f"The solver {solver} cannot plan with {lacked}. Use the default solver (--solver auto).")
