"""One network's usable lines, with their speeds, directions and levels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from ...base.errors import Finding, InputError
from ..geometry.shapes import LINE, Shapes, decode, require_degrees
from ..inputs import Network
from . import presets
from .directions import BACKWARD, BOTH, CHANGING, FORWARD, direction
from .speeds import speed_kmh
from .tags import chosen_tag, field, has_packed_tags, tag, words

_MOST_NAMED = 12


@dataclass(frozen=True)
class Lines:
    xy: np.ndarray  # [vertex, 2]
    count: np.ndarray  # [line] its vertices
    pace: np.ndarray  # [line, 2] minutes a metre, along and against; 0 where unstated, infinite where forbidden
    level: np.ndarray  # [line] equal where the bridge, tunnel and layer tags agree
    findings: tuple[Finding, ...]


def read_lines(network: Network, barred_classes: Sequence[str] = ()) -> Lines:
    return _Reader(network).read(barred_classes)


def line_classes(network: Network) -> list[str]:
    """[feature], in lower case; "" where the layer does not say."""
    features = network.features
    if network.class_field:
        values: Sequence[Any] | None = chosen_tag(features, network.class_field)
    elif network.preset:
        values = presets.classes_of(features, network.preset)
    else:
        values = tag(features, "highway") or field(features, "fclass")
    return words(values, len(features.wkb))


class _Reader:
    def __init__(self, network: Network) -> None:
        self.network, self.features = network, network.features
        self.used = np.ones(len(self.features.wkb), dtype=bool)
        self.findings: list[Finding] = []

    def read(self, barred_classes: Sequence[str]) -> Lines:
        if not len(self.used):
            return Lines(np.empty((0, 2)), np.empty(0, int), np.empty((0, 2)), np.empty(0, int), ())
        self._require_fields()
        self._pick(barred_classes)
        shapes = decode(
            [shape if used else None for shape, used in zip(self.features.wkb, self.used)], self.features.name
        )
        require_degrees(shapes.xy, self.features.name)
        usable = _has_length(shapes) & (shapes.kind == LINE)
        feature = shapes.feature[usable]
        if skipped := int(self.used.sum()) - len(np.unique(feature)):
            self._warn(f"Skipped {skipped:,} of its features: empty, of no length, or not lines.")
        pace, level = self._pace()[feature], self._levels()[feature]
        return Lines(
            shapes.xy[np.repeat(usable, shapes.count)], shapes.count[usable], pace, level, tuple(self.findings)
        )

    def _require_fields(self) -> None:
        errors: list[Finding] = []
        for name in filter(None, (self.network.speed_field, self.network.oneway_field, self.network.class_field)):
            try:
                if not any(words(chosen_tag(self.features, name), len(self.used))):
                    self._warn("No line has a value in it.", name)
            except InputError as error:
                errors += error.findings
        if errors:
            raise InputError(errors)

    def _pick(self, barred_classes: Sequence[str]) -> None:
        classes = line_classes(self.network)
        if self.network.preset:
            self.used &= presets.picked(self.features, self.network.preset, classes)
        elif has_packed_tags(self.features) and any(self._words("barrier")):
            self._warn("All its lines are used, fences and walls too. Choose a preset or a filter.")
        if barred := {name.lower() for name in barred_classes}:
            self.used &= np.array([kind not in barred for kind in classes], dtype=bool)

    def _pace(self) -> np.ndarray:
        name = self.network.speed_field or ("maxspeed" if self.network.preset else "")
        kmh = np.full((len(self.used), 2), np.inf)
        if name:
            kmh[:] = self._speeds(name)[:, None]
        if name == "maxspeed" and self.network.preset:
            for column, way in enumerate(("maxspeed:forward", "maxspeed:backward")):
                stated = self._speeds(way)
                kmh[:, column] = np.where(np.isfinite(stated), stated, kmh[:, column])
        pace, allowed = 0.06 / kmh, self._directions()
        pace[allowed == BACKWARD, 0] = pace[allowed == FORWARD, 1] = np.inf
        return pace

    def _speeds(self, name: str) -> np.ndarray:
        return self._parse(name, self._words(name), speed_kmh, np.inf, "The vehicle's own speed is used for")

    def _directions(self) -> np.ndarray:
        name = self.network.oneway_field or ("oneway" if self.network.preset else "")
        if not name:
            return np.full(len(self.used), BOTH)
        stated = self._words(name)
        allowed = self._parse(name, stated, direction, BOTH, "Both directions are allowed for")
        seen = set(compress(stated, self.used))
        if changing := seen.intersection(CHANGING):
            self._warn(f"Both directions are allowed for {_listed(changing)}, though it changes with the hour.", name)
        if seen - {""} == {"t", "f"}:
            self._warn(
                "F is read as one-way along the line and T as against it. For true and false, use 1 and 0.", name
            )
        implied = np.array([word in ("roundabout", "circular") for word in self._words("junction")])
        if self.network.preset == "road":
            implied |= np.array([kind == "motorway" for kind in line_classes(self.network)])
        allowed[implied & np.array([not word for word in stated])] = FORWARD
        return allowed

    def _levels(self) -> np.ndarray:
        bridge, tunnel = (
            np.array([word not in ("", "no", "f", "false", "0", "n") for word in self._words(name)])
            for name in ("bridge", "tunnel")
        )
        stated = self._words("layer")
        layers = {
            word: int(word) if len(word) < 6 and word.removeprefix("-").isdecimal() else 0 for word in set(stated)
        }
        return 4 * np.array([layers[word] for word in stated]) + 2 * tunnel + bridge

    def _parse(
        self, name: str, stated: list[str], parse: Callable[[str], float | None], fallback: float, consequence: str
    ) -> np.ndarray:
        """[feature]. Each value that cannot be read is named once."""
        seen = Counter(compress(stated, self.used))
        known = {word: value for word in seen if (value := parse(word)) is not None}
        if unknown := [word for word in seen if word not in known]:
            total = sum(seen[word] for word in unknown)
            self._warn(f"{consequence} the unknown value {_listed(unknown)}, on {total:,} of its lines.", name)
        return np.array([known.get(word, fallback) for word in stated], dtype=float)

    def _words(self, name: str) -> list[str]:
        return words(tag(self.features, name), len(self.used))

    def _warn(self, message: str, column: str = "") -> None:
        self.findings.append(Finding(message, self.features.name, column=column, warning=True))


def _has_length(shapes: Shapes) -> np.ndarray:
    part = np.repeat(np.arange(len(shapes.count)), shapes.count)
    moves = (part[1:] == part[:-1]) & (shapes.xy[1:] != shapes.xy[:-1]).any(axis=1)
    return np.bincount(part[1:][moves], minlength=len(shapes.count)) > 0


def _listed(values: Iterable[str]) -> str:
    named = sorted(values)
    more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
    return ", ".join(repr(value[:40]) for value in named[:_MOST_NAMED]) + more
