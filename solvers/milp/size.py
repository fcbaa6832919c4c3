"""How large the model would be, worked out before any of it is built."""

from __future__ import annotations

import numpy as np

from ...core.base.errors import InputError
from ...core.model.problem import Kind, Problem
from .moves import Moves

MAX_VARIABLES = 200_000


class TooLarge(InputError):
    """The model is too large to build, or for the licence at hand."""


def count_variables(problem: Problem, moves: Moves, levels: int) -> int:
    """An estimate that leaves out the savings which a known plan's makespan brings."""
    handled = (moves.load + moves.unload) > 0
    repeats = np.where(problem.kind == Kind.SIMULTANEOUS_NODE, 1.0, float(min(levels, MAX_VARIABLES)))
    visits, cargoes = moves.busy @ repeats, handled.any(axis=1).sum(axis=1)
    on_arcs = ((visits + 1) ** 2 * (2 + cargoes)).sum()

    port = problem.kind == Kind.PORT
    sides = ((moves.load[:, port] > 0).sum(axis=0) + (moves.unload[:, port] > 0).sum(axis=0)) * repeats[port, None]
    at_ports = (sides**2).sum() + (sides.max(axis=1, initial=0) ** 2).sum()
    return int(on_arcs + at_ports)


def fits(problem: Problem, moves: Moves, levels: int) -> bool:
    return count_variables(problem, moves, levels) <= MAX_VARIABLES


def require_fit(problem: Problem, moves: Moves, levels: int) -> None:
    if not fits(problem, moves, levels):
        fewer = ", or ask for fewer levels" if levels > 1 and fits(problem, moves, 1) else ""
        raise TooLarge(
            f"This operation is too large for the exact solver: with {in_words(levels)} its model would have about "
            f"{count_variables(problem, moves, levels):,} variables, and the limit is {MAX_VARIABLES:,}. "
            f"Use the default solver (--solver auto){fewer}."
        )


def in_words(levels: int) -> str:
    return f"{levels} level{'' if levels == 1 else 's'}"
