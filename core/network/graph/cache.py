"""Keeps what was built under a digest of all that went into it, in memory and, if it was slow, on disk."""

from __future__ import annotations

import hashlib
import json
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, fields
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ...base.atomic import replacing
from ...base.errors import Finding, InputError
from ...base.folders import cache_folder
from ...scenario.rows import Features

MEMORY_BYTES = 200_000_000
MEMORY_ENTRIES = 48
DISK_BYTES = 1_000_000_000
WORTH_SAVING_S = 0.1

Record = TypeVar("Record")  # a dataclass of arrays, and perhaps `findings`
_memory: OrderedDict[str, Any] = OrderedDict()
_lock = threading.Lock()


def digest(*parts: Any) -> str:
    """Of plain values, whose repr says all there is to them."""
    return hashlib.sha256(ascii((_code_version(), parts)).encode()).hexdigest()[:32]


def features_digest(features: Features) -> str:
    content = hashlib.sha256(b"".join(shape or b"\xff" for shape in features.wkb))
    for name, values in features.attributes.items():
        content.update(ascii((name, list(values))).encode())
    return digest(features.name, len(features.wkb), content.hexdigest(), features.raster and features.raster.digest)


def cached(key: str, kind: type[Record], build: Callable[[], Record]) -> Record:
    with _lock:
        record = _memory.get(key)
    path = cache_folder() / "networks" / f"{key}.npz"
    if record is None:
        record = _load(path, kind)
    if record is None:
        started = time.perf_counter()
        record = build()
        if time.perf_counter() - started >= WORTH_SAVING_S:
            _save(path, record)
    _remember(key, record)
    return record


def forget() -> None:
    """Free the memory. The disk keeps what it has."""
    with _lock:
        _memory.clear()


@lru_cache(maxsize=1)
def _code_version() -> str:
    """So that no release reads what another has built."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def _arrays(record: Any) -> dict[str, np.ndarray]:
    return {entry.name: getattr(record, entry.name) for entry in fields(record) if entry.name != "findings"}


def _remember(key: str, record: Any) -> None:
    with _lock:
        _memory[key] = record
        _memory.move_to_end(key)
        sizes = [sum(array.nbytes for array in _arrays(kept).values()) for kept in _memory.values()]
        while len(sizes) > MEMORY_ENTRIES or sum(sizes) > MEMORY_BYTES:
            _memory.popitem(last=False)
            sizes.pop(0)


def _load(path: Path, kind: type[Record]) -> Record | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:  # the archive has checksums
            values: dict[str, Any] = dict(archive)
        if values.pop("key").item() != path.stem:
            return None
        if "findings" in values:
            values["findings"] = tuple(
                Finding(message, table, row, column, point and tuple(point), warning)
                for message, table, row, column, point, warning in json.loads(values["findings"].item())
            )
        record = kind(**values)
    except Exception:  # missing, or damaged in any of the many ways that a file can be: build it again
        return None
    with suppress(OSError):
        os.utime(path)
    return record


def _save(path: Path, record: Any) -> None:
    values: dict[str, Any] = {**_arrays(record), "key": np.array(path.stem)}
    if hasattr(record, "findings"):
        values["findings"] = np.array(json.dumps([astuple(finding) for finding in record.findings]))
    with suppress(InputError, OSError):  # a full or read-only disk costs only time
        with replacing(path) as draft:
            np.savez(draft, **values)
        _trim(path.parent)


def _trim(folder: Path) -> None:
    total = 0
    for status, path in sorted(
        ((path.stat(), path) for path in folder.glob("*.npz")), key=lambda pair: -pair[0].st_mtime
    ):
        total += status.st_size
        if total > DISK_BYTES:
            path.unlink()
