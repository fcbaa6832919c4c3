"""The part of qgis_desktop.py that runs inside QGIS."""

from __future__ import annotations

import gc
import os
import time
from pathlib import Path
from typing import Any

import numpy as np
from desktop import REQUEST, optimize, pause, perform, say
from qgis.PyQt.QtCore import QTimer

BEAT_MS = 10


def resident_mb() -> float:
    pause(1)
    gc.collect()
    return int(Path("/proc/self/statm").read_text("ascii").split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def measure(plugin: Any) -> None:
    """A pause is the time between two beats of a timer in the window's thread. The longest is drawing the result."""
    from relief_routes.solvers.kernels.jit import COMPILED

    workspace, beats = plugin.workspace, []
    plugin.commands.load_demo.trigger()
    workspace.dock.form.controls["time_limit"].setValue(REQUEST["seconds"])
    optimize(plugin)  # compiles
    workspace.dock.tabs.setCurrentWidget(workspace.views.timeline)
    timer = QTimer()
    timer.timeout.connect(lambda: beats.append((time.monotonic(), workspace.worker.busy)))
    timer.start(BEAT_MS)
    for run in range(1, REQUEST["runs"] + 1):
        optimize(plugin)
        pause(0.2)
        if run % 10 == 0 or run == REQUEST["runs"]:
            times, busy = np.array(beats).T
            pauses = 1000 * np.diff(times)
            solving = np.percentile(pauses[busy[1:] * busy[:-1] > 0], 99)
            say(f"| {'yes' if COMPILED else 'no'} | {run} | {resident_mb():.0f} | {solving:.0f} | {pauses.max():.0f} |")
            beats.clear()


perform(measure)
