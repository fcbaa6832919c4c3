"""OpenStreetMap's binary form. QGIS ships no library that tells which nodes a way lacks, so it is decoded here."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from functools import cached_property
from typing import IO, Any

import numpy as np

from .extract import NODE_KEYS, NODE_VALUES, Collector, Extract, Member, Relation, Tags
from .protobuf import few_numbers, fields, ids_and_lists, numbers, signed, sums

_NODES, _DENSE, _WAYS, _RELATIONS = 1, 2, 3, 4
_MOST_BYTES = 1 << 26  # in a block: twice what the format allows
_OF_OBSTACLES = {word.encode() for word in NODE_KEYS | NODE_VALUES}


def read_pbf(file: IO[bytes], for_areas: bool) -> Extract:
    """Only `for_areas` must relations come last, since GDAL makes some of those from relations."""
    if extract := _in_order(file, for_areas):
        return extract
    file.seek(0)
    return _in_any_order(file)


class _Block:
    def __init__(self, data: bytes) -> None:
        listed = list(fields(data))
        self._about = dict(listed)
        self.groups = [(group[0] >> 3, group) for number, group in listed if number == 2 and group]

    @cached_property
    def words(self) -> list[bytes]:
        return [word for _, word in fields(self._about.get(1, b""))]

    def text(self, number: int) -> str:
        return self.words[number].decode("utf-8", "replace")

    def tags(self, keys: list[int], values: list[int]) -> Tags:
        return {self.text(key): self.text(value) for key, value in zip(keys, values)}

    def xy(self, lon: Any, lat: Any) -> np.ndarray:
        offset = self._about.get(20, 0), self._about.get(19, 0)
        return ((np.column_stack([lon, lat]) * self._about.get(17, 100) + offset) // 100).astype(np.int32)

    def elements(self, group: bytes) -> Iterator[tuple[dict[int, Any], Tags]]:
        for _, message in fields(group):
            element = dict(fields(message))
            yield element, self.tags(few_numbers(element.get(2, b"")), few_numbers(element.get(3, b"")))

    def nodes(self, kind: int, group: bytes, every_tag: bool) -> tuple[np.ndarray, np.ndarray, dict[int, Tags]]:
        if kind == _NODES:
            nodes = list(self.elements(group))
            ids, lat, lon = (signed(np.array([node[number] for node, _ in nodes])) for number in (1, 8, 9))
            return ids, self.xy(lon, lat), {number: tags for number, (_, tags) in zip(ids.tolist(), nodes) if tags}
        dense = dict(fields(dict(fields(group))[_DENSE]))
        ids, lat, lon = (sums(dense.get(number, b"")) for number in (1, 8, 9))
        if len(ids) != len(lat):
            raise ValueError("Its nodes do not match their places.")
        words, tags = numbers(dense.get(10, b"")), {}  # each node's keys and values in turn, and then a 0
        bounds = np.append(-1, np.flatnonzero(words == 0))
        telling = np.array([every_tag or word in _OF_OBSTACLES for word in self.words], dtype=bool)
        for node in np.unique(np.searchsorted(bounds, np.flatnonzero(telling[words] & (words > 0))) - 1).tolist():
            own = words[bounds[node] + 1 : bounds[node + 1]].tolist()
            tags[int(ids[node])] = self.tags(own[::2], own[1::2])
        return ids, self.xy(lon, lat), tags

    def relations(self, group: bytes, route: str = "") -> Iterator[tuple[int, Relation]]:
        for element, tags in self.elements(group):
            if route and tags.get("route") != route:
                continue
            kinds, roles = (numbers(element.get(number, b"")).tolist() for number in (10, 8))
            listed = zip(kinds, sums(element.get(9, b"")).tolist(), roles)
            members = [Member(("node", "way", "relation")[kind], ref, self.text(role)) for kind, ref, role in listed]
            yield element[1], Relation(members, tags)

    def ferry_routes(self, group: bytes) -> Iterator[tuple[int, Relation]]:
        """Most blocks do not have the word."""
        return self.relations(group, "ferry") if b"\x05ferry" in self._about.get(1, b"") else iter(())


def _in_order(file: IO[bytes], for_areas: bool) -> Extract | None:
    """With no loop over nodes or tags. None of a file that GDAL cannot read as it is."""
    none = np.empty(0, dtype=np.int64)
    nodes, ways = [(none, np.empty((0, 2), dtype=np.int32))], [(none, none, none)]
    node_tags: dict[int, Tags] = {}
    relations: dict[int, Relation] = {}
    last = _DENSE
    for name, data in _blobs(file):
        if name == b"OSMHeader" and b"LocationsOnWays" in data:
            return None
        block = _Block(data if name == b"OSMData" else b"")
        for kind, group in block.groups:
            if max(kind, _DENSE) < last:
                return None
            last = max(kind, _DENSE) if for_areas or kind != _RELATIONS else last
            if kind in (_NODES, _DENSE):
                ids, xy, tags = block.nodes(kind, group, every_tag=False)
                nodes.append((ids, xy))
                node_tags.update(tags)
            elif kind == _WAYS:
                ways.append(ids_and_lists(group, 8))
            elif kind == _RELATIONS:
                relations.update(block.ferry_routes(group))
    node_ids, xy = map(np.concatenate, zip(*nodes))
    way_ids, sizes, refs = map(np.concatenate, zip(*ways))
    if (np.diff(node_ids, prepend=0) <= 0).any():
        return None
    return Extract(node_ids, xy, way_ids, sizes, refs, True, node_tags, {}, relations)


def _in_any_order(file: IO[bytes]) -> Extract:
    found = Collector()
    for block in (_Block(data) for name, data in _blobs(file) if name == b"OSMData"):
        for kind, group in block.groups:
            if kind in (_NODES, _DENSE):
                ids, xy, tagged = block.nodes(kind, group, every_tag=True)
                found.nodes.update(zip(ids.tolist(), map(tuple, xy.tolist())))
                found.tags["node"].update(tagged)
            elif kind == _WAYS:
                for way, tags in block.elements(group):
                    refs = found.ways[way[1]] = sums(way.get(8, b"")).tolist()
                    found.add_tags("way", way[1], tags)
                    places = block.xy(sums(way[10]), sums(way[9])).tolist() if 9 in way else []
                    found.nodes.update((ref, (x, y)) for ref, (x, y) in zip(refs, places) if abs(y) <= 9e8)
            elif kind == _RELATIONS:
                found.relations.update(block.relations(group))
    return found.extract(in_order=False)


def _blobs(file: IO[bytes]) -> Iterator[tuple[bytes, bytes]]:
    while size := file.read(4):
        header = dict(fields(file.read(min(int.from_bytes(size, "big"), _MOST_BYTES))))
        blob = dict(fields(file.read(min(header[3], _MOST_BYTES))))
        if 1 not in blob and 3 not in blob:
            raise ValueError("It is compressed by another method than zlib.")
        unpacker = zlib.decompressobj()
        data = blob[1] if 1 in blob else unpacker.decompress(blob[3], _MOST_BYTES)
        if 1 not in blob and not unpacker.eof:
            raise ValueError("A block is broken.")
        yield header[1], data
