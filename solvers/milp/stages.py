"""The objectives, as stages. Each minimises one figure and gives up nothing that the stages before it won."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.plan import Plan
from .linear import Builder, Sum, total


@dataclass(frozen=True)
class Stage:
    objective: str
    index: int  # from 0

    @property
    def sums(self) -> bool:
        """It minimises the total time, and not one entry of the cascade."""
        return self.objective == "total" or (self.objective == "makespan" and self.index == 1)

    @property
    def breaks_ties(self) -> bool:
        """It only tidies the plan, and is no part of the proof."""
        return self.objective == "makespan" and self.sums

    @property
    def label(self) -> str:
        return "total time" if self.sums else f"route {self.index + 1} of the cascade" if self.index else "makespan"

    def value(self, plan: Plan) -> float:
        return plan.total_time if self.sums else sum(plan.cascade[self.index : self.index + 1])

    def horizon(self, plan: Plan) -> float:
        """No route of a plan that is as good ends later."""
        return plan.total_time if self.objective == "total" else plan.makespan


def stages_of(objective: str, vehicles: int) -> list[Stage]:
    count = {"cascade": max(vehicles, 1), "makespan": 2, "total": 1}[objective]
    return [Stage(objective, index) for index in range(count)]


def add_objective(
    builder: Builder, stage: Stage, durations: Sequence[Sum], makespan: Sum, best: Plan | None, slack: Sum
) -> Sum:
    """The figure to minimise, over the plans that are as good as `best`, give or take `slack`."""
    for duration in durations:
        builder.at_most(duration, makespan)
    if stage.sums:
        figure = total(durations)
    elif stage.index and best:
        figure = _next_longest(builder, durations, best.cascade[: stage.index], stage.value(best), slack)
    else:
        figure = makespan
    if best:
        builder.at_most(makespan, slack + stage.horizon(best))
        builder.at_most(figure, slack + stage.value(best))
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
