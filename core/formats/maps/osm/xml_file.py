"""OpenStreetMap's XML, also as JOSM and Overpass write it, and a copy of an extract that GDAL can read."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import IO
from xml.parsers import expat

import numpy as np

from .extract import Collector, Extract, Member, Relation, Tags

_KINDS = {"node": 0, "way": 1, "relation": 2}
_UNNAMED = -(1 << 62)  # and down: the ids of nodes that have only a place


def read_xml(file: IO[bytes]) -> Extract:
    reader, parser = _Reader(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.EntityDeclHandler = _refuse_entities
    parser.CharacterDataHandler, parser.buffer_text = reader.text, True
    try:
        parser.ParseFile(file)
    except (KeyError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"Line {parser.CurrentLineNumber}: {cause}.") from error
    return reader.extract(reader.in_order)


def write_xml(extract: Extract, path: Path) -> None:
    """With nodes first, and their ids positive and rising."""
    with open(path, "w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
        file.writelines(_elements(extract))
        file.write("</osm>\n")


class _Reader(Collector):
    def __init__(self) -> None:
        super().__init__()
        self.in_order = True
        self._last = (0, 0)  # the kind and id of the element before
        self._unnamed: dict[tuple[int, int], int] = {}
        self._about: dict[str, str] = {}
        self._tags: Tags = {}
        self._refs: list[int] = []
        self._members: list[Member] = []
        self._remark: list[str] | None = None

    def start(self, name: str, about: dict[str, str]) -> None:
        if name == "nd":
            self._refs.append(self._node_of_way(about))
        elif name == "tag":
            self._tags[about["k"]] = about.get("v", "")
        elif name in _KINDS:
            self._about, self._tags, self._refs, self._members = about, {}, [], []
        elif name == "member":
            self._members.append(Member(about["type"], int(about["ref"]), about.get("role", "")))
            self._refs = []
        elif name == "remark":
            self._remark = []

    def text(self, text: str) -> None:
        if self._remark is not None:
            self._remark.append(text)

    def end(self, name: str) -> None:
        if name in _KINDS:
            self._add(name, int(self._about["id"]))
        elif name == "member" and self._refs:  # Overpass draws a relation's ways in it
            self.ways.setdefault(self._members[-1].ref, self._refs)
        elif name == "remark":
            remark, self._remark = " ".join("".join(self._remark or ()).split()), None
            if "error" in remark:
                raise ValueError(f"The server stopped before the end, so download it again. It said: {remark[:200]}")

    def _add(self, kind: str, number: int) -> None:
        about, place = self._about, (_KINDS[kind], number)
        is_deleted = about.get("action") == "delete" or about.get("visible") == "false"
        if is_deleted or place <= self._last:
            self.in_order = False
        self._last = place
        if is_deleted:
            return
        if kind == "relation":
            self.relations[number] = Relation(self._members, self._tags)
            return
        self.add_tags(kind, number, self._tags)
        if kind == "way":
            self.ways[number] = self._refs or self.ways.get(number, [])
        elif "lat" in about:
            self.nodes[number] = _place(about)

    def _node_of_way(self, about: dict[str, str]) -> int:
        if "lat" not in about:
            return int(about.get("ref", _UNNAMED))
        place, self.in_order = _place(about), False
        if "ref" in about:
            number = int(about["ref"])
        else:
            number = self._unnamed.setdefault(place, _UNNAMED - 1 - len(self._unnamed))
        self.nodes.setdefault(number, place)
        return number


def _place(about: dict[str, str]) -> tuple[int, int]:
    lon, lat = float(about["lon"]), float(about["lat"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"Longitude {lon:.10g}, latitude {lat:.10g} is not on Earth")
    return round(lon * 1e7), round(lat * 1e7)


def _refuse_entities(*_: object) -> None:
    raise ValueError("It declares entities, as no OpenStreetMap file does")


def _elements(extract: Extract) -> Iterator[str]:
    ids, new = extract.node_ids.copy(), extract.node_ids <= 0
    ids[new] = ids.max(initial=0) + 1 + np.arange(new.sum())
    order = np.argsort(ids)
    for old, node, (x, y) in zip(*(each[order].tolist() for each in (extract.node_ids, ids, extract.xy / 1e7))):
        yield f'<node id="{node}" lon="{x:.7f}" lat="{y:.7f}">{_tags(extract.node_tags.get(old, {}))}</node>\n'
    for way in np.argsort(extract.way_ids).tolist():
        places, number = extract.places[extract.starts[way] : extract.starts[way + 1]], int(extract.way_ids[way])
        nodes = "".join(f'<nd ref="{ref}"/>' for ref in ids[places[places >= 0]].tolist())
        yield f'<way id="{number}">{nodes}{_tags(extract.way_tags.get(number, {}))}</way>\n'
    for number, (members, tags) in sorted(extract.relations.items()):
        ways = (member for member in members if member.kind == "way")
        listed = "".join(f'<member type="way" ref="{way.ref}" role="{escape(way.role)}"/>' for way in ways)
        yield f'<relation id="{number}">{listed}{_tags(tags)}</relation>\n'


def _tags(tags: Tags) -> str:
    return "".join(f'<tag k="{escape(key)}" v="{escape(value)}"/>' for key, value in tags.items())
