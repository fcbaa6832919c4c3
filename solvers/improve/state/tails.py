"""How much work hangs on each stop. Tails only price insertions, so a change may take a few calls to spread."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from .instance import NONE
from .solution import Solution, StopState, end_of

NOTICEABLE = 1e-3


@inlined
def _tail_across_port(solution: Solution, stop: StopState) -> float:
    tail = -1e300
    index = stop.unloads
    while index != NONE:
        ride = solution.rides[index]
        loader = solution.stops[solution.rides[ride.after].load]
        lag = min(max(ride.ready_by, ride.ready_from + loader.loading), loader.departure - stop.begins)
        tail = max(tail, lag + loader.onward)
        index = ride.next_unload
    return tail


@inlined
def _tell_feeders(solution: Solution, stop: StopState) -> None:
    index = stop.loads
    while index != NONE:
        feeder = solution.stops[solution.rides[solution.rides[index].before].unload]
        solution.routes[feeder.vehicle].tail_stale = True
        index = solution.rides[index].next_load


@kernel
def _renew_route(solution: Solution, vehicle: int) -> None:
    route, stop = solution.routes[vehicle], solution.stops[end_of(solution, vehicle)]
    route.tail_stale = False
    tail = stop.tail = -route.allowance
    while stop.prev != NONE:
        stop = solution.stops[stop.prev]
        onward = stop.drive + tail
        if stop.fed and not abs(onward - stop.onward) <= NOTICEABLE * route.duration:
            _tell_feeders(solution, stop)
        stop.onward = onward
        tail = onward + stop.unloading + stop.loading
        if stop.feeds:
            tail = max(tail, _tail_across_port(solution, stop))
        stop.tail = tail


@kernel
def renew_tails(solution: Solution) -> None:
    count = len(solution.routes)
    for step in range(2 * count):  # up and then down, as feeders lie on both sides
        vehicle = step if step < count else 2 * count - 1 - step
        if solution.routes[vehicle].tail_stale:
            _renew_route(solution, vehicle)
