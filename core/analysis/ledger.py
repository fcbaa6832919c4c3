"""Rations without a solver, for a SciPy before 1.9, whose own are absent, too slow or blind to whole numbers.

Split need is a flow, which is best when it is served in order of priority and earlier draws are moved to make room.
Simultaneous nodes are settled by branch and bound, where the bound lets the open ones be split.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

MOST_DRAWS = 100_000  # a limit that, unlike one on time, gives the same answer on every run
DUST = 1e-9

Way = tuple[tuple[int, int, float], ...]  # for one share: account, cargo and units, negative into the account
Slot = tuple[int, int]  # an account and a cargo
Pool = tuple[bool, tuple[Slot, ...]]  # whether it is stock, and the slots that it can be moved between


class Group(NamedTuple):
    """Sites that are alike to the rationing. A share is one unit, or one whole simultaneous node."""

    ways: tuple[Way, ...]
    priority: float  # 0 for stores
    whole: bool

    @property
    def is_stock(self) -> bool:
        return self.ways[0][0][2] < 0

    def pool(self, part: int = 0) -> Pool:
        """Of one of its cargoes."""
        return self.is_stock, tuple(sorted({way[part][:2] for way in self.ways}))


class _Ledger:
    def __init__(self, groups: Mapping[Group, float]) -> None:
        self.spare: dict[Slot, float] = defaultdict(float)
        self.placed: dict[Pool, dict[Slot, float]] = {}
        self.draws = len(groups)
        for group, shares in groups.items():
            if group.is_stock:
                pool = group.pool()
                self.placed.setdefault(pool, dict.fromkeys(pool[1], 0.0))[pool[1][0]] += shares
                self.spare[pool[1][0]] += shares

    def draw(self, pool: Pool, wanted: float) -> float:
        """As much of it as can be had without taking from an earlier draw."""
        self.draws += 1
        placed, left = self.placed.setdefault(pool, dict.fromkeys(pool[1], 0.0)), wanted
        while left > DUST and (found := self._path(pool[1])):
            first, last, moves = found
            units = min(left, self.spare[last], *(held[origin] for held, origin, _ in moves))
            for held, origin, target in moves:
                held[origin] -= units
                held[target] += units
            self.spare[last] -= units
            placed[first] += units
            left -= units
        return wanted - left

    def draw_whole(self, way: Way, wanted: int) -> int:
        """As many whole shares as can be had."""
        while wanted:
            spare, placed = self.spare.copy(), {pool: dict(held) for pool, held in self.placed.items()}
            had = min(self.draw((False, ((own, cargo),)), units * wanted) / units for own, cargo, units in way)
            if had + DUST >= wanted:
                break
            self.spare, self.placed, wanted = spare, placed, math.floor(had + DUST)
        return wanted

    def _path(self, starts: tuple[Slot, ...]) -> tuple[Slot, Slot, list[tuple[dict[Slot, float], Slot, Slot]]] | None:
        """From one of these slots to one with stock to spare, with the moves that pass the stock along."""
        queue: list[tuple[Slot, Slot, list[tuple[dict[Slot, float], Slot, Slot]]]] = [(at, at, []) for at in starts]
        seen = set(starts)
        for first, slot, moves in queue:
            if self.spare[slot] > DUST:
                return first, slot, moves
            for (is_stock, _), held in self.placed.items():
                for other in held if slot in held else ():
                    origin, target = (other, slot) if is_stock else (slot, other)
                    if other not in seen and held[origin] > DUST:
                        seen.add(other)
                        queue.append((first, other, [*moves, (held, origin, target)]))
        return None


class _Search:
    """A `settled` holds the shares of the first ways of the simultaneous nodes."""

    def __init__(self, groups: Mapping[Group, float]) -> None:
        self.groups = groups
        self.nodes = sorted((g for g in groups if not g.is_stock), key=lambda g: (-g.priority, -_units(g.ways[0])))
        self.whole = [(group, way) for group in self.nodes if group.whole for way in group.ways]
        self.draws = 0

    def best(self) -> tuple[int, ...]:
        best: tuple[int, ...] = ()
        most, queue = self.serve(best)[0], [(-math.inf, best)]
        while queue and -queue[0][0] > most + DUST:
            for settled in self._branches(heapq.heappop(queue)[1]):
                if self.draws > MOST_DRAWS:
                    return best
                if (bound := self.serve(settled, split=True)[0]) > most + DUST:
                    if (served := self.serve(settled)[0]) > most + DUST:
                        best, most = settled, served
                    heapq.heappush(queue, (-bound, settled))
        return best

    def serve(self, settled: tuple[int, ...], split: bool = False) -> tuple[float, dict[tuple[Group, Way], float]]:
        """The weighted need that is served, with the rest taken in order of priority, and the shares of each way."""
        ledger, served = _Ledger(self.groups), 0.0
        shares: dict[tuple[Group, Way], float] = dict(zip(self.whole, settled))
        if any(ledger.draw_whole(way, count) < count for (_, way), count in zip(self.whole, settled)):
            self.draws += ledger.draws
            return -math.inf, {}
        drawn = {group: total for group, total in self.groups.items() if group.is_stock}
        for group in self.nodes:
            ways = [way for way in group.ways if (group, way) not in shares]
            left = self.groups[group] - sum(shares.get((group, way), 0) for way in group.ways)
            if group.whole and not split:
                for way in ways:
                    shares[group, way] = ledger.draw_whole(way, round(left))
                    left -= shares[group, way]
            elif ways:
                pool = group._replace(ways=tuple(ways)).pool
                drawn[group] = sum(ledger.draw(pool(part), left * units) for part, (*_, units) in enumerate(ways[0]))
                served += group.priority * drawn[group]
        served += sum(group.priority * _units(way) * count for (group, way), count in shares.items())
        self.draws += ledger.draws
        for group, units in () if split else drawn.items():
            held = ledger.placed[group.pool()]
            for way in group.ways:
                shares[group, way] = min(units, held[way[0][:2]])
                held[way[0][:2]] -= shares[group, way]
                units -= shares[group, way]
        return served, shares

    def _branches(self, settled: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        if len(settled) < len(self.whole):
            group = self.whole[len(settled)][0]
            taken = sum(count for (other, _), count in zip(self.whole, settled) if other is group)
            yield from ((*settled, count) for count in range(round(self.groups[group]) - taken, -1, -1))


def share_out(groups: Mapping[Group, float]) -> list[float]:
    """From the shares that each group has or wants, those of each of its ways."""
    search = _Search(groups)
    shares = search.serve(search.best())[1]
    return [shares[group, way] for group in groups for way in group.ways]


def _units(way: Way) -> float:
    return sum(units for *_, units in way)
