"""The causes of unserved need. docs/shortfalls.md says what each means."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from ..model.plan import STRANDED as _STRANDED
from ..model.problem import Problem

ONE_VISIT = "Make it a split node, or add a vehicle that can do it all."


class Cause(str, Enum):
    STOCK = "stock"
    ROOM = "room"
    UNREACHABLE = "unreachable"
    ONE_WAY = "one_way"
    NOT_CARRIED = "not_carried"
    TOO_LARGE = "too_large"
    FRACTION = "fraction"
    TOO_LATE = "too_late"
    OUT_OF_RANGE = "out_of_range"
    STRANDED = _STRANDED
    STOPPED = "stopped"


class Obstacle(NamedTuple):
    cause: Cause
    reason: str  # it is stored with the plan, so it gives lengths of time and never a clock time


def lack_of_stock(problem: Problem, cargo: int) -> Obstacle:
    name = problem.cargo_ids[cargo]
    if problem.is_delivery[cargo]:
        return Obstacle(Cause.STOCK, f"The warehouses that can supply it have too little stock of {name}.")
    return Obstacle(Cause.ROOM, f"The relief centres within its reach have too little room for {name}.")


def fraction_of(problem: Problem, cargo: int) -> Obstacle:
    name = problem.cargo_ids[cargo]
    return Obstacle(Cause.FRACTION, f"Only whole units of {name} are moved. Round the need, or allow fractions.")
