"""The Gurobi back end."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...core.base.errors import InputError
from .backend import GAP, End, Job
from .linear import Program
from .size import TooLarge

NAME = "gurobi"
INSTEAD = "Use HiGHS, which needs no licence (--backend highs)."


def require() -> None:
    with _environment():
        pass


def solve(job: Job) -> End:
    with _loaded(job.program) as (model, columns):
        from gurobipy import GRB

        settings = {"TimeLimit": job.seconds, "Seed": job.seed, "Threads": job.threads}
        settings |= {"MIPGap": 0.0, "MIPGapAbs": GAP, "IntegralityFocus": 1, "IntFeasTol": 1e-9 if job.strict else 1e-7}
        for name, value in {**settings, "FeasibilityTol": 1e-8 if job.strict else 1e-6}.items():
            model.setParam(name, value)
        if job.start is not None:
            columns.Start = job.start

        def progressed(model: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                job.values = np.array(model.cbGetSolution(columns))
            elif where == GRB.Callback.MIP:
                job.bound = model.cbGet(GRB.Callback.MIP_OBJBND)
            if job.stop:
                model.terminate()

        model.optimize(progressed)
        if model.SolCount:
            job.values = np.array(columns.X)
        if model.Status == GRB.OPTIMAL:
            job.bound = model.ObjBound if model.IsMIP else model.ObjVal
            return End.OPTIMAL
        if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            return End.INFEASIBLE
        return End.STOPPED if model.Status in (GRB.TIME_LIMIT, GRB.INTERRUPTED) else End.FAILED


def write(program: Program, path: Path) -> None:
    with _loaded(program) as (model, columns):
        model.setAttr("VarName", columns.tolist(), program.names)
        model.update()
        model.write(str(path))


@contextmanager
def _environment() -> Iterator[tuple[Any, Any]]:
    try:
        import gurobipy
    except ImportError as error:
        raise InputError(
            f"The Gurobi back end needs the package gurobipy, which is not installed. {INSTEAD}"
        ) from error
    with gurobipy.Env(empty=True) as environment:
        try:
            environment.setParam("OutputFlag", 0)
            environment.start()
        except gurobipy.GurobiError as error:
            raise InputError(f"Gurobi has no usable licence: {str(error).rstrip('.')}. {INSTEAD}") from error
        yield gurobipy, environment


@contextmanager
def _loaded(program: Program) -> Iterator[tuple[Any, Any]]:
    with _environment() as (gurobipy, environment), gurobipy.Model(env=environment) as model:
        try:
            kinds = np.where(program.whole, "I", "C")
            columns = model.addMVar(len(kinds), program.lower, program.upper, program.cost, kinds)
            model.addMConstr(program.rows, columns, np.where(program.exact, "=", "<"), program.limit)
            yield model, columns
        except gurobipy.GurobiError as error:
            if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise InputError(f"Gurobi could not go on: {str(error).rstrip('.')}. {INSTEAD}") from error
            rows, count = program.rows.shape
            raise TooLarge(
                f"The Gurobi licence is too small for this model of {count:,} variables and {rows:,} constraints. "
                f"{INSTEAD}"
            ) from error
