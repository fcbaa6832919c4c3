"""What travel times are asked of: networks, closures, a vehicle and sites."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.errors import Finding
from ..scenario.rows import Features
from ..scenario.schema import TABLES

DEFAULTS = {column.name: column.default for table in ("networks", "closures") for column in TABLES[table].columns}


@dataclass(frozen=True)
class Network:
    """A row of the networks table, with its lines."""

    id: str
    features: Features
    preset: str = ""
    speed_field: str = ""
    oneway_field: str = ""
    class_field: str = ""
    join_crossings: bool = DEFAULTS["join_crossings"]
    tolerance_m: float = DEFAULTS["tolerance_m"]
    max_access_m: float = DEFAULTS["max_access_m"]


@dataclass(frozen=True)
class Closure:
    """A row of the closures table, with its shapes."""

    id: str
    features: Features
    effect: str = DEFAULTS["effect"]
    factor: float = DEFAULTS["factor"]
    networks: tuple[str, ...] = ()  # empty: all


@dataclass(frozen=True)
class Profile:
    """How one vehicle type travels."""

    speed_kmh: float
    networks: tuple[Network, ...]
    closures: tuple[Closure, ...] = ()
    barred_classes: tuple[str, ...] = ()
    round_trips: bool = False  # keep sites off one-way dead ends, since a vehicle must both come and go


@dataclass(frozen=True)
class SitePoint:
    id: str
    point: tuple[float, float]
    table: str = ""
    row: int | None = None
    barred_networks: tuple[str, ...] = ()

    def warning(self, message: str) -> Finding:
        return Finding(f"{self.id} {message}", self.table, self.row, point=self.point, warning=True)
