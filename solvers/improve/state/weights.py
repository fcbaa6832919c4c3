"""How often the search tries each kind of move. benchmarks/tune_weights.py measures other settings against these."""

from __future__ import annotations

import numpy as np

from ...kernels.jit import Records, column, fill, table
from .instance import Instance


class MoveWeights:
    reorder: float  # the share of moves that only reorder
    least_ruin: float  # shipments
    most_ruin: float
    claim: float  # the share of rebuilds that may take stock from others
    full_loads: float  # the share of rebuilds that take only chains with room for all
    # The odds of each ruin:
    nearby_strings: float
    nearby_nodes: float
    strings: float
    scattered: float
    trims: float
    route: float


# A makespan gains from many small changes around the longest route, a total from regrouping whole neighbourhoods.
HEAD_WEIGHTS: dict[str, float] = {
    "reorder": 0.3, "least_ruin": 1, "most_ruin": 10, "claim": 0.35, "full_loads": 0.65,
    "nearby_strings": 0.7, "nearby_nodes": 1, "strings": 3, "scattered": 1.5, "trims": 3.5, "route": 0.4,
}
SUM_WEIGHTS: dict[str, float] = {
    "reorder": 0.15, "least_ruin": 2.5, "most_ruin": 20, "claim": 0.15, "full_loads": 0.85,
    "nearby_strings": 8, "nearby_nodes": 1, "strings": 1, "scattered": 0.5, "trims": 0.5, "route": 0.2,
}
# Where nodes open and close, a stop can seldom just move, and room must be made for it.
HOURS_WEIGHTS: dict[str, float] = {"reorder": 0.04, "least_ruin": 5, "most_ruin": 25}
FOR_HEAD, FOR_SUM = range(2)


def share_with_hours(instance: Instance) -> float:
    """Of the needs: those at a node that closes."""
    nodes = np.asarray(instance.demands).reshape(-1, 2)[:, 0]
    closing = np.isfinite(column(instance.holders, "closes")) & column(instance.holders, "is_node")
    return float(closing[nodes].sum()) / max(len(nodes), 1)


def new_weights(instance: Instance) -> Records:
    share = share_with_hours(instance)
    sums = {name: usual + share * (HOURS_WEIGHTS.get(name, usual) - usual) for name, usual in SUM_WEIGHTS.items()}
    return fill(table(MoveWeights, 2), **{name: (HEAD_WEIGHTS[name], sums[name]) for name in HEAD_WEIGHTS})
