"""Changes the order in which a vehicle unloads at a port. Only the waiting changes."""

from __future__ import annotations

from ...kernels.jit import kernel
from ...kernels.random_numbers import uniform
from ..state.editing import hook_unload, unhook_unload
from ..state.instance import NONE
from ..state.scratch import Scratch
from ..state.solution import Solution
from .picking import pick_stop

TRIES = 18


@kernel
def serve_critical_first(solution: Solution, work: Scratch) -> bool:
    """At a port, unloads first what the loader with the most work ahead is waiting for."""
    for _ in range(TRIES):
        index = pick_stop(solution, work, 1)
        stop = solution.stops[index]
        if not stop.feeds:
            continue
        chosen, most, ride = NONE, 0.0, stop.unloads
        while ride != NONE:
            if solution.rides[ride].after != NONE:
                loader = solution.stops[solution.rides[solution.rides[ride].after].load]
                onward = loader.onward * (1 + 0.3 * uniform(work.stream))
                if solution.rides[ride].ready_from > 0 and onward > most:
                    chosen, most = ride, onward
            ride = solution.rides[ride].next_unload
        if chosen != NONE:
            unhook_unload(solution, chosen)
            hook_unload(solution, chosen, index, True)
            return True
    return False
