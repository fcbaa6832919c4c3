"""Gives the features that GDAL read from an OpenStreetMap file what only the whole file shows."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....base.errors import Finding, InputError
from ....network.geometry import earth
from ....network.lines.ferries import duration_minutes
from ....network.lines.filtering import keeping
from ....network.lines.tags import tag
from ....scenario.rows import Features
from ..selection import joined
from ..wkb import point_wkb
from .extract import Extract, Tags

_PACKED = "other_tags"


def mended(features: Features, extract: Extract, layer: str, is_network: bool, is_narrowed: bool = False) -> Features:
    """Ways are cut at their gaps. A network also gets its ferry routes, and its obstacles as points.

    `is_narrowed` says that QGIS shows only some of the layer's lines, so none is added.
    """
    if layer == "points":
        return features
    if len(extract.way_ids) and not (extract.places >= 0).any():
        message = "Its ways have no nodes in the file. Download it again with them: in Overpass, end with `out geom;`."
        raise InputError(Finding(message, features.name))
    if count := len(extract.clipped):
        result = "They are cut at the gaps" if layer == "lines" else "Shapes made of them may be wrong or missing"
        message = f"The file lacks nodes of {count:,} of its ways, as a clipped extract does. {result}."
        features = replace(features, warnings=(*features.warnings, Finding(message, features.name, warning=True)))
    if layer != "lines" or "osm_id" not in features.attributes:
        return features
    features = _cut(features, extract)
    if not is_network:
        return features
    features = _with_ferries(features, extract, is_narrowed)
    obstacles = extract.obstacles() if len(features.wkb) else []
    return _with(features, [(node, point_wkb(*xy), tags) for node, xy, tags in obstacles])


def _way_ids(features: Features) -> np.ndarray:
    return np.array(list(map(int, features.attributes["osm_id"])), dtype=np.int64)


def _cut(features: Features, extract: Extract) -> Features:
    """GDAL joins the nodes on either side of a gap."""
    ids, wkb = _way_ids(features), list(features.wkb)
    kept = np.isin(ids, extract.way_ids)  # not one that an editor has deleted
    for row in np.flatnonzero(np.isin(ids, extract.clipped)).tolist():
        runs = extract.runs(ids[row])
        wkb[row], kept[row] = _lines_wkb(runs), bool(runs)
    features = replace(features, wkb=wkb)
    return features if kept.all() else keeping(features, np.flatnonzero(kept).tolist())


def _with_ferries(features: Features, extract: Extract, is_narrowed: bool) -> Features:
    """A way's own tags go before those of its route."""
    ferries = dict(_ferry_ways(extract))
    if not ferries:
        return features
    ids = _way_ids(features)
    rows = np.flatnonzero(np.isin(ids, list(ferries))).tolist()
    attributes = {name: list(values) for name, values in features.attributes.items()}
    packed = attributes.setdefault(_PACKED, [None] * len(ids))
    for row in rows:
        own, inherited = keeping(features, [row]), ferries.pop(int(ids[row]), {})
        lacking = {key: value for key, value in inherited.items() if not any(tag(own, key) or ())}
        packed[row] = ",".join(filter(None, (packed[row], _packed(lacking)))) or None
    unseen = [] if is_narrowed else [(way, _lines_wkb(extract.runs(way)), tags) for way, tags in ferries.items()]
    return _with(replace(features, attributes=attributes), unseen)


def _ferry_ways(extract: Extract) -> Iterator[tuple[int, Tags]]:
    """Each with the tags of its route, and its share of the route's duration."""
    for members, tags in extract.relations.values():
        if tags.get("route") != "ferry":
            continue
        ways = {way.ref for way in members if way.kind == "way" and not way.role.startswith(("platform", "stop"))}
        metres = {way: sum(earth.metres(run[:-1], run[1:]).sum() for run in extract.runs(way)) for way in sorted(ways)}
        minutes, total = duration_minutes(tags.get("duration", "").strip().lower()), sum(metres.values())
        for way in filter(metres.__getitem__, metres):
            own = {key: value for key, value in tags.items() if key != "type"}
            if minutes and minutes < np.inf and metres[way] < total:
                seconds = max(round(60 * minutes * metres[way] / total), 1)
                own["duration"] = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
            yield way, own


def _with(features: Features, added: Sequence[tuple[int, bytes, Tags]]) -> Features:
    """Each has an id, a shape and tags. A tag goes into the field of its name if there is one, as GDAL has it."""
    if not added:
        return features
    columns = dict.fromkeys((*features.attributes, _PACKED))
    rows: list[dict[str, Any]] = [
        {**tags, "osm_id": str(number), _PACKED: _packed({key: tags[key] for key in tags if key not in columns})}
        for number, _, tags in added
    ]
    attributes = {name: [row.get(name) for row in rows] for name in columns}
    return joined(features, Features("", [shape for _, shape, _ in added], attributes))


def _packed(tags: Tags) -> str | None:
    def quoted(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    return ",".join(f"{quoted(key)}=>{quoted(value)}" for key, value in tags.items()) or None


def _lines_wkb(runs: list[np.ndarray]) -> bytes:
    lines = [struct.pack("<BII", 1, 2, len(run)) + run.astype("<f8").tobytes() for run in runs]
    return lines[0] if len(lines) == 1 else struct.pack("<BII", 1, 5, len(lines)) + b"".join(lines)
