"""What plans are compared by, and in which order. Solvers, the command line, the dock and Processing all follow it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .plan import TOLERANCE

LATE = 10  # what a minute of lateness costs under the objectives that count it as a cost


class Figures(NamedTuple):
    """Of one plan. Less is better in each."""

    unmet: tuple[float, ...]  # stranded pickups, then each tier's need, weighted by its nodes' priorities
    makespan: float
    total: float
    cascade: tuple[float, ...]  # route durations, longest first
    lateness: float = 0.0  # over the nodes: priority x the weighted mean minutes by which its units are late
    travel: float = 0.0
    mean_wait: float = 0.0  # the weighted mean minute at which a unit is handled
    last_safe: float = 0.0  # when the last pickup is unloaded at a relief centre

    @classmethod
    def of(cls, unmet: Sequence[float], durations: Sequence[float]) -> Figures:
        cascade = tuple(sorted(durations, reverse=True))
        return cls(tuple(unmet), max(cascade, default=0.0), sum(cascade), cascade)

    @property
    def soonest(self) -> float:
        return self.mean_wait + LATE * self.lateness

    @property
    def balanced(self) -> float:
        return self.soonest + self.makespan + self.last_safe


@dataclass(frozen=True)
class Objective:
    name: str
    title: str
    help: str
    minimises: str  # the figure that it is named for, which a proof is about
    tie_breaks: tuple[str, ...] = ()  # the cascade breaks any tie that is left
    counts_lateness: bool = False  # as a cost. Otherwise the least lateness comes before the first figure
    stand_in: str = ""  # what a solver that lacks it uses in its place

    @property
    def first_figure(self) -> str:
        return "makespan" if self.minimises == "cascade" else self.minimises

    @property
    def order(self) -> tuple[str, ...]:
        """The figures that decide after unmet need and before the cascade."""
        return *(() if self.counts_lateness else ("lateness",)), self.first_figure, *self.tie_breaks

    def rank(self, figures: Figures, surcharge: float = 0.0) -> tuple[float, ...]:
        """For `precedes`. `surcharge` is what a re-plan's changes add to the first figure."""
        ordered = (getattr(figures, name) + surcharge * (name == self.first_figure) for name in self.order)
        return (*figures.unmet, *ordered, *figures.cascade)


# Processing knows each by its place here, so a new one goes at the end.
OBJECTIVES = {objective.name: objective for objective in (
    Objective("cascade", "Every vehicle finishes early", "shortens the longest route, then the next", "cascade"),
    Objective("makespan", "The last vehicle finishes early", "shortens only the longest route", "makespan", ("total",)),
    Objective("total", "Least working time", "shortens the sum of all routes", "total"),
    Objective(
        "soonest", "Help arrives soonest", "shortens the mean wait for help, by priority", "soonest",
        counts_lateness=True, stand_in="cascade",
    ),
    Objective(
        "balanced", "People first, and an early finish", "adds the finish and the last rescue to the mean wait",
        "balanced", counts_lateness=True, stand_in="cascade",
    ),
    Objective("travel", "Least travel, to save fuel", "shortens the sum of all travel", "travel", stand_in="total"),
)}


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
