"""Which orders the sheets give: their revision, and what each driver must be told has changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..model.plan import Plan, Route, Stop
from ..model.problem import Problem
from ..replan.bulletin import revision_text
from ..replan.changes import Edit, RouteChange, changes, revision_of
from ..report import Clock, cascade_order
from ..report.briefing import Fact

NEW, MOVED, CHANGED = "new", "moved", "changed"
Vehicle = tuple[str, str, int]


class Amendments(NamedTuple):
    marks: Mapping[int, str]  # by stop, from 1: new, moved in the order, or changed in its work
    was: Mapping[int, Stop]  # the earlier stop, of those that are changed
    dropped: Sequence[Stop]


class Orders:
    def __init__(self, problem: Problem, plan: Plan, clock: Clock, name: str, earlier: Plan | None) -> None:
        self._problem, self._clock, self._name = problem, clock, name
        self.changes = None if earlier is None else changes(problem, earlier, plan)
        self.revision = revision_of(plan) if self.changes is None else self.changes.revision
        self._by_key = {each.key: each for each in self.changes.routes} if self.changes else {}
        told = [each.after for each in self.changes.to_tell] if self.changes else []
        routes = defaultdict(list)
        for _, route in sorted({route.key: route for route in (*told, *cascade_order(plan))}.items()):
            routes[route.vehicle].append(route)
        self.routes: dict[Vehicle, list[Route]] = dict(routes)  # with an empty one where all stops are cancelled
        self.changed = [vehicle for vehicle, own in routes.items() if any(map(self.has_changed, own))]

    def has_changed(self, route: Route) -> bool:
        return route.key in self._by_key and self._by_key[route.key].needs_telling

    def reasons(self, route: Route) -> Sequence[str]:
        return self._by_key[route.key].reasons if self.has_changed(route) else ()

    def edition(self) -> list[Fact]:
        """So that anyone who holds two sheets knows which is the later."""
        revision = "Revision", revision_text(self.revision, self._problem.now, self._clock)
        return [("Run", self._name), revision] if self._name else [revision]

    def facts_of(self, vehicle: Vehicle) -> Iterator[Fact]:
        if self.changes is None:
            if self.revision > 1:
                yield "Orders", "They replace your earlier sheet. No change is marked, so read them all."
        elif vehicle not in self.changed:
            yield "Orders", "Your stops and loads are as before. Times may differ."
        else:
            yield "New orders", "They replace your earlier sheet. Changes are marked."
            if reasons := dict.fromkeys(reason for route in self.routes[vehicle] for reason in self.reasons(route)):
                yield "Why", " ".join(reasons)

    def amendments(self, route: Route) -> Amendments:
        return _amendments(self._by_key[route.key]) if route.key in self._by_key else Amendments({}, {}, ())


def _amendments(change: RouteChange) -> Amendments:
    """A stop that is dropped in one place and added in another is not cancelled, but moved."""
    dropped = [each.before for each in change.stops if each.edit == Edit.DROPPED and each.before]
    marks, was = {}, {}
    for each in change.stops:
        if each.edit == Edit.KEPT or each.number is None or each.after is None:
            continue
        before = each.before or next((stop for stop in dropped if stop.site == each.site), None)
        if each.edit == Edit.ADDED and before is not None:
            dropped.remove(before)
        if before is None:
            marks[each.number] = NEW
        elif (before.load, before.refuel) == (each.after.load, each.after.refuel):
            marks[each.number] = MOVED
        else:
            marks[each.number], was[each.number] = CHANGED, before
    return Amendments(marks, was, dropped)
