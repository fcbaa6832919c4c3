"""One network's usable lines, with their speeds, directions, levels and doubts, and what stands in their way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import Finding, InputError
from ..geometry import earth
from ..geometry.mesh import BRIDGE, LAYER, TUNNEL
from ..geometry.shapes import LINE, POINT, SHELL, Shapes, decode, require_degrees
from ..inputs import Body, Network
from . import remarks
from .ferries import duration_minutes
from .gauges import line_gauges
from .motion import WAYS, Motion
from .obstacles import Obstacles
from .overture import as_osm
from .presets import CLASS_FIELDS, HEAVY_T, NARROW_GAUGE, NO_PRESET, PRESETS
from .rules import Effect
from .sizes import size_range
from .tags import Column, Tags, chosen_tag, has_packed_tags, parts
from .verdicts import Judge, Verdict

_MOST_LAYERS = 99


@dataclass(frozen=True)
class Lines:
    xy: np.ndarray  # [vertex, 2]
    count: np.ndarray  # [line] its vertices
    pace: np.ndarray  # [line, 2] minutes a metre, along and against; 0 where unstated, infinite where forbidden
    feature: np.ndarray  # this and the next three are as in a Mesh
    level: np.ndarray
    stoppable: np.ndarray
    doubts: np.ndarray
    pier: np.ndarray
    gauge: np.ndarray  # as gauges.line_gauges gives it; 0 off the rails
    obstacles: Obstacles
    classes: set[str]  # of all its features, used or not
    findings: tuple[Finding, ...]


def read_lines(
    network: Network, barred_classes: Sequence[str] = (), body: Body | None = None, boarding: bool = False
) -> Lines:
    """`boarding`: the vehicle comes from the land, so a ferry carries it."""
    return _Reader(network, body or Body(), boarding).read(barred_classes)


def _classes(network: Network, tags: Tags, restated: bool = False) -> tuple[Column, str]:
    """With the name of their field."""
    key = PRESETS.get(network.preset, NO_PRESET).key
    if network.class_field and not (restated and network.preset and network.class_field.lower() == "class"):
        return tags[network.class_field], network.class_field
    others = CLASS_FIELDS if network.preset else CLASS_FIELDS[:1]
    packed = has_packed_tags(tags.features)
    name = next((name for name in (key, *(() if packed and network.preset else others)) if tags.find(name)), key)
    if network.preset and tags.count and not packed and not tags.find(name):
        message = f"The {network.preset} preset needs OpenStreetMap's {key!r} tag, which it lacks."
        raise InputError(Finding(f"{message} Use no preset, or a class field.", tags.features.name))
    return tags[name], name


class _Reader:
    def __init__(self, network: Network, body: Body, boarding: bool) -> None:
        self.network, self.name = network, network.features.name
        self.features, self.origin = as_osm(network.features)
        restated = self.features is not network.features
        self.tags = Tags(self.features)
        self.findings = list(self.features.warnings if restated else ())
        self._require_fields()
        classes, class_name = _classes(network, self.tags, restated)
        preset = PRESETS.get(network.preset, NO_PRESET)
        if network.preset == "ferry" and not boarding:  # the vehicle is the boat
            preset = replace(preset, access_keys=(), on_wheels=False)
        names = (class_name.lower(), "class" if restated and network.preset else "")
        least, most = size_range(body, preset.on_wheels)
        self.judge = Judge(self.tags, preset, classes, names, network.overrides, least, most, boarding)

    def read(self, barred_classes: Sequence[str]) -> Lines:
        network, judge = self.network, self.judge
        ways = [judge.verdict(way) for way in WAYS]
        marks, barred = ways[0].marks, {name.lower() for name in barred_classes}
        wanted = judge.wanted() if network.preset else np.ones(self.tags.count, dtype=bool)
        pier = marks[Effect.PIER] & ~wanted
        wanted = (wanted | pier) & ~judge.classes.map(lambda word: not barred.isdisjoint([word, *parts(word)]), bool)
        shapes, usable = self._shapes(wanted)
        is_line = np.bincount(shapes.feature[usable], minlength=len(wanted)) > 0
        used = is_line & ~(ways[0].closed & ways[1].closed)

        motion = Motion(network, self.tags, used)
        pace = self._pace(motion, ways, shapes, usable)
        ring = shapes.kind == SHELL  # an export may have turned it round, so it is taken both ways
        pace[shapes.feature[ring & usable]] = pace[shapes.feature[ring & usable]].min(axis=1, keepdims=True)
        usable &= (used & np.isfinite(pace).any(axis=1))[shapes.feature]

        obstacles, nodes, at_nodes = self._obstacles(is_line)
        self.findings += motion.findings
        self.findings += remarks.on_rules(network, judge, ways, is_line, nodes, at_nodes)
        self.findings += remarks.on_layer(network, judge, is_line, used & ~pier)
        feature = shapes.feature[usable]
        stoppable = ~marks[Effect.NO_STOP] | pier
        return Lines(
            shapes.xy[np.repeat(usable, shapes.count)], shapes.count[usable], pace[feature], self.origin[feature],
            self._levels(marks)[feature], stoppable[feature], (ways[0].doubts | ways[1].doubts)[feature], pier[feature],
            self._gauges(used)[feature], obstacles,
            {part for word in judge.classes.words for part in (word, *parts(word)) if part}, tuple(self.findings),
        )  # fmt: skip

    def _require_fields(self) -> None:
        errors: list[Finding] = []
        named = (self.network.speed_field, self.network.oneway_field, self.network.class_field)
        for name in filter(None, named if self.tags.count else ()):
            try:
                if not self.tags.find(name):
                    chosen_tag(self.network.features, name)
                if not any(self.tags[name].words):
                    self.findings.append(Finding("No line has a value in it.", self.name, column=name, warning=True))
            except InputError as error:
                errors += error.findings
        if errors:
            raise InputError(errors)

    def _decode(self, chosen: np.ndarray) -> Shapes:
        return decode([shape if wanted else None for shape, wanted in zip(self.features.wkb, chosen)], self.name)

    def _shapes(self, wanted: np.ndarray) -> tuple[Shapes, np.ndarray]:
        """And [part] whether it is a line to travel."""
        shapes = self._decode(wanted)
        require_degrees(shapes.xy, self.name)
        usable = shapes.kind == LINE
        if self.network.preset == "road":  # some exports store a roundabout, or any road that closes, as a polygon
            usable |= (shapes.kind == SHELL) & ~self.tags["area"].where("yes".__eq__)[shapes.feature]
        usable &= _has_length(shapes)
        skipped = wanted.copy()
        skipped[shapes.feature[usable]] = False
        if self.tags.find("barrier") or self.tags.find("highway") or has_packed_tags(self.features):
            skipped[shapes.feature[shapes.kind == POINT]] = False  # the nodes that come with the lines
        if skipped.any():
            message = f"Skipped {len(np.unique(self.origin[skipped])):,} of its features"
            self.findings.append(Finding(f"{message}: empty, of no length, or not lines.", self.name, warning=True))
        return shapes, usable

    def _pace(self, motion: Motion, ways: list[Verdict], shapes: Shapes, usable: np.ndarray) -> np.ndarray:
        """[feature, 2]"""
        by_profile, own = self.network.has_profile_speeds, ways[0].own_kmh
        usual = np.minimum(ways[0].kmh, own) if by_profile else own
        kmh = motion.kmh(usual, self.judge.most.weight > HEAVY_T)
        if by_profile and self.network.preset == "ferry":
            minutes = motion.parse("duration", duration_minutes, np.inf, "The speed gives the time for")
            length = np.bincount(shapes.feature, _part_metres(shapes) * usable, len(minutes))
            timed = np.isfinite(minutes) & (length > 0) & np.isinf(own) & (kmh > 0).all(axis=1)
            kmh[timed] = (0.06 * length[timed] / minutes[timed])[:, None]
        with np.errstate(divide="ignore"):
            pace = 0.06 / np.minimum(kmh, own[:, None])
        closed = motion.by_way(np.column_stack([verdict.closed for verdict in ways]))
        pace[closed | motion.forbidden(ways[0].marks[Effect.ONE_WAY])] = np.inf
        return pace

    def _levels(self, marks: dict[Effect, np.ndarray]) -> np.ndarray:
        layer = self.tags["layer"].map(_layer, int)
        return (LAYER * layer + TUNNEL * marks[Effect.TUNNEL] + BRIDGE * marks[Effect.BRIDGE]).astype(np.int16)

    def _gauges(self, used: np.ndarray) -> np.ndarray:
        if self.network.preset != "rail":
            return np.zeros(len(used), int)
        return line_gauges(self.tags["gauge"], self.judge.classes.where(NARROW_GAUGE.__eq__), used)

    def _obstacles(self, is_line: np.ndarray) -> tuple[Obstacles, Verdict, np.ndarray]:
        """With the verdict on all features as nodes, and [feature] whether it may be one."""
        verdict = self.judge.verdict(nodes=True)
        closed, stop = verdict.closed, verdict.marks[Effect.STOP]
        own = np.logical_or.reduce([closed & False, *map(self.judge.matched, self.network.overrides)])
        shapes = self._decode((closed | stop | own | (verdict.doubts > 0)) & ~is_line)
        counts = (shapes.kind == POINT) | self.judge.crossing()[shapes.feature]
        counts &= shapes.count > 0
        at_nodes = np.bincount(shapes.feature[counts], minlength=len(closed)) > 0
        counts &= (closed | stop | (verdict.doubts > 0))[shapes.feature]
        feature = shapes.feature[counts]
        shapes = Shapes(shapes.xy[np.repeat(counts, shapes.count)], shapes.count[counts], shapes.kind[counts], feature)
        require_degrees(shapes.xy, self.name)
        return Obstacles(shapes, closed[feature], verdict.doubts[feature], stop[feature]), verdict, at_nodes


def _layer(word: str) -> int:
    """Of several, that farthest from the ground."""
    numbers = [part.removesuffix(".0") for part in parts(word)]
    layers = [int(number) for number in numbers if len(number) < 6 and number.removeprefix("-").isdecimal()]
    return max(-_MOST_LAYERS, min(max(layers, key=abs, default=0), _MOST_LAYERS))


def _steps(shapes: Shapes) -> tuple[np.ndarray, np.ndarray]:
    """The part of each vertex but the first, and whether the vertex before it is of that part too."""
    part = np.repeat(np.arange(len(shapes.count)), shapes.count)
    return part[1:], part[1:] == part[:-1]


def _has_length(shapes: Shapes) -> np.ndarray:
    part, follows = _steps(shapes)
    moves = follows & (shapes.xy[1:] != shapes.xy[:-1]).any(axis=1)
    return np.bincount(part[moves], minlength=len(shapes.count)) > 0


def _part_metres(shapes: Shapes) -> np.ndarray:
    part, follows = _steps(shapes)
    return np.bincount(part, earth.metres(shapes.xy[1:], shapes.xy[:-1]) * follows, len(shapes.count))
