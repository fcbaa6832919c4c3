"""The objectives, as stages. Each minimises one figure and gives up nothing that the stages before it won."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.model.objective import OBJECTIVES
from ...core.model.plan import Plan
from .linear import Builder, Sum, total


@dataclass(frozen=True)
class Stage:
    index: int  # from 0
    place: int | None  # the entry of the cascade that it minimises; None for the total time
    breaks_ties: bool  # it only tidies the plan, and is no part of the proof
    holds_total: bool  # an earlier stage has minimised the total time

    @property
    def sums(self) -> bool:
        return self.place is None

    @property
    def label(self) -> str:
        if self.place is None:
            return "total time"
        return f"route {self.place + 1} of the cascade" if self.place else "makespan"

    def value(self, plan: Plan) -> float:
        return plan.total_time if self.place is None else sum(plan.cascade[self.place : self.place + 1])

    def horizon(self, plan: Plan) -> float:
        """No route of a plan that is as good ends later."""
        return plan.total_time if self.sums and not self.index else plan.makespan


def stages_of(objective: str, vehicles: int) -> list[Stage]:
    """One for each figure of the objective after unmet need, and so one for each route of the cascade."""
    declared = OBJECTIVES[objective]
    places: dict[str, Sequence[int | None]] = {"makespan": [0], "total": [None], "cascade": range(max(vehicles, 1))}
    breaks_ties: dict[int | None, bool] = {}
    for figure in (declared.minimises, *declared.tie_breaks, "cascade"):
        for place in places[figure]:
            breaks_ties.setdefault(place, figure != declared.minimises)
    order = list(breaks_ties)
    return [Stage(index, place, breaks_ties[place], None in order[:index]) for index, place in enumerate(order)]


def add_objective(
    builder: Builder, stage: Stage, durations: Sequence[Sum], makespan: Sum, best: Plan | None, slack: Sum
) -> Sum:
    """The figure to minimise, over the plans that are as good as `best`, give or take `slack`."""
    for duration in durations:
        builder.at_most(duration, makespan)
    if stage.sums:
        figure = total(durations)
    elif stage.place and best:
        figure = _next_longest(builder, durations, best.cascade[: stage.place], stage.value(best), slack)
    else:
        figure = makespan
    if best:
        builder.at_most(makespan, slack + stage.horizon(best))
        builder.at_most(figure, slack + stage.value(best))
        if stage.holds_total:
            builder.at_most(total(durations), slack + best.total_time)
    return figure


def _next_longest(builder: Builder, durations: Sequence[Sum], won: Sequence[float], known: float, slack: Sum) -> Sum:
    """The longest route but for those that take the places already `won`. The model chooses who takes them."""
    longest = builder.variable("z_next")
    takes = [[builder.binary(f"rank{place + 1}_v{v}") for place in range(len(won))] for v in range(len(durations))]
    for place in range(len(won)):
        builder.equal(total(places[place] for places in takes), 1)
    for duration, places in zip(durations, takes):
        placed, allowed = total(places), total(taken * limit for taken, limit in zip(places, won))
        builder.at_most(placed, 1)
        builder.at_most(duration, allowed + longest + slack)
        builder.at_most(duration, allowed + (1 - placed) * known + slack)
    return longest
