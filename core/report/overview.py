"""A plan in a few figures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..model.plan import TOLERANCE, Exact, Plan, Shortfall
from ..model.problem import Problem
from .clock import Clock
from .reliance import Reliance, tally
from .spans import waiting
from .wording import number_text


@dataclass(frozen=True)
class Summary:
    finish: float  # the makespan
    total_time: float
    waiting: float
    need: Mapping[str, float]  # by cargo, of those that are needed
    served: Mapping[str, float]
    vehicles_used: int
    vehicles: int
    lower_bound: float | None
    bottleneck: str
    unserved: tuple[Shortfall, ...]
    exact: Exact | None
    more_levels_may_help: bool

    @property
    def share_served(self) -> float:
        """Of all units, from 0 to 1."""
        return sum(self.served.values()) / sum(self.need.values()) if self.need else 1.0

    def facts(self, clock: Clock, relied_on: Sequence[Reliance] = ()) -> list[tuple[str, str]]:
        """Each figure under its name, in English."""
        return [(name, text) for name, text in self._facts(clock, relied_on) if text]

    def _facts(self, clock: Clock, relied_on: Sequence[Reliance]) -> Iterator[tuple[str, str]]:
        yield "Start", clock.start_text()
        length = clock.length_text(self.finish)
        yield "Finish", f"{clock.time_text(self.finish)}, after {length}" if clock.start else f"after {length}"
        yield "Need served", self._served_text()
        if relied_on:
            yield "Assumptions", f"the plan relies on {len(relied_on)}: {tally(relied_on)}"
        yield "Vehicles used", f"{self.vehicles_used} of {self.vehicles}"
        waits = f", of which waiting {clock.length_text(self.waiting)}" if self.waiting else ""
        yield "Total time", clock.length_text(self.total_time) + waits
        if self.lower_bound is not None and self.vehicles_used:
            reached = self.lower_bound >= self.finish - TOLERANCE
            meaning = "this plan reaches it" if reached else "no plan that serves as much finishes sooner"
            yield "Lower bound", f"{clock.length_text(self.lower_bound)}: {meaning}"
        if self.exact:
            verdict = "proven best" if self.exact.proven else f"not proven; bound {number_text(self.exact.bound)}"
            levels = f"{self.exact.levels} level{'s' * (self.exact.levels != 1)}"
            caution = "; more levels may do far better" * self.more_levels_may_help
            yield "Exact solver", f"{verdict} for {levels} (visits of a vehicle to a site){caution}"
        yield "Held back by", self.bottleneck

    def _served_text(self) -> str:
        if not self.need:
            return "nothing is needed"
        if not self.unserved:
            return "all: " + ", ".join(f"{number_text(need)} {cargo}" for cargo, need in self.need.items())
        parts = (
            f"{number_text(self.served[cargo])} of {number_text(need)} {cargo}" for cargo, need in self.need.items()
        )
        return f"{min(int(100 * self.share_served + 1e-9), 99)}%: {', '.join(parts)}"


def summary(problem: Problem, plan: Plan) -> Summary:
    need = {cargo: total for cargo, total in zip(problem.cargo_ids, problem.need.sum(axis=0).tolist()) if total}
    unmet: dict[str, float] = defaultdict(float)
    for shortfall in plan.unserved:
        unmet[shortfall.cargo] += shortfall.quantity
    served = {cargo: total - unmet[cargo] if total - unmet[cargo] > TOLERANCE else 0.0 for cargo, total in need.items()}
    waits = sum(waiting(problem, route, stop) for route in plan.routes for stop in route.stops)
    return Summary(
        plan.makespan,
        plan.total_time,
        waits,
        need,
        served,
        plan.vehicles_used,
        problem.fleet_size,
        plan.lower_bound,
        plan.bottleneck,
        plan.unserved,
        plan.exact,
        plan.more_levels_may_help,
    )
