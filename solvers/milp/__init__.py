"""The exact solver: the MILP of arXiv:2509.13227 with its cascade. docs/milp.md maps the equations to this package."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from ...core.analysis.one_way import is_one_way
from ...core.base.errors import InputError, SolverError
from ...core.model.options import Options
from ...core.model.plan import Exact
from ..run import Run
from .engine import Engine, check_model_path
from .levels import climb, first_levels, write_model
from .model import Brief
from .moves import possible_moves
from .need import Unmet, least_unmet, left_unmet, unless_nothing
from .outlook import Outlook
from .size import fits, require_fit
from .solution import levels_used

__all__ = ["search", "warm_up"]

START_SHARE, START_SECONDS = 0.2, 5.0  # of the time limit, and at most, for the default solver's start


class _Unproven(Exception):
    """The work ends with the best plan so far: the run is over, or no model can be built."""


def warm_up() -> None:
    """The exact solver has no kernels to compile."""


def search(run: Run) -> None:
    options = run.options
    _check_options(options)
    moves = possible_moves(run.problem)
    require_fit(run.problem, moves, options.levels or 1)
    engine = Engine(run)
    if not options.cold:
        _start_warm(run)
    run.exact = Exact(False, 0.0, first_levels(run, moves))
    with suppress(_Unproven):
        _prove(run, engine)
    if run.best:
        run.figures["levels_used"] = levels_used(run.best.routes)


def _check_options(options: Options) -> None:
    if options.write_model is not None:
        check_model_path(options.write_model)
    for name in ("iterations", "perturbations", "logics"):
        if options.cold and getattr(options, name) is not None:
            raise InputError(f"The option {name} applies to the exact solver's warm start, so not with cold.")


def _start_warm(run: Run) -> None:
    limit = run.options.time_limit
    seconds = None if limit is None else min(START_SHARE * limit, START_SECONDS)
    start = run.branch(solver="auto", time_limit=seconds, backend="auto", levels=None, write_model=None)
    import_module("..improve", __name__).search(start)  # here, so that a cold run never loads the heuristics
    if run.best:
        run.figures["start_cascade"] = list(run.best.cascade)


def _prove(run: Run, engine: Engine) -> None:
    def checkpoint() -> None:
        if run.over:
            raise _Unproven

    problem, path = run.problem, run.options.write_model
    unmet = None if run.best and not any(left_unmet(run, run.best)) else _unavoidable(run, engine)
    moves = possible_moves(problem, partial=unmet is not None or is_one_way(problem))
    levels = first_levels(run, moves)
    if run.best and path is None and not fits(problem, moves, levels):  # partial visits have made it larger
        raise _Unproven
    require_fit(problem, moves, levels)
    run.exact = Exact(False, 0.0, levels)
    brief = Brief(problem, Outlook(problem, moves, checkpoint), unmet, checkpoint)
    if path is not None:
        write_model(run, engine, brief, levels, path)
    climb(run, engine, brief, levels)
    if run.best and is_one_way(problem):
        unmet = unless_nothing(left_unmet(run, run.best))
    if path is not None and run.exact and (run.exact.levels != levels or unmet != brief.unmet):
        write_model(run, engine, replace(brief, unmet=unmet, checkpoint=lambda: None), run.exact.levels, path)


def _unavoidable(run: Run, engine: Engine) -> Unmet | None:
    """The need that must go unmet. None if all can be met."""
    run.report("Working out how much need can be met")
    unmet = least_unmet(run.supply, engine)
    if run.over or (unmet is None and run.best):
        raise _Unproven
    if unmet is None:
        raise SolverError("The exact solver could not work out how much need can be met. Use the default solver.")
    return unless_nothing(unmet)
