"""The time that a score is divided by. Beyond the paper, it counts the way on from a port, and how busy a crew is."""

from __future__ import annotations

from ..kernels.jit import kernel
from .instance import CRUMB, FORBIDDEN, NONE, World, drive, has_leaf
from .pool import Ledger, Pool, left_at
from .settings import Settings
from .trees import BRANCH, HUB, TRUNK

INSTANT = 1e-6  # keeps a score finite where two sites coincide


@kernel
def twig_cost(world: World, settings: Settings, pool: Pool, ledger: Ledger, twig: int, onward: float) -> float:
    index, trunk, hub = world.twigs[twig, BRANCH], world.twigs[twig, TRUNK], world.twigs[twig, HUB]
    crew = world.crews[index]
    out = drive(world, crew.matrix, trunk, hub)
    time = (out if settings.published else (out + drive(world, crew.matrix, hub, trunk)) / 2) + INSTANT
    usual = pool.tally[0].work / len(world.vehicles)
    busy = (crew.start_time + ledger.work[index] / crew.size + time) / (usual + time)
    price = max(min(busy, 100.0) ** settings.balance, settings.least_price)
    return price * time + onward if settings.by_time else price


@kernel
def onward_cost(world: World, settings: Settings, ledger: Ledger, twig: int, cargo: int) -> float:
    """From a twig's hub on to a store, in the hands of other crews."""
    hub = world.sites[world.twigs[twig, HUB]]
    if not hub.is_port:
        return 0.0
    way = ledger.ways[hub.port * len(world.cargo) + cargo]
    return settings.handover_price * (way.other_cost if way.crew == world.twigs[twig, BRANCH] else way.cost)


@kernel
def update_ways(world: World, settings: Settings, pool: Pool, ledger: Ledger) -> None:
    """Finds the cheapest way on from each port for each cargo, and the cheapest with another crew."""
    for index in range(len(ledger.ways)):
        way = ledger.ways[index]
        way.crew, way.cost, way.other_cost = NONE, FORBIDDEN, FORBIDDEN
    changed = settings.by_time and settings.handover_price > 0
    while changed and not pool.halt[0]:
        changed = False
        for port in range(len(world.ports)):
            trunk = world.sites[world.ports[port]]
            for twig in range(trunk.first_twig, trunk.end_twig):
                changed = _offer_twig(world, settings, pool, ledger, port, twig) or changed


@kernel
def _offer_twig(world: World, settings: Settings, pool: Pool, ledger: Ledger, port: int, twig: int) -> bool:
    crew, hub = world.twigs[twig, BRANCH], world.twigs[twig, HUB]
    leg, changed = twig_cost(world, settings, pool, ledger, twig, 0.0), False
    for cargo in range(len(world.cargo)):
        stocked = world.sites[hub].is_port or left_at(ledger, crew, hub, cargo) > CRUMB
        if stocked and has_leaf(world, crew, hub, cargo) and world.amount[world.ports[port], cargo] > 0:
            way = ledger.ways[port * len(world.cargo) + cargo]
            cost = leg + onward_cost(world, settings, ledger, twig, cargo)
            if cost < way.cost:
                way.other_cost = way.other_cost if way.crew == crew else way.cost
                way.crew, way.cost, changed = crew, cost, True
            elif cost < way.other_cost and way.crew != crew:
                way.other_cost, changed = cost, True
    return changed
