"""Reads a benchmark folder in the format of arXiv:2509.13227."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.cells import fold
from ...base.errors import Finding, InputError
from ...base.names import Names
from ...model import limits
from ...model.problem import Kind, Problem, Rules, Vehicle
from ..tables.table_reader import file_key, table_files
from .tables import Columns, Folder
from .travel import distances

_KINDS = {
    "Vehicle Depot": Kind.DEPOT, "WareHouse": Kind.WAREHOUSE, "Relief Centre": Kind.RELIEF_CENTRE,
    "Split Node": Kind.SPLIT_NODE, "Simultaneous Node": Kind.SIMULTANEOUS_NODE, "Transhipment Port": Kind.PORT,
}
_TYPE, _NETWORK, _SPEED = "Vehicle Type", "Vehicle Network Compatibility", "Average Speed of Vehicle"
_RETURNS = "Must vehicles of this type finally return to their respective starting depots?"
_TABLES = {
    "0 Cargo": ("Types", "Pickup / Delivery", "Unit Weight", "Unit Volume"),
    "0 Vehicles": (_TYPE, "Weight Capacity", "Volume Capacity", _NETWORK, _RETURNS, _SPEED),
    "1 Locations and PickUp Delivery details": ("Vertex Category", "Sl. No."),
    "1 Vehicle Cargo Compatibility and Loading Unloading Time": (_TYPE,),
}


@dataclass(frozen=True)
class Benchmark:
    """A problem, with what a map of it needs as well."""

    problem: Problem
    speeds: np.ndarray  # [type]
    start_times: np.ndarray  # [type]
    sites: Columns
    warnings: tuple[Finding, ...]


def is_benchmark(path: str | Path) -> bool:
    """True also of a folder that lacks some of the tables, so that the error can name them."""
    stems = set(map(fold, _TABLES))
    return Path(path).is_dir() and any(file_key(file) in stems for file in table_files(Path(path)))


def read_benchmark(folder: str | Path, rules: Rules | None = None) -> Problem:
    return open_benchmark(folder, rules).problem


def open_benchmark(path: str | Path, rules: Rules | None = None) -> Benchmark:
    folder = Folder(Path(path))
    cargo, types, sites, rates = _tables(folder)
    limits.check_counts(len(sites), len(types), len(cargo))
    site_ids, cargo_ids, type_ids = sites.ids("Sl. No."), cargo.ids("Types"), types.ids(_TYPE)
    kind = np.array(sites.choices("Vertex Category", _KINDS))
    is_delivery = np.array(cargo.choices("Pickup / Delivery", {"Delivery": True, "Pickup": False}))
    speeds, start_times = types.numbers(_SPEED, positive=True), _start_times(types)
    problem = Problem(
        site_ids, kind, _amounts(sites, kind, cargo_ids, is_delivery), np.ones(len(sites)),
        cargo_ids, is_delivery, cargo.numbers("Unit Weight"), cargo.numbers("Unit Volume"),
        type_ids, types.numbers("Weight Capacity", positive=True), types.numbers("Volume Capacity", positive=True),
        types.flags(_RETURNS), _handling(rates, type_ids, cargo_ids),
        _travel(folder, types, speeds, sites, site_ids, kind), _vehicles(sites, kind, type_ids, start_times),
        rules or Rules(),
    )
    folder.findings.raise_errors()
    return Benchmark(problem, speeds, start_times, sites, folder.findings.warnings)


def _tables(folder: Folder) -> list[Columns]:
    tables = []
    for stem, needed in _TABLES.items():
        with folder.findings.gathering():
            tables.append(folder.table(stem, needed))
            if not len(tables[-1]):
                raise InputError(Finding("It has no rows.", tables[-1].data.name))
    folder.findings.raise_errors()
    return tables


def _start_times(types: Columns) -> np.ndarray:
    column = next((name for name in types.data.columns if "startingtime" in fold(name)), None)
    return types.numbers(column, 0) if column else np.zeros(len(types))


def _amounts(sites: Columns, kind: np.ndarray, cargo_ids: Sequence[str], is_delivery: np.ndarray) -> np.ndarray:
    amount = np.zeros((len(sites), len(cargo_ids)))
    is_port = kind == Kind.PORT
    for index, name in enumerate(cargo_ids):
        meaningless = np.isin(kind, (Kind.DEPOT, Kind.RELIEF_CENTRE if is_delivery[index] else Kind.WAREHOUSE))
        amount[:, index] = sites.numbers(name, 0, ~meaningless & ~is_port, limit=limits.MAX_QUANTITY)
        amount[:, index] += sites.numbers(name, 0, is_port, signed=True) > 0
    return amount


def _handling(rates: Columns, type_ids: Sequence[str], cargo_ids: Sequence[str]) -> np.ndarray:
    listed = rates.ids(_TYPE)
    names = Names(listed, "this table")
    times = np.column_stack([rates.numbers(name, signed=True) for name in cargo_ids])
    handling = np.zeros((len(type_ids), len(cargo_ids)))
    for index, name in enumerate(type_ids):
        try:
            handling[index] = times[listed.index(names.resolve(name))]
        except ValueError as error:
            rates.fault(None, _TYPE, str(error))
    return handling


def _travel(
    folder: Folder, types: Columns, speeds: np.ndarray, sites: Columns, site_ids: Sequence[str], kind: np.ndarray
) -> np.ndarray:
    networks = types.texts(_NETWORK)
    travel = np.empty((len(types), len(sites), len(sites)))
    for network in dict.fromkeys(networks):
        users = [index for index, name in enumerate(networks) if name == network]
        with folder.findings.gathering():
            if not network:
                raise types.data.fault(types.data.rows[users[0]], _NETWORK, "It is empty.")
            lengths = distances(folder, network, sites, site_ids, kind == Kind.DEPOT)
            for index in users:
                travel[index] = lengths / (speeds[index] or 1)  # a speed of 0 is already among the findings
    return travel


def _vehicles(sites: Columns, kind: np.ndarray, type_ids: Sequence[str], starts: np.ndarray) -> tuple[Vehicle, ...]:
    counts = np.zeros((len(sites), len(type_ids)))
    for index, name in enumerate(type_ids):
        if sites.data.find(name):
            counts[:, index] = sites.numbers(name, 0, kind == Kind.DEPOT)
        else:
            sites.fault(None, name, "There is no such column, so no depot has these vehicles.", warning=True)
    for site, index in np.argwhere(counts % 1):
        sites.fault(sites.data.rows[site], type_ids[index], f"{counts[site, index]:g} is not a whole number.")
    limits.require_within(counts.sum(), limits.MAX_VEHICLES, "vehicles", sites.data.name)
    return tuple(
        Vehicle(depot, index, number + 1, depot, float(starts[index]))
        for depot, index in np.argwhere(counts).tolist() for number in range(int(counts[depot, index]))
    )
