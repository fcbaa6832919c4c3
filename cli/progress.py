"""Shows progress, and turns Ctrl-C into a request to stop."""

from __future__ import annotations

import re
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from ..core.model.monitor import Monitor
from ..core.model.plan import Plan
from .console import complain

STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")
ECHO_SECONDS = 1.0  # a signal this soon after the first is the same one, sent to the process and to its group
REDRAW_SECONDS, LOG_NEW_SECONDS, LOG_AGAIN_SECONDS = 0.1, 0.5, 10.0


class ConsoleMonitor(Monitor):
    """A bar on a terminal, and otherwise a line now and then. The first Ctrl-C cancels, and the second raises."""

    def __init__(self, quiet: bool = False) -> None:
        self.best: Plan | None = None
        self._quiet = quiet
        self._stopped_at: float | None = None
        self._handlers: dict[int, Any] = {}
        self._stages: set[str] = set()
        self._shown_at = 0.0
        self._bar: Any = None

    def __enter__(self) -> ConsoleMonitor:
        if threading.current_thread() is threading.main_thread():
            numbers = [getattr(signal, name) for name in STOP_SIGNALS if hasattr(signal, name)]
            self._handlers = {number: signal.signal(number, self._stop) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
        for number, handler in self._handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def clear(self) -> None:
        """Takes the bar away, so that a message can be printed."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def cancelled(self) -> bool:
        return self._stopped_at is not None

    def improved(self, plan: Plan) -> None:
        self.best = plan

    def report(self, stage: str, fraction: float | None = None) -> None:
        if self._quiet:
            return
        kind = re.sub(r"[\d.,]+", "", stage)  # a stage may carry a running figure
        is_new, since = kind not in self._stages, time.monotonic() - self._shown_at
        if (is_new or since > REDRAW_SECONDS) and self._open_bar():
            self._draw(stage, fraction)
        elif since > (LOG_NEW_SECONDS if is_new else LOG_AGAIN_SECONDS):
            complain(", ".join(filter(None, (stage, f"{fraction:.0%}" if fraction else "", self._best_text()))))
        else:
            return
        self._stages.add(kind)
        self._shown_at = time.monotonic()

    def _open_bar(self) -> bool:
        if self._bar is None and sys.stderr is not None and sys.stderr.isatty():
            with suppress(ImportError):  # QGIS's Python has no tqdm
                from tqdm import tqdm

                self._bar = tqdm(total=1.0, leave=False, dynamic_ncols=True, bar_format="{desc}")
        return self._bar is not None

    def _draw(self, stage: str, fraction: float | None) -> None:
        bar = "" if fraction is None else " {percentage:3.0f}%|{bar}|"
        self._bar.bar_format = "{desc}" + bar + " {elapsed}{postfix}"
        self._bar.n = min(max(fraction or 0.0, 0.0), 1.0)
        self._bar.set_description_str("Stopping" if self.cancelled() else stage, refresh=False)
        self._bar.set_postfix_str(self._best_text())

    def _best_text(self) -> str:
        if self.best is None:
            return ""
        return f"best makespan {self.best.makespan:.1f}" + ("" if self.best.complete else " (partial)")

    def _stop(self, *_: object) -> None:
        if self._stopped_at is None:
            self._stopped_at = time.monotonic()
        elif time.monotonic() - self._stopped_at > ECHO_SECONDS:
            raise KeyboardInterrupt
