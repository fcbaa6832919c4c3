"""What a re-plan is measured against: the earlier plan, and the cost of giving a driver new orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .plan import Plan, Route
from .problem import Problem

NEW_LOADS = 1e-3  # of the change cost, for other loads alone. It breaks a tie, since that driver must be told too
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
        changed = self.changed(problem, routes)
        before = {route.key: _handled([route]) for route in self.earlier.routes}
        reloaded = sum(route.key not in changed and _handled([route]) != before.get(route.key, {}) for route in routes)
        return self.change_cost * (len(changed) + NEW_LOADS * reloaded)

    def unkept(self, problem: Problem, routes: Sequence[Route]) -> float:
        """How many of the units that locked vehicles were to load or unload they no longer do."""
        locked = {key for key, index in problem.vehicle_index.items() if problem.vehicles[index].locked}
        before = _handled(route for route in self.earlier.routes if route.key in locked)
        return float(sum((before - _handled(route for route in routes if route.key in locked)).values()))


def _handled(routes: Iterable[Route]) -> Counter[Any]:
    units: Counter[Any] = Counter()
    for route in routes:
        for stop in route.stops:
            units.update({(route.key, stop.site, cargo, moved > 0): abs(moved) for cargo, moved in stop.load.items()})
    return units
