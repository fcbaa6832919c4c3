"""Which solver knows which of the rules that a problem may have. A rule is never ignored."""

from __future__ import annotations

from typing import NamedTuple

from ..core.base.errors import InputError
from ..core.model.problem import Problem


class Rule(NamedTuple):
    words: str
    solvers: tuple[str, ...] = ()  # that know it


# By the field of Problem that holds it, which is None where the rule does not apply.
RULES = {
    "start_load": Rule("vehicles that start loaded"),
    "opening_stock": Rule("stock that lies at a port from the start"),
    "opens": Rule("opening hours"),
    "fixed_time": Rule("fixed stop times"),
    "refuel_time": Rule("refuelling"),
}


def unknown_rules(solver: str, problem: Problem) -> list[Rule]:
    return [rule for name, rule in RULES.items() if getattr(problem, name) is not None and solver not in rule.solvers]


def require_known(solver: str, problem: Problem) -> None:
    if unknown := unknown_rules(solver, problem):
        advice = "" if unknown_rules("auto", problem) else " Use the default solver (--solver auto)."
        raise InputError(f"The solver {solver} cannot plan with {' or '.join(rule.words for rule in unknown)}.{advice}")
