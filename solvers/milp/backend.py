"""What a back end is given, and how it tells of its progress."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from .linear import Program

GAP = 1e-6  # absolute; no relative gap is allowed


class End(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    STOPPED = "stopped"
    FAILED = "failed"


@dataclass
class Job:
    """One solve. The back end's thread writes `values` and `bound`, and returns soon after `stop` is set."""

    program: Program
    start: np.ndarray | None
    seconds: float
    seed: int
    threads: int
    strict: bool  # with tolerances far below the usual
    proving: bool  # the start is likely the best, so looking for others is worth little

    values: np.ndarray | None = None  # of the best solution so far
    bound: float = -math.inf
    stop: bool = False
    hurry: Callable[[], object] = field(default=lambda: None)  # the back end's second way to be told to stop
