"""A scenario's priorities, hours and fuel as fields of a Problem. A rule that no row uses is left out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..scenario.rows import Row, Scenario
from ..scenario.tasks import task_ids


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
    """[cargo]"""
    tasks = task_ids(scenario)
    return np.array([row["id"] in tasks for row in scenario.rows("cargo")], bool)


def _column(rows: Iterable[Row], name: str, empty: float) -> np.ndarray:
    return np.array([empty if (value := row.values.get(name)) is None else value for row in rows], float)
