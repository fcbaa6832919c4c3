"""Keeps a train on rails of one gauge."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...base.errors import Finding
from ..geometry import earth
from ..geometry.mesh import Mesh, pieces
from .tags import Column, parts

_ALIKE_MM = 10  # as 1520 and 1524 are
_NAMED = {"standard": 1435}
_UNSTATED = 1  # in place of millimetres


def line_gauges(stated: Column, narrow: np.ndarray, used: np.ndarray) -> np.ndarray:
    """[feature] millimetres or _UNSTATED, negative for the class of narrow gauge. Of two gauges, the commoner."""
    options = [_millimetres(word) for word in stated.words]
    lines, first, alike = dict[int, int](), 0, {}
    for gauge in sorted({gauge for each in options for gauge in each}):
        alike[gauge] = first = first if gauge - first <= _ALIKE_MM else gauge
    for each, count in zip(options, np.bincount(stated.codes[used], minlength=len(options)).tolist()):
        for gauge in each:
            lines[alike[gauge]] = lines.get(alike[gauge], 0) + count
    chosen = [max((alike[gauge] for gauge in each), key=lines.__getitem__, default=_UNSTATED) for each in options]
    return np.array(chosen, dtype=int)[stated.codes] * np.where(narrow, -1, 1)


def with_breaks(mesh: Mesh, network: int, by_line: np.ndarray, name: str) -> Mesh:
    """Where gauges meet, each gets a vertex of its own. An unstated gauge is that of a neighbour of its class."""
    own = np.flatnonzero(mesh.network == network)
    ends, signed = mesh.ends[own], by_line[mesh.line[own]]
    gauge = np.abs(signed)
    for sign in (1, -1):
        unstated, stated = signed == sign * _UNSTATED, sign * signed > _UNSTATED
        stretch, found = pieces(ends[unstated], len(mesh.xy)), np.zeros(len(mesh.xy), int)
        np.maximum.at(found, stretch[ends[stated]], gauge[stated, None])
        gauge[unstated] = np.where(found, found, sign)[stretch[ends[unstated, 0]]]
    arms = np.column_stack([ends.ravel(), np.repeat(gauge, 2)])
    kinds, kind = np.unique(arms, axis=0, return_inverse=True)
    further = np.flatnonzero(kinds[1:, 0] == kinds[:-1, 0]) + 1
    if not len(further):
        return mesh
    vertex, all_ends, places = kinds[:, 0].copy(), mesh.ends.copy(), mesh.xy[kinds[further, 0]]
    vertex[further] = len(mesh.xy) + np.arange(len(further))
    all_ends[own] = vertex[kind.reshape(-1, 2)]
    message = (
        f"The gauge changes in {len(further):,} place{'s' * (len(further) > 1)}, and no train runs through. To hand "
        "cargo over there, give each gauge a network with a filter, and put a port between them."
    )
    finding = Finding(message, name, point=earth.place(places[0]), warning=True)
    return replace(mesh, xy=np.concatenate([mesh.xy, places]), ends=all_ends, findings=(*mesh.findings, finding))


def _millimetres(word: str) -> list[int]:
    numbers = (re.fullmatch(r"([1-9]\d{2,3})(?:\.\d*)? ?(?:mm)?", str(_NAMED.get(part, part))) for part in parts(word))
    return [int(number[1]) for number in numbers if number]
