"""Where cases are solved: in processes on this machine, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ..base.errors import InputError, ReliefError

CONNECT_SECONDS = 10
MAX_WINDOWS_WORKERS = 61  # all that a process pool can wait for there


@dataclass(frozen=True)
class Pool:
    executor: Executor
    width: Callable[[], int]  # how many cases to have handed out at once; 0 while there is no worker


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    workers = min(workers, MAX_WINDOWS_WORKERS) if os.name == "nt" else workers
    with _Processes(workers) as executor:
        yield Pool(executor, lambda: workers)


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A cluster needs Dask. Install it with: pip install distributed") from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from error

    def width() -> int:
        if client.status == "running":
            with suppress(OSError):
                return 2 * sum(client.nthreads().values())  # so that no worker waits for its next case
        raise ReliefError(f"The scheduler at {address} was lost. Finished cases are kept: run the same command again.")

    with client:
        yield Pool(client.get_executor(pure=False), width)


class _Processes(Executor):
    """A process pool that starts anew after a worker dies, and whose workers end at once with it or its owner."""

    def __init__(self, workers: int) -> None:
        self._workers, self._context = workers, multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._pool = self._start()

    def _start(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._workers, self._context, _end_with, (self._lifeline,))

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        try:
            return self._pool.submit(function, *args, **kwargs)
        except BrokenProcessPool:
            self._pool = self._start()
            return self._pool.submit(function, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._held_end.close()
        self._pool.shutdown(wait)
        self._lifeline.close()


def _end_with(lifeline: Any) -> None:
    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the owner to act on
    threading.Thread(target=watch, daemon=True).start()
