"""Writes a search's results, so that one file that cannot be written costs neither the others nor the plan."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial

from .. import api
from ..core.base.errors import Finding, InputError
from ..core.export import Edition, export
from .console import say


def save(
    operation: api.Operation, plan: api.Plan, out: str | None, exports: Sequence[str], start: datetime | None,
    edition: Edition | None = None,
) -> None:
    writers = {out: partial(api.write_plan, plan, out)} if out else {}
    writers.update({path: partial(export, operation, plan, path, start, edition) for path in exports})
    faults: list[Finding] = []
    kept = False
    for path, write in writers.items():
        try:
            write()
        except InputError as error:
            faults += error.findings
        else:
            kept |= path == out
            say(f"Wrote {path}")
    if faults:
        raise InputError(faults if kept else faults + _rescue(plan))


def _rescue(plan: api.Plan) -> list[Finding]:
    with suppress(OSError, InputError):
        handle, path = tempfile.mkstemp(".json", "relief-plan-")
        os.close(handle)
        api.write_plan(plan, path)
        return [Finding(f"The plan is kept in {path}")]
    return []
