"""What a caller may ask of solve()."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass

from ..core.base.errors import InputError
from ..core.model.objective import OBJECTIVES

SOLVERS = ("auto", "psr-gip", "milp")
BACKENDS = ("auto", "highs", "gurobi")
MAX_THREADS = 256


@dataclass(frozen=True)
class Options:
    solver: str = "auto"
    objective: str = "cascade"
    time_limit: float | None = None  # seconds of search; without it and `iterations`, the solver ends by itself
    seed: int = 0
    iterations: int | None = None  # main iterations of psr-gip; moves on each thread of auto
    threads: int | None = None  # all cores by default

    perturbations: int | None = None  # PSR-GIP: for each route cluster in a main iteration
    logics: int | None = None  # PSR-GIP: the most route clusters in a main iteration

    backend: str = "auto"  # MILP, as are those below
    levels: int | None = None
    cold: bool = False
    write_model: str | None = None

    as_published: bool = False  # PSR-GIP without this project's additions

    def __post_init__(self) -> None:
        for name, choices in (("solver", SOLVERS), ("objective", tuple(OBJECTIVES)), ("backend", BACKENDS)):
            if getattr(self, name) not in choices:
                raise InputError(f"The {name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}.")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"The time limit must be a number of seconds above 0, not {self.time_limit}.")
        for name, least in (("iterations", 1), ("threads", 1), ("logics", 1), ("levels", 1), ("perturbations", 0)):
            value = getattr(self, name)
            if value is not None and value < least:
                raise InputError(f"The number of {name} must be {least} or more, not {value}.")
        if (self.threads or 0) > MAX_THREADS:
            raise InputError(f"The number of threads must be {MAX_THREADS} or fewer, not {self.threads}.")
        for name, default in (("backend", "auto"), ("levels", None), ("cold", False), ("write_model", None)):
            if self.solver != "milp" and getattr(self, name) != default:
                raise InputError(f"The option {name.replace('_', '-')} applies only to the milp solver.")
        if self.as_published and self.solver != "psr-gip":
            raise InputError("The option as-published applies only to the psr-gip solver.")

    @property
    def workers(self) -> int:
        if self.threads:
            return self.threads
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
