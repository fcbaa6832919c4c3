"""How much need no plan can meet, whatever its levels.

Given time, a vehicle moves any quantity between its sites, so this model has neither routes nor times.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ...core.model.problem import Kind, Problem
from .cargo import add_balances
from .linear import ZERO, Builder, Program, Sum, total
from .moves import Moves
from .tour import twins


def unmet_need_program(problem: Problem, moves: Moves, checkpoint: Callable[[], None]) -> Program:
    """Its optimum is the least weighted unmet need."""
    builder, wanted = Builder(checkpoint), problem.need.sum(axis=0)
    taken: dict[tuple[int, int], Sum] = defaultdict(lambda: ZERO)
    for vehicle, *_ in twins(problem):
        load, unload = (moves.load[vehicle] > 0) * wanted, (moves.unload[vehicle] > 0) * wanted
        net = {
            (site, cargo): builder.variable(
                f"net_v{vehicle}_s{site}_c{cargo}",
                load[site, cargo],
                not problem.rules.continuous,
                -unload[site, cargo],
            )
            for site, cargo in np.argwhere(load + unload).tolist()
        }
        for cargo in range(len(wanted)):
            builder.equal(total(moved for (_, kind), moved in net.items() if kind == cargo), 0)
        for site in np.flatnonzero((problem.kind == Kind.SIMULTANEOUS_NODE) & moves.busy[vehicle]).tolist():
            serves = builder.binary(f"serves_v{vehicle}_s{site}")
            for cargo, need in enumerate(np.where(problem.is_delivery, -1, 1) * problem.need[site]):
                builder.equal(net.get((site, cargo), ZERO), serves * float(need))
        for key, moved in net.items():
            taken[key] += moved
    builder.variable("nothing", 0.0)  # the back ends take no model without a variable
    return builder.minimising(add_balances(builder, problem, taken, partial=True))
