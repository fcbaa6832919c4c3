"""The HiGHS back end."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...core.base import packages
from ...core.base.errors import InputError
from .backend import GAP, End, Job
from .linear import Program

NAME = "highs"


def require() -> Any:
    try:
        return packages.load(packages.HIGHSPY)
    except packages.Unusable as error:
        fault = str(error).replace("highspy", "highspy, which", 1)
        advice = "Install the optional extras in QGIS, or run: pip install --upgrade highspy"
        raise InputError(f"The exact solver needs the package {fault}. {advice}") from error


def solve(job: Job) -> End:
    highspy = require()
    highs = _load(job.program)
    settings: dict[str, object] = {"time_limit": float(job.seconds), "random_seed": job.seed, "threads": job.threads}
    settings |= {"mip_rel_gap": 0.0, "mip_abs_gap": GAP, "mip_feasibility_tolerance": 1e-9 if job.strict else 1e-7}
    if job.proving:
        heuristics = {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}
        # HiGHS 1.10 has no switch for each, only one budget for all.
        known = all(_has_option(highs, name) for name in heuristics)
        settings |= heuristics if known else {"mip_heuristic_effort": 0.0}
    for name, value in settings.items():
        _set(highs, name, value)
    if job.start is not None:
        start = highspy.HighsSolution()
        start.col_value = job.start
        highs.setSolution(start)

    def found(event: Any) -> None:
        values = event.data_out.mip_solution  # in highspy 1.10, a pointer
        job.values = np.array(values.to_array(len(job.program.cost)) if hasattr(values, "to_array") else values)

    def progressed(event: Any) -> None:
        job.bound = event.data_out.mip_dual_bound
        event.data_in.user_interrupt = job.stop

    highs.cbMipImprovingSolution.subscribe(found)
    highs.cbMipInterrupt.subscribe(progressed)
    job.hurry = lambda: highs.setOptionValue("time_limit", 0.0)  # its presolve heeds the clock, but no interrupt
    try:
        if not job.stop:
            highs.run()
    finally:
        job.hurry = lambda: None
        highspy.Highs.resetGlobalScheduler(False)  # or this thread hangs as it ends, on Windows
    return _read(highs, job)


def minimum(program: Program, options: dict[str, float]) -> np.ndarray | None:
    """Of a program that has no whole numbers. None if it has none, or none was found."""
    highspy, highs = require(), _load(program)
    for name, value in options.items():
        _set(highs, name, value)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(False)
    is_best = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(highs.getSolution().col_value) if is_best else None


def write(program: Program, path: Path) -> None:
    highs = _load(program)
    for column, name in enumerate(program.names):
        highs.passColName(column, name)
    highs.writeModel(str(path))


def _has_option(highs: Any, name: str) -> bool:
    return bool(highs.getOptionType(name)[0] == require().HighsStatus.kOk)


def _set(highs: Any, name: str, value: object) -> None:
    """HiGHS only returns a status, and a proof must not rest on a tolerance that was never set."""
    if highs.setOptionValue(name, value) == require().HighsStatus.kError:
        raise InputError(f"This version of highspy refuses the option {name} = {value}. Install another version.")


def _load(program: Program) -> Any:
    highspy = require()
    highs, lp = highspy.Highs(), highspy.HighsLp()
    _set(highs, "output_flag", False)
    lp.num_row_, lp.num_col_ = program.rows.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = program.cost, program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = np.where(program.exact, program.limit, -np.inf), program.limit
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [kinds[whole] for whole in program.whole.tolist()]
    matrix, rows = lp.a_matrix_, program.rows
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = rows.indptr.tolist(), rows.indices.tolist(), rows.data.tolist()
    highs.passModel(lp)
    return highs


def _read(highs: Any, job: Job) -> End:
    highspy, info, status = require(), highs.getInfo(), highs.getModelStatus()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        job.values = np.array(highs.getSolution().col_value)
    known = highspy.HighsModelStatus
    if status == known.kOptimal:
        job.bound = info.mip_dual_bound if job.program.whole.any() else info.objective_function_value
        return End.OPTIMAL
    if status in (known.kInfeasible, known.kUnboundedOrInfeasible):
        return End.INFEASIBLE
    return End.STOPPED if job.stop or status in (known.kTimeLimit, known.kInterrupt) else End.FAILED
