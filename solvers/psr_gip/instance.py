"""The problem and its decision trees as the kernels read them. They never change, so all threads share them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.analysis.supply import Supply
from ...core.model.problem import Kind, Problem
from ..kernels.jit import Array, Records, array, fill, inlined, table
from ..legs import fixed_times, time_to_work
from .degrees import transhipment_degrees
from .trees import ROUNDING, grow_trees

NONE = -1
CRUMB = 1e-9  # a smaller quantity is what rounding left
FORBIDDEN = 1e9  # the time of a leg that cannot be driven; a finished cluster has none


class Vertex:
    is_port: bool
    whole: bool  # a simultaneous node
    priority: float  # 0 away from nodes
    port: int  # its place among the ports
    first_twig: int
    end_twig: int


class CargoType:
    delivery: bool
    task: bool
    tier: int
    weight: float
    volume: float


class Crew:
    """The vehicles of one type in one segment: a branch of the decision trees."""

    matrix: int  # of Instance.travel
    segment: int  # the same for all crews that call at the same sites
    max_weight: float
    max_volume: float
    first_vehicle: int
    size: int
    start_time: float  # the earliest


class FleetVehicle:
    crew: int
    matrix: int
    like_previous: bool  # it is interchangeable with the vehicle before it
    start_site: int
    start_time: float
    home: int  # NONE if it does not return


class Instance(NamedTuple):
    sites: Records
    cargo: Records
    crews: Records
    vehicles: Records  # crew by crew
    travel: Array  # [matrix, site, site] with the fixed time of the stop at its end
    fixed: Array  # [matrix, site] that time alone
    handling: Array  # [crew, cargo], negative if it is not carried
    amount: Array  # [site, cargo]. To be scored like other cargo, tasks are in stock at the depots
    twigs: Array  # [twig, TRUNK | BRANCH | HUB], trunk by trunk
    ports: Array
    stores: Array  # the warehouses and relief centres
    at_store: Array  # [crew, store] it calls there itself
    linked: Array  # [cargo, crew, store] directly or through ports
    degrees: Array  # [cargo, crew, port, store]
    continuous: bool
    cautious: bool
    buffer: float
    stops_cost: bool  # some stop has a fixed time


@inlined
def drive(instance: Instance, matrix: int, origin: int, destination: int) -> float:
    return 0.0 if destination == NONE else min(instance.travel[matrix, origin, destination], FORBIDDEN)


@inlined
def has_leaf(instance: Instance, crew: int, hub: int, cargo: int) -> bool:
    return instance.handling[crew, cargo] >= 0 and instance.amount[hub, cargo] > 0


def fleet_order(supply: Supply) -> np.ndarray:
    """The problem's index of each of Instance.vehicles."""
    return np.argsort(supply.crew, kind="stable")


def new_instance(supply: Supply) -> Instance:
    problem = supply.problem
    amount = np.where(problem.tasks & ~problem.is_node[:, None], 0.0, supply.usable)
    amount[problem.kind == Kind.DEPOT] = problem.tasks * amount.sum(axis=0)
    ports = np.flatnonzero(problem.kind == Kind.PORT)
    stores = np.flatnonzero(np.isin(problem.kind, (Kind.WAREHOUSE, Kind.RELIEF_CENTRE)))
    degrees, linked = transhipment_degrees(supply, amount, ports, stores)
    twigs = grow_trees(supply, amount, ports, stores, degrees, linked)
    types = supply.vehicle_type[supply.leaders]
    travel = np.ascontiguousarray(time_to_work(problem)).view()
    travel.setflags(write=False)  # for a writable one, as a copied problem has, the kernels compile again
    return Instance(
        sites=_site_table(problem, twigs[:, 0]),
        cargo=fill(
            table(CargoType, len(problem.cargo_ids)),
            delivery=problem.is_delivery, task=problem.tasks, tier=problem.tier,
            weight=problem.unit_weight, volume=problem.unit_volume,
        ),
        crews=_crew_table(supply),
        vehicles=_vehicle_table(supply),
        travel=array(travel),
        fixed=array(fixed_times(problem)),
        handling=array(np.where(problem.carries, problem.handling, -1.0)[types]),
        amount=array(amount),
        twigs=array(twigs),
        ports=array(ports.astype(np.int64)),
        stores=array(stores.astype(np.int64)),
        at_store=array(problem.segment[supply.leaders][:, stores]),
        linked=array(linked),
        degrees=array(degrees),
        continuous=bool(problem.rules.continuous),
        cautious=problem.rules.cautious,
        buffer=float(problem.rules.port_buffer),
        stops_cost=problem.fixed_time is not None,
    )


def with_partial_visits(instance: Instance, supply: Supply, granted: np.ndarray) -> Instance:
    """A simultaneous node that is `granted` a part of its need has that for its whole need, and a tree to match."""
    problem, amount = supply.problem, np.array(instance.amount)
    cut = (problem.kind == Kind.SIMULTANEOUS_NODE) & granted.any(axis=1) & (granted < amount - ROUNDING).any(axis=1)
    if not cut.any():
        return instance
    amount[cut] = granted[cut]
    links = (np.asarray(each) for each in (instance.ports, instance.stores, instance.degrees, instance.linked))
    twigs = grow_trees(supply, amount, *links)
    return instance._replace(sites=_site_table(problem, twigs[:, 0]), amount=array(amount), twigs=array(twigs))


def _site_table(problem: Problem, trunks: np.ndarray) -> Records:
    is_port, count = problem.kind == Kind.PORT, len(problem.site_ids)
    bounds = np.searchsorted(trunks, np.arange(count + 1))
    return fill(
        table(Vertex, count), is_port=is_port, whole=problem.kind == Kind.SIMULTANEOUS_NODE,
        priority=np.where(problem.is_node, problem.priority, 0.0), port=is_port.cumsum() - 1,
        first_twig=bounds[:-1], end_twig=bounds[1:],
    )


def _crew_table(supply: Supply) -> Records:
    problem, types, sizes = supply.problem, supply.vehicle_type[supply.leaders], np.bincount(supply.crew)
    starts = np.full(len(sizes), np.inf)
    np.minimum.at(starts, supply.crew, [vehicle.start_time for vehicle in problem.vehicles])
    segments = np.unique(problem.segment[supply.leaders] & (problem.kind != Kind.DEPOT), axis=0, return_inverse=True)[1]
    return fill(
        table(Crew, len(sizes)), matrix=types, segment=segments.ravel(), max_weight=problem.max_weight[types],
        max_volume=problem.max_volume[types], first_vehicle=sizes.cumsum() - sizes, size=sizes, start_time=starts,
    )


def _vehicle_table(supply: Supply) -> Records:
    problem, order = supply.problem, fleet_order(supply)
    vehicles = [problem.vehicles[index] for index in order]
    traits = [(vehicle.depot, vehicle.type, vehicle.start_site, vehicle.start_time) for vehicle in vehicles]
    return fill(
        table(FleetVehicle, len(vehicles)), crew=supply.crew[order], matrix=supply.vehicle_type[order],
        like_previous=[index > 0 and traits[index - 1] == own for index, own in enumerate(traits)],
        start_site=[vehicle.start_site for vehicle in vehicles],
        start_time=[vehicle.start_time for vehicle in vehicles],
        home=[vehicle.depot if problem.closed[vehicle.type] else NONE for vehicle in vehicles],
    )
