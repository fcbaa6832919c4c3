"""What keeps every plan from moving a cargo at a site: a missing link, the range, or the clock."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..base.moments import length_text
from ..model.problem import Kind
from ..rules.check import EPS
from .causes import Cause, Obstacle, lack_of_stock
from .earliest import Earliest, Times
from .links import Links, store_words
from .supply import Supply


class Obstacles:
    """Make it with `Supply.once`."""

    def __init__(self, supply: Supply) -> None:
        self.supply, self.problem, self.endurance = supply, supply.problem, supply.endurance
        self.links, self.earliest = Links(supply.problem, supply.endurance.segment), Earliest(supply)
        self._found: dict[tuple[int, int], Obstacle | None] = {}
        self._times: dict[int, tuple[Times, Times]] = {}

    def of(self, site: int, cargo: int) -> Obstacle | None:
        """The first of them. Where there is no stock or room at all, only the way to the site is judged."""
        if (site, cargo) not in self._found:
            gap = self.links.gap(site, cargo, self.endurance.segment[:, site])
            self._found[site, cargo] = gap or self._out_of_range(site, cargo) or self._too_late(site, cargo)
        return self._found[site, cargo]

    def to_more(self, cargo: int, vehicles: np.ndarray, spare: np.ndarray) -> Obstacle | None:
        """The range or the hours that cut these vehicles off from a store with stock or room to spare."""
        free = self.links.supply
        far = np.flatnonzero(spare & free.reach(cargo, vehicles) & ~self.supply.reach(cargo, vehicles))
        if not len(far):
            return None
        store, name = int(far[0]), self.problem.cargo_ids[cargo]
        more = f"There is more {name if self.problem.is_delivery[cargo] else 'room'} at {self.problem.site_ids[store]}"
        if (own := self.of(store, cargo)) and own.cause in (Cause.TOO_LATE, Cause.OUT_OF_RANGE):
            return own._replace(reason=f"{more}, which cannot be used. {own.reason}")
        if self._in_range.reach(cargo, vehicles)[store]:
            return Obstacle(Cause.TOO_LATE, f"{more}, but the shifts or the sites' hours rule out the way there.")
        return Obstacle(Cause.OUT_OF_RANGE, f"{more}, but the way there is beyond the range of the vehicles.")

    def shelters(self, index: int, cargo: int) -> np.ndarray:
        """[site]: the relief centres that the pickups aboard this vehicle may get to."""
        supply, own = self.supply, np.arange(len(self.problem.vehicles)) == index
        return np.asarray(supply.stores(cargo) & (supply.segment[index] | supply.reach(cargo, own)))

    def aboard(self, index: int, cargo: int) -> Obstacle | None:
        """What keeps the pickups aboard this vehicle from every relief centre."""
        endurance, stores, store = self.endurance, self.supply.stores(cargo), store_words(self.problem, cargo)
        tank = endurance.tank[self.supply.vehicle_type[index]]
        if self.shelters(index, cargo).any():
            return None
        if not stores.any():
            return lack_of_stock(self.problem, cargo)
        if np.isinf(endurance.out(index)[stores]).all():
            return Obstacle(Cause.UNREACHABLE, f"No way leads from the vehicle to {store}.")
        if tank < np.inf and not (endurance.in_range[index] & stores).any() and (
            not self.problem.vehicles[index].is_away or endurance.fuel(index).spent[stores].min() > tank + EPS
        ):
            return Obstacle(Cause.OUT_OF_RANGE, f"The vehicle lacks the fuel to reach {store}.")
        if not endurance.has_hours:
            return Obstacle(Cause.UNREACHABLE, f"No way leads the vehicle to {store} and back.")
        return Obstacle(Cause.TOO_LATE, f"The vehicle cannot reach {store} in time.")

    def soonest(self, site: int, cargo: int) -> float:
        """No plan has handled a unit at the site before this."""
        times = self._timed(cargo)[1]
        in_time = times.ends[:, site] <= np.minimum(times.latest[:, site], self.earliest.closes[site]) + EPS
        return float(times.ends[in_time, site].min(initial=np.inf))

    @cached_property
    def _in_range(self) -> Supply:
        return Supply(self.problem, self.endurance.in_range)

    def _is_supplied(self, supply: Supply, site: int, cargo: int) -> bool:
        return bool((supply.within_reach[supply.working[supply.leaders, site], cargo] > 0).any())

    def _out_of_range(self, site: int, cargo: int) -> Obstacle | None:
        problem, free, takers = self.problem, self.links.supply, self.supply.carries[:, cargo]
        if problem.fuel_range is None or self._is_supplied(self._in_range, site, cargo):
            return None
        ranged, here = self._in_range, np.arange(len(problem.kind)) == site
        joined = ranged.linked(cargo, ranged.working[:, site])
        if joined.any() and not self._is_supplied(free, site, cargo):
            return None
        ports, stores = (problem.kind == Kind.PORT) & (problem.amount[:, cargo] > 0), self.supply.sources(cargo)
        supplied = ranged.within_reach[ranged.crew, cargo] > 0
        # First those gaps that are the only one on a way between the site and a store.
        for vehicles, sites in (
            (supplied, here), (takers & ~joined.any(), here), (joined, stores),
            (supplied, ports & ranged.reach(cargo, joined)), (joined, ports & ranged.reach(cargo, supplied)),
            (free.linked(cargo, free.segment[:, site]), here | stores | ports),
        ):
            if (short := vehicles & self._beyond[:, sites].any(axis=1)).any():
                return self._further(short, sites, site, cargo)
        return None

    @cached_property
    def _beyond(self) -> np.ndarray:
        return np.asarray(self.endurance.segment & ~self.endurance.in_range)

    def _further(self, vehicles: np.ndarray, sites: np.ndarray, node: int, cargo: int) -> Obstacle:
        """For the one of these vehicles and sites that lacks the least range."""
        problem, endurance, trials = self.problem, self.endurance, []
        indices = np.flatnonzero(vehicles)
        for index in indices[np.unique(self._in_range.crew[indices], return_index=True)[1]].tolist():
            takes = np.where(sites & self._beyond[index], np.add(*endurance.fuel(index)), np.inf)
            trials.append((takes.min() - endurance.tank[problem.vehicles[index].type], index, int(takes.argmin())))
        lack, index, site = min(trials)
        kind = problem.vehicles[index].type
        by_way = f"Its {problem.cargo_ids[cargo]} must go by way of {problem.site_ids[site]}, which"
        name, (spent, needed), tank = problem.type_ids[kind], endurance.fuel(index), endurance.tank[kind]
        there = np.minimum(problem.travel[kind, :, site], spent[site])
        back = np.minimum(problem.travel[kind, site], needed[site])
        helps = (spent <= tank) & (needed <= tank) & (there + back <= tank) & (problem.kind != Kind.SIMULTANEOUS_NODE)
        # Fuel is likelier to be had at a store, a port or a depot than at a node or a site that closes.
        unlikely = problem.is_node | (endurance.closes < np.inf)
        best = np.where(helps, there + back + 2 * tank * unlikely, np.inf).argmin()
        fuel = f", or fuel for the {name} at {problem.site_ids[best]}" if helps.any() else ""
        more = f"A range of {math.ceil(tank + lack - EPS):,} min"
        if problem.vehicles[index].range_left < tank:
            more = f"Fuel and range for {math.ceil(lack - EPS):,} min more"
        beyond = f"{'It' if site == node else by_way} is beyond the range of the {name}."
        return Obstacle(Cause.OUT_OF_RANGE, f"{beyond} {more} would reach it{fuel}.")

    def _timed(self, cargo: int) -> tuple[Times, Times]:
        """With no regard to where the cargo comes from or goes, and with it."""
        if cargo not in self._times:
            chained = self.earliest.chained(cargo, self.supply.sources(cargo), self.supply.aboard[:, cargo] > 0)
            self._times[cargo] = self.earliest.alone(cargo), chained
        return self._times[cargo]

    def _too_late(self, site: int, cargo: int) -> Obstacle | None:
        if not self.endurance.has_hours:
            return None
        problem, (alone, chained) = self.problem, self._timed(cargo)
        name, is_delivery, closes = problem.cargo_ids[cargo], problem.is_delivery[cargo], self.earliest.closes[site]
        for times in (alone, chained) if self._is_supplied(self.links.supply, site, cargo) else (alone,):
            over = times.ends[:, site] - np.minimum(times.latest[:, site], closes)
            if over[(span := int(over.argmin()))] <= EPS:
                continue
            vehicle, ends = times.vehicles[span], times.ends[span, site]
            kind, late = problem.type_ids[self.supply.vehicle_type[vehicle]], _rounded_up(over[span])
            if not late:
                way = f"bring {name} from a warehouse" if is_delivery else f"take its {name} to a relief centre"
                reason = f"No vehicle can {way} in time. Lengthen the shifts, or the hours of the sites on the way."
            elif times is chained and not is_delivery:
                reason = (
                    f"Its {name} would be {late} too late to get to a relief centre. Lengthen the shifts, or the hours "
                    "of the relief centres and ports."
                )
            elif closes <= times.latest[span, site]:
                who = f"{name} can be unloaded" if times is chained else f"the {kind} can finish a stop"
                reason = (
                    f"The earliest that {who} there is {_rounded_up(ends - closes)} after it closes. It needs a "
                    "vehicle that is nearer, faster or starts sooner."
                )
            else:
                errand = f"bring it {name}" if times is chained else "stop there"
                reason = f"To {errand}, the {kind} would overrun its shift by {late}. Lengthen the shift, or add one."
            return Obstacle(Cause.TOO_LATE, reason)
        return None


def _rounded_up(minutes: float) -> str:
    """So that as much more time is enough. Empty if no time is."""
    return length_text(math.ceil(minutes - EPS)) if math.isfinite(minutes) else ""
