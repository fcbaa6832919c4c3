"""How much work hangs on each stop. Tails only price insertions, so a change may take a few calls to spread."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from .instance import NONE, OVERRUN, Instance
from .scratch import Style
from .solution import Solution, StopState, end_of

NOTICEABLE = 1e-3


@inlined
def _lag(stop: StopState, loader: StopState, ready_from: float, ready_by: float) -> float:
    """From a stop's arrival, if it does not wait, to the end of a loading that waits for it."""
    return stop.fixed + min(
        max(ready_by, ready_from + loader.loading), loader.departure - loader.refuelling - stop.begins
    )


@inlined
def _tail_across_port(solution: Solution, stop: StopState) -> float:
    tail = -1e300
    index = stop.unloads
    while index != NONE:
        ride = solution.rides[index]
        if ride.after != NONE:
            loader = solution.stops[solution.rides[ride.after].load]
            tail = max(tail, _lag(stop, loader, ride.ready_from, ride.ready_by) + loader.onward)
        index = ride.next_unload
    return tail


@inlined
def _tell_feeders(solution: Solution, stop: StopState) -> None:
    index = stop.loads
    while index != NONE:
        ride = solution.rides[index]
        if ride.before != NONE:
            solution.routes[solution.stops[solution.rides[ride.before].unload].vehicle].tail_stale = True
        index = ride.next_load


@kernel
def _renew_route(solution: Solution, vehicle: int) -> None:
    route, stop = solution.routes[vehicle], solution.stops[end_of(solution, vehicle)]
    route.tail_stale = False
    tail = stop.tail = -route.allowance
    while stop.prev != NONE:
        stop = solution.stops[stop.prev]
        onward = stop.refuelling + stop.drive + tail
        if stop.fed and not abs(onward - stop.onward) <= NOTICEABLE * route.duration:
            _tell_feeders(solution, stop)
        stop.onward = onward
        tail = onward + stop.fixed + stop.unloading + stop.loading
        if stop.feeds:
            tail = max(tail, _tail_across_port(solution, stop))
        stop.tail = tail


@inlined
def _felt(style: Style, slack: float) -> float:
    """The share of a usual delay that is left after so much waiting."""
    return style.usual_delay / (style.usual_delay + slack) if slack > OVERRUN else 1.0


@inlined
def _limit(closes: float, time: float) -> float:
    """A limit that is passed already is priced by the slope."""
    return closes if time <= closes + OVERRUN else math.inf


@inlined
def _clock_across_port(solution: Solution, style: Style, stop: StopState) -> float:
    """Tightens a stop's limits by those of its loaders, and returns the steepest of their slopes."""
    slope, index = 0.0, stop.unloads
    while index != NONE:
        ride = solution.rides[index]
        if ride.after != NONE:
            loader = solution.stops[solution.rides[ride.after].load]
            beyond = solution.stops[loader.next]
            lag = _lag(stop, loader, ride.ready_from, ride.ready_by) + loader.refuelling
            slope = max(slope, beyond.slope * _felt(style, loader.departure - (stop.begins - stop.fixed + lag)))
            stop.latest = min(stop.latest, max(loader.latest_departure - lag, stop.arrival))
            stop.safe_tail = max(stop.safe_tail, lag + loader.drive + beyond.safe_tail)
            timely = max(beyond.timely - loader.drive - lag, stop.arrival)
            if timely < stop.timely:
                stop.timely, stop.timely_slope = timely, beyond.timely_slope
        index = ride.next_unload
    return slope


@kernel
def _renew_clock(solution: Solution, style: Style, vehicle: int) -> None:
    """Slopes across ports are not added up, since many hand-overs lead to the same stops."""
    route, stop = solution.routes[vehicle], solution.stops[end_of(solution, vehicle)]
    overruns = route.duration > stop.closes + OVERRUN and not route.homing
    own, across = style.overrun if overruns else 0.0, 0.0
    stop.latest = math.inf if overruns else max(stop.closes, stop.arrival)
    stop.slope, stop.timely, stop.timely_slope, stop.safe_tail = own, math.inf, 0.0, -math.inf
    stop.slack = 0.0
    while stop.prev != NONE:
        following, stop = stop, solution.stops[stop.prev]
        ends, work = stop.departure - stop.refuelling, stop.fixed + stop.unloading + stop.loading
        latest = min(following.latest - stop.drive, _limit(stop.closes, stop.departure))
        if stop.fed and latest != stop.latest_departure:
            _tell_feeders(solution, stop)
        stop.latest_departure, stop.latest = latest, latest - stop.refuelling - work
        onward = stop.refuelling + stop.drive
        stop.safe_tail = work + max(onward + following.safe_tail, 0.0 if stop.shelters else -math.inf)
        stop.timely, stop.timely_slope = following.timely - onward - work, following.timely_slope
        felt = _felt(style, following.opens - following.arrival)
        own, across = own * felt + style.waiting * stop.urgency, across * felt
        own += style.overrun if stop.departure > stop.closes + OVERRUN else 0.0
        if ends > stop.due:
            own += style.lateness * stop.lateness
        elif stop.due - work < stop.timely:
            stop.timely, stop.timely_slope = stop.due - work, style.lateness * stop.lateness
        if stop.fed:
            felt = _felt(style, ends - (stop.begins + stop.unloading + stop.loading))
            own, across = own * felt, across * felt
        if stop.feeds:
            across = max(across, _clock_across_port(solution, style, stop))
        stop.slope, stop.slack = own + across, max(route.duration - route.allowance - stop.arrival - stop.tail, 0.0)


@kernel
def renew_tails(instance: Instance, solution: Solution, style: Style) -> None:
    count = len(solution.routes)
    for step in range(2 * count if len(instance.ports) else count):  # up and then down, as feeders lie on both sides
        vehicle = step if step < count else 2 * count - 1 - step
        if solution.routes[vehicle].tail_stale:
            _renew_route(solution, vehicle)
            if instance.clocked:
                _renew_clock(solution, style, vehicle)
    style.last_safe = solution.tally[0].last_safe
