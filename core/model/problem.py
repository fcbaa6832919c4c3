"""What the solvers see: frozen arrays indexed by site, cargo, vehicle type and vehicle."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from enum import IntEnum
from functools import cached_property

import numpy as np

from .rules import Rules
from .ways import reached


class Kind(IntEnum):
    DEPOT = 0
    WAREHOUSE = 1
    RELIEF_CENTRE = 2
    SPLIT_NODE = 3
    SIMULTANEOUS_NODE = 4
    PORT = 5


@dataclass(frozen=True)
class Vehicle:
    """One vehicle in one shift, which is what drives one route. To a solver, each shift is a vehicle of its own."""

    depot: int
    type: int
    number: int  # from 1, within its depot and type
    start_site: int  # the depot, unless an operation is under way
    start_time: float
    shift: int = 1
    end_time: float = math.inf  # of its shift
    counted_from: float = 0.0  # its shift's start if its type has several, from which the total counts its route
    range_left: float = math.inf  # minutes of travel in the tank at its start, if that is not full
    locked: bool = False  # its driver cannot be reached, so a re-plan keeps its stops and loads

    @property
    def is_away(self) -> bool:
        return self.start_site != self.depot


@dataclass(frozen=True, eq=False)
class Problem:
    site_ids: tuple[str, ...]
    kind: np.ndarray  # [site] Kind
    amount: np.ndarray  # [site, cargo] stock, room or need; 1 or 0 at a port; 0 where it has no meaning
    priority: np.ndarray  # [site] weight of a unit of unmet need

    cargo_ids: tuple[str, ...]
    is_delivery: np.ndarray  # [cargo] False for a pickup
    unit_weight: np.ndarray  # [cargo]
    unit_volume: np.ndarray  # [cargo]

    type_ids: tuple[str, ...]
    max_weight: np.ndarray  # [type]
    max_volume: np.ndarray  # [type]
    closed: np.ndarray  # [type] the drive home counts
    handling: np.ndarray  # [type, cargo] time per unit; negative where it cannot be carried
    travel: np.ndarray  # [type, from site, to site] infinite where there is no way

    vehicles: tuple[Vehicle, ...]
    rules: Rules = field(default_factory=Rules)

    # Rules that a problem may have. The check and the timing honour all; solvers/abilities.py says which solvers do.
    start_load: np.ndarray | None = None  # [vehicle, cargo]
    opening_stock: np.ndarray | None = None  # [site, cargo], at ports
    opens: np.ndarray | None = None  # [site] no work begins before it
    fixed_time: np.ndarray | None = None  # [type, site] of each stop, before its handling
    refuel_time: np.ndarray | None = None  # [type]
    closes: np.ndarray | None = None  # [site] every vehicle has left by then
    due: np.ndarray | None = None  # [site] when a node's need should be met
    fuel_range: np.ndarray | None = None  # [type] minutes of travel on a full tank
    fuel: np.ndarray | None = None  # [type, site] it can refuel there, as it always can at its own depot
    cargo_priority: np.ndarray | None = None  # [cargo] higher goes first
    is_task: np.ndarray | None = None  # [cargo] it is done at its node, and is never aboard, in a store or at a port
    received: np.ndarray | None = None  # [site, cargo] what a node has had already, which counts towards its share
    shortage: str = "priority"  # or "share": who gets a delivery whose stock is short
    objective: str = "cascade"  # for a run that names none
    now: float = 0.0  # of an operation under way. No vehicle's start time lies before it

    def __post_init__(self) -> None:
        # One dtype and layout for each array, so that kernels compile once for every problem.
        dtypes = {"kind": np.int64, **dict.fromkeys(("is_delivery", "closed", "fuel", "is_task"), np.bool_)}
        for entry in fields(self):
            value = getattr(self, entry.name)
            if "ndarray" in str(entry.type) and value is not None:
                array = np.ascontiguousarray(value, dtypes.get(entry.name, np.float64))
                array.setflags(write=False)
                object.__setattr__(self, entry.name, array)

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        self.__post_init__()  # a copy's arrays are writable again

    @cached_property
    def site_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.site_ids)}

    @cached_property
    def cargo_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.cargo_ids)}

    @cached_property
    def vehicle_index(self) -> dict[tuple[str, str, int, int], int]:
        """By the key of the route that it drives."""
        return {
            (self.site_ids[vehicle.depot], self.type_ids[vehicle.type], vehicle.number, vehicle.shift): index
            for index, vehicle in enumerate(self.vehicles)
        }

    @property
    def fleet_size(self) -> int:
        return len({key[:3] for key in self.vehicle_index})

    @property
    def has_work(self) -> bool:
        """For any vehicle: need, cargo that is on its way, or a drive home."""
        under_way = self.start_load is not None or self.opening_stock is not None
        return bool(self.vehicles) and bool(under_way or self.need.any() or any(own.is_away for own in self.vehicles))

    @cached_property
    def is_node(self) -> np.ndarray:
        return np.isin(self.kind, (Kind.SPLIT_NODE, Kind.SIMULTANEOUS_NODE))

    @cached_property
    def need(self) -> np.ndarray:
        """[site, cargo], 0 away from nodes."""
        return self.amount * self.is_node[:, None]

    @cached_property
    def cargo_weight(self) -> np.ndarray:
        """[cargo] its priority."""
        return np.ones(len(self.cargo_ids)) if self.cargo_priority is None else self.cargo_priority

    @cached_property
    def tier(self) -> np.ndarray:
        """[cargo]: 0 for the highest priority, 1 for the next. No amount of a later tier outranks one of an earlier."""
        return np.unique(-self.cargo_weight, return_inverse=True)[1].ravel()

    @cached_property
    def tasks(self) -> np.ndarray:
        """[cargo]"""
        return np.zeros(len(self.cargo_ids), bool) if self.is_task is None else self.is_task

    @cached_property
    def hours(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`opens`, `closes` and `fixed_time`, each with what it means where the problem has none."""
        sites = len(self.site_ids)
        return (
            np.zeros(sites) if self.opens is None else self.opens,
            np.full(sites, np.inf) if self.closes is None else self.closes,
            np.zeros((len(self.type_ids), sites)) if self.fixed_time is None else self.fixed_time,
        )

    @cached_property
    def refuels_at(self) -> np.ndarray:
        """[vehicle, site]"""
        allowed = np.zeros((len(self.vehicles), len(self.site_ids)), bool)
        for row, vehicle in zip(allowed, self.vehicles):
            row[:] = False if self.fuel is None else self.fuel[vehicle.type]
            row[vehicle.depot] = True
        return allowed

    @cached_property
    def least_weight(self) -> float:
        """The least priority of any need, rounded down to a power of two, so that dividing by it is exact."""
        needy = self.priority[self.need.any(axis=1) & (self.priority > 0)]
        return float(2.0 ** np.floor(np.log2(needy.min()))) if len(needy) else 1.0

    @cached_property
    def carries(self) -> np.ndarray:
        """[type, cargo]: the type takes the cargo, and in whole units has room for at least one."""
        return self.max_units > 0

    @cached_property
    def max_units(self) -> np.ndarray:
        """[type, cargo]: how much fits in an empty vehicle. Infinite for a task."""
        with np.errstate(divide="ignore", invalid="ignore"):
            by_weight = np.where(self.unit_weight > 0, self.max_weight[:, None] / self.unit_weight, np.inf)
            by_volume = np.where(self.unit_volume > 0, self.max_volume[:, None] / self.unit_volume, np.inf)
        units = np.minimum(by_weight, by_volume)
        return np.where(self.handling < 0, 0.0, units if self.rules.continuous else np.floor(units + 1e-9))

    @cached_property
    def segment(self) -> np.ndarray:
        """[vehicle, site]: what it can reach over any number of legs, and come home from if its type returns."""
        stops, by_fleet = self.kind != Kind.DEPOT, {}
        for kind, start, depot in {(vehicle.type, vehicle.start_site, vehicle.depot) for vehicle in self.vehicles}:
            inside = reached(self.travel[kind], start, stops)
            by_fleet[kind, start, depot] = reached(self.travel[kind].T, depot, inside) if self.closed[kind] else inside
        rows = [by_fleet[vehicle.type, vehicle.start_site, vehicle.depot] for vehicle in self.vehicles]
        return np.array(rows, dtype=bool).reshape(len(rows), len(stops))

    @cached_property
    def types_with_gaps(self) -> frozenset[int]:
        """Those that lack a direct way for some leg within a segment."""
        found, seen = set(), set()
        for vehicle, inside in zip(self.vehicles, self.segment):
            travel, key = self.travel[vehicle.type], (vehicle.type, inside.tobytes())
            legs = [travel[vehicle.start_site]]
            legs += [travel[:, vehicle.depot]] if self.closed[vehicle.type] else []
            legs += [] if key in seen else [travel.max(axis=0, where=inside[:, None], initial=0.0)]
            seen.add(key)
            if any(np.isinf(times[inside]).any() for times in legs):
                found.add(vehicle.type)
        return frozenset(found)

    @cached_property
    def is_passable(self) -> np.ndarray:
        """[site]: vehicles may pass through at will. A depot is no stop, and a simultaneous node gets one visit."""
        return ~np.isin(self.kind, (Kind.DEPOT, Kind.SIMULTANEOUS_NODE))
