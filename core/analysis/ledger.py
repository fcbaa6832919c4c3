"""One cargo's stock or room as a flow. Earlier draws are moved to make way, and never lose anything.

So draws in order of priority serve the most by priority. It needs no solver, which a SciPy before 1.9 lacks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

DUST = 1e-9

Accounts = tuple[int, ...]  # that a store can pay into, or a node can draw on
_Move = tuple[dict[int, float], int, int]  # a pool's units by account, and from which account they go to which


class Ledger:
    def __init__(self, stock: Iterable[tuple[Accounts, float]] = ()) -> None:
        self._spare: dict[int, float] = defaultdict(float)
        self._pools: dict[tuple[bool, Accounts], dict[int, float]] = {}
        for accounts, units in stock:
            if accounts:
                self.placed(accounts, is_stock=True)[accounts[0]] += units
                self._spare[accounts[0]] += units

    def copy(self) -> Ledger:
        twin = Ledger()
        twin._spare.update(self._spare)
        twin._pools = {pool: dict(held) for pool, held in self._pools.items()}
        return twin

    def placed(self, accounts: Accounts, is_stock: bool = False) -> dict[int, float]:
        """By account: all that was drawn with this choice of accounts, or paid in with it."""
        return self._pools.setdefault((is_stock, accounts), dict.fromkeys(accounts, 0.0))

    def can_draw(self, accounts: Accounts) -> bool:
        return self._path(accounts) is not None

    def draw(self, accounts: Accounts, wanted: float) -> float:
        """As much of it as can be had without taking from an earlier draw."""
        left = wanted
        while left > DUST and (found := self._path(accounts)):
            first, last, moves = found
            units = min(left, self._spare[last], *(held[origin] for held, origin, _ in moves))
            for held, origin, target in moves:
                held[origin] -= units
                held[target] += units
            self._spare[last] -= units
            self.placed(accounts)[first] += units
            left -= units
        return wanted - left

    def _path(self, starts: Accounts) -> tuple[int, int, list[_Move]] | None:
        """From one of these accounts to one with stock to spare, with the moves that pass the stock along."""
        queue: list[tuple[int, int, list[_Move]]] = [(at, at, []) for at in starts]
        seen = set(starts)
        for first, account, moves in queue:
            if self._spare[account] > DUST:
                return first, account, moves
            for (is_stock, _), held in self._pools.items():
                for other in held if account in held else ():
                    origin, target = (other, account) if is_stock else (account, other)
                    if other not in seen and held[origin] > DUST:
                        seen.add(other)
                        queue.append((first, other, [*moves, (held, origin, target)]))
        return None
