"""Runs the real command on the paper's instances, and lets the referee judge each plan."""

from __future__ import annotations

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SHARED = Path(os.environ.get("RELIEF_ROUTES_SHARED") or Path(__file__).resolve().parents[2] / "shared")
GRACE_SECONDS = 600  # enough to compile the solver


class Failed(Exception):
    """The command gave no complete plan, or the referee refused it."""


@dataclass(frozen=True)
class Result:
    makespan: float
    wall_seconds: float  # of the whole command
    plan: dict[str, Any]


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    made.add_argument("--solver", default="auto")
    made.add_argument("--seconds", type=float, help="instead of each instance's own time limit")
    made.add_argument("--only", help="instance names, separated by commas")
    made.add_argument("--seed", type=int, default=0)
    made.add_argument("--keep", type=Path, help="a folder to keep the plans in")
    return made


def targets(args: argparse.Namespace) -> list[dict[str, str]]:
    """The chosen rows of targets.csv, each with the time limit to use. Ends the program where there is no data."""
    path = SHARED / "benchmark" / "targets.csv"
    if not path.is_file():
        print(f"Skipped: {path} is absent.")
        sys.exit(0)
    rows = {row["instance"]: row for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())}
    names = args.only.split(",") if args.only else list(rows)
    if unknown := [name for name in names if name not in rows]:
        sys.exit(f"No such instance: {', '.join(unknown)}")
    return [{**rows[name], "seconds": f"{args.seconds or float(rows[name]['seconds']):g}"} for name in names]


def solve(
    target: dict[str, str], args: argparse.Namespace, continuous: bool = False, as_published: bool = False
) -> Result:
    folder, mode = SHARED / "benchmark" / target["instance"], ["--continuous"] if continuous else []
    options = ["--solver", args.solver, "--seed", str(args.seed), "--time-limit", target["seconds"], *mode]
    options += ["--as-published"] * as_published
    with tempfile.TemporaryDirectory() as scratch:
        name = folder.name + "-continuous" * continuous + "-as-published" * as_published
        out = (args.keep or Path(scratch)) / f"{name}.json"
        began = time.perf_counter()
        _run(["-m", "relief_routes", "solve", folder, "--out", out, *options], float(target["seconds"]))
        wall_seconds = time.perf_counter() - began
        _run(["-B", SHARED / "referee" / "referee.py", folder, out, *mode], 0)
        plan = json.loads(out.read_bytes())
    return Result(max(route["duration"] for route in plan["routes"]), wall_seconds, plan)


def compile_solver(args: argparse.Namespace) -> None:
    """So that the first instance's time does not include it."""
    _run(["-m", "relief_routes", "solve", SHARED / "benchmark" / "S1", "--out", os.devnull, "--solver", args.solver,
          "--time-limit", "1"], 1)


def _run(arguments: Sequence[str | Path], seconds: float) -> None:
    try:
        done = subprocess.run(
            [sys.executable, *arguments], capture_output=True, errors="replace", timeout=seconds + GRACE_SECONDS,
        )
    except subprocess.TimeoutExpired as error:
        raise Failed("it did not end") from error
    if done.returncode:
        raise Failed(f"exit {done.returncode}: {' '.join((done.stderr or done.stdout).split())[-120:]}")


def summary(ratios: Sequence[float], against: str) -> str:
    if not ratios:
        return f"No plan to compare with {against}."
    mean, ahead = statistics.geometric_mean(ratios), sum(ratio < 1 - 1e-4 for ratio in ratios)
    return f"Against {against}: geometric mean {mean:.3f}, worst {max(ratios):.3f}, better on {ahead} of {len(ratios)}."
