"""A scenario's priorities, hours and fuel as fields of a Problem. A rule that no row uses is left out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..scenario.rows import Row, Scenario


def field_rules(scenario: Scenario, sites: Sequence[Row]) -> dict[str, Any]:
    types = scenario.rows("vehicle_types")
    ranges = _column(types, "range_min", math.inf)
    fuel = np.array([[kind["id"] in site["fuel"] for site in sites] for kind in types], bool)
    arrays = {
        "opens": (_column(sites, "opens_min", 0.0), 0.0),
        "closes": (_column(sites, "closes_min", math.inf), math.inf),
        "due": (_column(sites, "due_min", math.inf), math.inf),
        "fixed_time": (np.add.outer(_column(types, "stop_min", 0.0), _column(sites, "stop_min", 0.0)), 0.0),
        "fuel_range": (ranges, math.inf),
        "refuel_time": (_column(types, "refuel_min", 0.0), 0.0),
        "fuel": (fuel, False),
        "cargo_priority": (_column(scenario.rows("cargo"), "priority", 1.0), 1.0),
        "is_task": (tasks_of(scenario), False),
    }
    used = {name: values for name, (values, unused) in arrays.items() if (values != unused).any()}
    return {**used, "shortage": scenario.setting("shortage"), "objective": scenario.setting("objective")}


def tasks_of(scenario: Scenario) -> np.ndarray:
    """[cargo]: it has no weight and no volume, and no store that also holds goods has stock or room for it.

    Where such a store lists it, it is carried to or from there, as in the paper. A store that holds only tasks is one
    that somebody made up for them, and is passed over.
    """
    cargo = scenario.rows("cargo")
    weightless = {row["id"] for row in cargo if not row["weight_kg"] and not row["volume_m3"]}
    stores = {row["id"] for table in ("warehouses", "relief_centres") for row in scenario.rows(table)}
    held = [row for row in scenario.rows("quantities") if row["site"] in stores and row["quantity"]]
    real = {row["site"] for row in held if row["cargo"] not in weightless}
    carried = {row["cargo"] for row in held if row["site"] in real}
    return np.array([row["id"] in weightless - carried for row in cargo], bool)


def _column(rows: Iterable[Row], name: str, empty: float) -> np.ndarray:
    return np.array([empty if (value := row.values.get(name)) is None else value for row in rows], float)
