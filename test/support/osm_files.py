"""OpenStreetMap files of given nodes, ways and relations, in both forms and in the order given."""

import struct
import zlib
from html import escape
from itertools import groupby

from support.maps import lonlat


def node(number, x, y, **tags):
    return "node", number, [round(degrees * 1e7) for degrees in lonlat(x, y)], tags


def way(number, *refs, **tags):
    return "way", number, refs, tags


def relation(number, *ways, **tags):
    return "relation", number, ways, tags


def write_osm(path, *elements):
    path.write_bytes(_pbf(elements) if path.suffix == ".pbf" else _xml(elements))
    return path


def _xml(elements):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for kind, number, parts, tags in elements:
        place = f' lon="{parts[0] / 1e7}" lat="{parts[1] / 1e7}"' if kind == "node" else ""
        form = {"node": "", "way": '<nd ref="{}"/>', "relation": '<member type="way" ref="{}" role=""/>'}[kind]
        inner = [*map(form.format, parts), *(f'<tag k="{key}" v="{escape(value)}"/>' for key, value in tags.items())]
        lines.append(f'<{kind} id="{number}"{place}>{"".join(inner)}</{kind}>')
    return "\n".join([*lines, "</osm>"]).encode()


def _varint(value):
    value %= 1 << 64
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)


def _field(number, value):
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    value = value if isinstance(value, bytes) else b"".join(map(_varint, value))
    return _varint(number << 3 | 2) + _varint(len(value)) + value


def _steps(values):
    """Differences, with the sign in the lowest bit."""
    return [(b - a) << 1 ^ (b - a) >> 63 for a, b in zip((0, *values), values)]


def _block(kind, content):
    blob = _field(2, len(content)) + _field(3, zlib.compress(content))
    header = _field(1, kind) + _field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob


def _pbf(elements):
    blocks = [_block(b"OSMHeader", _field(4, b"OsmSchema-V0.6") + _field(4, b"DenseNodes"))]
    for kind, alike in groupby(elements, lambda element: element[0]):
        _, ids, parts, tags = zip(*alike)
        words = ["", "", *sorted({word for each in tags for pair in each.items() for word in pair})]
        if kind == "node":
            lon, lat = zip(*parts)
            coded = [code for each in tags for code in (*(words.index(w, 1) for p in each.items() for w in p), 0)]
            dense = _field(1, _steps(ids)) + _field(8, _steps(lat)) + _field(9, _steps(lon)) + _field(10, coded)
            group = _field(2, dense)
        else:
            group = b"".join(_element(kind, *each, words) for each in zip(ids, parts, tags))
        strings = b"".join(_field(1, word.encode()) for word in words)
        blocks.append(_block(b"OSMData", _field(1, strings) + _field(2, group)))
    return b"".join(blocks)


def _element(kind, number, refs, tags, words):
    head = _field(1, number)
    if tags:
        head += _field(2, map(words.index, tags)) + _field(3, map(words.index, tags.values()))
    head += _field(4, _field(1, 7))  # its version
    if kind == "way":
        return _field(3, head + _field(8, _steps(refs)))
    return _field(4, head + _field(8, [1] * len(refs)) + _field(9, _steps(refs)) + _field(10, [1] * len(refs)))
