"""Quantities and positions as a planner reads them."""

from __future__ import annotations

from collections.abc import Mapping


def number_text(value: float) -> str:
    """To three decimals, with no separator of thousands, since a comma is a decimal mark to many readers."""
    if 0 < abs(value) < 0.001:
        return f"{value:.1g}"
    return f"{value + 0.0:.3f}".rstrip("0").rstrip(".")


def cargo_text(load: Mapping[str, float], sign: int = 1) -> str:
    """Such as "10 Water, 4 Food": what a stop loads, or with a sign of -1 what it unloads."""
    return ", ".join(f"{number_text(abs(quantity))} {cargo}" for cargo, quantity in load.items() if quantity * sign > 0)


def degrees(point: tuple[float, float]) -> str:
    return f"{abs(point[1]):.5f}{'NS'[int(point[1] < 0)]} {abs(point[0]):.5f}{'EW'[int(point[0] < 0)]}"
