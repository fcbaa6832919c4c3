"""Two plans side by side, and which of their differences mean something."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..model.objective import OBJECTIVES, Figures
from ..model.plan import TOLERANCE, Plan
from ..model.problem import Problem
from ..rules.figures import figures_of
from .overview import Summary, summary

NOISE = 0.03  # of a figure: how far two searches of one scenario are taken to differ
BETTER, SAME, WORSE = 1, 0, -1
MOMENTS = ("last_reached", "last_safe", "mean_wait", "last_delivery", "finish", "lower_bound")
COUNTS = ("short", "late", "vehicles")  # the other figures are lengths of time
_PURSUED = {  # by an objective's first figure. A search leaves the others to chance
    "makespan": ("finish",), "total": ("total_time",), "travel": ("travel",), "soonest": ("mean_wait",),
    "balanced": ("mean_wait", "last_safe", "finish"),
}
_FROM_NOW = ("longest_ride", "late", "mean_wait", "vehicles", "total_time", "travel", "waiting")


class Difference(NamedTuple):
    """Times are whole minutes, so that the change is the difference of what is shown."""

    figure: str
    before: float | None  # None where the plan has no such figure
    after: float | None
    verdict: int = SAME
    cargo: str = ""  # of what is short

    @property
    def change(self) -> float:
        return 0.0 if self.before is None or self.after is None else self.after - self.before


@dataclass(frozen=True, eq=False)
class Side:
    problem: Problem
    plan: Plan

    @cached_property
    def summary(self) -> Summary:
        return summary(self.problem, self.plan)

    @cached_property
    def figures(self) -> Figures:
        return figures_of(self.problem, self.plan)

    @property
    def is_proven(self) -> bool:
        return self.plan.exact is not None and self.plan.exact.proven

    def values(self) -> dict[str, float | None]:
        """People first."""
        told = self.summary
        return {
            "last_reached": told.last_pickup and told.last_pickup.begins,
            "last_safe": told.last_safe,
            "longest_ride": None if told.longest_ride is None else told.longest_ride.length,
            "late": len(told.late) if told.has_deadlines else None,
            "mean_wait": self.figures.mean_wait or None,
            "last_delivery": told.last_delivery and told.last_delivery.begins,
            "finish": told.finish, "vehicles": told.vehicles_used, "total_time": told.total_time,
            "travel": told.travel, "waiting": told.waiting, "lower_bound": told.lower_bound,
        }


@dataclass(frozen=True, eq=False)
class Comparison:
    before: Side
    after: Side

    @property
    def same_start(self) -> bool:
        """Otherwise one is a re-plan, which holds only the rest of the work."""
        return self.before.problem.now == self.after.problem.now

    @property
    def noise(self) -> float:
        """In minutes of the operation's length."""
        return self._noise(*(side.plan.makespan - side.problem.now for side in (self.before, self.after)))

    @cached_property
    def verdict(self) -> int | None:
        """As plans are ranked. None if the two did not have the same aim."""
        if self.before.plan.objective != self.after.plan.objective or not self.same_start:
            return None
        if lacking := next((each.verdict for each in self._shortfalls() if each.verdict), SAME):
            return lacking
        for name in OBJECTIVES[self.after.plan.objective].order:
            old, new = (getattr(side.figures, name) for side in (self.before, self.after))
            if verdict := _judge(old, new, self._noise(old, new) if name in ("total", "travel") else self.noise):
                return verdict
            if name != "lateness":  # its ties are broken only where it is exactly equal
                break
        return SAME

    def differences(self) -> list[Difference]:
        found, later = list(self._shortfalls()), self.after.values()
        for name, old in self.before.values().items():
            new = later[name]
            if (old is not None or new is not None) and (self.same_start or name not in _FROM_NOW):
                shown = [None if value is None else float(int(value + 0.5)) for value in (old, new)]
                verdict = SAME if shown[0] == shown[1] else self._verdict_of(name, old, new)
                found.append(Difference(name, shown[0], shown[1], verdict))
        return found

    def _shortfalls(self) -> Iterator[Difference]:
        old, new = self.before.summary.short, self.after.summary.short
        for cargo in dict.fromkeys([*self.after.summary.cargo, *self.before.summary.cargo]):
            if cargo in old or cargo in new:
                was, now = old.get(cargo, 0.0), new.get(cargo, 0.0)
                yield Difference("short", was, now, _judge(was, now, 0.0), cargo)

    def _verdict_of(self, name: str, old: float | None, new: float | None) -> int:
        """A figure that goes against the whole was traded for a greater gain, and is not judged."""
        aims = (_PURSUED[OBJECTIVES[side.plan.objective].first_figure] for side in (self.before, self.after))
        if old is None or new is None or name not in {"late", *(figure for aim in aims for figure in aim)}:
            return SAME
        verdict = _judge(old, new, 0.0 if name == "late" else self.noise if name in MOMENTS else self._noise(old, new))
        return verdict if self.verdict in (None, verdict) else SAME

    def _noise(self, *values: float) -> float:
        return 0.0 if self.before.is_proven and self.after.is_proven else NOISE * max(*values, 0.0)


def _judge(old: float, new: float, noise: float) -> int:
    return SAME if abs(new - old) <= noise + TOLERANCE else BETTER if new < old else WORSE
