"""The hyperparameters and integration logics that each main iteration draws anew."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.jit import Array, array, inlined
from ..kernels.ranking import order_of

RANDOM, MIN_TIME, MIN_2_TIME, ALL, SIMILARITY_1, SIMILARITY_2, SIMILARITY_3 = range(7)  # selection has the first four
SELECTIONS, ALLOCATIONS, MATCHINGS = 4, 7, 9
BREACH, MOBILITY, PORT_MATCHING, NO_MATCHING = 1, 2, 4, 8  # a matching logic is a sum of the first three, or the last
LOGICS = SELECTIONS * ALLOCATIONS * MATCHINGS * 2
CASCADE, MAKESPAN, TOTAL = map(order_of, ("cascade", "makespan", "total"))
MULTIPLIER, EXPONENT, MULTI_TRIP = range(3)
MOST_LEAF_VALUES = 16381  # a prime; larger trees use them over again


class Settings(NamedTuple):
    leaf_values: Array  # [n, MULTIPLIER | EXPONENT | MULTI_TRIP]
    by_time: bool  # scores are divided by the travel time
    by_denominator: bool  # and by the sum of their multipliers
    full_demand: bool  # ports are scored on all the need, not only on what the stores nearby lack
    fathom_all: bool  # deeper stores count even when nearer ones have enough
    full_fathom: bool  # and each degree is asked for the whole quantity
    degree_slider: float
    degree_in_multiplier: bool
    degree_in_exponent: bool
    degree_reduction: float
    port_trips: bool  # a port may get several trips in a row
    pass_size: int  # nodes in a pipeline pass
    # The rest is not in the paper.
    balance: float  # how strongly a busy crew is avoided
    least_price: float  # of an idle crew's time, where that of a crew with the usual work is 1
    handover_price: float  # multiplies the cost of all that lies behind a port
    free_transhipment: bool  # ports compete with stores, and are not only a last resort
    punctual: bool  # matching skips the part of a route that is over before the cargo is at the port
    delay_price: float  # if not 0, a twin is not timed in full, but pays this for delaying its vehicle's drops
    twin_objective: int  # chooses among the twins of a cluster
    objective: int  # judges perturbations
    persistent: bool  # an element that deadlocks goes to the end of a route, and does not end its cluster
    published: bool  # where a kernel has the paper's rule beside ours, it takes the paper's


@inlined
def leaf_value(settings: Settings, leaf: int, column: int) -> float:
    return settings.leaf_values[leaf % len(settings.leaf_values), column]


@inlined
def parts_of(logic: int) -> tuple[int, int, int, bool]:
    """Selection, allocation, matching, and whether waiting times count."""
    choice = logic // (2 * MATCHINGS)
    return choice // ALLOCATIONS, choice % ALLOCATIONS, logic // 2 % MATCHINGS, logic % 2 == 1


def logic_of(selection: int, allocation: int, matching: int, waits: bool) -> int:
    return ((selection * ALLOCATIONS + allocation) * MATCHINGS + matching) * 2 + waits


QUICK_LOGIC = logic_of(MIN_TIME, ALL, BREACH + MOBILITY + PORT_MATCHING, True)


def plain_settings(objective: int) -> Settings:
    """For the first main iteration, which must be good without luck: near stores, few hand-overs, even work."""
    return Settings(
        array(np.array([[1.0, 1.0, 0.0]])), by_time=True, by_denominator=False, full_demand=True, fathom_all=False,
        full_fathom=False, degree_slider=0.5, degree_in_multiplier=False, degree_in_exponent=False,
        degree_reduction=0.0, port_trips=True, pass_size=1, balance=0.0 if objective == TOTAL else 3.0,
        least_price=0.5, handover_price=1.5, free_transhipment=objective != TOTAL, punctual=True,
        delay_price=10.0, twin_objective=TOTAL if objective == TOTAL else CASCADE, objective=objective,
        persistent=True, published=False,
    )


def draw_settings(rng: np.random.Generator, objective: int, nodes: int, leaves: int) -> Settings:
    def chance(share: float) -> bool:
        return bool(rng.random() < share)

    count, free = min(max(leaves, 1), MOST_LEAF_VALUES), chance(0.5)
    multi_trip = rng.random(count) * rng.random() ** 2
    return Settings(
        array(np.column_stack([_leaf_values(rng, count), _leaf_values(rng, count), multi_trip])),
        by_time=chance(0.8), by_denominator=chance(0.5), full_demand=free or chance(0.5), fathom_all=chance(0.5),
        full_fathom=chance(0.5), degree_slider=float(rng.random()), degree_in_multiplier=chance(0.5),
        degree_in_exponent=chance(0.5), degree_reduction=0.0 if free else float(rng.uniform(-2, 8)),
        port_trips=chance(0.8), pass_size=round(nodes ** rng.random() ** 2),
        balance=float(rng.uniform(0, 4)) if chance(0.2 if objective == TOTAL else 0.7) else 0.0,
        least_price=float(rng.uniform(0.1, 1)), handover_price=float(rng.uniform(1, 2.5)),
        free_transhipment=free, punctual=chance(0.5), delay_price=0.0,
        twin_objective=TOTAL if objective == TOTAL else MAKESPAN if chance(0.5) else CASCADE, objective=objective,
        persistent=True, published=False,
    )


def draw_published_settings(rng: np.random.Generator, nodes: int, leaves: int) -> Settings:
    """The paper's hyperparameters alone. Where it names no distribution, the draw is even."""
    def chance(share: float = 0.5) -> bool:
        return bool(rng.random() < share)

    count = min(max(leaves, 1), MOST_LEAF_VALUES)
    return Settings(
        array(np.column_stack([_leaf_values(rng, count), _leaf_values(rng, count), rng.random(count)])),
        by_time=chance(), by_denominator=chance(), full_demand=chance(), fathom_all=chance(), full_fathom=chance(),
        degree_slider=float(rng.random()), degree_in_multiplier=chance(), degree_in_exponent=chance(),
        degree_reduction=float(rng.uniform(-2, 8)), port_trips=chance(0.8), pass_size=int(rng.integers(1, nodes + 1)),
        balance=0.0, least_price=1.0, handover_price=0.0, free_transhipment=False, punctual=False, delay_price=0.0,
        twin_objective=CASCADE, objective=CASCADE, persistent=False, published=True,
    )


def _leaf_values(rng: np.random.Generator, count: int) -> np.ndarray:
    first, second, kind = rng.random(3)
    if kind < 0.1:
        return np.ones(count)
    values = rng.normal(first, second, count) if kind < 0.55 else first + (second - first) * rng.random(count)
    return np.maximum(np.abs(values), 1e-3)


def draw_logics(rng: np.random.Generator, most: int) -> np.ndarray:
    """Between half of `most` and all of it, each once. One that ignores waiting comes with its twin that does not."""
    most = min(most, LOGICS)
    pairs = 2 * rng.permutation(LOGICS // 2)
    logics = np.column_stack([pairs + 1, pairs])
    taken = np.column_stack([np.ones(len(pairs), bool), rng.random(len(pairs)) < max(0.5, 2 * most / LOGICS - 1)])
    return logics[taken][: rng.integers((most + 1) // 2, most + 1)].astype(np.int64)
