"""What the annealing lowers for each objective, and the size of a usual move's effect on it."""

from __future__ import annotations

from dataclasses import replace

from .worker import Aim

FOCUS = 0.9
FOR_HEAD = Aim(head_weight=1.0, norm_weight=0.3, focus=FOCUS)
FOR_SUM = Aim(sum_weight=1.0)
AIMS = {  # by the objective's first figure
    "makespan": FOR_HEAD,
    "total": FOR_SUM,
    "travel": Aim(travel_weight=1.0),
    "soonest": Aim(wait_weight=1.0),
    "balanced": replace(FOR_HEAD, wait_weight=1.0, safe_weight=1.0, focus=0.5),
}
