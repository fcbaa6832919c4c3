"""A ferry's time, and where it meets the land."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ...base.errors import Finding
from ..geometry import earth
from ..geometry.mesh import Mesh, pieces
from .obstacles import with_stubs
from .tags import parts

_NUMBER = r"(\d{1,6}(?:\.\d+)?)"
_CLOCK = re.compile(r"(\d{1,4}):(\d\d?)(?::(\d\d?))?")
_UNITS = re.compile(
    rf"p?(?:{_NUMBER} ?d(?:ays?)? ?)?t?(?:{_NUMBER} ?h(?:ours?|rs?)? ?)?"
    rf"(?:{_NUMBER} ?(?:m(?:in(?:ute)?s?)?)? ?)??(?:{_NUMBER} ?s)?"
)


def duration_minutes(word: str) -> float | None:
    """The longest of `01:30`, `90`, `1 h 30 min` or `PT1H30M`. Infinite where none is stated; None if unreadable."""
    longest = 0.0
    for part in parts(word):
        if clock := _CLOCK.fullmatch(part):
            amounts = ("0", *clock.groups("0"))
        elif units := _UNITS.fullmatch(part):
            amounts = units.groups("0")
        else:
            return None
        longest = max(longest, sum(float(amount) * unit for amount, unit in zip(amounts, (1440, 60, 1, 1 / 60))))
    return longest if longest > 1e-3 else math.inf


def with_landings(mesh: Mesh, network: int, tips: np.ndarray, pier: np.ndarray, boarding: bool, name: str) -> Mesh:
    """Sites may join a ferry where a line ends, and piers that serve no ferry go. `pier` is by line."""
    mesh = with_stubs(mesh, network, tips)
    own = mesh.network == network
    mesh = replace(mesh, stoppable=mesh.stoppable | own & np.isin(mesh.ends, tips).any(axis=1))
    afloat = own & ~pier[mesh.line]
    service = pieces(mesh.ends[own], len(mesh.xy))
    mesh = mesh.take(~own | np.isin(service[mesh.ends[:, 0]], service[mesh.ends[afloat, 0]]))
    stranded = _stranded(mesh, network, pier, service) if boarding else tips[:0]
    if not len(stranded):
        return mesh
    message = (
        f"A ferry touches no road at {len(stranded):,} of its ends, so no vehicle boards there. Draw the missing road "
        "or pier (man_made = pier), or let this network join ends from farther apart."
    )
    finding = Finding(message, name, point=earth.place(mesh.xy[stranded[0]]), warning=True)
    return replace(mesh, findings=(*mesh.findings, finding))


def _stranded(mesh: Mesh, network: int, pier: np.ndarray, service: np.ndarray) -> np.ndarray:
    """The vertices where a ferry ends with no way on to another network, and one of each that has no way at all."""
    own = mesh.network == network
    afloat = mesh.ends[own & ~pier[mesh.line]]
    ashore = pieces(mesh.ends[~own | pier[mesh.line]], len(mesh.xy))
    vertices, arms = np.unique(afloat, return_counts=True)
    landed = np.isin(ashore[vertices], ashore[mesh.ends[~own]])
    loose = vertices[(arms == 1) & ~landed]
    adrift = vertices[~np.isin(service[vertices], service[np.append(vertices[landed], loose)])]
    return np.append(loose, adrift[np.unique(service[adrift], return_index=True)[1]])
