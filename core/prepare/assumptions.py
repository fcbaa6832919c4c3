"""What is assumed where a map cannot tell, in a coordinator's words, and how often for each vehicle type."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.errors import Finding
from ..network.doubts import Doubt
from ..network.geometry import earth

if TYPE_CHECKING:
    from ..network.geometry.mesh import Mesh


class Words(NamedTuple):
    one: str
    many: str
    assumed: str  # follows "assumed"
    remedy: str

    def number(self, count: int) -> str:
        return f"{count:,} {self.one if count == 1 else self.many}"


_CLOSE = "Put a closure on any that is not."
KINDS = {
    "ford": Words("ford", "fords", "passable", _CLOSE),
    "gate": Words("gate", "gates", "open", _CLOSE),
    "private": Words("private road", "private roads", "open to relief vehicles", _CLOSE),
    "seasonal": Words("seasonal road", "seasonal roads", "open today", _CLOSE),
    "size_limit": Words(
        "weight or size limit", "weight or size limits", "to let the vehicle pass",
        "Give the vehicle type its weight when loaded, height and width.",
    ),
    "bridge_over_flood": Words(
        "bridge over the flood", "bridges over the flood", "standing and dry",
        "Draw a closing line across any that is not.",
    ),
    "wading": Words(
        "flooded stretch", "flooded stretches", "shallow enough to drive slowly",
        "To keep out, lower the depth that stops the vehicle.",
    ),
    "long_access": Words(
        "long access leg", "long access legs", "passable in a straight line",
        "Move the site to its entrance, or draw the missing road.",
    ),
}


def kind_of(doubt: Doubt) -> str:
    return str(doubt.name).lower()


def counted(graph: Mesh) -> list[Finding]:
    """A warning for each kind of doubt on these lines. Lines that touch count as one, as on a private estate."""
    from ..network.geometry.mesh import pieces

    findings, doubtful = [], np.flatnonzero(graph.doubts)
    for doubt in Doubt:
        ends = graph.ends[doubtful[graph.doubts[doubtful] & int(doubt) != 0]]
        if len(ends):
            count = len(np.unique(pieces(ends, len(graph.xy))[ends[:, 0]]))
            findings.append(_warning(kind_of(doubt), count, graph.xy[ends[0]].mean(axis=0)))
    return findings


def _warning(kind: str, count: int, example: np.ndarray, detail: str = "") -> Finding:
    words = KINDS[kind]
    message = f"{words.number(count)}{detail} {'is' if count == 1 else 'are'} assumed {words.assumed}. {words.remedy}"
    return Finding(message, point=earth.place(example), warning=True)
