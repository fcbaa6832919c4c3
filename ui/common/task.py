"""Long work on a thread of QGIS's task manager."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsTask

from ...core.base.errors import Cancelled, InputError, ReliefError
from ...core.model.monitor import Monitor
from ...core.model.plan import Plan
from .i18n import tr
from .messages import explain_lack

LOG = "Relief Routes"
SWITCH_SECONDS = 0.0005


class Progress(Monitor):
    """Written by the task's thread and polled by the interface, so that a busy solver cannot flood it with signals."""

    def __init__(self) -> None:
        self.stage = tr("Waiting to start")
        self.fraction: float | None = None
        self.best: Plan | None = None
        self.stopping = False

    def cancelled(self) -> bool:
        return self.stopping

    def report(self, stage: str, fraction: float | None = None) -> None:
        self.stage, self.fraction = stage, fraction

    def improved(self, plan: Plan) -> None:
        self.best = plan


@dataclass(frozen=True)
class Outcome:
    value: Any = None
    error: ReliefError | None = None


class Task(QgsTask):
    """Runs `work`, which must touch no layer or widget, then calls `done` on the main thread."""

    def __init__(self, description: str, work: Callable[[Progress], Any], done: Callable[[Outcome], None]) -> None:
        super().__init__(description, QgsTask.Flag.CanCancel)
        self.monitor = Progress()
        self.working = False
        self._work: Callable[[Progress], Any] | None = work
        self._done: Callable[[Outcome], None] | None = done
        self._outcome = Outcome(error=Cancelled())  # stands if it is cancelled in the queue

    def run(self) -> bool:
        work, self._work = self._work, None
        if work is not None:
            self.working = True
            self._outcome = attempt(lambda: work(self.monitor))
            self.working = False
        return True  # the dock explains a failure; QGIS would only say that there was one

    def cancel(self) -> None:
        self.monitor.stopping = True
        super().cancel()

    def abandon(self) -> None:
        """Stops it, and nobody hears how it ended."""
        self._done = None
        self.cancel()

    def finished(self, result: bool) -> None:
        done, outcome = self._done, self._outcome
        self._work, self._done, self._outcome, self.monitor.best = None, None, Outcome(), None
        if done is not None:
            done(outcome)


def attempt(work: Callable[[], Any]) -> Outcome:
    """Whatever goes wrong comes back as an error fit to show, without a traceback that would keep the data alive."""
    try:
        return Outcome(work())
    except InputError as error:
        return Outcome(error=InputError(error.findings))
    except ReliefError as error:
        return Outcome(error=(Cancelled if isinstance(error, Cancelled) else ReliefError)(str(error)))
    except MemoryError:
        return Outcome(error=ReliefError(tr("There is not enough memory. Close other programs, or plan less at once.")))
    except Exception as error:
        QgsMessageLog.logMessage(traceback.format_exc(), LOG, Qgis.MessageLevel.Critical, False)
        if lack := explain_lack():
            return Outcome(error=ReliefError(lack))
        message = tr("Something unexpected went wrong ({0}: {1}). Please report it, with the text in Log Messages.")
        return Outcome(error=ReliefError(message.format(type(error).__name__, error)))


class QuickTurns:
    """Makes Python change threads sooner while a task runs.

    Each call into QGIS gives up the interpreter's lock. Beside a solver without numba, the interface would wait
    5 ms to get it back every time.
    """

    def __init__(self) -> None:
        self._usual: float | None = None

    def begin(self) -> None:
        if self._usual is None:
            self._usual = sys.getswitchinterval()
            sys.setswitchinterval(min(self._usual, SWITCH_SECONDS))

    def end(self) -> None:
        if self._usual is not None:
            sys.setswitchinterval(self._usual)
            self._usual = None
