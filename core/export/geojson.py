"""All result layers in one feature collection, told apart by the property `layer`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .markup import write_text
from .results import FORMAT, VERSION, Results
from .values import DEGREE_DECIMALS, coordinates, plain


def write_geojson(results: Results, path: Path) -> None:
    features = [
        {
            "type": "Feature", "properties": {"layer": name, **plain(row)},
            "geometry": None if shape is None else _geometry(layer.geometry, shape),
        }
        for name, layer in results.layers.items() for row, shape in results.features(name)
    ]
    collection = {
        "type": "FeatureCollection", "format": FORMAT, "version": VERSION, "summary": dict(results.facts),
        "features": features,
    }
    write_text(path, json.dumps(collection, allow_nan=False, separators=(",", ":")))


def _geometry(kind: str, shape: Any) -> dict[str, Any]:
    if kind == "POINT":
        return {"type": "Point", "coordinates": coordinates(shape)[0]}
    lines = [part for line in ([shape] if kind == "LINESTRING" else shape) for part in _cut_at_180(line)]
    if kind == "LINESTRING" and len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _cut_at_180(line: np.ndarray) -> Iterator[list[list[float]]]:
    """A web map would draw a line that jumps from 179 to -179 all the way round the world."""
    turns = np.where(np.abs(line[:, 0]) > 180, np.floor((line[:, 0] + 180) / 360), 0)
    begin, entry = 0, np.empty((0, 2))
    for end in [*(np.flatnonzero(np.diff(turns)) + 1).tolist(), len(line)]:
        crossing = np.empty((0, 2))
        if end < len(line):
            before, after = line[end - 1], line[end]
            meridian = 180 + 360 * min(turns[end - 1], turns[end])
            crossing = (before + (after - before) * (meridian - before[0]) / (after[0] - before[0]))[None]
        yield (np.vstack([entry, line[begin:end], crossing]) - (360 * turns[begin], 0)).round(DEGREE_DECIMALS).tolist()
        begin, entry = end, crossing
