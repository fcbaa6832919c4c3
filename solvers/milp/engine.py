"""Runs a back end on a thread of its own, so that this one can report progress and stop on time."""

from __future__ import annotations

import atexit
import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import numpy as np

from ...core.errors import InputError
from ...core.formats.atomic import not_written, replacing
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
        worker = _Worker(self.backend, job)
        worker.start()
        try:
            while worker.busy_after(POLL_SECONDS) and not self.run.over and not tend(job):
                pass
        finally:
            job.stop = True
            job.hurry()
        if worker.busy_after(GRACE_SECONDS):
            atexit.register(worker.join, GRACE_SECONDS)  # best not to end while the interpreter is being taken down
            return End.STOPPED
        if isinstance(worker.outcome, Exception):
            raise worker.outcome
        return worker.outcome


class _Worker(threading.Thread):
    """A daemon, because HiGHS can take a minute to notice a stop, and the program must not wait for that to end."""

    def __init__(self, backend: ModuleType, job: Job) -> None:
        super().__init__(name="relief-routes-milp", daemon=True)
        self.backend, self.job = backend, job
        self.outcome: End | Exception = End.FAILED

    def run(self) -> None:
        try:
            self.outcome = self.backend.solve(self.job)
        except Exception as error:
            self.outcome = error
        finally:
            del self.job  # the thread may be remembered for long, and the model is large

    def busy_after(self, seconds: float) -> bool:
        self.join(seconds)
        return self.is_alive()


def check_model_path(path: str) -> None:
    if Path(path).suffix.lower() not in MODEL_ENDINGS:
        raise not_written(path, f"The name of a model file must end in {' or '.join(MODEL_ENDINGS)}.")
