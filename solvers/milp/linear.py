"""A mixed-integer program that belongs to no back end."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix

ROWS_BETWEEN_CHECKS = 500


class Sum:
    """A linear expression: a coefficient for each column, and a constant."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, float], constant: float = 0.0) -> None:
        self.terms, self.constant = terms, constant

    def __add__(self, other: Sum | float) -> Sum:
        return total((self, other))

    def __sub__(self, other: Sum | float) -> Sum:
        return total((self, other * -1.0))

    def __rsub__(self, other: float) -> Sum:
        return self * -1.0 + other

    def __mul__(self, factor: float) -> Sum:
        return Sum({column: value * factor for column, value in self.terms.items()}, self.constant * factor)

    @property
    def column(self) -> int:
        """Of an expression that is one variable."""
        (column,) = self.terms
        return column

    def at(self, values: np.ndarray) -> float:
        return float(self.constant + sum(values[column] * value for column, value in self.terms.items()))


ZERO, ONE = Sum({}), Sum({}, 1.0)


def total(parts: Iterable[Sum | float]) -> Sum:
    terms: dict[int, float] = {}
    constant = 0.0
    for part in parts:
        if isinstance(part, Sum):
            constant += part.constant
            for column, value in part.terms.items():
                terms[column] = terms.get(column, 0.0) + value
        else:
            constant += part
    return Sum(terms, constant)


@dataclass(frozen=True)
class Program:
    """Minimise cost @ x, with rows @ x at most `limit`, or equal to it where `exact`."""

    names: list[str]
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    whole: np.ndarray
    rows: csr_matrix
    limit: np.ndarray
    exact: np.ndarray

    def within(self, bounds: dict[int, tuple[float, float]]) -> Program:
        """With other bounds on some columns."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for column, (least, most) in bounds.items():
            lower[column], upper[column] = least, most
        return replace(self, lower=lower, upper=upper)

    def minimising(self, objective: Sum) -> Program:
        return replace(self, cost=_costs(objective, len(self.names)))


def _costs(objective: Sum, columns: int) -> np.ndarray:
    cost = np.zeros(columns)
    cost[list(objective.terms)] = list(objective.terms.values())
    return cost


class Builder:
    """Gathers variables and rows. It calls `checkpoint` often, which may raise to abandon the work."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self.checkpoint = checkpoint
        self._names: list[str] = []
        self._lower, self._upper, self._whole = array("d"), array("d"), array("b")
        self._starts, self._columns, self._values = array("i", [0]), array("i"), array("d")
        self._limit, self._exact = array("d"), array("b")

    def variable(self, name: str, upper: float = math.inf, whole: bool = False, lower: float = 0.0) -> Sum:
        self._names.append(name)
        self._lower.append(lower)
        self._upper.append(upper)
        self._whole.append(whole)
        return Sum({len(self._names) - 1: 1.0})

    def binary(self, name: str) -> Sum:
        return self.variable(name, 1.0, whole=True)

    def at_most(self, small: Sum, large: Sum | float) -> None:
        self._row(small - large, exact=False)

    def equal(self, left: Sum, right: Sum | float) -> None:
        self._row(left - right, exact=True)

    def minimising(self, objective: Sum) -> Program:
        cost = _costs(objective, len(self._names))
        rows = csr_matrix(
            (np.array(self._values), np.array(self._columns), np.array(self._starts)), (len(self._limit), len(cost))
        )
        rows.data[np.abs(rows.data) < 1e-11] = 0  # what rounding leaves of terms that cancel
        rows.eliminate_zeros()
        bounds = np.array(self._lower), np.array(self._upper)
        whole, exact = np.array(self._whole, dtype=bool), np.array(self._exact, dtype=bool)
        return Program(self._names, cost, *bounds, whole, rows, np.array(self._limit), exact)

    def _row(self, expression: Sum, exact: bool) -> None:
        if not expression.terms and (expression.constant == 0 or (expression.constant < 0 and not exact)):
            return
        self._columns.extend(expression.terms)
        self._values.extend(expression.terms.values())
        self._starts.append(len(self._columns))
        self._limit.append(-expression.constant)
        self._exact.append(exact)
        if len(self._limit) % ROWS_BETWEEN_CHECKS == 0:
            self.checkpoint()
