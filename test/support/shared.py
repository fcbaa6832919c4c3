"""The paper's instances, the referee and real maps, read in place from a folder beside the checkout."""

import importlib.util
import os
import sys
from functools import cache
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("RELIEF_ROUTES_SHARED") or Path(__file__).resolve().parents[3] / "shared")
BENCHMARK = SHARED / "benchmark"
MAPS = SHARED / "maps"
needs_shared = pytest.mark.skipif(not BENCHMARK.is_dir(), reason=f"{SHARED} is absent")


@cache
def referee():
    return _module("referee")


@cache
def scenario_referee():
    referee()  # which it imports
    writes = sys.dont_write_bytecode
    module = _module("scenario_referee")
    sys.dont_write_bytecode = writes
    return module


def _module(name):
    spec = importlib.util.spec_from_file_location(name, SHARED / "referee" / f"{name}.py")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    exec(compile(Path(spec.origin).read_text(encoding="utf-8"), spec.origin, "exec"), module.__dict__)  # no .pyc there
    return module
