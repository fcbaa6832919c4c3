"""Finds and runs the Python that QGIS embeds. On Windows and macOS, `sys.executable` is QGIS itself."""

from __future__ import annotations

import math
import os
import subprocess  # nosec B404
import sys
import sysconfig
import time
from collections.abc import Sequence
from pathlib import Path, PurePath

from ...core.base.errors import ReliefError
from ...core.model.monitor import Monitor
from ..common.i18n import tr

_IDENTITY = "import sys, sysconfig; print(sys.implementation.cache_tag, sysconfig.get_platform())"


class CommandFailed(ReliefError):
    """Its message is all that the command printed."""

    def __init__(self, output: str, code: int = 1) -> None:
        super().__init__(output)
        self.crashed = code < 0 or code >= 0xC0000000  # a signal, or one of Windows's faults


def candidates(platform: str, executable: PurePath, prefix: PurePath, version: str) -> list[PurePath]:
    """Where the installers put Python, the likeliest first. Never one from PATH, which may be any other."""
    itself = [executable] if executable.name.lower().startswith("python") else []
    if platform == "win32":
        return [*itself, prefix / "python.exe", prefix / "python3.exe", executable.parent / "python3.exe"]
    folders = [prefix / "bin", executable.parent / "bin", executable.parent]
    return [*itself, *(folder / name for folder in folders for name in (f"python{version}", "python3", "python"))]


def find_python(monitor: Monitor) -> str:
    """The first candidate that runs, and takes the same wheels as this process."""
    expected = f"{sys.implementation.cache_tag} {sysconfig.get_platform()}"
    version = sysconfig.get_python_version()
    for path in map(str, candidates(sys.platform, Path(sys.executable or ""), Path(sys.prefix), version)):
        try:
            if os.path.isfile(path) and expected in run([path, "-c", _IDENTITY], monitor).splitlines():
                return path
        except (OSError, CommandFailed):
            continue
    raise ReliefError(tr("The Python program that belongs to this QGIS was not found in {}.").format(sys.prefix))


def run(command: Sequence[str], monitor: Monitor, first_on_path: Sequence[Path] = (), seconds: float = math.inf) -> str:
    """Runs a program with this process's import path, and returns what it printed. A cancel ends it."""
    import_path = os.pathsep.join([*map(str, first_on_path), *filter(None, sys.path)])
    environment = {**os.environ, "PYTHONPATH": import_path, "PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(  # nosec B603
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment,
        encoding="utf-8", errors="replace", creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        try:
            output = _output(process, monitor, time.monotonic() + seconds)
        finally:
            process.kill()
    if process.returncode:
        raise CommandFailed(output.strip(), process.returncode)
    return output


def _output(process: subprocess.Popen[str], monitor: Monitor, deadline: float) -> str:
    while time.monotonic() < deadline:
        monitor.raise_if_cancelled()
        try:
            return process.communicate(timeout=0.1)[0]
        except subprocess.TimeoutExpired:
            continue
    raise CommandFailed(tr("It did not answer in time."))
