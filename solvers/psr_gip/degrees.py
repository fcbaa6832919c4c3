"""How deep behind each port the stores lie. The paper finds this by recursion; here it is one search by levels."""

from __future__ import annotations

import numpy as np

from ...core.analysis.supply import Supply

UNLINKED = np.iinfo(np.int16).max


def transhipment_degrees(
    supply: Supply, amount: np.ndarray, ports: np.ndarray, stores: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The degrees, and [cargo, crew, store]: whether the crew can draw on the store at all.

    A degree, [cargo, crew, port, store], is the fewest other vehicles that link the port to a store that the crew
    does not reach itself, and 0 if there is no such chain.
    """
    segment, crews = supply.problem.segment[supply.leaders], len(supply.leaders)
    degrees = np.zeros((amount.shape[1], crews, len(ports), len(stores)), np.int16)
    linked = np.zeros((amount.shape[1], crews, len(stores)), bool)
    for cargo in range(amount.shape[1]):
        calls = segment & supply.carries[supply.leaders, cargo, None] & (amount[:, cargo] > 0)
        at_port, at_store = calls[:, ports], calls[:, stores]
        meets = (at_port @ at_port.T).astype(np.float32)
        for crew in np.flatnonzero(at_port.any(axis=1)):
            legs = _legs_without(crew, meets, at_store & ~at_store[crew])
            for port in np.flatnonzero(at_port[crew]):
                degrees[cargo, crew, port] = legs[at_port[:, port]].min(axis=0) % UNLINKED
        linked[cargo] = at_store | degrees[cargo].any(axis=1)
    return degrees, linked


def _legs_without(crew: int, meets: np.ndarray, at_store: np.ndarray) -> np.ndarray:
    """[first crew, store]: the fewest vehicles in a chain that leaves `crew` out."""
    legs = np.full(at_store.shape, UNLINKED, np.int16)
    frontier, level = at_store, 1
    while frontier.any():
        legs[frontier] = level
        frontier = (meets @ frontier.astype(np.float32) > 0) & (legs == UNLINKED)
        frontier[crew] = False
        level += 1
    return legs
