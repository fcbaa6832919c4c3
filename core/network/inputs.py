"""What travel times are asked of: networks, closures, a vehicle and sites."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.errors import Finding
from ..scenario.rows import Features
from ..scenario.schema import TABLES

DEFAULTS = {
    column.name: column.default
    for table in ("vehicle_types", "networks", "closures") for column in TABLES[table].columns
}
AREA_PRESETS = ("water", "sea")


@dataclass(frozen=True)
class Override:
    """A planner's own rule for the lines that have a tag, in place of the preset's."""

    tag: str
    value: str
    access: str = ""  # yes or no; empty leaves it to the preset
    speed_kmh: float | None = None


@dataclass(frozen=True)
class Body:
    """What a vehicle type's size lets it pass. None where the planner has not said."""

    max_weight_kg: float | None = None  # of its cargo, as is the volume
    max_volume_m3: float | None = None
    gross_weight_kg: float | None = None
    height_m: float | None = None
    width_m: float | None = None
    max_depth_m: float = DEFAULTS["max_depth_m"]
    min_depth_m: float = DEFAULTS["min_depth_m"]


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
    speeds: str = DEFAULTS["speeds"]
    speed_unit: str = DEFAULTS["speed_unit"]
    zero_speed: str = DEFAULTS["zero_speed"]
    depth_unit: str = DEFAULTS["depth_unit"]
    overrides: tuple[Override, ...] = ()

    @property
    def is_area(self) -> bool:
        return self.preset in AREA_PRESETS

    @property
    def has_profile_speeds(self) -> bool:
        return bool(self.preset) and not self.is_area and self.speeds == "profile"


@dataclass(frozen=True)
class Closure:
    """A row of the closures table, with its shapes."""

    id: str
    features: Features
    effect: str = DEFAULTS["effect"]
    factor: float = DEFAULTS["factor"]
    networks: tuple[str, ...] = ()  # empty: all
    depth_unit: str = DEFAULTS["depth_unit"]
    bridges: str = DEFAULTS["bridges"]


@dataclass(frozen=True)
class Profile:
    """How one vehicle type travels."""

    speed_kmh: float
    networks: tuple[Network, ...]
    closures: tuple[Closure, ...] = ()
    barred_classes: tuple[str, ...] = ()
    round_trips: bool = False  # keep sites off one-way dead ends, since a vehicle must both come and go
    body: Body = Body()


@dataclass(frozen=True)
class SitePoint:
    id: str
    point: tuple[float, float]
    table: str = ""
    row: int | None = None
    barred_networks: tuple[str, ...] = ()
    vehicle: tuple[str, str, int] | None = None  # whose position it is. It is only left, and comes after all sites

    def warning(self, message: str) -> Finding:
        return Finding(f"{self.id} {message}", self.table, self.row, point=self.point, warning=True)
