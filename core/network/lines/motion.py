"""How fast and which way each line is travelled, from the fields that state it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...base.errors import Finding
from ..inputs import Network
from .directions import BACKWARD, BOTH, CHANGING, FORWARD, direction, n_means_neither
from .speeds import is_limit, is_zero, speed_kmh, unit_in_name
from .tags import Tags, listed

WAYS = ("forward", "backward")


class Motion:
    """It remarks only on the lines that are `used`."""

    def __init__(self, network: Network, tags: Tags, used: np.ndarray) -> None:
        self.network, self.tags, self.used = network, tags, used
        self.speed_field = network.speed_field or ("maxspeed" if network.preset else "")
        self.findings: list[Finding] = []

    def kmh(self, usual: np.ndarray, heavy: bool) -> np.ndarray:
        """[feature, 2], and 0 where it is closed. A limit caps the `usual` speed, and any other speed replaces it."""
        name, unit = self.speed_field, self._unit()
        stated = np.full((len(usual), 2), np.inf)
        if name:
            stated[:] = self._speeds(name, unit)[:, None]
        if name == "maxspeed" and self.network.preset:
            by_way = self.by_way(np.column_stack([self._speeds(f"maxspeed:{way}", unit) for way in WAYS]))
            stated = np.where(np.isfinite(by_way), by_way, stated)
            if self.network.has_profile_speeds:
                for lower in ("maxspeed:practical", "maxspeed:hgv")[: 1 + heavy]:
                    stated = np.minimum(stated, self._speeds(lower, unit)[:, None])
        kmh = np.minimum(stated, usual[:, None])
        if not is_limit(name):
            kmh = np.where(np.isfinite(stated), stated, kmh)
        kmh[self._closed_by_zero()] = 0
        return kmh

    def by_way(self, values: np.ndarray) -> np.ndarray:
        """[feature, 2] along and against, from forward and backward. OSMnx turns a line round but not its tags."""
        turned = self.tags["reversed"].map(lambda word: word in ("true", "1"), bool)
        return np.where(turned[:, None], values[:, ::-1], values)

    def forbidden(self, implied: np.ndarray) -> np.ndarray:
        """[feature, 2] along and against. `implied` lines are one-way unless they say otherwise."""
        name = self.network.oneway_field or ("oneway" if self.network.preset else "")
        if not name:
            return np.zeros((len(implied), 2), dtype=bool)
        stated = self.tags[name]
        allowed = self.parse(name, direction, BOTH, "Both directions are allowed for")
        seen = stated.among(self.used)
        if changing := seen.intersection(CHANGING):
            self._warn(f"Both directions are allowed for {listed(changing)}, though it changes with the hour.", name)
        if seen - {""} == {"t", "f"}:
            self._warn(
                "F is read as one-way along the line and T as against it. For true and false, use 1 and 0.", name
            )
        allowed[implied & stated.map("".__eq__, bool)] = FORWARD
        forbidden = np.column_stack([allowed == BACKWARD, allowed == FORWARD])
        if n_means_neither(seen):
            neither = stated.map("n".__eq__, bool) & self.used
            forbidden[neither] = True
            message = f"N beside FT and TF is read as closed both ways, on {neither.sum():,} of its lines."
            self._warn(f"{message} For a two-way line, use B or leave it empty.", name)
        return forbidden

    def parse(self, name: str, parse: Callable[[str], float | None], fallback: float, consequence: str) -> np.ndarray:
        """[feature]. Each value that cannot be read is named once."""
        stated = self.tags[name]
        values = stated.map(parse)
        unknown = np.isnan(values)
        if total := (unknown & self.used).sum():
            named = listed(stated.among(unknown & self.used))
            self._warn(f"{consequence} the unknown value {named}, on {total:,} of its lines.", name)
        return np.where(unknown, fallback, values)

    def _speeds(self, name: str, unit: str) -> np.ndarray:
        whose = "The class's" if self.network.has_profile_speeds else "The vehicle's own"
        return self.parse(name, partial(speed_kmh, unit=unit), np.inf, f"{whose} speed is used for")

    def _unit(self) -> str:
        if self.network.speed_unit != "auto":
            if not self.tags[self.speed_field].where(bool)[self.used].any():
                self._warn("The unit of speed has no effect, since no line states a speed. Name the speed field.")
            return self.network.speed_unit
        if unit := unit_in_name(self.speed_field):
            message = f"Its numbers are read as {unit}, as its name says. If they are km/h, set the unit of speed."
            self._warn(message, self.speed_field)
        return unit

    def _closed_by_zero(self) -> np.ndarray:
        name, closes = self.speed_field, self.network.zero_speed == "closed"
        zero = self.tags[name].map(is_zero, bool) & self.used
        if closes:
            self._warn(f"A speed of 0 closes {zero.sum():,} of its lines." if zero.any() else _NO_ZERO, name)
        elif zero.any() and name.lower() != "maxspeed":  # where Geofabrik writes 0 for every unknown limit
            message = f"A speed of 0 is taken as unknown on {zero.sum():,} of its lines, which stay open."
            self._warn(f"{message} If they are closed, set what a speed of 0 means (zero_speed) to closed.", name)
        return zero & closes

    def _warn(self, message: str, column: str = "") -> None:
        self.findings.append(Finding(message, self.network.features.name, column=column, warning=True))


_NO_ZERO = "A speed of 0 is set to mean closed, but no line has that speed."
