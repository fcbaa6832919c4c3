"""KML with a line for each vehicle, and marks for stops, hand-overs, unserved need and assumptions."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..model.plan import STRANDED
from ..report import number_text
from . import marks
from .icons import icon_url
from .marks import Mark
from .markup import NEW_LINE, XML_PROLOGUE, Markup, tag, with_breaks, write_text
from .phrases import assumption_text, handover_text, route_text, shortfall_text, stop_text
from .results import Results
from .values import coordinates, decimal, plain

Placemark = tuple[str, str, Mark, dict[str, Any], Any]  # name, description, look, row and shape


def write_kml(results: Results, path: Path) -> None:
    folders = {
        "Routes": list(_routes(results)), "Stops": list(_stops(results)), "Ports": list(_ports(results)),
        "Unserved": list(_unserved(results)),
    }
    if results.relied_on:
        folders["Assumptions"] = list(_assumptions(results))
    looks = sorted({look for placemarks in folders.values() for _, _, look, _, _ in placemarks})
    document = tag(
        "Document", tag("name", results.title), _description("\n".join(map(": ".join, results.facts))),
        map(_style, looks),
        (tag("Folder", tag("name", name), NEW_LINE, map(_placemark, each)) for name, each in folders.items()),
    )
    write_text(path, XML_PROLOGUE + tag("kml", document, xmlns="http://www.opengis.net/kml/2.2"))


def _routes(results: Results) -> Iterator[Placemark]:
    for row, lines in results.features("Cascade"):
        yield row["vehicle"], route_text(row, results.clock), _of_vehicle(row), row, lines


def _stops(results: Results) -> Iterator[Placemark]:
    for row, point in results.features("Stops"):
        text = f"{row['vehicle']}, stop {row['stop']}\n{stop_text(row, results.clock)}"
        look = marks.LATE if row["late_min"] else marks.REFUEL if row["refuel"] else _of_vehicle(row)
        yield row["site"], text, look, row, point


def _ports(results: Results) -> Iterator[Placemark]:
    for row, point in results.features("Ports"):
        look = marks.HANDOVER_WITH_WAIT if row["wait_min"] else marks.HANDOVER
        yield row["port"], handover_text(row, results.clock), look, row, point


def _unserved(results: Results) -> Iterator[Placemark]:
    for row, point in results.features("Unserved"):
        cargo = f"{number_text(row['quantity'])} {row['cargo']}"
        name = f"{cargo} stranded at {row['site']}" if row["cause"] == STRANDED else f"{row['site']} lacks {cargo}"
        yield name, shortfall_text(row), marks.UNSERVED, row, point


def _assumptions(results: Results) -> Iterator[Placemark]:
    for uses in results.grouped("Assumptions", "number").values():
        (row, point), legs = uses[0], (f"{row['vehicle']}, leg {row['leg']}" for row, _ in uses)
        yield assumption_text(row), "\n".join(legs), marks.ASSUMPTION, row, point


def _description(text: str) -> Markup:
    """Viewers read it as HTML, so it is escaped once for them and once for the file."""
    return tag("description", "".join(with_breaks(text)))


def _of_vehicle(row: dict[str, Any]) -> Mark:
    return marks.STOP._replace(outline=row["colour"])


def _style_id(look: Mark) -> str:
    return f"{look.shape}-{look.outline[1:]}"


def _style(look: Mark) -> Markup:
    """A line takes the colour of the outline."""
    icon = tag("IconStyle", tag("scale", round(look.size / 6, 2)), tag("Icon", tag("href", icon_url(look))))
    paint = tag("color", "ff" + bytes.fromhex(look.outline[1:])[::-1].hex())
    return tag(
        "Style", icon, tag("LineStyle", paint, tag("width", 3)),
        tag("BalloonStyle", tag("text", "$[description]")),  # the usual balloon would read the name as HTML too
        id=_style_id(look),
    )


def _placemark(placemark: Placemark) -> list[Markup]:
    name, text, look, row, shape = placemark
    data = (tag("Data", tag("value", value), name=field) for field, value in plain(row).items() if value is not None)
    heading = _description(f"{name}\n{text}")
    style = tag("styleUrl", f"#{_style_id(look)}")
    return [tag("Placemark", tag("name", name), heading, style, tag("ExtendedData", data), _geometry(shape)), NEW_LINE]


def _geometry(shape: Any) -> Markup | None:
    if isinstance(shape, list):
        return tag("MultiGeometry", (tag("LineString", tag("tessellate", 1), _coordinates(line)) for line in shape))
    return None if shape is None else tag("Point", _coordinates(shape))


def _coordinates(points: Any) -> Markup:
    return tag("coordinates", " ".join(f"{decimal(x)},{decimal(y)}" for x, y in coordinates(points)))
