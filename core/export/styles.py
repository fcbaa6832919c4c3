"""How the result layers look, as QML: for the dock, Processing and the exported GeoPackage alike.

A style depends only on its layer's own fields and variables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ..model.plan import STRANDED
from . import marks, qml
from .marks import ALARM, Mark
from .qml import Symbol

LANE_MM = 0.62
ALL_LANES_MM = 5.0  # many vehicles on one road get narrower lanes
STOP_LABELS_SCALE = 20_000
FADED = "relief_routes_faded"  # a variable of Cascade, whose halo would distract from a selection
# From QGIS 3.30, is_selected() and num_selected() wait for the main thread, which hangs if that is waiting for the map.
SELECTED = "relief_routes_selected"  # a variable of each layer: its selected ids, with commas around each
IS_SELECTED = f"(coalesce(strpos(@{SELECTED}, ',' || $id || ','), 0) > 0)"
ANY_SELECTED = f"(coalesce(@{SELECTED}, '') <> '')"
_FIRST_AT_SITE = "$id = minimum($id, group_by := site)"


@dataclass(frozen=True)
class Styles:
    tr: Callable[[str], str] = str  # give it literals, which scripts/translations.py collects
    names_sites: bool = False  # for a map without the scenario's layers, which would name them
    short_sites: Sequence[str] = ()  # which Unserved then names, so Stops does not
    start: datetime | None = None  # for layers that hold UTC, where labels must still tell the operation's own clock

    def of(self, name: str, rows: Iterable[Any]) -> str:
        """`name` is one of report.shown_layers. `rows` are that layer's, as mappings or as QGIS's features."""
        styles = {
            "Routes": self._routes, "Stops": self._stops, "Ports": self._ports, "Cascade": self._cascade,
            "Unserved": self._unserved, "Assumptions": self._assumptions,
        }
        return styles[name](list(rows))

    def _routes(self, legs: Sequence[Any]) -> str:
        """Each vehicle keeps right, in a lane of its own, so that routes along one road all show."""
        vehicles = sorted({(leg["rank"], leg["vehicle"], leg["colour"], leg["lane"]) for leg in legs})
        lane_mm = min(LANE_MM, ALL_LANES_MM / (1 + max((lane for *_, lane in vehicles), default=0)))
        symbols = {name: _route(colour, lane_mm * (lane + 0.55), lane_mm) for _, name, colour, lane in vehicles}
        tip = f"""vehicle || ': ' || from_site || ' ' || {self._time("depart")} || ' → ' || to_site || ' '
            || {self._time("arrive")} || if(aboard, ', ' || aboard, '')"""
        return qml.document(qml.by_value("vehicle", symbols), tip)

    def _stops(self, _: Sequence[Any]) -> str:
        """A ring round the site. Order and time show for selected stops, and from close by, with the cargo, for all."""
        tr = self.tr
        ring = qml.marker(marks.STOP, outlineColor="colour", size=f"if({IS_SELECTED}, 6, {marks.STOP.size})")
        renderer = qml.by_rule(
            (qml.marker(marks.LATE), "late_min > 0", tr("Late")), (qml.marker(marks.REFUEL), "refuel", tr("Refuels")),
            (ring, "", tr("Stop")),
        )
        short = f"""'#' || stop || ' ' || {self._time("arrive")} || {_part("shift > 1", tr("shift {0}"), "shift")}"""
        cargo = " || ".join((
            "if(unload, ' ↓ ' || unload, '') || if(load, ' ↑ ' || load, '')", _part("tasks", tr("does {0}"), "tasks"),
            _part("refuel", tr("refuels"), "''"), _part("wait_min > 0", tr("waits {0} min"), "ceil(wait_min)"),
            *(
                _part(f"{field}_min IS NOT NULL", text, self._time(field))
                for field, text in (("opens", tr("opens {0}")), ("due", tr("due {0}")), ("closes", tr("closes {0}")))
            ),
        ))
        close = f"@map_scale < {STOP_LABELS_SCALE} AND ({IS_SELECTED} OR NOT {ANY_SELECTED})"
        text = f"CASE WHEN {close} THEN {short} || {cargo} WHEN {IS_SELECTED} THEN {short} END"
        latest = "CASE WHEN late_min > 0 THEN late_min = maximum(late_min, group_by := site) END"
        minutes = "max(round(late_min), 1)"
        length = f"if({minutes} < 60, {minutes}, floor({minutes} / 60) || ' h ' || lpad({minutes} % 60, 2, '0'))"
        late = _filled(tr("{0} min late"), length)
        labels = [qml.label(text, "#000000", 3.2, 6), qml.label(f"CASE WHEN {latest} THEN {late} END", ALARM, 4.2, 9)]
        if self.names_sites:
            is_short = f"array_contains(array({', '.join(map(qml.quoted, self.short_sites))}), site)"
            labels.append(qml.label(f"CASE WHEN NOT {is_short} AND {_FIRST_AT_SITE} THEN site END", "#333333", 3.2, 7))
        tip = f"vehicle || ': ' || {short} || ' ' || site || {cargo} || if(late_min > 0, ', ' || {late}, '')"
        return qml.document(renderer, tip, labels)

    def _ports(self, _: Sequence[Any]) -> str:
        tr = self.tr
        renderer = qml.by_rule(
            (qml.marker(marks.HANDOVER), "wait_min = 0", tr("Hand-over")),
            (qml.marker(marks.HANDOVER_WITH_WAIT), "wait_min > 0", tr("Hand-over with a wait")),
        )
        wait = _part("wait_min > 0", tr("waits {0} min"), "ceil(wait_min)")
        text = f"giver || ' → ' || taker || ': ' || round(quantity, 2) || ' ' || cargo || {wait}"
        label = qml.label(f"CASE WHEN {IS_SELECTED} THEN {text} END", "#003d6b", 4.5, 8)
        return qml.document(renderer, f"port || ': ' || {text}", [label])

    def _cascade(self, routes: Sequence[Any]) -> str:
        tr = self.tr
        longest = float(max((route["duration_min"] for route in routes), default=0) or 1)
        halo = Symbol("line", [qml.line("#1f2933", 4.4)], f"if(@{FADED}, 0, 100)")
        rest = Symbol("line", [qml.line("#1f2933", 0.3, outlineWidth=f"0.05 + 0.25 * duration_min / {longest!r}")])
        renderer = qml.by_rule((halo, "rank = 1", tr("Longest route")), (rest, "rank > 1", tr("Others, by duration")))
        return qml.document(renderer, "rank || '. ' || vehicle || ': ' || round(duration_min) || ' min'", opacity=0.25)

    def _unserved(self, _: Sequence[Any]) -> str:
        tr = self.tr
        lacks = "concatenate(round(quantity, 2) || ' ' || cargo, group_by := site, concatenator := ', ')"
        stranded, unserved = _filled(tr("Stranded: {0}"), lacks), _filled(tr("Unserved: {0}"), lacks)
        text = "site || '\\n' || " * self.names_sites + f"if(cause = '{STRANDED}', {stranded}, {unserved})"
        label = qml.label(f"CASE WHEN {_FIRST_AT_SITE} THEN {text} END", ALARM, 4.5, 10)
        aboard = _part("vehicle", tr("aboard {0}"), "vehicle")
        priority = _part("priority IS NOT NULL", tr("priority {0} (3 outranks 1)"), "priority")
        tip = f"site || ': ' || round(quantity, 2) || ' ' || cargo || {aboard} || {priority} || '. ' || reason"
        return qml.document(qml.single(qml.marker(marks.UNSERVED)), tip, [label])

    def _assumptions(self, _: Sequence[Any]) -> str:
        """One mark for each place, however many legs pass it. Its number, and from close by what it is."""
        first = '$id = minimum($id, group_by := "number")'
        renderer = qml.by_rule((qml.marker(marks.ASSUMPTION), f"{first} OR {IS_SELECTED}", self.tr("Assumed passable")))
        subject = """regexp_substr("text", '^(.*?)(?:, [0-9,.]+ k?m)?: [^:]*$')"""
        text = f"""'A' || "number" || if(@map_scale < {STOP_LABELS_SCALE}, ' ' || {subject}, '')"""
        label = qml.label(f"CASE WHEN {first} THEN {text} END", marks.CAUTION, 2.8, 6)
        return qml.document(renderer, "concat('A', \"number\", ' ', \"text\")", [label])

    def _time(self, field: str) -> str:
        """An expression for a time as Clock.time_text tells it."""
        if self.start is not None:
            of_day = 60 * self.start.hour + self.start.minute + self.start.second / 60
            minutes = f'round("{field}_min" + {of_day!r})'
            return f"lpad(floor({minutes} / 60) % 24, 2, '0') || ':' || lpad({minutes} % 60, 2, '0')"
        minutes = f'round("{field}_min")'
        since_start = f"'+' || floor({minutes} / 60) || ':' || lpad({minutes} % 60, 2, '0')"
        return f"""coalesce(format_date("{field}" + to_interval('30 seconds'), 'HH:mm'), {since_start})"""


def _route(colour: str, offset: float, lane_mm: float) -> Symbol:
    """A selected leg is wide, and the others fade."""
    width = max(0.8 * lane_mm, 0.25)
    stroke = qml.line(colour, width, offset, outlineWidth=f"if({IS_SELECTED}, 2.2, {width})")
    # QGIS paints all of a selected feature yellow, but for its shadow. So a shadow keeps the vehicle's colour.
    core = qml.line(colour, 0.9, offset, qml.shadow(colour), enabled=IS_SELECTED)
    head = qml.marker(Mark("filled_arrowhead", colour, 2.6, colour, 0.1), size=f"if({IS_SELECTED}, 4, 2.6)")
    arrows = qml.along_line(head, 24, 7 + 4 * offset, offset)  # staggered, so that neighbours' do not hide each other
    return Symbol("line", [stroke, core, arrows], f"if({ANY_SELECTED} AND NOT {IS_SELECTED}, 15, 100)")


def _part(condition: str, template: str, value: str) -> str:
    """One more item of a list with commas, or nothing."""
    return f"if({condition}, ', ' || {_filled(template, value)}, '')"


def _filled(template: str, value: str) -> str:
    return f"replace({qml.quoted(template)}, '{{0}}', {value})"
