"""How large an input may be. The limits lie well above real use, and past them work is refused before it starts."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..base.errors import Finding, InputError
from .problem import Kind, Problem

MAX_SITES = 10_000
MAX_VEHICLES = 2_000
MAX_VEHICLE_TYPES = 200
MAX_CARGO_TYPES = 100
MAX_MAP_LAYERS = 500  # networks, and closures
MAX_TRAVEL_TIMES = 250_000_000  # vehicle types x sites x sites, at 8 bytes each
MAX_QUANTITY = 1_000_000_000
MAX_NUMBER = 1_000_000_000_000
MIN_POSITIVE = 1e-6
MAX_TRIPS = 20_000
MAX_VERTICES = 20_000_000  # in one layer
MAX_NAME_LENGTH = 200
MAX_ROWS = 1_100_000  # in one table: all that a spreadsheet holds
MAX_COLUMNS = 16_384
MAX_CELLS = 5_000_000  # in one table
MAX_FILE_BYTES = 100_000_000  # a table, a workbook or a plan
MAX_UNPACKED_BYTES = 250_000_000  # the sheets inside a workbook
MAX_MAP_BYTES = 4_000_000_000  # a GeoPackage or another map file
MAX_RASTER_CELLS = 2_500_000_000  # 50,000 each way
MAX_RASTER_BYTES = 20_000_000_000
MAX_FINDINGS = 200  # listed at once


def require_within(count: float, limit: int, what: str, place: str = "") -> None:
    if count > limit:
        raise InputError(Finding(f"Too many {what}: {count:,.0f}. The limit is {limit:,}.", place))


def check_file_size(path: str | Path, limit: int = MAX_FILE_BYTES) -> None:
    """Also refuses what is missing, and what could be read without end, such as a device."""
    try:
        if not Path(path).is_file():
            cause = "It is not a file." if Path(path).exists() else "There is no such file."
            raise InputError(Finding(cause, str(path)))
        size = Path(path).stat().st_size
    except OSError as error:
        raise unreadable(path, error) from error
    if size > limit:
        message = f"It is too large: {size / 1e6:,.0f} MB. The limit is {limit / 1e6:,.0f} MB."
        raise InputError(Finding(message, str(path)))


def unreadable(path: str | Path, error: OSError) -> InputError:
    advice = " If another program has it open, close it there." if isinstance(error, PermissionError) else ""
    return InputError(Finding(f"Could not be read. {error.strerror or error}.{advice}", str(path)))


def check_counts(sites: int, vehicle_types: int, cargo_types: int, vehicles: float = 0) -> None:
    """Call it before anything of that size is built."""
    require_within(sites, MAX_SITES, "sites")
    require_within(vehicle_types, MAX_VEHICLE_TYPES, "vehicle types")
    require_within(cargo_types, MAX_CARGO_TYPES, "cargo types")
    require_within(vehicles, MAX_VEHICLES, "vehicles")
    what = f"travel times, for {vehicle_types} vehicle types between {sites:,} sites"
    require_within(vehicle_types * sites**2, MAX_TRAVEL_TIMES, what)


def check_problem_size(problem: Problem) -> None:
    """Refuse a problem that no solver would finish."""
    check_counts(len(problem.site_ids), len(problem.type_ids), len(problem.cargo_ids), len(problem.vehicles))
    _check_numbers(problem)
    trips = _trips(problem)
    if trips.sum() > MAX_TRIPS:
        site, cargo = np.unravel_index(trips.argmax(), trips.shape)
        raise InputError(
            f"The need takes about {trips.sum():,.0f} full vehicle loads. The limit is {MAX_TRIPS:,}. "
            f"The most are for {problem.need[site, cargo]:,.0f} {problem.cargo_ids[cargo]} at "
            f"{problem.site_ids[site]}. Check that quantity, the cargo's weight and volume, and the vehicles' limits."
        )


def _check_numbers(problem: Problem) -> None:
    for what, values, names, limit in (
        ("quantity", problem.amount, problem.site_ids, MAX_QUANTITY),
        ("priority", problem.priority, problem.site_ids, MAX_NUMBER),
        ("unit weight", problem.unit_weight, problem.cargo_ids, MAX_NUMBER),
        ("unit volume", problem.unit_volume, problem.cargo_ids, MAX_NUMBER),
        ("weight limit", problem.max_weight, problem.type_ids, np.inf),
        ("volume limit", problem.max_volume, problem.type_ids, np.inf),
        ("handling time", np.abs(problem.handling), problem.type_ids, MAX_NUMBER),
    ):
        for at in map(tuple, np.argwhere(~((values >= 0) & (values <= limit)))[:1]):
            raise InputError(f"The {what} of {names[at[0]]} is {values[at]:g}. It must be from 0 to {limit:,}.")
    for name, travel in zip(problem.type_ids, problem.travel):
        if not travel.min(initial=0) >= 0 or travel.max(initial=0, where=np.isfinite(travel)) > MAX_NUMBER:
            raise InputError(f"A travel time of {name} is not a number from 0 to {MAX_NUMBER:,}. Check its speed.")
    for vehicle in problem.vehicles:
        if not 0 <= vehicle.start_time <= MAX_NUMBER:
            raise InputError(f"The start time of {problem.type_ids[vehicle.type]} must be from 0 to {MAX_NUMBER:,}.")


def _trips(problem: Problem) -> np.ndarray:
    """[site, cargo]: full loads of the smallest vehicle on the best chain, as far as stock or room lasts."""
    fleets = list({(vehicle.depot, vehicle.type): index for index, vehicle in enumerate(problem.vehicles)}.values())
    segments = problem.segment[fleets]
    units = problem.max_units[[problem.vehicles[index].type for index in fleets]]
    trips = np.zeros(problem.amount.shape)
    for cargo in np.flatnonzero(problem.need.any(axis=0)):
        held = problem.amount[:, cargo]
        stores = (problem.kind == (Kind.WAREHOUSE if problem.is_delivery[cargo] else Kind.RELIEF_CENTRE)) & (held > 0)
        load = _largest_load(segments, units[:, cargo], stores, (problem.kind == Kind.PORT) & (held > 0))
        served = (problem.kind == Kind.SPLIT_NODE) & (load > 0) & (held > 0)
        if served.any():
            share = min(1.0, held[stores].sum() / held[served].sum())
            trips[served, cargo] = share * held[served] / load[served]
    return trips


def _largest_load(segments: np.ndarray, units: np.ndarray, stores: np.ndarray, ports: np.ndarray) -> np.ndarray:
    """[site]: the most units that can pass between it and a store in one go."""
    hubs = segments[:, stores | ports]
    at_hub = np.where(stores[stores | ports], np.inf, 0.0)
    while True:
        aboard = np.minimum(units, np.where(hubs, at_hub, 0.0).max(axis=1, initial=0))[:, None]
        wider = np.maximum(at_hub, np.where(hubs, aboard, 0.0).max(axis=0, initial=0))
        if (wider == at_hub).all():
            return np.where(segments, aboard, 0.0).max(axis=0, initial=0)
        at_hub = wider
