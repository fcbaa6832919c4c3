"""The best visit that a simultaneous node could get with the stock that a plan leaves. A good plan makes that visit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from .ledger import Ledger
from .shares import shares
from .supply import Supply
from .visits import Visit, filled, visits_to, worth


class BestVisits:
    def __init__(self, supply: Supply, ledgers: Sequence[Ledger]) -> None:
        """`ledgers` has the spare stock or room of each cargo."""
        self.supply, self.problem, self.ledgers = supply, supply.problem, ledgers
        self._spare: dict[int, np.ndarray] = {}

    def best(
        self, site: int, moved: np.ndarray, left: Mapping[int, float], visitor: int | None,
    ) -> tuple[int, np.ndarray]:
        """Its crew and its load. The plan's `visitor` has `moved` some cargo, and the rest is `left`."""
        problem, supply, known = self.problem, self.supply, self.supply.once(_known_visits)
        if site not in known:
            known[site] = visits_to(supply, site)
        wanted = moved + [left.get(cargo, 0.0) for cargo in range(len(moved))]
        wanted = np.minimum(wanted, np.maximum(supply.once(shares)[site], moved))
        own = None if visitor is None else int(supply.crew[visitor])

        def load_of(crew: int) -> np.ndarray:
            kept = moved if own is None else moved * supply.once(_takes_over)[crew, own]
            kind, more = supply.vehicle_type[supply.leaders[crew]], np.minimum(wanted - kept, self._spare_for(crew))
            return filled(problem, kind, moved, more) if crew == own else filled(problem, kind, 0 * moved, kept + more)

        crews = [*([] if own is None else [own]), *(visit.crew for visit in known[site] if visit.crew != own)]
        crews = crews or np.unique(supply.crew[supply.working[:, site] & supply.carries[:, min(left)]]).tolist()
        return max(((crew, load_of(crew)) for crew in crews), key=lambda visit: worth(problem, visit[1]))

    def _spare_for(self, crew: int) -> np.ndarray:
        """[cargo]"""
        if crew not in self._spare:
            parts = zip(self.ledgers, self.supply.account[crew].tolist(), self.supply.within_reach[crew].tolist())
            self._spare[crew] = np.array([
                most if most == np.inf else ledger.copy().draw((account,), most) for ledger, account, most in parts
            ])
        return self._spare[crew]


def _takes_over(supply: Supply) -> np.ndarray:
    """[crew, other crew, cargo]: it is linked to every store that the other is."""
    crews, found = range(len(supply.leaders)), []
    for cargo in range(len(supply.problem.cargo_ids)):
        linked = np.array([supply.crew_reach(cargo, crew)[supply.sources(cargo)] for crew in crews], dtype=bool)
        found.append(~(~linked @ linked.T))
    return np.stack(found, axis=2)


def _known_visits(_: Supply) -> dict[int, list[Visit]]:
    return {}
