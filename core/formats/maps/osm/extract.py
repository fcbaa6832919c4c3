"""The nodes, ways and relations of an OpenStreetMap file, whichever form it has."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....network.lines.presets import PRESETS
from ....network.lines.rules import Place

Tags = dict[str, str]
# A node with one of these may stop or slow a vehicle: those that a preset reads, and some for a planner's own rules.
NODE_KEYS = frozenset((
    *(rule.tag for preset in PRESETS.values() for rule in preset.rules if rule.place is not Place.LINE),
    *(key for preset in PRESETS.values() for key in preset.access_keys),
    "obstacle", "hazard", "flood_prone", "smoothness",
)) - {"highway", "amenity"}  # fmt: skip
NODE_VALUES = frozenset(("ford", "ferry_terminal"))  # of highway and amenity


class Member(NamedTuple):
    kind: str  # node, way or relation
    ref: int
    role: str


class Relation(NamedTuple):
    members: list[Member]
    tags: Tags


@dataclass(frozen=True)
class Extract:
    """Where it is in order, it need hold no more tags than those of obstacles and ferry routes."""

    node_ids: np.ndarray  # [node] rising
    xy: np.ndarray  # [node, 2] in whole ten-millionths of a degree
    way_ids: np.ndarray  # [way]
    sizes: np.ndarray  # [way] its nodes
    refs: np.ndarray  # the ids of the ways' nodes, end to end
    in_order: bool  # GDAL reads the file as it is
    node_tags: dict[int, Tags] = field(default_factory=dict)
    way_tags: dict[int, Tags] = field(default_factory=dict)
    relations: dict[int, Relation] = field(default_factory=dict)

    @cached_property
    def places(self) -> np.ndarray:
        """[ref]: its node, or -1 if the file lacks it."""
        return _places(self.node_ids, self.refs)

    @cached_property
    def starts(self) -> np.ndarray:
        """[way + 1]: where its refs begin."""
        return np.append(0, np.cumsum(self.sizes))

    @cached_property
    def clipped(self) -> np.ndarray:
        """The ids of the ways that lack some of their nodes."""
        return self.way_ids[np.unique(np.searchsorted(self.starts, np.flatnonzero(self.places < 0), "right") - 1)]

    def runs(self, way_id: int) -> list[np.ndarray]:
        """The stretches of a way that have no gap, in degrees. None of a way that the file lacks."""
        ids, order = self._ways_by_id
        (found,) = _places(ids, np.array([way_id]))
        if found < 0:
            return []
        places = self.places[self.starts[order[found]] : self.starts[order[found] + 1]]
        runs = (run[run >= 0] for run in np.split(places, np.flatnonzero(places < 0)))
        return [self.xy[run] / 1e7 for run in runs if len(run) > 1]

    def obstacles(self) -> list[tuple[int, list[float], Tags]]:
        """The id, place and tags of each node on a way that may stop or slow a vehicle."""
        ids = np.array([node for node, tags in self.node_tags.items() if is_obstacle(tags)], dtype=np.int64)
        on_way = np.zeros(len(self.node_ids) + 1, dtype=bool)
        on_way[self.places] = True
        places = _places(self.node_ids, ids)
        places = places[(places >= 0) & on_way[places]]
        found = zip(self.node_ids[places].tolist(), (self.xy[places] / 1e7).tolist())
        return [(node, xy, self.node_tags[node]) for node, xy in found]

    @cached_property
    def _ways_by_id(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self.way_ids, kind="stable")
        return self.way_ids[order], order


class Collector:
    """Takes elements one at a time, in any order. Of one that is repeated, the tags add up."""

    def __init__(self) -> None:
        self.nodes: dict[int, tuple[int, int]] = {}
        self.ways: dict[int, list[int]] = {}
        self.relations: dict[int, Relation] = {}
        self.tags: dict[str, dict[int, Tags]] = {"node": {}, "way": {}}

    def add_tags(self, kind: str, number: int, tags: Tags) -> None:
        if tags:
            self.tags[kind].setdefault(number, {}).update(tags)

    def extract(self, in_order: bool) -> Extract:
        node_ids = sorted(self.nodes)
        return Extract(
            np.array(node_ids, dtype=np.int64),
            np.array([self.nodes[node] for node in node_ids], dtype=np.int64).reshape(-1, 2),
            np.array(list(self.ways), dtype=np.int64),
            np.array([len(refs) for refs in self.ways.values()], dtype=np.int64),
            np.array([ref for refs in self.ways.values() for ref in refs], dtype=np.int64),
            in_order,
            self.tags["node"],
            self.tags["way"],
            self.relations,
        )


def is_obstacle(tags: Tags) -> bool:
    return not (NODE_KEYS.isdisjoint(tags) and NODE_VALUES.isdisjoint(tags.values()))


def _places(rising: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    if not len(rising):
        return np.full(len(wanted), -1)
    places = np.minimum(np.searchsorted(rising, wanted), len(rising) - 1)
    places[rising[places] != wanted] = -1
    return places
