"""The HiGHS back end."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from .backend import GAP, End, Job
from .linear import Program

NAME = "highs"
OLDEST = (1, 10)


def require() -> Any:
    advice = "Install the solver extras in QGIS, or run: pip install --upgrade highspy"
    try:
        import highspy
    except ImportError as error:
        raise InputError(f"The exact solver needs the package highspy, which is not installed. {advice}") from error
    if (highspy.HIGHS_VERSION_MAJOR, highspy.HIGHS_VERSION_MINOR) < OLDEST:
        raise InputError(f"The exact solver needs highspy {OLDEST[0]}.{OLDEST[1]} or later. {advice}")
    return highspy


def solve(job: Job) -> End:
    highspy = require()
    highs = _load(job.program)
    settings = {"time_limit": job.seconds, "random_seed": job.seed, "threads": job.threads}
    settings |= {"mip_rel_gap": 0.0, "mip_abs_gap": GAP, "mip_feasibility_tolerance": 1e-9 if job.strict else 1e-7}
    if job.proving:
        settings |= {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    if job.start is not None:
        start = highspy.HighsSolution()
        start.col_value = job.start
        highs.setSolution(start)

    def found(event: Any) -> None:
        job.values = np.array(event.data_out.mip_solution)

    def progressed(event: Any) -> None:
        job.bound = event.data_out.mip_dual_bound
        event.interrupt(job.stop)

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


def write(program: Program, path: Path) -> None:
    highs = _load(program)
    for column, name in enumerate(program.names):
        highs.passColName(column, name)
    highs.writeModel(str(path))


def _load(program: Program) -> Any:
    highspy = require()
    highs, lp = highspy.Highs(), highspy.HighsLp()
    highs.setOptionValue("output_flag", False)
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
