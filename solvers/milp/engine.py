"""Runs a back end on a thread of its own, so that this one can report progress and stop on time."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import ModuleType

import numpy as np

from ...core.base.atomic import not_written, replacing
from ...core.base.errors import InputError
from ..run import POLL_SECONDS, Run
from . import gurobi, highs
from .backend import End, Job
from .linear import Program

GRACE_SECONDS = 0.4  # a back end that is slower to stop is left to end by itself
MAX_SEED = 2_000_000_000
MODEL_ENDINGS = (".lp", ".mps")


class Engine:
    """The chosen back end. `auto` is Gurobi for as long as its licence allows, and then HiGHS."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._use(highs if run.options.backend == "highs" else gurobi)

    def solve(
        self,
        program: Program,
        start: np.ndarray | None = None,
        strict: bool = False,
        tend: Callable[[Job], bool] = lambda job: False,
    ) -> tuple[End, Job]:
        """Calls `tend` often, and stops when it returns true or the run is over."""
        options = self.run.options
        seconds, proving = max(self.run.remaining, 0.0), start is not None and not options.cold
        job = Job(program, start, seconds, options.seed % MAX_SEED, options.workers, strict, proving)
        try:
            return self._watch(job, tend), job
        except InputError as error:
            self._fall_back(error)
            return self.solve(program, start, strict, tend)

    def write(self, program: Program, path: str) -> None:
        # The back ends are unsure of file names beyond ASCII, and say little when they cannot write.
        with replacing(path) as draft, tempfile.TemporaryDirectory() as folder:
            plain = Path(folder) / f"model{Path(path).suffix.lower()}"
            self.backend.write(program, plain)
            shutil.copyfile(plain, draft)

    def _use(self, backend: ModuleType) -> None:
        self.backend = backend
        self.run.figures["backend"] = backend.NAME
        try:
            backend.require()
        except InputError as error:
            self._fall_back(error)

    def _fall_back(self, error: InputError) -> None:
        if self.backend is highs or self.run.options.backend != "auto":
            raise error
        self._use(highs)

    def _watch(self, job: Job, tend: Callable[[Job], bool]) -> End:
        # Never a daemon thread: HiGHS aborts the program if it is running while the interpreter ends.
        pool = ThreadPoolExecutor(1, "relief-routes-milp")
        future = pool.submit(self.backend.solve, job)
        pool.shutdown(wait=False)
        try:
            while wait([future], POLL_SECONDS).not_done and not self.run.over and not tend(job):
                pass
        finally:
            job.stop = True
            job.hurry()
        return End.STOPPED if wait([future], GRACE_SECONDS).not_done else future.result()


def check_model_path(path: str) -> None:
    if Path(path).suffix.lower() not in MODEL_ENDINGS:
        raise not_written(path, f"The name of a model file must end in {' or '.join(MODEL_ENDINGS)}.")
