"""How much work hangs on each stop. Tails only price insertions, so a change may take a few calls to spread."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from .instance import NONE
from .solution import Draft, Stop, end_of

NOTICEABLE = 1e-3


@inlined
def _tail_across_port(draft: Draft, stop: Stop) -> float:
    tail = -1e300
    index = stop.unloads
    while index != NONE:
        leg = draft.legs[index]
        loader = draft.stops[draft.legs[leg.after].load]
        lag = min(max(leg.ready_by, leg.ready_from + loader.loading), loader.departure - stop.arrival)
        tail = max(tail, lag + loader.onward)
        index = leg.next_unload
    return tail


@inlined
def _tell_feeders(draft: Draft, stop: Stop) -> None:
    index = stop.loads
    while index != NONE:
        feeder = draft.stops[draft.legs[draft.legs[index].before].unload]
        draft.routes[feeder.vehicle].tail_stale = True
        index = draft.legs[index].next_load


@kernel
def _renew_route(draft: Draft, vehicle: int) -> None:
    route, stop = draft.routes[vehicle], draft.stops[end_of(draft, vehicle)]
    route.tail_stale = False
    tail = stop.tail = -route.allowance
    while stop.prev != NONE:
        stop = draft.stops[stop.prev]
        onward = stop.drive + tail
        if stop.fed and not abs(onward - stop.onward) <= NOTICEABLE * route.duration:
            _tell_feeders(draft, stop)
        stop.onward = onward
        tail = onward + stop.unloading + stop.loading
        if stop.feeds:
            tail = max(tail, _tail_across_port(draft, stop))
        stop.tail = tail


@kernel
def renew_tails(draft: Draft) -> None:
    count = len(draft.routes)
    for step in range(2 * count):  # up and then down, as feeders lie on both sides
        vehicle = step if step < count else 2 * count - 1 - step
        if draft.routes[vehicle].tail_stale:
            _renew_route(draft, vehicle)
