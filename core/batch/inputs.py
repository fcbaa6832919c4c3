"""Reads the closure layers and fleet tables that a batch varies, and names each after its file or layer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..base.errors import Finding, InputError
from ..formats.maps.features import layer_names, read_features
from ..formats.maps.raster import is_raster, read_raster
from ..formats.scenarios.sheets import read_table_rows
from ..scenario.rows import Features, Row

Value = TypeVar("Value")


def read_closures(paths: Sequence[Path]) -> dict[str, Features]:
    """Every layer of every file."""
    return _by_name(layer for path in paths for layer in _layers(path))


def read_fleets(paths: Sequence[Path]) -> dict[str, Sequence[Row]]:
    return _by_name((path, path.stem, _fleet(path)) for path in paths)


def _fleet(path: Path) -> Sequence[Row]:
    try:
        return read_table_rows(path, "fleets")
    except InputError as error:  # among several files, "fleets" does not say which
        raise InputError(replace(finding, table=str(path)) for finding in error.findings) from error


def _layers(path: Path) -> Iterator[tuple[Path, str, Features]]:
    if is_raster(path):
        yield path, path.stem, read_raster(path)
        return
    layers = layer_names(path)
    if len(layers) > 1:
        yield from ((path, f"{path.stem} {layer}", read_features(path, layer, prefer="polygon")) for layer in layers)
    else:
        yield path, path.stem, read_features(path, prefer="polygon")


def _by_name(found: Iterable[tuple[Path, str, Value]]) -> dict[str, Value]:
    named: dict[str, Value] = {}
    for path, name, value in found:
        if name in named:
            raise InputError(Finding(f'Cases are named after their files, and two are called "{name}".', str(path)))
        named[name] = value
    return named
