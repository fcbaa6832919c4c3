"""Small map files in many formats, whole and cut."""

import os
import struct
import zipfile
import zlib
from importlib.util import find_spec

import pytest
from shapely.geometry import LineString

from relief_routes.core.base.projections import load_pyproj
from relief_routes.core.formats.maps.vector_engines import ENGINES

COUNT = 203  # lines, end to end from 10 degrees east
_DRIVERS = {".gml": "GML", ".geojsonl": "GeoJSONSeq", ".fgb": "FlatGeobuf"}
MIXED_KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Flood</name>
<Placemark><name>pin</name><Point><coordinates>10.05,0</coordinates></Point></Placemark>
<Placemark><name>water</name><Polygon><outerBoundaryIs><LinearRing><coordinates>
10.14,-0.01 10.16,-0.01 10.16,0.01 10.14,0.01 10.14,-0.01</coordinates></LinearRing></outerBoundaryIs></Polygon>
</Placemark></Document></kml>"""


def bindings():
    return [name for name in ENGINES if find_spec(name)]


def write_map(path):
    if path.suffix in (".osm", ".pbf"):
        path.write_bytes(_osm() if path.suffix == ".osm" else _pbf())
        return path
    load_pyproj()
    lines = [LineString([(10 + step / 1000, 0), (10 + (step + 1) / 1000, 0)]) for step in range(COUNT)]
    frame = pytest.importorskip("geopandas").GeoDataFrame({"kmh": range(COUNT)}, geometry=lines, crs=4326)
    frame.to_file(path, driver=_DRIVERS.get(path.suffix))
    return path


def cut(path, share=0.5):
    os.truncate(path, int(path.stat().st_size * share))
    return path


def zipped(path):
    parts = [part for part in path.parent.glob(f"{path.stem}.*") if part.suffix != ".zip"]
    with zipfile.ZipFile(path.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for part in parts:
            archive.write(part, part.name)
    return path.with_suffix(".zip")


def _osm():
    nodes = (f'<node id="{step + 1}" lat="0" lon="{10 + step / 1000}"/>' for step in range(COUNT + 1))
    ways = (
        f'<way id="{way}"><nd ref="{way}"/><nd ref="{way + 1}"/><tag k="highway" v="primary"/></way>'
        for way in range(1, COUNT + 1)
    )
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *nodes, *ways, "</osm>"]).encode()


def _pbf():
    def varint(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)

    def field(number, value):
        if isinstance(value, int):
            return varint(number << 3) + varint(value)
        return varint(number << 3 | 2) + varint(len(value)) + value

    def block(kind, content):
        blob = field(2, len(content)) + field(3, zlib.compress(content))
        header = field(1, kind) + field(3, len(blob))
        return struct.pack(">I", len(header)) + header + blob

    strings = field(1, b"".join(field(1, text) for text in (b"", b"highway", b"primary")))
    # Ids, places and references are stored as differences, and doubled to make room for a sign.
    east = varint(2 * 10**8) + varint(2 * 10**4) * COUNT
    nodes = field(2, field(1, b"\2" * (COUNT + 1)) + field(8, b"\0" * (COUNT + 1)) + field(9, east))
    ways = b"".join(
        field(3, field(1, way) + field(2, b"\1") + field(3, b"\2") + field(8, varint(2 * way) + b"\2"))
        for way in range(1, COUNT + 1)
    )
    data = (block(b"OSMData", strings + field(2, group)) for group in (nodes, ways))
    return block(b"OSMHeader", field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes")) + b"".join(data)
