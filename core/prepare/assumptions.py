"""What is assumed where a map cannot tell, in a coordinator's words, and how often for each vehicle type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.errors import Finding
from ..network.doubts import Doubt
from ..network.geometry import earth

if TYPE_CHECKING:
    from ..network.geometry.mesh import Mesh
    from ..network.graph.travel import TravelTimes
    from ..network.modes import Mode


class Words(NamedTuple):
    one: str
    many: str
    assumed: str  # follows "assumed"
    remedy: str

    def number(self, count: int) -> str:
        return f"{count:,} {self.one if count == 1 else self.many}"


_CLOSE = "Put a closure on any that is not, or ban the tag in the scenario's own rules for lines."
_MOVE = "Move the site to its entrance, or draw the missing road."
KINDS = {  # the gravest first
    "ford": Words("ford", "fords", "passable", _CLOSE),
    "bridge_over_flood": Words(
        "bridge over the flood", "bridges over the flood", "standing and dry",
        "Draw a closing line across any that is not.",
    ),
    "seasonal": Words("seasonal road", "seasonal roads", "open today", _CLOSE),
    "size_limit": Words(
        "weight or size limit", "weight or size limits", "to let the vehicle pass",
        "Give the vehicle type its weight when loaded, height and width.",
    ),
    "wading": Words(
        "flooded stretch", "flooded stretches", "shallow enough to drive slowly",
        "To keep out, lower the depth that stops the vehicle.",
    ),
    "gate": Words("gate", "gates", "open", _CLOSE),
    "private": Words("private road", "private roads", "open to relief vehicles", _CLOSE),
    "stream": Words("access leg across a stream", "access legs across streams", "passable", _MOVE),
    "long_access": Words("long access leg", "long access legs", "passable in a straight line", _MOVE),
}
_MOST_NAMED = 3


def kind_of(doubt: Doubt) -> str:
    return str(doubt.name).lower()


def counted(graph: Mesh) -> list[Finding]:
    """A warning for each kind of doubt on these lines. Lines that touch count as one, as on a private estate."""
    from ..network.geometry.mesh import BRIDGE, pieces

    findings, raised = [], int(np.bitwise_or.reduce(graph.doubts))
    for doubt in (doubt for doubt in Doubt if raised & doubt):
        doubtful = graph.doubts & int(doubt) != 0
        linking = doubtful | (graph.level & BRIDGE != 0) if doubt == Doubt.BRIDGE_OVER_FLOOD else doubtful
        # By place, since the halves of a stretch that is parted against through traffic share no vertex.
        places, ends = np.unique((graph.xy[graph.ends[linking]] @ (1, 1j)).ravel(), return_inverse=True)
        count = len(np.unique(pieces(ends.reshape(-1, 2), len(places))[ends[::2][doubtful[linking]]]))
        findings.append(_warning(kind_of(doubt), count, graph.xy[graph.ends[doubtful.argmax()]].mean(axis=0)))
    return findings


def assumed_for(times: TravelTimes) -> list[Finding]:
    """Those of its lines, and its long access legs."""
    findings, metres = counted(times.router.graph), times.access.metres
    if far := sorted(np.flatnonzero(times.access.long).tolist(), key=lambda site: -metres[site]):
        named = [f"{times.sites[site].id}, {earth.distance_text(metres[site])}" for site in far[:_MOST_NAMED]]
        detail = f" ({'; '.join(named)}{'; and more' * (len(far) > _MOST_NAMED)})"
        findings.append(_warning(kind_of(Doubt.LONG_ACCESS), len(far), times.points[far[0]], detail))
    return findings


def assumed_by_type(modes: Mapping[str, Mode]) -> list[Finding]:
    """Types of which the same is to be said share a warning."""
    types: dict[Finding, list[str]] = defaultdict(list)
    for name, mode in modes.items():
        for finding in assumed_for(mode.times) if mode.times else ():
            types[finding].append(name)
    return [replace(each, message=f"For {' and '.join(names)}, {each.message}") for each, names in types.items()]


def _warning(kind: str, count: int, example: np.ndarray, detail: str = "") -> Finding:
    words = KINDS[kind]
    message = f"{words.number(count)}{detail} {'is' if count == 1 else 'are'} assumed {words.assumed}. {words.remedy}"
    return Finding(message, point=earth.place(example), warning=True)
