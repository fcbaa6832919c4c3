"""What the network benchmarks share: where the real maps are, and how the matrix command is run and timed."""

from __future__ import annotations

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from relief_routes.core.formats.maps.geopackage import Layer, write_geopackage
from relief_routes.core.formats.maps.wkb import point_wkb

MAPS = Path(os.environ.get("RELIEF_ROUTES_SHARED") or Path(__file__).resolve().parents[2] / "shared") / "maps"


def require_maps() -> None:
    if not MAPS.is_dir():
        sys.exit(f"Skipped: {MAPS} is absent.")


def write_sites(path: Path, points: np.ndarray) -> None:
    rows = [{"id": str(number)} for number in range(len(points))]
    write_geopackage(path, [Layer("sites", {"id": "text"}, rows, "POINT", [point_wkb(*point) for point in points])])


def timed(*command: object) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of processor time, and peak megabytes, of a process with an empty cache."""
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as log:
        environment = {**os.environ, "RELIEF_ROUTES_CACHE": cache, "QT_QPA_PLATFORM": "offscreen"}
        started = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, command)], env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        if status:
            log.seek(0)
            sys.exit(log.read())
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def timed_matrix(*flags: object) -> tuple[float, float, float]:
    return timed("-m", "relief_routes", "matrix", *flags)


def read_minutes(path: Path, count: int) -> np.ndarray:
    minutes = np.full((count, count), np.nan)
    with open(path, encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            minutes[int(row["from"]), int(row["to"])] = float(row["minutes"] or "inf")
    return minutes
