"""A map file on disk or in a zip, and the maps that a zip holds."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, NamedTuple

# A package often repeats its layers for viewers. So a group counts only where none is of an earlier one.
_FORMATS = (
    (".shp", ".gpkg", ".gdb"),
    (".pbf", ".osm", ".fgb", ".sqlite", ".tab", ".mif", ".geojson", ".geojsonl", ".gml", ".kml", ".gpx"),
    (".json",),
)


class MapFile(NamedTuple):
    path: Path
    member: str = ""  # its name in that zip

    @property
    def source(self) -> str:
        """The name that GDAL knows it by."""
        return gdal_name(self.path.absolute()) + (self.member and f"/{self.member}")

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if not self.member:
            with open(self.path, "rb") as file:
                yield file
        else:
            with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                yield member


def gdal_name(path: PurePath) -> str:
    """Of an absolute path."""
    return f"/vsizip/{path.as_posix()}" if path.suffix.lower() == ".zip" else str(path)


def map_files(path: Path) -> list[MapFile]:
    """The file itself, or the maps in a zip's folders. A layer that is there in several formats counts once."""
    if path.suffix.lower() != ".zip" or not path.is_file():
        return [MapFile(path)]
    with zipfile.ZipFile(path) as archive:
        files = [PurePosixPath(name.replace("\\", "/")) for name in archive.namelist()]
    members = {file.parent if file.parent.suffix.lower() == ".gdb" else file for file in files}
    seen = sorted(member for member in members if not any(part.startswith(("__MACOSX", "._")) for part in member.parts))
    for endings in _FORMATS:
        found: dict[PurePosixPath, str] = {}
        for ending in endings:
            for member in (member for member in seen if member.suffix.lower() == ending):
                found.setdefault(member.with_suffix(""), str(member))
        if found:
            return [MapFile(path, member) for member in found.values()]
    return [MapFile(path)]
