"""Writes a later scenario and the rest of its plan: both or neither, over no input, and losing nobody's corrections."""

from __future__ import annotations

import shutil
from pathlib import Path

from ..core.base.atomic import not_written, replacing
from ..core.formats.benchmarks.folder import is_benchmark
from ..core.formats.plans.plan_file import write_plan
from ..core.formats.scenarios.scenario_file import files_written, write_scenario
from ..core.replan.advancing import Later
from .console import say
from .outputs import require_apart, require_plan_name, require_writable, unused_path


def require_room(out: Path, rest: str, *inputs: str | Path) -> None:
    require_plan_name(rest, "--rest")
    require_apart([out, rest])
    if out.is_dir() and is_benchmark(out):
        raise not_written(out, "It is a benchmark folder. Choose another name.")
    files, is_new = files_written(out), not out.exists()
    require_apart([out], *inputs)
    try:
        for path in (*map(str, files), rest):
            require_writable(path, *inputs)
    finally:
        if is_new and out.is_dir() and not any(out.iterdir()):  # made by the trial
            out.rmdir()


def write_later(later: Later, out: Path, rest: str) -> None:
    if old := [path for path in files_written(out) if path.is_file() and path.stat().st_size]:
        named = out.resolve()
        kept = Path(unused_path(str(named.with_name(f"{named.stem}-replaced")), ""))
        kept.mkdir()
        for path in old:
            shutil.copy2(path, kept)
        say(f"What was in {out} is kept in {kept}")
    with replacing(rest) as draft:
        write_plan(later.rest, draft)
        write_scenario(later.scenario, out)
    say(f"Wrote {out}\nWrote {rest}")
