"""An objective's order of figures, as kernels read it. core/model/objective.py declares the order."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.model.objective import OBJECTIVES
from .jit import inlined

FIGURES = ("unmet", "makespan", "total")  # PSR-GIP's. The cascade comes last in every order
UNMET, MAKESPAN, TOTAL = range(3)
TIE = 1e-7  # a tenth of plan.TOLERANCE, so that a run of ties does not add up to a difference
_BASE = 16


def order_of(objective: str, figures: Sequence[str] = FIGURES) -> int:
    """One number, so that it fits in a record: a digit for each figure, and the lowest digit decides first."""
    names = [name for name in ("unmet", *OBJECTIVES[objective].order) if name in figures]
    return sum((figures.index(name) + 1) * _BASE**place for place, name in enumerate(names))


@inlined
def sign_of(gap: float) -> int:
    return 0 if abs(gap) <= TIE else -1 if gap < 0 else 1


@inlined
def compare_figures(order: int, gaps: tuple[float, ...]) -> int:
    """Negative if a plan is better, and 0 if the cascade must decide. `gaps` are its figures less the other's."""
    while order:
        sign = sign_of(gaps[order % _BASE - 1])
        if sign:
            return sign
        order //= _BASE
    return 0


@inlined
def leads_with(order: int, figure: int) -> bool:
    """Whether this figure is the first to decide after unmet need."""
    return order // _BASE % _BASE == figure + 1
