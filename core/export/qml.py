"""The pieces of QML, the XML in which QGIS keeps a layer's style. Sizes are in mm."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .marks import LABEL_HALO_MM, LABEL_POINTS, WHITE, Mark
from .markup import Markup, tag

_AROUND_POINT = 6  # QGIS's "cartographic" placement
_FROM_EXPRESSION = 3


class Symbol(NamedTuple):
    kind: str  # marker or line
    layers: Sequence[Markup]  # lowest first
    opacity: str = ""  # an expression, in percent

    def named(self, name: Any) -> Markup:
        opacity = _computed("data_defined_properties", {"alpha": self.opacity} if self.opacity else {})
        return tag("symbol", opacity, self.layers, type=self.kind, name=name, alpha=1, clip_to_extent=1)


def document(renderer: Markup, tip: str, labels: Sequence[Markup] = (), opacity: float = 1) -> Markup:
    """`tip` is an expression. A map tip is HTML, and the planner's names must stay text in it."""
    rules = [tag("rule", each, key=f"label{index}") for index, each in enumerate(labels)]
    labeling = tag("labeling", labels, type="simple")
    if len(labels) > 1:
        labeling = tag("labeling", tag("rules", rules, key="labels"), type="rule-based")
    return tag(
        "qgis", renderer, labeling if labels else None, tag("layerOpacity", opacity), tag("previewExpression", tip),
        tag("mapTip", f"[% replace({tip}, array('&', '<'), array('&amp;', '&lt;')) %]"),
        version="3.22.0", labelsEnabled=int(bool(labels)),
    )


def quoted(text: str) -> str:
    """As a string in an expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def single(symbol: Symbol) -> Markup:
    return tag("renderer-v2", _symbols([symbol]), type="singleSymbol")


def by_value(field: str, symbols: Mapping[str, Symbol]) -> Markup:
    """Categories match a name as a value, where rules would put it into an expression."""
    listed = (tag("category", value=name, label=name, symbol=at, render="true") for at, name in enumerate(symbols))
    return tag(
        "renderer-v2", tag("categories", listed), _symbols(symbols.values()), type="categorizedSymbol", attr=field
    )


def by_rule(*rules: tuple[Symbol, str, str]) -> Markup:
    """Each is a symbol, its condition and its title."""
    listed = (
        tag("rule", key=f"rule{index}", label=title, filter=condition, symbol=index)
        for index, (_, condition, title) in enumerate(rules)
    )
    symbols = _symbols(symbol for symbol, _, _ in rules)
    return tag("renderer-v2", tag("rules", listed, key="rules"), symbols, type="RuleRenderer")


def marker(mark: Mark, **computed: str) -> Symbol:
    """`computed` holds expressions, by QML's name for the property that each sets."""
    look = {
        "name": mark.shape, "color": _rgba(mark.colour), "size": mark.size, "outline_color": _rgba(mark.outline),
        "outline_width": mark.width,
    }
    return Symbol("marker", [_layer("SimpleMarker", look, computed)])


def line(colour: str, width: float, offset: float = 0, effect: Markup | None = None, **computed: str) -> Markup:
    look = {"line_color": _rgba(colour), "line_width": width, "joinstyle": "round", "capstyle": "round"}
    return _layer("SimpleLine", {**look, "offset": offset}, computed, effect)


def along_line(head: Symbol, every: float, first: float, offset: float) -> Markup:
    look = {"interval": every, "offset_along_line": first, "offset": offset, "rotate": 1, "average_angle_length": 4}
    return _layer("MarkerLine", look, {}, head.named("@head"))


def shadow(colour: str) -> Markup:
    """An effect that draws only a sharp copy in this colour."""
    look = {"color": _rgba(colour), "offset_distance": 0, "blur_level": 0, "blend_mode": 0, "opacity": 1, "enabled": 1}
    return tag("effect", _options(look), type="dropShadow")


def label(expression: str, colour: str, distance: float, priority: int) -> Markup:
    halo = tag(
        "text-buffer", bufferDraw=1, bufferSize=LABEL_HALO_MM, bufferSizeUnits="MM", bufferColor=_rgba(WHITE),
        bufferOpacity=1, bufferJoinStyle=128,  # round
    )
    text = tag(
        "text-style", halo, fieldName=expression, isExpression=1, fontSize=LABEL_POINTS, fontWeight=50,
        fontSizeUnit="Point", textColor=_rgba(colour), textOpacity=1, allowHtml=0, multilineHeight=1,
    )
    placement = tag("placement", placement=_AROUND_POINT, dist=distance, distUnits="MM", priority=priority)
    return tag("settings", text, placement, tag("rendering", drawLabels=1, obstacle=1))


def _symbols(symbols: Iterable[Symbol]) -> Markup:
    return tag("symbols", (symbol.named(index) for index, symbol in enumerate(symbols)))


def _layer(kind: str, look: Mapping[str, Any], computed: Mapping[str, str], inner: Markup | None = None) -> Markup:
    return tag("layer", _options(look), _computed("data_defined_properties", computed), inner, class_=kind, enabled=1)


def _computed(element: str, expressions: Mapping[str, str]) -> Markup:
    properties = {
        name: {"active": True, "expression": text, "type": _FROM_EXPRESSION} for name, text in expressions.items()
    }
    return tag(element, _options({"name": "", "properties": properties, "type": "collection"}))


def _options(value: Any, name: str | None = None) -> Markup:
    if isinstance(value, Mapping):
        return tag("Option", (_options(item, key) for key, item in value.items()), type="Map", name=name)
    if isinstance(value, bool):
        return tag("Option", type="bool", name=name, value=str(value).lower())
    return tag("Option", type="QString", name=name, value=value)


def _rgba(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour[1:] + "ff")))
