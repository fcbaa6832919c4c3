"""Nothing leaves a port before it came: the paper's space-time matrices.

Stock is lowest just before an unloading starts, or as a loading ends. At each such moment, what has been unloaded so
far and what is still to be loaded must add up to all that is ever loaded.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .linear import ONE, ZERO, Builder, Sum, total
from .outlook import Outlook
from .tour import Tour, Visit


@dataclass(eq=False)
class Moment:
    """When a visit's unloading starts to count, or when its loading has counted in full."""

    visit: Visit
    loads: bool
    time: Sum
    rates: Sequence[float]  # [cargo] time per unit

    @property
    def name(self) -> str:
        return f"{self.visit.name}_{'out' if self.loads else 'in'}"

    @property
    def moved(self) -> dict[int, Sum]:
        return self.visit.loaded if self.loads else self.visit.unloaded

    @property
    def most(self) -> dict[int, float]:
        return self.visit.most_loaded if self.loads else self.visit.most_unloaded


def add_directions(builder: Builder, tour: Tour, visit: Visit, outlook: Outlook, makespan: Sum) -> None:
    """A stop loads a cargo or unloads it. It loads none before any can be there, and leaves none too late to go on."""
    rules = tour.problem.rules
    for cargo in {*visit.loaded, *visit.unloaded}:
        loading = unloading = ZERO
        if cargo in visit.loaded:
            loading, quantity = builder.binary(f"n_load_{visit.name}_c{cargo}"), visit.loaded[cargo]
            ready = float(outlook.ready[visit.site, cargo]) + rules.port_buffer
            builder.at_most(quantity, loading * (visit.most_loaded[cargo] if math.isfinite(ready) else 0.0))
            if math.isfinite(ready):
                builder.at_most(loading * ready + quantity * tour.rates[cargo], visit.departure)
        if cargo in visit.unloaded:
            unloading, quantity = builder.binary(f"n_unload_{visit.name}_c{cargo}"), visit.unloaded[cargo]
            tail = float(outlook.tail[visit.site, cargo]) + rules.port_buffer
            builder.at_most(quantity, unloading * (visit.most_unloaded[cargo] if math.isfinite(tail) else 0.0))
            if math.isfinite(tail):
                builder.at_most(visit.arrival + quantity * tour.rates[cargo] + unloading * tail, makespan)
        builder.at_most(loading + unloading, visit.made)
    for arc in visit.outbound:
        if arc.target and arc.target.site == visit.site:  # a stay in two stops unloads first, and then loads
            for moved, most in ((visit.loaded, visit.most_loaded), (arc.target.unloaded, arc.target.most_unloaded)):
                for cargo, quantity in moved.items():
                    builder.at_most(quantity, (1 - arc.taken) * most[cargo])


class PortStock:
    """The matrices of one port, one for each cargo. They share the binaries that put the moments in order."""

    def __init__(self, builder: Builder, tours: Sequence[Tour], visits: Sequence[Visit], horizon: float) -> None:
        self.builder, self.rules = builder, tours[0].problem.rules
        self.big = horizon + self.rules.port_buffer
        self.moments = [
            self._moment(tours[visit.vehicle], visit, loads)
            for visit in visits
            for loads in (False, True)
            if (visit.loaded if loads else visit.unloaded)
        ]
        self._order: dict[tuple[Moment, Moment], Sum] = {}
        self._turn: dict[Moment, Sum] = {}
        self._ranked: set[tuple[Moment, Moment]] = set()

    def keep_stocked(self, cargo: int) -> None:
        moments = [moment for moment in self.moments if cargo in moment.moved]
        loadings = [moment for moment in moments if moment.loads]
        ever_loaded = total(moment.moved[cargo] for moment in loadings)
        most_loaded = sum(moment.most[cargo] for moment in loadings)
        for now in loadings if self.rules.cautious else moments:
            cells = total(self._cell(other, now, cargo) for other in moments)
            # The time of a visit that is not made means nothing, so its column is waived.
            self.builder.at_most(ever_loaded, cells + (1 - now.visit.made) * most_loaded)

    def _moment(self, tour: Tour, visit: Visit, loads: bool) -> Moment:
        if not self.rules.cautious:
            return Moment(visit, loads, visit.departure if loads else visit.arrival, tour.rates)
        ready = visit.arrival + tour.work(visit.unloaded) + visit.made * self.rules.port_buffer
        time = visit.departure - tour.work(visit.loaded) if loads else ready
        return Moment(visit, loads, time, [0.0] * len(tour.rates))

    def _cell(self, other: Moment, now: Moment, cargo: int) -> Sum:
        """At most what `other` has unloaded by `now`, or has still to load after it."""
        quantity, rate = other.moved[cargo], other.rates[cargo]
        if other is now:
            return ZERO
        first, second = (now, other) if other.loads else (other, now)
        counts = self._precedes(first, second)
        if first.loads == second.loads and rate == now.rates[cargo] == 0:
            self._take_turns(first, second)
        if not counts.terms:
            return quantity * counts.constant
        cell = self.builder.variable(f"o_{other.name}_{now.name}_c{cargo}", other.most[cargo])
        self.builder.at_most(cell, quantity)
        self.builder.at_most(cell, counts * other.most[cargo])
        self.builder.at_most(cell * rate + first.time, second.time + (1 - counts) * self.big)
        return cell

    def _precedes(self, first: Moment, second: Moment) -> Sum:
        """1 only if `first` is no later than `second`."""
        if first.visit.vehicle == second.visit.vehicle:
            if (first.visit.level, first.loads) > (second.visit.level, second.loads):
                return ZERO
            if first.visit is second.visit or first.loads == second.loads or not self.rules.port_buffer:
                return ONE
        if (second, first) in self._order:
            return 1 - self._order[second, first]
        if (first, second) not in self._order:
            self._order[first, second] = self.builder.binary(f"g_{first.name}_{second.name}")
        return self._order[first, second]

    def _take_turns(self, first: Moment, second: Moment) -> None:
        """Three that take no time could tie in a circle, each counting on the next. Give them turns."""
        if (first, second) in self._ranked:
            return
        self._ranked.add((first, second))
        count = len(self.moments)
        for moment in (first, second):
            if moment not in self._turn:
                self._turn[moment] = self.builder.variable(f"turn_{moment.name}", count - 1)
        both = self._precedes(first, second)
        if not both.terms:
            both = second.visit.made * both.constant
        self.builder.at_most(self._turn[first] + 1, self._turn[second] + (1 - both) * count)
