"""Moves that keep every shipment and change only who makes its stops, and in what order."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.editing import hook_unload, link, merge_with_next, unhook_unload
from ..state.instance import NONE, World, drive
from ..state.journal import edit_stop
from ..state.solution import Draft, end_of
from ..state.workspace import Workbench
from .ruin import pick_pressed_stop, pick_stop

TRIES = 6


@inlined
def _walk(draft: Draft, index: int, steps: int) -> int:
    """So many stops on, but not beyond the last."""
    for _ in range(steps):
        if draft.stops[draft.stops[index].next].next != NONE:
            index = draft.stops[index].next
    return index


@inlined
def _hop(world: World, draft: Draft, vehicle: int, origin: int, destination: int) -> float:
    return drive(world, world.vehicles[vehicle].type, draft.stops[origin].site, draft.stops[destination].site)


@kernel
def _window(draft: Draft, first: int, last: int) -> tuple[int, int, bool]:
    """The ranks of the last stop that a run must follow and the first that it must precede; and if it may turn."""
    low, high = draft.stops[first].rank, draft.stops[last].rank
    after, before, reversible = 0, draft.stops[end_of(draft, draft.stops[first].vehicle)].rank, True
    index = first
    for _ in range(high - low + 1):
        stop = draft.stops[index]
        leg = stop.unloads
        while leg != NONE:
            rank = draft.stops[draft.legs[leg].load].rank
            after = max(after, rank) if rank < low else after
            reversible = reversible and rank < low
            leg = draft.legs[leg].next_unload
        leg = stop.loads
        while leg != NONE:
            rank = draft.stops[draft.legs[leg].unload].rank
            before = min(before, rank) if rank > high else before
            leg = draft.legs[leg].next_load
        index = stop.next
    return after, before, reversible


@kernel
def _insert_run(draft: Draft, first: int, last: int, after: int, reverse: bool) -> None:
    """Links in a run that was cut out, for the vehicle of `after`."""
    following, index = draft.stops[after].next, last if reverse else first
    while True:
        stop = edit_stop(draft, index)
        successor = stop.prev if reverse else stop.next
        stop.vehicle = draft.stops[after].vehicle
        link(draft, after, index)
        after = index
        if index == (first if reverse else last):
            break
        index = successor
    link(draft, after, following)


@kernel
def _best_gap(world: World, draft: Draft, work: Workbench, first: int, last: int, reverse: bool) -> int:
    """The stop after which the run adds least driving, give or take a good deal; NONE if it cannot go elsewhere."""
    after, before, reversible = _window(draft, first, last)
    if reverse and not reversible:
        return NONE
    vehicle, origin = draft.stops[first].vehicle, draft.stops[first].prev
    head, foot = (last, first) if reverse else (first, last)
    blur = 2 * draft.routes[vehicle].duration / draft.stops[end_of(draft, vehicle)].rank * uniform(work.stream)
    best, least, index = NONE, 0.0, vehicle
    while draft.stops[index].rank < before:
        following = draft.stops[last if index == origin else index].next
        if draft.stops[index].rank >= after and (reverse or index != origin):
            cost = _hop(world, draft, vehicle, index, head) + _hop(world, draft, vehicle, foot, following)
            cost += blur * uniform(work.stream) - _hop(world, draft, vehicle, index, following)
            if best == NONE or cost < least:
                best, least = index, cost
        index = following
    return best


@kernel
def _end_of_trip(draft: Draft, index: int, trips: int) -> int:
    """The stop after which the vehicle has been empty so many more times."""
    while trips and draft.stops[draft.stops[index].next].next != NONE:
        index = draft.stops[index].next
        trips -= draft.stops[index].legs_aboard == 0
    return index


@inlined
def _before_trip(draft: Draft, index: int) -> int:
    while draft.stops[index].legs_aboard:
        index = draft.stops[index].prev
    return index


@kernel
def shift_run(world: World, draft: Draft, work: Workbench) -> bool:
    """Moves or reverses a few stops, or a whole trip, within their route."""
    for _ in range(TRIES):
        first = pick_pressed_stop(draft, work)
        last = _walk(draft, first, int(uniform(work.stream) ** 3 * 12))
        if uniform(work.stream) < 0.2:
            empty = _before_trip(draft, draft.stops[first].prev)
            first, last = draft.stops[empty].next, _end_of_trip(draft, empty, 1)
        reverse = first != last and uniform(work.stream) < 0.5
        after = _best_gap(world, draft, work, first, last, reverse)
        if after != NONE:
            origin = draft.stops[first].prev
            link(draft, origin, draft.stops[last].next)
            _insert_run(draft, first, last, after, reverse)
            merge_with_next(draft, first if reverse else last)
            merge_with_next(draft, origin)
            merge_with_next(draft, after)
            return True
    return False


@kernel
def _can_take(world: World, draft: Draft, vehicle: int, before: int, last: int) -> bool:
    """Whether a vehicle could make the stops after `before`, up to `last`."""
    traits, index = world.vehicles[vehicle], before
    while index != last:
        index = draft.stops[index].next
        stop = draft.stops[index]
        if not world.may_stop[vehicle, stop.site]:
            return False
        leg = stop.loads
        while leg != NONE:
            if world.handling[traits.type, draft.legs[leg].cargo] < 0:
                return False
            leg = draft.legs[leg].next_load
    return True


@kernel
def _exchange(draft: Draft, mine: int, my_last: int, theirs: int, their_last: int) -> None:
    """Swaps the stops after `mine` up to `my_last` with those after `theirs`, which may be none."""
    my_first, their_first = draft.stops[mine].next, draft.stops[theirs].next
    link(draft, mine, draft.stops[my_last].next)
    if their_last != theirs:
        link(draft, theirs, draft.stops[their_last].next)
        _insert_run(draft, their_first, their_last, mine, False)
    _insert_run(draft, my_first, my_last, theirs, False)
    merge_with_next(draft, my_last)
    merge_with_next(draft, their_last)
    merge_with_next(draft, mine)
    merge_with_next(draft, theirs)


@kernel
def swap_trips(world: World, draft: Draft, work: Workbench) -> bool:
    """Two vehicles swap stretches that start and end empty, up to their whole routes."""
    stream = work.stream
    for _ in range(3 * TRIES):
        index = pick_pressed_stop(draft, work)
        me, other = draft.stops[index].vehicle, below(stream, len(draft.routes))
        if me == other or not world.may_stop[other, draft.stops[index].site]:
            continue
        mine = _before_trip(draft, draft.stops[index].prev)
        length = draft.stops[end_of(draft, other)].rank
        theirs = _before_trip(draft, _walk(draft, other, below(stream, length)))
        my_trips, their_trips = 1 + below(stream, 2), below(stream, 3)
        way = uniform(stream)
        if way < 0.5:
            my_trips = their_trips = len(draft.stops)
        if way < 0.25:
            mine, theirs = me, other
        my_last, their_last = _end_of_trip(draft, mine, my_trips), _end_of_trip(draft, theirs, their_trips)
        if _can_take(world, draft, other, mine, my_last) and _can_take(world, draft, me, theirs, their_last):
            _exchange(draft, mine, my_last, theirs, their_last)
            return True
    return False


@kernel
def serve_critical_first(draft: Draft, work: Workbench) -> bool:
    """At a port, unloads first what the loader with the most work ahead is waiting for."""
    for _ in range(3 * TRIES):
        index = pick_stop(draft, work, 1)
        stop = draft.stops[index]
        if not stop.feeds:
            continue
        chosen, most, leg = NONE, 0.0, stop.unloads
        while leg != NONE:
            onward = draft.stops[draft.legs[draft.legs[leg].after].load].onward * (1 + 0.3 * uniform(work.stream))
            if draft.legs[leg].ready_from > 0 and onward > most:
                chosen, most = leg, onward
            leg = draft.legs[leg].next_unload
        if chosen != NONE:
            unhook_unload(draft, chosen)
            hook_unload(draft, chosen, index, True)
            return True
    return False
