"""Finds out before the work whether its results can be written, and that they replace none of its input."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.base.atomic import not_written, replacing
from ..core.base.errors import InputError

if TYPE_CHECKING:
    from ..core.prepare.operation import Operation

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")


class _OnlyTrying(Exception):
    pass


def require_writable(path: str | Path, *inputs: str | Path) -> None:
    target = Path(path)
    if str(path).endswith(("/", os.sep)):
        raise not_written(path, "It is a folder. Give the name of a file.")
    require_apart([path], *inputs)
    for source in inputs:
        if _same(target.parent, source) and target.suffix.lower() in TABLE_ENDINGS:
            raise not_written(path, "It would be among the scenario's own tables. Save it in another folder.")
    with suppress(_OnlyTrying), replacing(path):
        raise _OnlyTrying


def require_all_writable(paths: Sequence[str], *inputs: str | Path) -> None:
    require_apart(paths)
    for path in paths:
        require_writable(path, *inputs)


def require_apart(paths: Sequence[str | Path], *inputs: str | Path) -> None:
    for index, path in enumerate(paths):
        if any(_same(path, other) for other in paths[:index]):
            raise not_written(path, "It is named for two results. Give each a name of its own.")
        if any(_same(path, source) for source in inputs):
            raise not_written(path, "It is input to this command, and would be lost. Choose another name.")


def require_plan_name(path: str, flag: str, advice: str = "") -> None:
    from ..core.export import FORMATS

    if Path(path).suffix.lower() in FORMATS:
        raise InputError(f"{flag} names the plan file, which is JSON. {advice or f'Give {path} the ending .json.'}")


def map_files(operation: Operation, scenario_path: str) -> list[Path]:
    """The files that a scenario takes its networks and closures from."""
    from ..core.formats.scenarios.scenario_file import source_path

    scenario = operation.scenario
    rows = [*scenario.rows("networks"), *scenario.rows("closures")] if scenario else []
    return [source_path(row["source"], Path(scenario_path)) for row in rows if row["source"]]


def unused_path(stem: str, suffix: str) -> str:
    name, number = stem + suffix, 1
    while os.path.lexists(name):
        number += 1
        name = f"{stem}-{number}{suffix}"
    return name


def _same(first: str | Path, second: str | Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))
