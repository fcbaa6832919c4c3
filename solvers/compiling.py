"""Compiles a solver's kernels before its clock starts, or loads them from the cache."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from types import ModuleType

from ..core import jit
from ..core.monitor import Monitor

COMPILING = "Compiling the solver. This takes a minute or two, and only the first time"
_started: dict[str, Future[None]] = {}
_lock = threading.Lock()


def make_ready(solver: ModuleType, monitor: Monitor) -> None:
    """`solver.warm_up()` must call each of its entry kernels once. A cancel leaves it compiling for the next run."""
    if not jit.COMPILED:
        return
    cache = jit.kernel_cache(solver.__name__)
    stage = "Loading the solver" if any(cache.rglob("*.nbc")) else COMPILING
    with _lock:
        if solver.__name__ not in _started:
            _started[solver.__name__] = _in_background(lambda: _warm_up(solver))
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


def _in_background(work: Callable[[], None]) -> Future[None]:
    # A daemon thread, because an executor's would keep a cancelled program alive until the compiler ends.
    future: Future[None] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="relief-routes-compiler", daemon=True).start()
    return future
