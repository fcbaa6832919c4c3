"""What a caller may ask of solve(). The command line's help reads this, so it must not import numpy."""

from __future__ import annotations

import os
from dataclasses import dataclass

from ..base.declared import Choice, Only, by_name, check_options, option
from .objective import OBJECTIVES

SOLVERS = by_name(
    Choice("auto", "Default (best plans)", "finds the best plans"),
    Choice("psr-gip", "PSR-GIP", "builds a plan by the paper's heuristic"),
    Choice("milp", "Exact (MILP)", "can prove a plan best, but only for a small operation"),
)
BACKENDS = by_name(
    Choice("auto", "Automatic", "Gurobi where its licence is large enough, and otherwise HiGHS"),
    Choice("highs", "HiGHS", "the free solver"),
    Choice("gurobi", "Gurobi", "the commercial solver, which needs a licence"),
)
_MILP, _PSR_GIP = Only("solver", ("milp",)), Only("solver", ("psr-gip",))
_MAINLY_PSR_GIP = _PSR_GIP._replace(strict=False)  # the other solvers start from its plan


@dataclass(frozen=True)
class Options:
    """Callers may give these by position, so a new one goes at the end."""

    solver: str = option(str, "auto", "Solver", "What searches for the plan.", choices=SOLVERS)
    objective: str | None = option(
        str, None, "Objective", "What makes one plan better than another that serves as much need.",
        choices=OBJECTIVES, of_operation=True, automatic="As the scenario says",
    )
    time_limit: float | None = option(
        float, None, "Time limit", "How long the search may take. A run that is stopped sooner keeps its best plan.",
        above=0, unit="s", decimals=0, automatic="Until it stops improving",
    )
    seed: int = option(int, 0, "Seed", "Another seed may find another plan.", advanced=True)
    iterations: int | None = option(
        int, None, "Iterations", "Main iterations of PSR-GIP, or moves on each thread of the default solver.",
        least=1, only=_MAINLY_PSR_GIP, advanced=True,
    )
    threads: int | None = option(
        int, None, "Cores", "How many cores the search may use.", least=1, most=256, automatic="All", advanced=True,
    )
    perturbations: int | None = option(
        int, None, "Perturbations", "PSR-GIP's perturbations of each route cluster.",
        least=0, only=_MAINLY_PSR_GIP, advanced=True,
    )
    logics: int | None = option(
        int, None, "Logics", "The most route clusters in a main iteration of PSR-GIP.",
        least=1, only=_MAINLY_PSR_GIP, advanced=True,
    )
    backend: str = option(
        str, "auto", "Back end", "What solves the model.", choices=BACKENDS, only=_MILP, advanced=True,
    )
    levels: int | None = option(
        int, None, "Levels", "How often a vehicle may visit one site. A proof holds only for this many.",
        least=1, only=_MILP, advanced=True,
    )
    cold: bool = option(
        bool, False, "Start from nothing", "Start from nothing, not from the default solver's plan.",
        only=_MILP, advanced=True,
    )
    write_model: str | None = option(
        str, None, "Model file", "Also write the model, as .lp or .mps.",
        files="LP (*.lp);;MPS (*.mps)", only=_MILP, parameter="MODEL",
    )
    as_published: bool = option(
        bool, False, "As published", "The paper's heuristic without our additions, for comparison with the paper.",
        only=_PSR_GIP, advanced=True,
    )
    change_cost: float | None = option(
        float, None, "Cost of new orders", "In a re-plan, what each changed route must gain.",
        least=0, most=1_000_000, unit="min", automatic="1% of the time left", advanced=True,
    )

    def __post_init__(self) -> None:
        check_options(self)

    @property
    def workers(self) -> int:
        if self.threads:
            return self.threads
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
