"""Quantities and vehicles as a planner reads them."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.plan import Route


def number_text(value: float) -> str:
    """To three decimals, with no separator of thousands, since a comma is a decimal mark to many readers."""
    if 0 < abs(value) < 0.001:
        return f"{value:.1g}"
    return f"{value + 0.0:.3f}".rstrip("0").rstrip(".")


def cargo_text(load: Mapping[str, float], sign: int = 1) -> str:
    """Such as "10 Water, 4 Food": what a stop loads, or with a sign of -1 what it unloads."""
    return ", ".join(f"{number_text(abs(quantity))} {cargo}" for cargo, quantity in load.items() if quantity * sign > 0)


def vehicle_name(vehicle: tuple[str, str, int]) -> str:
    """Of `Route.vehicle`: its routes' label, without a shift."""
    return Route(*vehicle, 0.0, ()).label
