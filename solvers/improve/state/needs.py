"""How much each need counts. Pickups that are aboard or at a port come before those of any node."""

from __future__ import annotations

import numpy as np

from ...kernels.jit import column, inlined
from .instance import FIRST_TIER, STRANDED, Instance


@inlined
def tier_of(instance: Instance, node: int, cargo: int) -> int:
    return instance.cargo[cargo].tier if instance.holders[node].is_node else STRANDED


@inlined
def weight_of(instance: Instance, node: int, cargo: int) -> float:
    return instance.holders[node].priority if instance.holders[node].is_node else instance.cargo[cargo].priority


def tier_count(instance: Instance) -> int:
    return 1 + max(FIRST_TIER, int(column(instance.cargo, "tier").max()))


def demand_ranks(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """The tier and the weight of each of `Instance.demands`."""
    nodes, cargo = np.asarray(instance.demands).reshape(-1, 2).T
    at_node = column(instance.holders, "is_node")[nodes]
    tiers = np.where(at_node, column(instance.cargo, "tier")[cargo], STRANDED)
    weights = column(instance.holders, "priority")[nodes], column(instance.cargo, "priority")[cargo]
    return tiers, np.where(at_node, *weights)
