"""The time that a score is divided by. Beyond the paper, it counts the way on from a port, and how busy a crew is."""

from __future__ import annotations

from ..kernels.jit import kernel
from .instance import CRUMB, FORBIDDEN, NONE, Instance, drive, has_leaf
from .pool import Ledger, Pool, left_at
from .settings import Settings
from .trees import BRANCH, HUB, TRUNK

INSTANT = 1e-6  # keeps a score finite where two sites coincide


@kernel
def twig_cost(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, twig: int, onward: float) -> float:
    index, trunk, hub = instance.twigs[twig, BRANCH], instance.twigs[twig, TRUNK], instance.twigs[twig, HUB]
    crew = instance.crews[index]
    out = drive(instance, crew.matrix, trunk, hub)
    time = (out if settings.published else (out + drive(instance, crew.matrix, hub, trunk)) / 2) + INSTANT
    usual = pool.tally[0].work / len(instance.vehicles)
    busy = (crew.start_time + ledger.work[index] / crew.size + time) / (usual + time)
    price = max(min(busy, 100.0) ** settings.balance, settings.least_price)
    return price * time + onward if settings.by_time else price


@kernel
def onward_cost(instance: Instance, settings: Settings, ledger: Ledger, twig: int, cargo: int) -> float:
    """From a twig's hub on to a store, in the hands of other crews."""
    hub = instance.sites[instance.twigs[twig, HUB]]
    if not hub.is_port:
        return 0.0
    way = ledger.ways[hub.port * len(instance.cargo) + cargo]
    return settings.handover_price * (way.other_cost if way.crew == instance.twigs[twig, BRANCH] else way.cost)


@kernel
def update_ways(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger) -> None:
    """Finds the cheapest way on from each port for each cargo, and the cheapest with another crew."""
    for index in range(len(ledger.ways)):
        way = ledger.ways[index]
        way.crew, way.cost, way.other_cost = NONE, FORBIDDEN, FORBIDDEN
    changed = settings.by_time and settings.handover_price > 0
    while changed and not pool.halt[0]:
        changed = False
        for port in range(len(instance.ports)):
            trunk = instance.sites[instance.ports[port]]
            for twig in range(trunk.first_twig, trunk.end_twig):
                changed = _offer_twig(instance, settings, pool, ledger, port, twig) or changed


@kernel
def _offer_twig(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, port: int, twig: int) -> bool:
    crew, hub = instance.twigs[twig, BRANCH], instance.twigs[twig, HUB]
    leg, changed = twig_cost(instance, settings, pool, ledger, twig, 0.0), False
    for cargo in range(len(instance.cargo)):
        stocked = instance.sites[hub].is_port or left_at(ledger, crew, hub, cargo) > CRUMB
        if stocked and has_leaf(instance, crew, hub, cargo) and instance.amount[instance.ports[port], cargo] > 0:
            way = ledger.ways[port * len(instance.cargo) + cargo]
            cost = leg + onward_cost(instance, settings, ledger, twig, cargo)
            if cost < way.cost:
                way.other_cost = way.other_cost if way.crew == crew else way.cost
                way.crew, way.cost, changed = crew, cost, True
            elif cost < way.other_cost and way.crew != crew:
                way.other_cost, changed = cost, True
    return changed
