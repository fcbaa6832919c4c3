"""QGIS styles (QML) for the result layers, written without QGIS."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .markup import Markup, tag

PORT_COLOUR, UNSERVED_COLOUR = "#1f2933", "#c1121f"
WHITE = "#ffffff"
LANE_MM = 0.7
_LANE_OFFSET = f'("lane" % 6 + 0.5) * {LANE_MM}'  # to the right; more lanes than that would leave the road


def layer_style(name: str, colours: Mapping[str, str]) -> str:
    """`colours` is by vehicle."""
    styles = {"Routes": _routes, "Stops": _stops, "Ports": _ports, "Cascade": _cascade, "Unserved": _unserved}
    parts = styles[name](colours)
    return tag("qgis", parts, version="3.22.0", styleCategories="Symbology|Labeling", labelsEnabled=int(len(parts) > 1))


def _routes(colours: Mapping[str, str]) -> list[Markup]:
    def symbol(index: int, colour: str) -> Markup:
        arrow = _symbol("marker", f"@{index}@1", _marker("filled_arrowhead", colour, 2.8, outline_style="no"))
        line = _layer(
            "SimpleLine",
            {"offset": _LANE_OFFSET},
            line_color=_rgba(colour),
            line_width=LANE_MM - 0.1,
            joinstyle="round",
            capstyle="round",
        )
        arrows = _layer("MarkerLine", {"offset": _LANE_OFFSET}, arrow, interval=30, offset_along_line=12, rotate=1)
        return _symbol("line", index, line, arrows)

    return [_by_vehicle(colours, [symbol(index, colour) for index, colour in enumerate(colours.values())])]


def _stops(colours: Mapping[str, str]) -> list[Markup]:
    symbols = [
        _symbol("marker", index, _marker("circle", colour, 2.8)) for index, colour in enumerate(colours.values())
    ]
    return [_by_vehicle(colours, symbols), _labels("site", PORT_COLOUR)]


def _ports(_: Mapping[str, str]) -> list[Markup]:
    return [_single(_symbol("marker", 0, _marker("diamond", PORT_COLOUR, 4.5)))]


def _cascade(_: Mapping[str, str]) -> list[Markup]:
    """A glow under the longest route."""
    rules = (("Longest route", '"rank" = 1', "#ffd60a", 130, 4.0), ("Other routes", '"rank" > 1', "#9aa5b1", 60, 0.3))
    symbols = [
        _symbol(
            "line",
            index,
            _layer("SimpleLine", line_color=_rgba(colour), line_width=width, joinstyle="round", capstyle="round"),
            alpha=round(opacity / 255, 2),
        )
        for index, (_, _, colour, opacity, width) in enumerate(rules)
    ]
    listed = (
        tag("rule", key=f"rule{index}", label=label, filter=condition, symbol=index)
        for index, (label, condition, *_) in enumerate(rules)
    )
    return [tag("renderer-v2", tag("rules", listed, key="rules"), tag("symbols", symbols), type="RuleRenderer")]


def _unserved(_: Mapping[str, str]) -> list[Markup]:
    symbol = _symbol("marker", 0, _marker("cross_fill", UNSERVED_COLOUR, 5, angle=45))
    return [_single(symbol), _labels("site", UNSERVED_COLOUR)]


def _single(symbol: Markup) -> Markup:
    return tag("renderer-v2", tag("symbols", symbol), type="singleSymbol")


def _by_vehicle(colours: Mapping[str, str], symbols: list[Markup]) -> Markup:
    # Categories match a name as a value, where rules would put it into an expression.
    categories = (
        tag("category", value=name, label=name, symbol=index, render="true") for index, name in enumerate(colours)
    )
    return tag(
        "renderer-v2", tag("categories", categories), tag("symbols", symbols), type="categorizedSymbol", attr="vehicle"
    )


def _symbol(kind: str, name: Any, *layers: Markup, alpha: float = 1) -> Markup:
    return tag("symbol", layers, type=kind, name=name, alpha=alpha, clip_to_extent=1)


def _marker(shape: str, colour: str, size: float, **more: Any) -> Markup:
    return _layer(
        "SimpleMarker",
        name=shape,
        color=_rgba(colour),
        size=size,
        outline_color=_rgba(WHITE),
        outline_width=0.3,
        **more,
    )


def _layer(
    kind: str, computed: Mapping[str, str] | None = None, inner: Markup | None = None, **settings: Any
) -> Markup:
    return tag(
        "layer", _options(settings), _computed("data_defined_properties", computed or {}), inner, class_=kind, enabled=1
    )


def _labels(field: str, colour: str) -> Markup:
    """Once for each site, however many features stand on it."""
    halo = tag(
        "text-buffer", bufferDraw=1, bufferSize=0.9, bufferSizeUnits="MM", bufferColor=_rgba(WHITE), bufferOpacity=1
    )
    text = tag(
        "text-style",
        halo,
        fieldName=field,
        isExpression=0,
        fontSize=9,
        fontWeight=50,
        fontSizeUnit="Point",
        textColor=_rgba(colour),
        textOpacity=1,
        allowHtml=0,
        multilineHeight=1,
    )
    first_there = _computed("dd_properties", {"Show": f'$id = minimum($id, group_by:="{field}")'})
    placement = tag("placement", placement=0, dist=2.5, distUnits="MM", priority=5)
    return tag("labeling", tag("settings", text, placement, tag("rendering", drawLabels=1), first_there), type="simple")


def _computed(element: str, expressions: Mapping[str, str]) -> Markup:
    properties = {name: {"active": True, "expression": text, "type": 3} for name, text in expressions.items()}
    return tag(element, _options({"name": "", "properties": properties, "type": "collection"}))


def _options(value: Any, name: str | None = None) -> Markup:
    if isinstance(value, Mapping):
        return tag("Option", (_options(item, key) for key, item in value.items()), type="Map", name=name)
    if isinstance(value, bool):
        return tag("Option", type="bool", name=name, value=str(value).lower())
    return tag("Option", type="QString", name=name, value=value)


def _rgba(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour[1:] + "ff")))
