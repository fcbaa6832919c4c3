"""KML with a line for each vehicle, and marks for stops, hand-overs and unserved need."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..report import number_text
from .markup import NEW_LINE, XML_PROLOGUE, Markup, tag, with_breaks, write_text
from .phrases import handover_text, route_text, shortfall_text, stop_text
from .results import Results
from .styles import PORT_COLOUR, UNSERVED_COLOUR
from .values import coordinates, decimal, plain

Mark = tuple[str, str, str, dict[str, Any], Any]  # name, description, colour, row and shape


def write_kml(results: Results, path: Path) -> None:
    folders = {
        "Routes": list(_routes(results)), "Stops": list(_stops(results)), "Ports": list(_ports(results)),
        "Unserved": list(_unserved(results)),
    }
    colours = sorted({colour for marks in folders.values() for _, _, colour, _, _ in marks})
    document = tag(
        "Document", tag("name", results.title), _description("\n".join(map(": ".join, results.facts))),
        map(_style, colours),
        (tag("Folder", tag("name", name), NEW_LINE, map(_placemark, marks)) for name, marks in folders.items()),
    )
    write_text(path, XML_PROLOGUE + tag("kml", document, xmlns="http://www.opengis.net/kml/2.2"))


def _routes(results: Results) -> Iterator[Mark]:
    for row, lines in results.features("Cascade"):
        yield row["vehicle"], route_text(row, results.clock), row["colour"], row, lines


def _stops(results: Results) -> Iterator[Mark]:
    for row, point in results.features("Stops"):
        text = f"{row['vehicle']}, stop {row['stop']}\n{stop_text(row, results.clock)}"
        yield row["site"], text, row["colour"], row, point


def _ports(results: Results) -> Iterator[Mark]:
    for row, point in results.features("Ports"):
        yield row["port"], handover_text(row, results.clock), PORT_COLOUR, row, point


def _unserved(results: Results) -> Iterator[Mark]:
    for row, point in results.features("Unserved"):
        name = f"{row['site']} lacks {number_text(row['quantity'])} {row['cargo']}"
        yield name, shortfall_text(row), UNSERVED_COLOUR, row, point


def _description(text: str) -> Markup:
    """Viewers read it as HTML, so it is escaped once for them and once for the file."""
    return tag("description", "".join(with_breaks(text)))


def _style(colour: str) -> Markup:
    paint = tag("color", "ff" + bytes.fromhex(colour[1:])[::-1].hex())
    return tag(
        "Style", tag("IconStyle", paint, tag("scale", 0.8)), tag("LineStyle", paint, tag("width", 3)),
        tag("BalloonStyle", tag("text", "$[description]")),  # the usual balloon would read the name as HTML too
        id=f"colour-{colour[1:]}",
    )


def _placemark(mark: Mark) -> list[Markup]:
    name, text, colour, row, shape = mark
    data = (tag("Data", tag("value", value), name=field) for field, value in plain(row).items() if value is not None)
    heading = _description(f"{name}\n{text}")
    style = tag("styleUrl", f"#colour-{colour[1:]}")
    return [tag("Placemark", tag("name", name), heading, style, tag("ExtendedData", data), _geometry(shape)), NEW_LINE]


def _geometry(shape: Any) -> Markup | None:
    if isinstance(shape, list):
        return tag("MultiGeometry", (tag("LineString", tag("tessellate", 1), _coordinates(line)) for line in shape))
    return None if shape is None else tag("Point", _coordinates(shape))


def _coordinates(points: Any) -> Markup:
    return tag("coordinates", " ".join(f"{decimal(x)},{decimal(y)}" for x, y in coordinates(points)))
