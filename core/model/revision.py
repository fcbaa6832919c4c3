"""What a re-plan is measured against: the earlier plan, and the cost of giving a driver new orders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .plan import Plan, Route
from .problem import Problem

USUAL_CHANGE_COST = 0.01  # of the time that the earlier plan has left


@dataclass(frozen=True)
class Revision:
    earlier: Plan
    change_cost: float  # minutes for each changed route

    @classmethod
    def of(cls, problem: Problem, earlier: Plan, change_cost: float | None = None) -> Revision:
        usual = USUAL_CHANGE_COST * max(earlier.makespan - problem.now, 0.0)
        return cls(earlier, usual if change_cost is None else change_cost)

    def changed(self, problem: Problem, routes: Sequence[Route]) -> list[tuple[str, str, int, int]]:
        """The keys of the problem's routes whose order of sites differs. One that is out of service has no driver."""
        before, after = ({route.key: route.sites for route in each} for each in (self.earlier.routes, routes))
        return [key for key in problem.vehicle_index if before.get(key, ()) != after.get(key, ())]

    def surcharge(self, problem: Problem, routes: Sequence[Route]) -> float:
        return self.change_cost * len(self.changed(problem, routes))
