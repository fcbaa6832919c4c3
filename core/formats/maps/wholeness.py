"""Refuses a map file that was cut short. GDAL reads as far as it goes, so it would pass for a smaller map."""

from __future__ import annotations

import json
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from ...base.errors import Finding, InputError
from ...model import limits

_CAUSE = "is cut short or damaged, so part of the map is missing. Copy or download it again."
_END_BYTES = 1 << 16
_XML_ROOT = re.compile(rb"<!--.*?-->|<([A-Za-z_][\w:.-]*)[^<>]*?(/?)>", re.DOTALL)


class _Part(NamedTuple):
    """A file, on disk or in a zip."""

    name: str
    size: int
    open: Callable[[], IO[Any]]

    def read(self, start: int, count: int = -1) -> bytes:
        with self.open() as file:
            file.seek(start)
            return file.read(count)


def require_whole(path: Path, layer: str = "") -> None:
    """By what the format says of its own length. Of several shapefiles, only `layer` counts if it names one."""
    try:
        if path.suffix.lower() in (".zip", ".kmz", ".shz") and path.is_file():
            with zipfile.ZipFile(path) as archive:
                members = (entry for entry in archive.infolist() if not entry.filename.startswith("__MACOSX/"))
                parts = [_Part(entry.filename, entry.file_size, partial(archive.open, entry)) for entry in members]
                cut = _first_cut(parts, layer)
        else:
            parts = [_Part(file.name, file.stat().st_size, partial(open, file, "rb")) for file in _files(path)]
            cut = _first_cut(parts, layer)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        cut = path.name
    except RuntimeError:  # a password or a compression that Python lacks: GDAL reads it, or says why not
        return
    except OSError as error:
        raise limits.unreadable(path, error) from error
    if cut:
        subject = "It" if cut == path.name else f"Its file {cut}"
        raise InputError(Finding(f"{subject} {_CAUSE}", str(path)))


def _files(path: Path) -> list[Path]:
    if path.is_dir():
        found = sorted(path.iterdir())
    elif path.suffix.lower() in (".shp", ".shx", ".dbf"):
        found = [path.with_suffix(ending) for lower in (".shp", ".shx", ".dbf") for ending in (lower.upper(), lower)]
    else:
        found = [path]
    return [file for file in found if file.is_file()]


def _first_cut(parts: list[_Part], layer: str) -> str:
    parts = [part for part in parts if Path(part.name).stem.lower() == layer.lower()] or parts
    return next(_cut_parts({part.name.lower(): part for part in parts}), "")


def _cut_parts(parts: Mapping[str, _Part]) -> Iterator[str]:
    for name, part in parts.items():
        stem, _, ending = name.rpartition(".")
        if ending == "shp":
            yield from _cut_in_shapefile(part, parts.get(f"{stem}.shx"), parts.get(f"{stem}.dbf"))
        elif ending in _IS_WHOLE and not _IS_WHOLE[ending](part):
            yield part.name


def _cut_in_shapefile(shapes: _Part, index: _Part | None, table: _Part | None) -> Iterator[str]:
    if index is None:  # GDAL names it
        return
    entries = index.read(0)
    words = int.from_bytes(entries[24:28], "big")
    if not 100 <= 2 * words <= len(entries):
        yield index.name
        return
    count = (words - 50) // 4
    # By the index, since some writers leave a wrong length in the .shp's own header.
    places = 2 * np.frombuffer(entries[100 : 100 + 8 * count], ">u4").reshape(-1, 2).astype(np.int64)
    start, length = places[places[:, 0].argmax()].tolist() if count else (0, 92)
    if shapes.size < start + 8 + length or not any(shapes.read(start, 8)):  # a download may leave zeros
        yield shapes.name
    if table is not None:
        rows, first, width = struct.unpack("<4xIHH", table.read(0, 12).ljust(12, b"\0"))
        if table.size < max(first + rows * width, 32) or width > 1 and rows < count:
            yield table.name


def _pbf_is_whole(part: _Part) -> bool:
    """Blocks follow each other to the last byte, each after a header that gives its length."""
    at = 0
    with part.open() as file:
        while at < part.size:
            file.seek(at)
            header_size = int.from_bytes(file.read(4), "big")
            block_size = _block_size(file.read(min(header_size, _END_BYTES)))
            if not block_size:
                return False
            at += 4 + header_size + block_size
    return at == part.size > 0


def _block_size(header: bytes) -> int:
    """Field 3 of a protocol buffer whose other fields are strings."""
    data = iter(header)

    def varint() -> int:
        value = 0
        for place, byte in enumerate(data):
            value |= (byte & 0x7F) << 7 * place
            if byte < 0x80:
                break
        return value

    while key := varint():
        value = varint()
        if key == 3 << 3:
            return value
        for _ in zip(range(value), data):
            pass
    return 0


def _fgb_is_whole(part: _Part) -> bool:
    """As many features as its header counts follow the index, each after its length."""
    with part.open() as file:
        header_size = int.from_bytes(file.read(12)[8:], "little")
        header = file.read(min(header_size, part.size))
        try:
            count, branches = _flat_field(header, 8, "<Q", 0), _flat_field(header, 9, "<H", 16)
        except struct.error:
            return False
        at, level = 12 + header_size, count
        if count and branches > 1:  # a tree of 40-byte nodes, with a root even above one feature
            at += 40 * count
            while True:
                level = -(-level // branches)
                at += 40 * level
                if level == 1:
                    break
        while at < part.size:
            file.seek(at)
            if not (length := int.from_bytes(file.read(4), "little")):
                return False
            at, count = at + 4 + length, count - 1
    return at == part.size and count <= 0


def _flat_field(buffer: bytes, number: int, layout: str, default: int) -> int:
    """A number in the root table of a FlatBuffer."""
    (table,) = struct.unpack_from("<I", buffer)
    places = table - struct.unpack_from("<i", buffer, table)[0]
    is_listed = 4 + 2 * number < struct.unpack_from("<H", buffer, places)[0]
    offset = struct.unpack_from("<H", buffer, places + 4 + 2 * number)[0] if is_listed else 0
    return struct.unpack_from(layout, buffer, table + offset)[0] if offset else default


def _xml_is_whole(part: _Part) -> bool:
    """Its first element is closed. Without its zero bytes, UTF-16 markup reads as ASCII."""
    head, tail = (part.read(at, _END_BYTES).replace(b"\0", b"") for at in (0, max(part.size - _END_BYTES, 0)))
    root = next((match for match in _XML_ROOT.finditer(head) if match[1]), None)
    return root is None or bool(root[2]) or re.search(b"</" + re.escape(root[1]) + rb"\s*>", tail) is not None


def _json_lines_are_whole(part: _Part) -> bool:
    text = part.read(0).rstrip()
    try:
        json.loads(text[text.rfind(b"\x1e" if text[:1] == b"\x1e" else b"\n") + 1 :] or "{}")
    except (ValueError, RecursionError):
        return False
    return True


def _gdb_index_is_whole(part: _Part) -> bool:
    version, blocks, _, width = struct.unpack("<4I", part.read(0, 16).ljust(16, b"\0"))
    return part.size >= 16 + (1024 * blocks * width if version == 3 else 0)


# Not GeoPackages: SQLite checks those itself, and to open and close one here would drop the locks that QGIS holds.
_IS_WHOLE: dict[str, Callable[[_Part], bool]] = {
    "pbf": _pbf_is_whole,
    "fgb": _fgb_is_whole,
    "gdbtablx": _gdb_index_is_whole,
    **dict.fromkeys(("osm", "gml", "gpx", "kml"), _xml_is_whole),
    **dict.fromkeys(("geojsonl", "geojsons", "ndjson", "jsonl"), _json_lines_are_whole),
}
