"""The problem as the search's kernels read it. It never changes, so all threads share it.

Quantities are whole numbers of grains: units, or billionths of a unit in continuous mode. So sums never drift, and
the kernels need not know the mode.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ....core.analysis.supply import Supply
from ....core.model.problem import Kind, Problem
from ...kernels.jit import Array, Records, array, fill, inlined, table

NONE = -1
FAR = 100  # rides between sites that no chain links
NEIGHBOURS = 48
OVERLOAD = 5e-6  # what rounding to grains may add to a load; the check allows twice as much


class SiteRecord:
    is_node: bool
    is_port: bool
    whole: bool  # a simultaneous node
    priority: float


class CargoRecord:
    delivery: bool
    weight: float  # of a grain
    volume: float
    give: float  # the part of a grain by which a load may be rounded up
    largest_load: float
    stores: int  # how many of Instance.stores are its


class VehicleRecord:
    type: int
    twin: int  # an identical vehicle before it, or NONE
    home: int  # NONE if it does not return
    start_site: int
    start_time: float
    max_weight: float
    max_volume: float


class Instance(NamedTuple):
    sites: Records
    cargo: Records
    vehicles: Records
    travel: Array  # [type, site, site]
    handling: Array  # [type, cargo] time for a grain, negative if it is not carried
    may_stop: Array  # [vehicle, site]
    amount: Array  # [site, cargo]
    stores: Array  # [cargo, n] its warehouses or relief centres
    ports: Array
    rides_from_port: Array  # [cargo, n of ports, site] the fewest rides between them
    rides_from_store: Array  # [cargo, site]
    neighbours: Array  # [site, n] nodes, nearest first
    demands: Array  # [n, 2] each node and cargo that some chain could serve
    crumb: float  # the least quantity worth moving on its own
    cautious: bool
    buffer: float


@inlined
def drive(instance: Instance, kind: int, origin: int, destination: int) -> float:
    return 0.0 if destination == NONE else instance.travel[kind, origin, destination]


def grains_per_unit(problem: Problem) -> float:
    return 1e9 if problem.rules.continuous else 1.0


def new_instance(supply: Supply, amount: np.ndarray) -> Instance:
    problem, grains = supply.problem, grains_per_unit(supply.problem)
    ports = np.flatnonzero(problem.kind == Kind.PORT)
    stores = [np.flatnonzero(supply.stores(cargo)) for cargo in range(len(problem.cargo_ids))]
    store_table = np.zeros((len(stores), max(1, *map(len, stores))), np.int64)
    for row, sites in zip(store_table, stores):
        row[: len(sites)] = sites
    rides = [_fewest_rides(problem, supply, cargo, ports) for cargo in range(len(stores))]
    from_store = np.array([from_store for _, from_store in rides])
    servable = (amount >= 1) & (problem.is_node & supply.may_stop.any(axis=0))[:, None] & (from_store.T < FAR)
    return Instance(
        sites=fill(
            table(SiteRecord, len(problem.site_ids)), is_node=problem.is_node, is_port=problem.kind == Kind.PORT,
            whole=problem.kind == Kind.SIMULTANEOUS_NODE, priority=problem.priority,
        ),
        cargo=_cargo_table(problem, supply, [len(sites) for sites in stores]),
        vehicles=_vehicle_table(problem, supply),
        travel=array(problem.travel),
        handling=array(np.where(problem.carries, problem.handling / grains, -1.0)),
        may_stop=array(supply.may_stop.copy()),
        amount=array(amount),
        stores=array(store_table),
        ports=array(ports.astype(np.int64)),
        rides_from_port=array(np.array([from_port for from_port, _ in rides])),
        rides_from_store=array(from_store),
        neighbours=array(_neighbours(problem)),
        demands=array(np.argwhere(servable).astype(np.int64)),
        crumb=max(grains / 1000, 1.0),
        cautious=problem.rules.cautious,
        buffer=float(problem.rules.port_buffer),
    )


def _cargo_table(problem: Problem, supply: Supply, stores: list[int]) -> Records:
    grains = grains_per_unit(problem)
    weight, volume = problem.unit_weight / grains, problem.unit_volume / grains
    give = np.minimum(0.999 if problem.rules.continuous else 1e-7, 0.5 * OVERLOAD / (weight + volume + 1e-300))
    largest = np.floor(problem.max_units[supply.vehicle_type].max(axis=0) * grains)
    return fill(
        table(CargoRecord, len(stores)), delivery=problem.is_delivery, weight=weight, volume=volume, give=give,
        largest_load=largest, stores=stores,
    )


def _vehicle_table(problem: Problem, supply: Supply) -> Records:
    vehicles, kind = problem.vehicles, supply.vehicle_type
    traits = [(vehicle.depot, vehicle.type, vehicle.start_site, vehicle.start_time) for vehicle in vehicles]
    return fill(
        table(VehicleRecord, len(vehicles)), type=kind,
        twin=[index - 1 if index and traits[index - 1] == own else NONE for index, own in enumerate(traits)],
        home=[vehicle.depot if problem.closed[vehicle.type] else NONE for vehicle in vehicles],
        start_site=[vehicle.start_site for vehicle in vehicles],
        start_time=[vehicle.start_time for vehicle in vehicles],
        max_weight=problem.max_weight[kind], max_volume=problem.max_volume[kind],
    )


def _fewest_rides(problem: Problem, supply: Supply, cargo: int, ports: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """To each site, from each port and from the nearest store."""
    visits = supply.may_stop[supply.leaders] & supply.carries[supply.leaders, cargo, None]  # [crew, site]
    hands_over = visits[:, ports] & (problem.amount[ports, cargo] > 0)
    changes = shortest_path(np.ascontiguousarray(hands_over @ hands_over.T, float), unweighted=True)

    def spread(first_crews: np.ndarray) -> np.ndarray:
        rides = 1 + changes[first_crews].min(axis=0, initial=np.inf)
        return np.where(visits, np.minimum(rides, FAR - 1)[:, None], FAR)[np.isfinite(rides)].min(axis=0, initial=FAR)

    from_port = np.array([spread(crews) for crews in hands_over.T], np.int8).reshape(len(ports), visits.shape[1])
    return from_port, spread(visits[:, supply.stores(cargo)].any(axis=1)).astype(np.int8)


def _neighbours(problem: Problem) -> np.ndarray:
    """By the slowest type that makes the trip, since sites are close only if they are close on the ground."""
    nodes = np.flatnonzero(problem.need.any(axis=1))
    count = min(NEIGHBOURS, len(nodes))
    nearest = np.empty((len(problem.site_ids), count), np.int64)
    for first in range(0, len(nearest), 256):
        times = problem.travel[:, first : first + 256].take(nodes, axis=2)
        times = np.where(np.isfinite(times), times, -1.0).max(axis=0)
        times[times < 0] = np.inf
        chosen = np.argpartition(times, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(times, chosen, axis=1).argsort(axis=1, kind="stable")
        nearest[first : first + 256] = nodes[np.take_along_axis(chosen, order, axis=1)]
    return nearest
