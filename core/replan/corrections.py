"""What the radio says of the vehicles and the cargo. Each takes a validated scenario under way, and returns a copy."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from ..base.errors import InputError
from ..base.names import Names
from ..model.limits import MAX_NUMBER, MAX_QUANTITY
from ..model.problem import Problem
from ..scenario.rows import Scenario
from ..scenario.vehicle_states import VehicleKey, loads, vehicle_label
from .dumps import with_port_at
from .tables import Point, Stocks, edited, row_of, site_of, state_of, with_states


def vehicle_named(problem: Problem, name: str) -> VehicleKey:
    """As on its sheet, such as "Truck 1 (Yard)". The depot may be left out if no other has a Truck 1."""
    vehicles = dict.fromkeys(key[:3] for key in problem.vehicle_index)
    counts = Counter(vehicle[1:] for vehicle in vehicles)
    named = {vehicle_label(vehicle): vehicle for vehicle in vehicles}
    named.update({f"{vehicle[1]} {vehicle[2]}": vehicle for vehicle in vehicles if counts[vehicle[1:]] == 1})
    try:
        return named[Names(named, "the vehicles in service").resolve(name)]
    except ValueError as error:
        example = next(iter(named), "Truck 1 (Yard)")
        raise InputError(f'{error} Name it as its sheet does, such as "{example}".') from None


def move(scenario: Scenario, vehicle: VehicleKey, place: str | Point) -> Scenario:
    """To a site, or to a longitude and latitude. It is there now, so it is ready now."""
    row = edited(state_of(scenario, vehicle), ready_min=None)
    if isinstance(place, str):
        site_of(scenario, place)
        return with_states(scenario, [replace(edited(row, site="" if place == vehicle[0] else place), point=None)])
    if row_of(scenario, "vehicle_types", vehicle[1])["travel"] == "matrix":
        raise InputError(
            f"{vehicle_label(vehicle)} travels by matrix, which has times only between sites. Put it at the site that "
            "it will reach next, and say when it is ready there."
        )
    return with_states(scenario, [replace(edited(row, site=""), point=(float(place[0]), float(place[1])))])


def late(scenario: Scenario, vehicle: VehicleKey, minutes: float) -> Scenario:
    """It can go on from where it stands so many minutes later. Negative minutes take a delay back."""
    if not abs(minutes) <= MAX_NUMBER:
        raise InputError(f"{vehicle_label(vehicle)} cannot be {minutes:g} minutes late.")
    row, now = state_of(scenario, vehicle), scenario.setting("now_min")
    ready = max(now, row["ready_min"] or 0.0) + minutes
    return with_states(scenario, [edited(row, ready_min=ready if ready > now else None)])


def out_of_contact(scenario: Scenario, vehicle: VehicleKey, locked: bool = True) -> Scenario:
    return with_states(scenario, [edited(state_of(scenario, vehicle), locked=locked)])


def broken(scenario: Scenario, vehicle: VehicleKey) -> Scenario:
    """It goes out of service, and its place becomes a port that holds its cargo."""
    row, load = state_of(scenario, vehicle), loads(scenario).get(vehicle)
    scenario = with_states(scenario, [edited(row, available=False)])
    if not load:
        return scenario
    scenario, port = with_port_at(scenario, row, load, f"Cargo of {vehicle_label(vehicle)}")
    stocks = Stocks(scenario)
    stocks.handle(vehicle, port, {cargo: -quantity for cargo, quantity in load.items()})
    return stocks.written()


def repaired(scenario: Scenario, vehicle: VehicleKey) -> Scenario:
    """Back in service where it stands. Its cargo stays at the port, where any vehicle may load it."""
    return with_states(scenario, [edited(state_of(scenario, vehicle), available=True)])


def set_quantity(scenario: Scenario, site: str, cargo: str, quantity: float) -> Scenario:
    """The stock, room or need that is left at a site, or what lies at a port."""
    if site_of(scenario, site)[0] == "depots":
        raise InputError(f"{site} is a depot, which holds no cargo.")
    stocks = Stocks(scenario)
    stocks.quantity[site, row_of(scenario, "cargo", cargo)["id"]] = _checked(quantity)
    return stocks.written()


def set_aboard(scenario: Scenario, vehicle: VehicleKey, cargo: str, quantity: float) -> Scenario:
    row = state_of(scenario, vehicle)
    if quantity and not row["available"]:
        raise InputError(f"{vehicle_label(vehicle)} is out of service. Change the quantity at the port with its cargo.")
    stocks = Stocks(scenario)
    stocks.aboard[vehicle][row_of(scenario, "cargo", cargo)["id"]] = _checked(quantity)
    return stocks.written()


def _checked(quantity: float) -> float:
    if not 0 <= quantity <= MAX_QUANTITY:
        raise InputError(f"A quantity must be from 0 to {MAX_QUANTITY:,}, not {quantity:g}.")
    return quantity
