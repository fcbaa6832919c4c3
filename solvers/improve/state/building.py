"""Builds the kernels' instance from a problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ....core.analysis.supply import Supply
from ....core.model.problem import Kind, Problem
from ....core.rules.figures import lateness_weights
from ...kernels.jit import Records, array, fill, table
from .instance import (
    FAR,
    FIRST_TIER,
    HASH_FACTOR,
    HASH_MODULUS,
    IN_FULL,
    IN_PART,
    NONE,
    OVERLOAD,
    REFUELS,
    CargoRecord,
    HolderRecord,
    Instance,
    VehicleRecord,
)

NEIGHBOURS = 48
AMPLE = 1e7  # minutes of range
MARKS = 2  # fuel, and the pin that keeps a locked vehicle's stop


@dataclass(frozen=True)
class Extras:
    """What a search knows beyond the problem that it solves."""

    given: Problem | None = None  # with the whole need and the true priorities, by which waiting is weighed
    timed: bool = False  # the objective counts more than the routes' durations
    earlier: Mapping[int, Sequence[int]] | None = None  # by vehicle: its sites in the earlier plan
    stuck: frozenset[int] = frozenset()  # vehicles
    orders: Sequence[np.ndarray] = field(default_factory=list)  # [cargo] grains, for each holder of orders


def grains_per_unit(problem: Problem) -> float:
    return 1e9 if problem.rules.continuous else 1.0


def in_grains(problem: Problem, units: np.ndarray) -> np.ndarray:
    return np.round(units * 1e9) if problem.rules.continuous else np.floor(units + 1e-9)


def amounts_of(problem: Problem) -> np.ndarray:
    """[holder, cargo] in grains, for the sites and the holds."""
    stock = np.zeros(problem.amount.shape) if problem.opening_stock is None else problem.opening_stock
    at_ports = np.where(problem.amount > 0, in_grains(problem, stock), -1.0)
    amount = np.where((problem.kind == Kind.PORT)[:, None], at_ports, in_grains(problem, problem.amount))
    return amount if problem.start_load is None else np.concatenate([amount, in_grains(problem, problem.start_load)])


def new_instance(supply: Supply, amount: np.ndarray, extras: Extras | None = None) -> Instance:
    """`amount` is as from `amounts_of`."""
    problem, extras = supply.problem, extras or Extras()
    access, ports = access_of(supply, extras.stuck), np.flatnonzero(problem.kind == Kind.PORT)
    stores = [np.flatnonzero(_stores(problem, amount, cargo)) for cargo in range(len(problem.cargo_ids))]
    links = _Links(supply, access, amount, ports)
    rides = [links.fewest_rides(cargo, sites) for cargo, sites in enumerate(stores)]
    from_store = np.array([from_store for _, from_store in rides])
    stores += [np.flatnonzero((access & REFUELS).any(axis=0)), ports[:0]]
    store_table = np.zeros((len(stores), max(1, *map(len, stores))), np.int64)
    for row, sites in zip(store_table, stores):
        row[: len(sites)] = sites
    is_node = np.pad(problem.is_node, (0, len(amount) - len(problem.kind)))
    adrift = np.pad(problem.kind == Kind.PORT, (0, len(amount) - len(problem.kind)), constant_values=True)
    needed = (amount >= 1) & (is_node[:, None] | (adrift[:, None] & ~problem.is_delivery))
    # Need that no chain could serve is left out, or no move could ever finish a simultaneous node that has some.
    amount = np.where(needed & is_node[:, None] & (from_store.T >= FAR), 0.0, amount)
    amount = np.pad(np.concatenate([amount, *(row[None] for row in extras.orders)]), ((0, 0), (0, MARKS)))
    handling = np.where(problem.carries, problem.handling / grains_per_unit(problem), -1.0)
    fuelled, vehicles = bool(np.isfinite(_tanks(problem)).any()), problem.vehicles
    limited = fuelled or problem.closes is not None or any(np.isfinite(vehicle.end_time) for vehicle in vehicles)
    limited = limited or bool(problem.types_with_gaps)
    under_way = problem.start_load is not None or extras.earlier is not None or any(each.is_away for each in vehicles)
    timed = extras.timed or any(rule is not None for rule in (problem.opens, problem.due, problem.fixed_time))
    return Instance(
        holders=_holder_table(problem, extras.given or problem, len(amount)),
        cargo=_cargo_table(problem, supply, [len(sites) for sites in stores]),
        vehicles=_vehicle_table(problem, supply, extras),
        travel=array(problem.travel),
        fixed=array(problem.hours[2].copy()),
        handling=array(np.pad(handling, ((0, 0), (0, MARKS)))),
        access=array(access),
        amount=array(amount),
        stores=array(store_table),
        ports=array(ports.astype(np.int64)),
        rides_from_port=array(np.array([from_port for from_port, _ in rides])),
        rides_from_store=array(from_store),
        neighbours=array(_neighbours(problem)),
        demands=array(np.argwhere(needed & (from_store.T < FAR)).astype(np.int64)),
        crumb=max(grains_per_unit(problem) / 1000, 1.0),
        cautious=problem.rules.cautious,
        buffer=float(problem.rules.port_buffer),
        clocked=timed or limited or under_way or any(vehicle.counted_from for vehicle in vehicles),
        limited=limited,
        fuelled=fuelled,
        loaded=problem.start_load is not None,
        revised=extras.earlier is not None,
    )


def access_of(supply: Supply, stuck: frozenset[int] = frozenset()) -> np.ndarray:
    """As `Instance.access`."""
    problem = supply.problem
    in_part = supply.segment & (problem.kind != Kind.DEPOT)
    in_part[sorted(stuck)] &= problem.kind == Kind.RELIEF_CENTRE
    in_part[_begun_without(supply, stuck)] = False
    in_full = in_part.copy()
    for site in np.flatnonzero(problem.kind == Kind.SIMULTANEOUS_NODE).tolist():
        if (servers := supply.servers(site)).any():  # otherwise any visit may be the one that does most
            in_full[:, site] &= servers
    ranged = np.isfinite(_tanks(problem))
    return (IN_PART * in_part + IN_FULL * in_full + REFUELS * (problem.refuels_at & ranged[:, None])).astype(np.int8)


def _tanks(problem: Problem) -> np.ndarray:
    """[vehicle]. One that is low on fuel needs a tank to fill, though its type have no range."""
    ranges = _or(problem.fuel_range, np.full(len(problem.type_ids), np.inf))
    return np.array([min(ranges[own.type], AMPLE if own.range_left < np.inf else np.inf) for own in problem.vehicles])


def _begun_without(supply: Supply, stuck: frozenset[int]) -> list[int]:
    """The later shifts for which a vehicle that is away is surely not back."""
    problem, back = supply.problem, {}
    for key, index in problem.vehicle_index.items():
        if (vehicle := problem.vehicles[index]).is_away:
            way = np.inf if index in stuck else supply.endurance.home(index)[vehicle.start_site]
            back[key[:3]] = key[3], vehicle.start_time + way
    return [
        index for key, index in problem.vehicle_index.items()
        if key[:3] in back and key[3] > back[key[:3]][0] and problem.vehicles[index].start_time < back[key[:3]][1]
    ]


def _or(values: np.ndarray | None, unused: Any) -> Any:
    return unused if values is None else values


def _stores(problem: Problem, amount: np.ndarray, cargo: int) -> np.ndarray:
    kinds = (Kind.WAREHOUSE, Kind.PORT) if problem.is_delivery[cargo] else (Kind.RELIEF_CENTRE,)
    return np.isin(problem.kind, kinds) & (amount[: len(problem.kind), cargo] > 0) & ~problem.tasks[cargo]


def _holder_table(problem: Problem, given: Problem, count: int) -> Records:
    opens, closes, _ = problem.hours
    never, shelters = np.full(len(problem.kind), np.inf), problem.kind == Kind.RELIEF_CENTRE
    return fill(
        table(HolderRecord, count), is_node=problem.is_node, is_port=problem.kind == Kind.PORT,
        whole=problem.kind == Kind.SIMULTANEOUS_NODE, shelters=shelters, priority=problem.priority,
        opens=opens, closes=closes, due=_or(problem.due, never),
        urgency=np.where(problem.is_node, given.priority, shelters),
        lateness=lateness_weights(given)[:, 0] / given.cargo_weight[0],
    )


def _cargo_table(problem: Problem, supply: Supply, stores: list[int]) -> Records:
    grains = grains_per_unit(problem)
    weight, volume = problem.unit_weight / grains, problem.unit_volume / grains
    give = np.minimum(0.999 if problem.rules.continuous else 1e-7, 0.5 * OVERLOAD / (weight + volume + 1e-300))
    largest = np.floor(problem.max_units[supply.vehicle_type].max(axis=0) * grains)
    marks = np.arange(len(stores)) >= len(weight)
    return fill(
        table(CargoRecord, len(stores)), delivery=problem.is_delivery | problem.tasks, weight=weight, volume=volume,
        on_site=marks | np.pad(problem.tasks, (0, MARKS)), mark=marks, give=give, largest_load=largest, stores=stores,
        takes_time=(problem.handling > 0).any(axis=0),
        tier=FIRST_TIER + problem.tier, priority=problem.cargo_weight, urgency=problem.cargo_weight / grains,
    )


def _vehicle_table(problem: Problem, supply: Supply, extras: Extras) -> Records:
    vehicles, kind, earlier = problem.vehicles, supply.vehicle_type, extras.earlier
    load = _or(problem.start_load, np.zeros((len(vehicles), len(problem.cargo_ids))))
    tank = _tanks(problem)
    orders = [_hash((earlier or {}).get(index, ())) for index in range(len(vehicles))]
    alike = [
        index > 0 and replace(vehicles[index - 1], number=own.number) == own
        and not (own.locked or load[index - 1 : index + 1].any() or any(orders[index - 1 : index + 1]))
        for index, own in enumerate(vehicles)
    ]
    returns = [problem.closed[own.type] and index not in extras.stuck for index, own in enumerate(vehicles)]
    return fill(
        table(VehicleRecord, len(vehicles)), type=kind,
        twin=[index - 1 if is_alike else NONE for index, is_alike in enumerate(alike)],
        home=[vehicle.depot if does else NONE for vehicle, does in zip(vehicles, returns)],
        max_weight=problem.max_weight[kind], max_volume=problem.max_volume[kind], tank=tank,
        start_fuel=np.minimum(tank, [vehicle.range_left for vehicle in vehicles]),
        refuel_time=_or(problem.refuel_time, np.zeros(len(problem.type_ids)))[kind],
        start_weight=load @ problem.unit_weight, start_volume=load @ problem.unit_volume, loaded=load.any(axis=1),
        away=[vehicle.is_away and problem.closed[vehicle.type] for vehicle in vehicles],
        locked=[vehicle.locked and earlier is not None for vehicle in vehicles], order=orders,
        **{name: [getattr(vehicle, name) for vehicle in vehicles]
           for name in ("start_site", "start_time", "end_time", "counted_from")},
    )


def _hash(sites: Sequence[int]) -> int:
    return reduce(lambda order, site: (order * HASH_FACTOR + site + 1) % HASH_MODULUS, sites, 0)


class _Links:
    """Which crews can hand cargo to which. Here a crew is the vehicles of one type that may stop at the same sites."""

    def __init__(self, supply: Supply, access: np.ndarray, amount: np.ndarray, ports: np.ndarray) -> None:
        self.problem, self.amount, self.ports = supply.problem, amount, ports
        stops = (access & IN_PART) > 0
        traits = np.column_stack([supply.vehicle_type, np.packbits(stops, axis=1)])
        _, leaders, crew = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        self.crew, self.stops, self.carries = crew.ravel(), stops[leaders], supply.carries[leaders]

    def fewest_rides(self, cargo: int, stores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """To each site from each port, and to each holder from the nearest store."""
        problem, sites = self.problem, self.stops.shape[1]
        visits = self.stops & self.carries[:, cargo, None]  # [crew, site]
        hands_over = visits[:, self.ports] & (self.amount[self.ports, cargo] >= 0)
        changes = shortest_path(np.ascontiguousarray(hands_over @ hands_over.T, float), unweighted=True)

        def rides_after(first_crews: np.ndarray) -> np.ndarray:
            rides = 1 + changes[first_crews].min(axis=0, initial=np.inf)
            return np.where(np.isfinite(rides), np.minimum(rides, FAR - 1), FAR)

        def spread(first_crews: np.ndarray) -> np.ndarray:
            return np.where(visits, rides_after(first_crews)[:, None], FAR).min(axis=0, initial=FAR)

        from_port = np.array([spread(crews) for crews in hands_over.T], np.int8).reshape(len(self.ports), sites)
        sources, aboard = visits[:, stores].any(axis=1) | problem.tasks[cargo], self.amount[sites:, cargo] > 0
        crews = self.crew[: len(aboard)]
        if problem.is_delivery[cargo]:
            sources[crews[aboard]] = True
        return from_port, np.concatenate([spread(sources), rides_after(sources)[crews]]).astype(np.int8)


def _neighbours(problem: Problem) -> np.ndarray:
    """By the slowest type that makes the trip, since sites are close only if they are close on the ground."""
    nodes = np.flatnonzero(problem.need.any(axis=1))
    count = min(NEIGHBOURS, len(nodes))
    nearest = np.empty((len(problem.site_ids), count), np.int64)
    for first in range(0, len(nearest) if count else 0, 256):
        times = problem.travel[:, first : first + 256].take(nodes, axis=2)
        times = np.where(np.isfinite(times), times, -1.0).max(axis=0)
        times[times < 0] = np.inf
        chosen = np.argpartition(times, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(times, chosen, axis=1).argsort(axis=1, kind="stable")
        nearest[first : first + 256] = nodes[np.take_along_axis(chosen, order, axis=1)]
    return nearest
