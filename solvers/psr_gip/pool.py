"""What a main iteration generates: route elements, their visits, and the causality dict that links them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.jit import Array, Records, array, column, inlined, kernel, table
from .instance import NONE, Instance, drive

BEFORE, PRIME, AFTER = range(3)  # the paper's SET 1, 2 and 3
LEAST_SHARE = 0.1  # of a trip, that even the smallest load is taken to use


class Element:
    """A smallest route element: one vehicle loads, calls at the trunk and unloads."""

    crew: int
    family: int  # the element at the node, whose transhipment trails this one is part of
    delivery: bool  # in a trail: it brings cargo towards the node
    prime: int  # its visit to the trunk, and the head of its siblings
    linked: bool  # it calls at a port


class Visit:
    element: int
    part: int  # BEFORE, PRIME or AFTER
    sibling: int  # the next of its element
    site: int
    weight: float  # into the vehicle, as are the next two
    volume: float
    units: float
    handling: float
    handover: int  # NONE away from ports
    next_drop: int  # of the same hand-over, as is the next
    next_loading: int
    level: float  # of a loading: how much of the hand-over is stacked below it
    # Its place in the route cluster that is being built.
    vehicle: int
    previous: int
    next: int
    origin: int  # the site from which it was last approached
    leg: float  # the drive from there
    dropped: int  # a bit for each cargo that its stay at a port has unloaded so far, or NONE in a second stop
    stale: bool  # it is to be timed again
    start: float  # of its handling
    ready: float  # when what it unloads may be taken, all of it
    settled_start: float  # the same two in the cluster as it stands, which trying a twin does not disturb
    settled_ready: float


class Handover:
    """A row of the causality dict: at one port, the drops of one cargo that must precede its loadings."""

    port: int
    cargo: int
    element: int  # that opened it
    parent: int  # the hand-over that this element serves, or NONE
    open: float  # the quantity that has no element on its other side yet
    first_drop: int
    first_loading: int
    drops: int
    stacked: float
    timed: int  # how many of the drops the timing under way has reached


class Way:
    """The cheapest way between a port and the stores, for one cargo."""

    crew: int  # of its leg at the port
    cost: float
    other_cost: float  # with any other crew there


class Tally:
    elements: int
    visits: int
    handovers: int
    queued: int
    work: float  # the estimated time of all elements
    cramped: bool  # a table is full, so the family under way is void
    deadlock: int  # the place in the queue of the element that ended the last cluster, or NONE


class Pool(NamedTuple):
    tally: Records
    elements: Records
    visits: Records
    handovers: Records
    load: Array  # [visit, cargo] into the vehicle
    served: Array  # [tier] the need that the pool, or else the last cluster, serves, weighted by priority
    queue: Array  # elements in the order of integration, family by family
    stream: Array
    halt: Array


class Ledger(NamedTuple):
    """What only the generation needs. Without rationing there is one account, which all crews share."""

    left: Array  # [account, site, cargo] stock, room or need
    account: Array  # [crew, cargo]
    work: Array  # [crew]
    ways: Records  # port by port, and within a port by cargo
    scores: Array  # [twig]
    ranked: Array  # the twigs of a pass, best first
    asked: Array  # [cargo] the transhipment code of the node being scored


def new_pool(instance: Instance, visits: int, halt: Array) -> Pool:
    return Pool(
        table(Tally, 1), table(Element, visits // 2), table(Visit, visits), table(Handover, visits // 2),
        array(np.zeros((visits, len(instance.cargo)))), array(np.zeros(column(instance.cargo, "tier").max() + 1)),
        array(np.zeros(visits // 2, np.int64)), array(np.ones(2, np.int64)), halt,
    )


def new_ledger(instance: Instance, left: np.ndarray, account: np.ndarray) -> Ledger:
    twigs = len(instance.twigs)
    return Ledger(
        array(left.copy()), array(account.astype(np.int64)), array(np.zeros(len(instance.crews))),
        table(Way, len(instance.ports) * len(instance.cargo)), array(np.zeros(twigs)), array(np.zeros(twigs, np.int64)),
        array(np.zeros(len(instance.cargo))),
    )


@inlined
def left_at(ledger: Ledger, crew: int, site: int, cargo: int) -> float:
    return ledger.left[ledger.account[crew, cargo], site, cargo]


@inlined
def use_up(ledger: Ledger, crew: int, site: int, cargo: int, quantity: float) -> None:
    ledger.left[ledger.account[crew, cargo], site, cargo] -= quantity


@inlined
def must_stop(pool: Pool) -> bool:
    """Asked before each element, and each call of a simultaneous node's. Neither adds more than this leaves."""
    tally = pool.tally[0]
    if tally.visits + 4 > len(pool.visits) or max(tally.elements, tally.handovers) + 2 > len(pool.elements):
        tally.cramped = True
    return tally.cramped or pool.halt[0] != 0


@inlined
def leg_to(instance: Instance, pool: Pool, matrix: int, origin: int, index: int) -> float:
    """The drive to a visit. It is remembered, since a large matrix is far slower to read than the visit."""
    visit = pool.visits[index]
    if visit.origin != origin:
        visit.origin, visit.leg = origin, drive(instance, matrix, origin, visit.site)
    return visit.leg


@kernel
def new_element(pool: Pool, crew: int, trunk: int, family: int) -> int:
    """With its visit to the trunk. A family of NONE starts a new one."""
    index = pool.tally[0].elements
    pool.tally[0].elements += 1
    element = pool.elements[index]
    element.crew, element.family = crew, index if family == NONE else family
    element.delivery, element.linked, element.prime = False, False, NONE
    element.prime = new_visit(pool, index, PRIME, trunk)
    return index


@kernel
def new_visit(pool: Pool, element: int, part: int, site: int) -> int:
    index = pool.tally[0].visits
    pool.tally[0].visits += 1
    visit = pool.visits[index]
    visit.element, visit.part, visit.site = element, part, site
    visit.weight = visit.volume = visit.units = visit.handling = 0.0
    visit.sibling = visit.handover = visit.origin = NONE
    for cargo in range(pool.load.shape[1]):
        pool.load[index, cargo] = 0.0
    if part != PRIME:
        prime = pool.visits[pool.elements[element].prime]
        visit.sibling = prime.sibling
        prime.sibling = index
    return index


@kernel
def carry(instance: Instance, pool: Pool, ledger: Ledger, index: int, cargo: int, quantity: float) -> None:
    """Moves cargo between a visit to a hub and its element's trunk, and books the crew's work."""
    goods, hub = instance.cargo[cargo], pool.visits[index]
    element = pool.elements[hub.element]
    crew, trunk = instance.crews[element.crew], pool.visits[element.prime].site
    handling = quantity * instance.handling[element.crew, cargo]
    inward = quantity if goods.delivery else -quantity
    for end, units in ((index, inward), (element.prime, -inward)):
        visit = pool.visits[end]
        pool.load[end, cargo] += units
        visit.units += units
        visit.weight += units * goods.weight
        visit.volume += units * goods.volume
        visit.handling += handling
    share = max(goods.weight / (crew.max_weight + 1e-12), goods.volume / (crew.max_volume + 1e-12)) * quantity
    trip = drive(instance, crew.matrix, trunk, hub.site) + drive(instance, crew.matrix, hub.site, trunk)
    work = trip * max(share, LEAST_SHARE) + 2 * handling
    ledger.work[element.crew] += work
    pool.tally[0].work += work


@kernel
def do_task(instance: Instance, pool: Pool, ledger: Ledger, element: int, cargo: int, quantity: float) -> None:
    """It takes its time once, at the element's trunk, and is never aboard."""
    crew, prime = pool.elements[element].crew, pool.elements[element].prime
    handling = quantity * instance.handling[crew, cargo]
    pool.load[prime, cargo] += -quantity if instance.cargo[cargo].delivery else quantity
    pool.visits[prime].handling += handling
    ledger.work[crew] += handling
    pool.tally[0].work += handling


@kernel
def room_for(instance: Instance, crew: int, cargo: int, weight: float, volume: float) -> float:
    """How much of a cargo fits beside that weight and volume."""
    goods, limits = instance.cargo[cargo], instance.crews[crew]
    units = 1e18
    if goods.weight > 0:
        units = min(units, (limits.max_weight - weight) / goods.weight)
    if goods.volume > 0:
        units = min(units, (limits.max_volume - volume) / goods.volume)
    return units if instance.continuous else float(int(units + 1e-9))
