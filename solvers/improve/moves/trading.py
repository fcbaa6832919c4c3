"""Changes who takes what at a port. Every vehicle carries what it did before; only the waiting changes."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below
from ..state.editing import resize_shipment
from ..state.instance import NONE, Instance
from ..state.scratch import Scratch
from ..state.solution import LONGEST_TRADE, Solution, StopState, has_free_records
from .picking import pick_stop
from .shipping import lay_chain

TRIES = 20


@inlined
def _ready_at(solution: Solution, index: int) -> float:
    ride = solution.rides[index]
    return solution.stops[ride.unload].begins + ride.ready_by


@kernel
def _last_to_come(solution: Solution, stop: StopState) -> int:
    last, index = NONE, stop.loads
    while index != NONE:
        feeder = solution.rides[index].before
        if feeder != NONE and (last == NONE or _ready_at(solution, feeder) > _ready_at(solution, last)):
            last = feeder
        index = solution.rides[index].next_load
    return last


@kernel
def _earlier_rival(solution: Solution, work: Scratch, late: int) -> int:
    """Any ride that brings the same cargo to the same port sooner, for another loader."""
    ride, chosen, seen = solution.rides[late], NONE, 0
    site, loader = solution.stops[ride.unload].site, solution.rides[ride.after].load
    for position in range(solution.tally[0].stop_top):
        stop = solution.stops[position]
        index = stop.unloads if stop.site == site and stop.vehicle != NONE else NONE
        while index != NONE:
            rival = solution.rides[index]
            sooner = rival.cargo == ride.cargo and _ready_at(solution, index) < _ready_at(solution, late)
            if sooner and solution.rides[rival.after].load != loader:
                seen += 1
                chosen = chosen if below(work.stream, seen) else index
            index = rival.next_unload
    return chosen


@kernel
def _label_splice(solution: Solution, work: Scratch, upper: int, lower: int) -> bool:
    """Labels the chain that runs up to ride `upper` and goes on from ride `lower`. False if it is too long."""
    index = upper
    while solution.rides[index].before != NONE:
        index = solution.rides[index].before
    work.labels[0].parent = NONE
    for slot in range(1, LONGEST_TRADE):
        ride, label = solution.rides[index], work.labels[slot]
        label.parent, label.load, label.unload = slot - 1, ride.load, ride.unload
        label.load_is_new = label.unload_is_new = False
        index = lower if index == upper else ride.after
        label.final = index == NONE
        if label.final:
            work.request[0].best = slot
            return True
    return False


@kernel
def _splice(instance: Instance, solution: Solution, work: Scratch, upper: int, lower: int, quantity: float) -> bool:
    request, cargo = work.request[0], solution.rides[upper].cargo
    if not has_free_records(solution) or not _label_splice(solution, work, upper, lower):
        return False
    request.cargo, request.node = cargo, solution.rides[lower if instance.cargo[cargo].delivery else upper].node
    lay_chain(instance, solution, work, quantity)
    return True


@kernel
def trade_at_port(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """A loader that waits takes cargo that came sooner, and leaves its own to the one that this was meant for."""
    for _ in range(TRIES):
        stop = solution.stops[pick_stop(solution, work, 1)]
        if not stop.fed or stop.departure <= stop.begins + stop.unloading + stop.loading + stop.refuelling:
            continue
        late = _last_to_come(solution, stop)
        early = _earlier_rival(solution, work, late)
        if early == NONE:
            continue
        quantity = min(solution.rides[late].quantity, solution.rides[early].quantity)
        for upper, lower in ((early, late), (late, early)):
            if not _splice(instance, solution, work, upper, solution.rides[lower].after, quantity):
                return False
        resize_shipment(instance, solution, late, -quantity)
        resize_shipment(instance, solution, early, -quantity)
        return True
    return False
