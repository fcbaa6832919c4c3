"""The cargo of an operation under way as fields of a Problem: what is aboard, at ports, and received."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.problem import Kind, Problem
from ..scenario.rows import Scenario
from ..scenario.vehicle_states import loads


def with_cargo_under_way(problem: Problem, scenario: Scenario) -> Problem:
    start_load, aboard = np.zeros((len(problem.vehicles), len(problem.cargo_ids))), loads(scenario)
    for key, index in problem.vehicle_index.items():
        for cargo, quantity in aboard.pop(key[:3], {}).items():  # its current shift comes first
            start_load[index, problem.cargo_index[cargo]] = quantity
    held, received = np.zeros((2, *problem.amount.shape))
    for row in scenario.rows("quantities"):
        at = problem.site_index[row["site"]], problem.cargo_index[row["cargo"]]
        held[at], received[at] = row["quantity"], row["received"]

    def used(values: np.ndarray) -> np.ndarray | None:
        return values if values.any() else None

    return replace(
        problem,
        start_load=used(start_load * ~problem.tasks),
        opening_stock=used(held * (problem.kind == Kind.PORT)[:, None] * ~problem.tasks),
        received=used(received * problem.is_node[:, None]),
        now=float(scenario.setting("now_min")),
    )
