"""One kernel source that numba compiles where it works, and Python runs where it does not.

Kernels allocate nothing and return only scalars: their arrays come in NamedTuples made beforehand with `table` and
`array`. That lets them go without numba's reference counting, which otherwise costs more than their own work.
"""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from ...core.base import packages
from ...core.base.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Array = Any  # what `array` returns: index it with one whole number for each dimension
Records = Any  # what `table` returns: index it with a whole number, then read or set a field
_SHARED = Path(__file__).parent  # a kernel may use only what is here and in its own solver


def _import_numba() -> Any:
    if os.environ.get("RELIEF_ROUTES_NO_NUMBA"):
        return None
    try:
        numba = packages.load(packages.NUMBA)
    except packages.Unusable:
        return None
    return None if numba.config.DISABLE_JIT else numba


_numba = _import_numba()
COMPILED = _numba is not None
_FLAGS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
if COMPILED:
    from .linking import PIPELINE

    _FLAGS["pipeline_class"] = PIPELINE


def kernel(function: Function) -> Function:
    """For a function that only other kernels call."""
    return _inner(function) if COMPILED else function


def inlined(function: Function) -> Function:
    """For a kernel so small and hot that passing its arguments would cost more than running it."""
    return _inner(function, forceinline=True) if COMPILED else function


def _inner(function: Function, forceinline: bool = False) -> Function:
    dispatcher = _numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_FLAGS)(function)
    # numba would compile it again for each constant that a caller passes, which doubles the wait.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(_numba.types.unliteral, args)), kws)
    return cast(Function, dispatcher)


def entry(function: Function) -> Function:
    """For a kernel that Python calls. It is cached on disk with all that it calls."""
    if not COMPILED:
        return function
    dispatcher = _numba.njit(**_FLAGS)(function)
    shared_setting = _numba.config.CACHE_DIR  # other plugins use the same numba
    _numba.config.CACHE_DIR = str(kernel_cache(function.__module__))
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        pass  # nowhere to write: it compiles anew in each process
    finally:
        _numba.config.CACHE_DIR = shared_setting
    return cast(Function, dispatcher)


def kernel_cache(module: str) -> Path:
    """The folder that holds the compiled kernels of the solver that this module is part of."""
    file = Path(str(sys.modules[module].__file__))
    return _cache_of(next((folder for folder in file.parents if folder.parent == _SHARED.parent), file.parent))


@cache
def _cache_of(solver: Path) -> Path:
    # numba notices a change only in the entry's own file, so the folder's name stands for all that it may call.
    digest = hashlib.sha256()
    for source in (*sorted(solver.rglob("*.py")), *sorted(_SHARED.rglob("*.py"))):
        digest.update(source.read_bytes())
    return cache_folder() / "kernels" / f"{solver.name}-{digest.hexdigest()[:16]}"


def array(values: np.ndarray) -> Array:
    """A view for kernels, sharing memory with `values` if that is contiguous. `np.asarray` turns it back."""
    values = np.ascontiguousarray(values)
    # Python indexes a memoryview several times faster than an ndarray, and gets plain numbers from it.
    return values if COMPILED or not values.size else values.data


def table(record: type, length: int) -> Records:
    """Zeroed records with the fields that the class `record` annotates as int, float or bool.

    Copy a record field by field: in Python, `a[i] = b[j]` would share it.
    """
    dtype, make = _layout(record)
    return np.zeros(length, dtype).view(np.recarray) if COMPILED else [make() for _ in range(length)]


def column(records: Records, name: str) -> np.ndarray:
    """A copy of one field of a table."""
    return np.array(records[name] if COMPILED else [getattr(record, name) for record in records])


def fill(records: Records, **columns: Any) -> Records:
    """Set fields of a table's first records from sequences."""
    for name, values in columns.items():
        if COMPILED:
            records[name][: len(values)] = values
        else:
            for record, value in zip(records, np.asarray(values).tolist()):
                setattr(record, name, type(getattr(record, name))(value))
    return records


@cache
def _layout(record: type) -> tuple[np.dtype, Callable[[], Any]]:
    zero = {"int": 0, "float": 0.0, "bool": False}
    formats = {"int": "i8", "float": "f8", "bool": "?"}
    kinds = {name: str(getattr(kind, "__name__", kind)) for name, kind in record.__annotations__.items()}
    dtype = np.dtype([(name, formats[kind]) for name, kind in kinds.items()], align=True)
    return dtype, type(record.__name__, (), {name: zero[kind] for name, kind in kinds.items()})
