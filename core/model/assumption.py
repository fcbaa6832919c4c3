"""What a drive takes on trust, because the map cannot settle it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Point = tuple[float, float]  # longitude and latitude


@dataclass(frozen=True)
class Assumption:
    """One doubtful stretch on the way between two sites."""

    kind: str  # such as "ford": a key of prepare.assumptions.KINDS
    name: str  # of the way, or of the site for an access leg; "" if the map has none
    landmark: str  # such as "near Village 1", to tell nameless ways apart
    metres: float
    network: str
    vertices: tuple[Point, ...]  # in no order
    point: Point  # where to close it
    barrier: tuple[Point, ...]  # a line that closes it there, and no other way

    @staticmethod
    def from_json(values: Mapping[str, Any]) -> Assumption:
        (point,), vertices, barrier = (
            tuple((float(x), float(y)) for x, y in points)
            for points in ([values["point"]], values["vertices"], values["barrier"])
        )
        return Assumption(**{**values, "vertices": vertices, "point": point, "barrier": barrier})
