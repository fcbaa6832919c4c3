"""What plans are compared by, and in which order. Solvers, the command line, the dock and Processing all follow it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from .plan import TOLERANCE, Plan

if TYPE_CHECKING:  # the command line's help reads the objectives, and must not wait for numpy
    from .problem import Problem


class Figures(NamedTuple):
    """Of one plan. Less is better in each."""

    unmet: float  # need, weighted by priority
    makespan: float
    total: float
    cascade: tuple[float, ...]  # route durations, longest first

    @classmethod
    def of(cls, unmet: float, durations: Sequence[float]) -> Figures:
        cascade = tuple(sorted(durations, reverse=True))
        return cls(unmet, max(cascade, default=0.0), sum(cascade), cascade)


@dataclass(frozen=True)
class Objective:
    name: str
    title: str
    help: str
    minimises: str  # the figure that it is named for, which a proof is about
    tie_breaks: tuple[str, ...] = ()  # the cascade breaks any tie that is left

    @property
    def order(self) -> tuple[str, ...]:
        """The figures in the order in which they decide. The cascade is always the last."""
        return tuple(dict.fromkeys(("unmet", self.minimises, *self.tie_breaks, "cascade")))

    def rank(self, figures: Figures) -> tuple[float, ...]:
        """For `precedes`."""
        return (*(getattr(figures, name) for name in self.order[:-1]), *figures.cascade)


# Processing knows each by its place here, so a new one goes at the end.
OBJECTIVES = {objective.name: objective for objective in (
    Objective("cascade", "All finish early (cascade)", "shortens the longest route, then the next", "cascade"),
    Objective("makespan", "Last finishes early (makespan)", "shortens only the longest route", "makespan", ("total",)),
    Objective("total", "Least total time", "shortens the sum of all routes", "total"),
)}


def weighted_unmet(problem: Problem, plan: Plan) -> float:
    return float(sum(problem.priority[problem.site_index[lack.site]] * lack.quantity for lack in plan.unserved))


def figures_of(problem: Problem, plan: Plan) -> Figures:
    return Figures.of(weighted_unmet(problem, plan), plan.cascade)


def rank(problem: Problem, plan: Plan) -> tuple[float, ...]:
    """Under the plan's own objective."""
    return OBJECTIVES[plan.objective].rank(figures_of(problem, plan))


def precedes(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether `first` is lexicographically smaller beyond the tolerance. Missing entries count 0."""
    for index in range(max(len(first), len(second))):
        mine = first[index] if index < len(first) else 0.0
        theirs = second[index] if index < len(second) else 0.0
        if abs(mine - theirs) > TOLERANCE:
            return mine < theirs
    return False


def margin(value: float) -> float:
    """A bound this close to a figure proves it."""
    return 1e-4 + 1e-7 * value
