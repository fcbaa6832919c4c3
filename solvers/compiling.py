"""Compiles a solver's kernels before its clock starts, or loads them from the cache."""

from __future__ import annotations

import os
import shutil
import threading
from concurrent.futures import Future, wait
from types import ModuleType

import numpy as np

from ..core.model.monitor import Monitor
from ..core.model.problem import Kind, Problem, Vehicle
from .background import in_background
from .kernels import jit

COMPILING = "Compiling the solver. This takes about a minute, and only the first time"
_started: dict[str, Future[None]] = {}
_lock = threading.Lock()


def one_trip() -> Problem:
    """The least problem that takes a solver through its kernels."""
    one = np.ones(1)
    return Problem(
        ("depot", "warehouse", "node"), np.array([Kind.DEPOT, Kind.WAREHOUSE, Kind.SPLIT_NODE]),
        np.array([[0], [1], [1]]), np.ones(3), ("cargo",), one, one, one, ("type",), one, one, one, np.ones((1, 1)),
        1 - np.eye(3)[None], (Vehicle(0, 0, 1, 0, 0.0),),
    )


def make_ready(solver: ModuleType, monitor: Monitor) -> None:
    """`solver.warm_up()` must call each of its entry kernels once. A cancel leaves it compiling for the next run."""
    if not jit.COMPILED:
        return
    cache = jit.kernel_cache(solver.__name__)
    stage = "Loading the solver" if any(files for _, _, files in os.walk(cache)) else COMPILING
    with _lock:
        if solver.__name__ not in _started:
            _started[solver.__name__] = in_background(lambda: _warm_up(solver))
        future = _started[solver.__name__]
    while wait([future], 0.05).not_done:
        monitor.raise_if_cancelled()
        monitor.report(stage)
    if future.exception():
        _started.pop(solver.__name__, None)
    future.result()


def _warm_up(solver: ModuleType) -> None:
    try:
        solver.warm_up()
    except Exception:  # a damaged cache fails in many ways; any other fault comes again
        shutil.rmtree(jit.kernel_cache(solver.__name__), ignore_errors=True)
        solver.warm_up()
