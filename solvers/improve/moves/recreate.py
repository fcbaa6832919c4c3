"""Serves the wants again, one cheapest chain at a time, and gives up as soon as the move cannot be accepted."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.editing import visit_of
from ..state.instance import NONE, Instance, site_count
from ..state.journal import left_before
from ..state.needs import tier_of, weight_of
from ..state.scoring import energy, is_short
from ..state.scratch import Scratch, weights_of
from ..state.snapshot import Snapshot
from ..state.solution import COMMITTED, Solution
from .fitting import BROKEN, NO_WAY, keeps_limits, serve
from .refuelling import settle
from .ruin import DISPLACED, clear_stop, want

FRESH_WANTS = 3
HOPELESS = 3.0  # times the temperature of unmet need
STRIDES = (7919, 104729, 1299709, 15485863)  # primes, so that each leads through all needs in another order


@kernel
def set_prices(work: Scratch) -> None:
    """The part of the style that follows from the goal."""
    style, goal = work.style[0], work.goal[0]
    style.per_time = per_time = 1 / goal.scale
    style.origin, style.counts, style.usual_delay = goal.origin, 1.0 if goal.sum_weight > 0 else 0.0, goal.usual_delay
    style.travel, style.safety = goal.travel_weight * per_time, goal.safe_weight * per_time
    style.waiting, style.lateness = goal.wait_weight * per_time / goal.served, goal.late_weight * per_time
    style.call, style.overrun = goal.call_weight * per_time, goal.overrun_weight * per_time
    style.relief = 0.9 * goal.sum_weight * per_time  # not all, since that waiting could be put to other use
    style.limit = style.onward_limit = style.overrun if goal.lenient else math.inf


@inlined
def _draw_price(work: Scratch) -> None:
    """Each power has a slope of 1 at the longest route. The linear part orders the routes that are far from it."""
    style, goal, power = work.style[0], work.goal[0], uniform(work.stream)
    style.linear, style.fourth, style.eighth, style.sixteenth = 0.0005, 0.0, 0.0, 0.0
    if goal.head_weight == 0:
        style.linear = max(goal.sum_weight, 1e-6)
    elif power < 0.25:
        style.fourth = 1 / 4
    elif power < 0.6:
        style.eighth = 1 / 8
    else:
        style.sixteenth = 1 / 16


@kernel
def draw_style(work: Scratch) -> None:
    style, weights, stream = work.style[0], weights_of(work), work.stream
    _draw_price(work)
    style.noise = 1.2 * uniform(stream) if uniform(stream) < 0.4 else 0.0
    style.blink = 0.01
    style.haste = 0.3 * math.exp(-5 * uniform(stream))
    style.least_share = 1.0 if uniform(stream) < weights.full_loads else 0.5 * uniform(stream)
    style.portion = 0.15 + 0.5 * uniform(stream) if uniform(stream) < 0.08 else 1.0
    style.spare_rides = 0 if uniform(stream) < 0.75 else 1 if uniform(stream) < 0.6 else 3
    style.claims = 1 + below(stream, 3) if uniform(stream) < weights.claim else 0
    style.banned_vehicle = style.banned_site = NONE


@kernel
def want_some_unserved(instance: Instance, solution: Solution, work: Scratch) -> int:
    """So that stock or time which a move frees can go to someone else. Returns the site of one of them, or NONE."""
    count, missing, site = len(instance.demands), 1 + below(work.stream, FRESH_WANTS), NONE
    first, stride = below(work.stream, count), STRIDES[below(work.stream, len(STRIDES))]
    for step in range(count):
        demand = (first + step * stride) % count
        node, cargo = instance.demands[demand, 0], instance.demands[demand, 1]
        if solution.left[node, cargo] >= 1:
            want(work, node, cargo)
            if instance.holders[node].whole and visit_of(solution, node) != NONE and uniform(work.stream) < 0.5:
                clear_stop(instance, solution, work, visit_of(solution, node), 0)  # another visit may do more
            missing, site = missing - 1, node if node < site_count(instance) else site
            if not missing:
                break
    return site


@inlined
def _bulk(instance: Instance, solution: Solution, node: int, cargo: int) -> float:
    return solution.left[node, cargo] / max(instance.cargo[cargo].largest_load, 1.0)


@inlined
def _remoteness(instance: Instance, node: int, cargo: int) -> float:
    """Infinite behind a port."""
    least = math.inf
    for kind in range(len(instance.travel) if node < site_count(instance) else 0):
        for entry in range(instance.cargo[cargo].stores):
            least = min(least, instance.travel[kind, instance.stores[cargo, entry], node])
    return least


@kernel
def _order_wants(instance: Instance, solution: Solution, work: Scratch) -> None:
    way, salt = uniform(work.stream), 1000 * uniform(work.stream)
    for entry in range(work.request[0].wants):
        item = work.wants[entry]
        if way < 0.35:
            item.order = uniform(work.stream)
        elif way < 0.6:
            item.order = (item.node * salt) % 1 + 1e-6 * uniform(work.stream)  # node by node
        elif way < 0.75:
            item.order = _remoteness(instance, item.node, item.cargo)
        elif way < 0.87 and instance.limited and item.node < site_count(instance):
            site = instance.holders[item.node]
            item.order = (1 + uniform(work.stream)) / (1 + site.closes - site.opens)  # the narrowest hours first
        else:
            item.order = _bulk(instance, solution, item.node, item.cargo) * (1 + uniform(work.stream))
            item.order += instance.holders[item.node].whole


@inlined
def _next_want(instance: Instance, work: Scratch, by_priority: bool) -> int:
    best, most = 0, (0, 0.0, 0.0)
    for entry in range(work.request[0].wants):
        item = work.wants[entry]
        rank = (0, 0.0, item.order)
        if by_priority:
            rank = (-tier_of(instance, item.node, item.cargo), weight_of(instance, item.node, item.cargo), item.order)
        if not entry or rank > most:
            best, most = entry, rank
    return best


@inlined
def _pop_want(work: Scratch, entry: int) -> None:
    work.request[0].wants -= 1
    item, last = work.wants[entry], work.wants[work.request[0].wants]
    item.node, item.cargo, item.order = last.node, last.cargo, last.order


@inlined
def _may_go_without(instance: Instance, solution: Solution, work: Scratch, node: int, cargo: int) -> bool:
    """False once a move that tries no new need has lost so much that it has no chance."""
    request = work.request[0]
    if not instance.limited or request.takes_all:
        return True
    lost = solution.left[node, cargo] - left_before(solution, node, cargo)
    request.lost += lost * weight_of(instance, node, cargo) / work.usual_need[tier_of(instance, node, cargo)]
    return request.lost <= HOPELESS * work.goal[0].unmet_temperature


@kernel
def _serve_in_full(
    instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, limit: float, node: int, cargo: int
) -> bool:
    """False gives up the move."""
    while solution.left[node, cargo] >= 1:
        outcome = serve(instance, solution, work, node, cargo)
        if outcome == NO_WAY:
            return work.request[0].scarce and _may_go_without(instance, solution, work, node, cargo)
        if outcome == BROKEN or work.halt[0] or not energy(instance, solution, work, kept) <= limit:
            return False
    return True


@kernel
def recreate(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, limit: float) -> bool:
    """Adding cargo only lengthens routes, so it gives up once the energy passes `limit`. True leaves it timed."""
    request, kinds = work.request[0], len(instance.cargo)
    request.scarce, request.lost = is_short(solution, work, COMMITTED), 0.0
    by_priority = uniform(work.stream) < (0.8 if request.scarce else 0.3 * work.goal[0].wait_weight)
    _order_wants(instance, solution, work)
    if not settle(instance, solution, work) or not keeps_limits(solution, work):
        return False
    while request.wants:
        entry = _next_want(instance, work, by_priority)
        node, first = work.wants[entry].node, work.wants[entry].cargo
        if work.wants[entry].order == DISPLACED:
            work.style[0].claims = 0
        # A simultaneous node gets all that it lacks. Deliveries decide most about its stop, unless some must go short.
        whole = instance.holders[node].whole
        leads = instance.cargo[first].delivery or not (request.scarce and uniform(work.stream) < 0.5)
        for step in range(2 * kinds if whole else 1):
            cargo = (first + step) % kinds
            its_turn = not whole or (instance.cargo[cargo].delivery == leads) == (step < kinds)
            due = its_turn and solution.left[node, cargo] >= 1
            if due and not _serve_in_full(instance, solution, work, kept, limit, node, cargo):
                return False
        _pop_want(work, entry)
    return True
