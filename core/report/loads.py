"""Tells the cargo that a stop moves from the tasks that it does, which are never aboard."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.problem import Problem


def carried(problem: Problem, load: Mapping[str, float]) -> dict[str, float]:
    return {cargo: quantity for cargo, quantity in load.items() if quantity and not _is_task(problem, cargo)}


def tasks_in(problem: Problem, load: Mapping[str, float]) -> dict[str, float]:
    """Each is positive, whatever its direction."""
    return {cargo: abs(quantity) for cargo, quantity in load.items() if quantity and _is_task(problem, cargo)}


def pickups(problem: Problem) -> list[str]:
    """The cargo that is carried from nodes to relief centres, such as people."""
    return [cargo for cargo, no in zip(problem.cargo_ids, problem.is_delivery | problem.tasks) if not no]


def _is_task(problem: Problem, cargo: str) -> bool:
    return bool(problem.tasks[problem.cargo_index[cargo]])
