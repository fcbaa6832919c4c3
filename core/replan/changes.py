"""What a re-plan changes: who has new orders and why, who carries on, and what that costs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import Enum
from itertools import groupby
from typing import Any

from ..model.plan import Plan, Route, Shortfall, Stop, vehicle_of
from ..model.problem import Kind, Problem
from ..rules.check import EPS
from .reasons import Reasons

LONGER_LEG_MIN = 1.0  # from which a driver is told that the way has changed


class Status(str, Enum):
    """The gravest first."""

    STUCK = "stuck"  # it cannot get home
    OUT_OF_SERVICE = "out of service"  # it had orders, and it or that shift of it is gone
    NEW_ORDERS = "new orders"  # the order of its sites differs, which is what the cost of a change counts
    NEW_LOADS = "new loads"  # the same sites, with other quantities or refuelling
    NEW_WAY = "new way"  # the same stops, by a longer way
    CARRIES_ON = "carries on"


class Edit(str, Enum):
    KEPT = "kept"
    ADDED = "added"
    DROPPED = "dropped"
    CHANGED = "changed"  # in its load or its refuelling


@dataclass(frozen=True)
class StopChange:
    edit: Edit
    before: Stop | None
    after: Stop | None
    number: int | None  # of the stop in the new route, from 1

    @property
    def site(self) -> str:
        return next(stop.site for stop in (self.after, self.before) if stop)


@dataclass(frozen=True)
class RouteChange:
    before: Route  # with no stops, if it had no route; and so `after`
    after: Route
    status: Status
    stops: tuple[StopChange, ...]  # in the new order, with each dropped stop where it stood
    reasons: tuple[str, ...]  # sentences
    locked: bool = False  # its driver cannot be told

    @property
    def key(self) -> tuple[str, str, int, int]:
        return self.after.key

    @property
    def label(self) -> str:
        return self.after.label

    @property
    def needs_telling(self) -> bool:
        """Its driver should get the new sheet."""
        if self.status == Status.STUCK:
            return not self.before.stuck or any(stop.edit != Edit.KEPT for stop in self.stops)
        return self.status not in (Status.CARRIES_ON, Status.OUT_OF_SERVICE)


@dataclass(frozen=True)
class Changes:
    routes: tuple[RouteChange, ...]  # of either plan, by status and then by key
    revision: int
    holds_from: float
    finish_before: float
    finish: float
    more_short: Mapping[str, float]  # by cargo: how much more is unserved or stranded; negative if less
    stranded: tuple[Shortfall, ...]
    served_before: Mapping[str, float]  # by cargo: handled at nodes from the start of the operation until now
    served: Mapping[str, float]  # that, and what the new plan adds
    last_rescue: tuple[float, float] | None = None  # when it leaves a relief centre: before, and in the new plan

    @property
    def delay(self) -> float:
        """The minutes that the change costs; negative if it gains."""
        return self.finish - self.finish_before

    @property
    def to_tell(self) -> tuple[RouteChange, ...]:
        return tuple(route for route in self.routes if route.needs_telling)

    def having(self, *statuses: Status) -> tuple[RouteChange, ...]:
        return tuple(route for route in self.routes if route.status in statuses)


def revision_of(plan: Plan) -> int:
    """A first plan is revision 1."""
    stated = plan.search.get("revision")
    return stated if type(stated) is int and stated > 0 else 1


def holds_from(plan: Plan) -> float:
    stated = plan.search.get("holds_from")
    return float(stated) if isinstance(stated, (int, float)) and 0 <= stated < 1e13 else 0.0


def stamp_of(plan: Plan) -> dict[str, Any]:
    """What of `plan.search` says which orders these are."""
    return {"revision": revision_of(plan), "holds_from": holds_from(plan)}


def next_stamp(problem: Problem, earlier: Plan) -> dict[str, Any]:
    return {"revision": revision_of(earlier) + 1, "holds_from": problem.now}


def changes(problem: Problem, earlier: Plan, plan: Plan, tr: Callable[[str], str] = str) -> Changes:
    """`plan` is valid for the problem. `earlier` is what the drivers hold, valid or not."""
    old, new = ({route.key: route for route in each.routes if route.is_driven} for each in (earlier, plan))
    reasons, routes = Reasons(problem, earlier, plan, tr), []
    for key in {**old, **new}:
        idle = Route(*key[:3], 0.0, (), key[3])
        routes.append(_route_change(problem, old.get(key, idle), new.get(key, idle), reasons))
    routes.sort(key=lambda route: (list(Status).index(route.status), route.key))
    short: dict[str, float] = defaultdict(float)
    for sign, each in ((-1, earlier), (1, plan)):
        for lack in each.unserved:
            short[lack.cargo] += sign * lack.quantity
    had = problem.need * 0 if problem.received is None else problem.received
    served = dict(zip(problem.cargo_ids, (had + problem.need).sum(axis=0).tolist()))
    for lack in (lack for lack in plan.unserved if not lack.is_stranded):
        served[lack.cargo] -= lack.quantity
    return Changes(
        tuple(routes), max(revision_of(plan), revision_of(earlier) + 1), problem.now,
        max(earlier.makespan, problem.now), max(plan.makespan, problem.now),
        {cargo: quantity for cargo, quantity in short.items() if abs(quantity) > EPS},
        tuple(lack for lack in plan.unserved if lack.is_stranded),
        dict(zip(problem.cargo_ids, had.sum(axis=0).tolist())), served, _last_rescues(problem, earlier, plan),
    )


def _last_rescues(problem: Problem, *plans: Plan) -> tuple[float, float] | None:
    centres = {site for site, kind in zip(problem.site_ids, problem.kind) if kind == Kind.RELIEF_CENTRE}
    before, after = (
        [stop.departure for route in plan.routes for stop in route.stops if stop.site in centres and stop.load]
        for plan in plans
    )
    return (max(before), max(after)) if before and after else None


def _route_change(problem: Problem, before: Route, after: Route, reasons: Reasons) -> RouteChange:
    stops = tuple(_stop_changes(before.stops, after.stops))
    if after.key not in problem.vehicle_index:
        return RouteChange(before, after, Status.OUT_OF_SERVICE, stops, (reasons.absent(before),))
    if after.stuck:
        status = Status.STUCK
    elif before.sites != after.sites or before.stuck:
        status = Status.NEW_ORDERS
    elif not all(map(_is_same, _stays(before), _stays(after))):
        status = Status.NEW_LOADS
    else:
        status = Status.CARRIES_ON
    said = [] if status == Status.CARRIES_ON else reasons.of(before, after)
    if status in (Status.NEW_LOADS, Status.CARRIES_ON) and (site := _longer_way(problem, before, after)):
        status = Status.NEW_WAY if status == Status.CARRIES_ON else status
        said.append(reasons.longer_way(site))
    return RouteChange(before, after, status, stops, tuple(said), vehicle_of(problem, after).locked)


def _stop_changes(before: Sequence[Stop], after: Sequence[Stop]) -> Iterator[StopChange]:
    matcher = SequenceMatcher(None, [stop.site for stop in before], [stop.site for stop in after], autojunk=False)
    for tag, old, old_end, new, new_end in matcher.get_opcodes():
        if tag == "equal":
            for number, (was, stop) in enumerate(zip(before[old:old_end], after[new:new_end]), new + 1):
                yield StopChange(Edit.KEPT if _is_same(was, stop) else Edit.CHANGED, was, stop, number)
        else:
            yield from (StopChange(Edit.DROPPED, was, None, None) for was in before[old:old_end])
            yield from (StopChange(Edit.ADDED, None, after[place], place + 1) for place in range(new, new_end))


def _stays(route: Route) -> list[Stop]:
    """Stops in a row at one site are one to a driver."""
    stays = []
    for site, group in groupby(route.stops, lambda stop: stop.site):
        stops = list(group)
        load = {cargo: sum(stop.load.get(cargo, 0) for stop in stops) for each in stops for cargo in each.load}
        stays.append(Stop(site, stops[0].arrival, stops[-1].departure, load, any(stop.refuel for stop in stops)))
    return stays


def _is_same(was: Stop, stop: Stop) -> bool:
    gaps = (abs(was.load.get(cargo, 0) - stop.load.get(cargo, 0)) for cargo in {*was.load, *stop.load})
    return was.refuel == stop.refuel and all(gap <= EPS for gap in gaps)


def _longer_way(problem: Problem, before: Route, after: Route) -> str:
    """Of routes with the same sites: the first to which the drive takes longer than it can have taken, or ""."""
    if not before.is_driven:
        return ""
    vehicle = vehicle_of(problem, after)
    # A delay of the vehicle has put off its start, and the earlier plan does not tell when it was to leave.
    old, new = _drives(before, max(problem.now, vehicle.counted_from)), _drives(after, vehicle.start_time)
    legs = zip((*after.sites, after.depot), old, new)
    return next((site for site, was, minutes in legs if minutes > max(was, 0) + LONGER_LEG_MIN), "")


def _drives(route: Route, start: float) -> list[float]:
    stays = _stays(route)
    departures, arrivals = (start, *(s.departure for s in stays)), (*(s.arrival for s in stays), route.duration)
    return [arrival - departure for departure, arrival in zip(departures, arrivals)]
