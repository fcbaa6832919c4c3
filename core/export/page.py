"""The sheets as one HTML file that needs no network, and prints each on pages of its own."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, groupby, zip_longest
from pathlib import Path
from typing import Any

from .marks import ALARM, ASSUMPTION
from .markup import NEW_LINE, Markup, joined, tag, with_breaks, write_text
from .results import FORMAT, VERSION, Results
from .sheet import Sheet, Table
from .sheets import Binder

CHANGE = "#fff0a8"  # behind a row that has changed. Its words say so too, for a printer with no colour
NEW_PAGE = "page-break-before: always"
STYLE = Markup("""
body { font: 10pt/1.3 "Segoe UI", "Noto Sans", Arial, sans-serif; color: #111; background: #fff; margin: 0 }
section, nav { max-width: 190mm; margin: 0 auto; padding: 6mm 4mm; overflow-wrap: anywhere }
section { border-top: 1px solid #999 }
nav p { margin: 1mm 0 } nav a { margin-left: 3mm; display: inline-block }
header { border-left: 3mm solid; padding-left: 3mm; margin-bottom: 3mm }
header p { margin: 0; font-size: 9pt; text-transform: uppercase; letter-spacing: .08em; color: #444 }
h1 { margin: 0; font-size: 17pt }
h2 { margin: 5mm 0 0; font-size: 13pt; break-after: avoid }
.message { border: 1px solid #555; padding: 2mm; break-inside: avoid }
svg { display: block; width: 100%; height: auto; margin-top: 3mm; break-inside: avoid }
table { border-collapse: collapse; width: 100%; margin-top: 3mm }
th, td { text-align: left; vertical-align: top; unicode-bidi: plaintext }
.facts th { width: 1%; white-space: nowrap; padding-right: 4mm }
.list { font-size: 9pt } .list th, .list td { padding: .7mm 1.2mm; line-height: 1.2; border-bottom: 1px solid #999 }
.list th { white-space: nowrap } .list .caption { font-size: 11pt; border: 0; white-space: normal }
tr { break-inside: avoid; -webkit-print-color-adjust: exact; print-color-adjust: exact }
@page { margin: 12mm }
@media print {
  nav { display: none }
  section { max-width: none; padding: 0; border: 0 }
  section + section { break-before: page }
}
""")


def write_page(results: Results, path: Path) -> None:
    sheets = Binder(results).sheets()
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width"),
        tag("meta", http_equiv="Content-Security-Policy", content="default-src 'none'; style-src 'unsafe-inline'"),
        tag("meta", name="generator", content=f"{FORMAT} {VERSION}"),
        tag("title", results.title),
        tag("style", STYLE),
    )
    body = tag("body", _contents(sheets), ((NEW_LINE, _section(sheet, number)) for number, sheet in enumerate(sheets)))
    write_text(path, "<!DOCTYPE html>\n" + tag("html", head, body, lang="en"))


def qt_html(sheet: Sheet, map_url: str, map_width: int) -> str:
    """One sheet in the part of HTML that a QTextDocument knows.

    The caller adds each of `sheet.maps` as a resource, under `map_url` and its number from 0.
    """
    numbers = count()

    def picture(svg: str) -> Markup | None:
        return tag("p", tag("img", src=f"{map_url}{next(numbers)}", width=map_width)) if svg else None

    title = tag("h1", _swatch(sheet.colour), sheet.title, style="margin-top: 0")
    rules = "border-collapse: collapse; border-style: solid; border-color: #aaaaaa; margin-top: 8px"
    look = {"width": "100%", "border": 1, "cellspacing": 0, "cellpadding": 3}
    parts = [tag("p", sheet.kind.upper(), style="margin: 0"), title, _facts(sheet), _message(sheet), picture(sheet.map)]
    for table in sheet.tables:
        style = f"{rules}; {NEW_PAGE}" if table.begins_page and not table.heading else rules
        parts += [_heading(table), picture(table.map), _table(table, **look, style=style)]
    return joined(parts)


def _contents(sheets: Sequence[Sheet]) -> Markup:
    groups = groupby((entry for entry in enumerate(sheets) if entry[1].kind != "summary"), lambda entry: entry[1].kind)
    return tag(
        "nav",
        (
            tag(
                "p",
                tag("b", f"{kind.capitalize()}s"),
                (tag("a", sheet.title, href=f"#sheet-{number}") for number, sheet in group),
            )
            for kind, group in groups
        ),
    )


def _section(sheet: Sheet, number: int) -> Markup:
    header = tag("header", tag("p", sheet.kind), tag("h1", sheet.title), style=f"border-color: {sheet.colour}")
    parts = ((_heading(table), Markup(table.map), _table(table, class_="list")) for table in sheet.tables)
    return tag("section", header, _facts(sheet), _message(sheet), Markup(sheet.map), parts, id=f"sheet-{number}")


def _heading(table: Table) -> Markup | None:
    return tag("h2", table.heading, style=NEW_PAGE if table.begins_page else None) if table.heading else None


def _message(sheet: Sheet) -> Markup | None:
    return tag("p", tag("strong", "Radio or SMS: "), sheet.message, class_="message") if sheet.message else None


def _facts(sheet: Sheet) -> Markup:
    def row(name: str, text: str) -> Markup:
        style = f"color: {ALARM}; font-weight: bold" if name in sheet.urgent else None
        return tag("tr", tag("th", name, " ", align="left", style=style), tag("td", with_breaks(text), style=style))

    return tag("table", (row(*fact) for fact in sheet.facts), class_="facts", cellpadding=1)


def _table(table: Table, **attributes: Any) -> Markup:
    # The caption is a row of the head, so that a page that comes loose still says whose it is.
    caption = tag("tr", tag("th", table.caption, colspan=len(table.header), class_="caption", align="left"))
    header = tag(
        "tr", (tag("th", name, width=f"{width}%", align="left") for name, width in zip(table.header, table.widths))
    )
    rows = (
        (_row(row, colour, len(table.header), number in table.marked), NEW_LINE)
        for number, (row, colour) in enumerate(zip_longest(table.rows, table.colours))
    )
    return tag("table", tag("thead", caption, header), tag("tbody", rows), **attributes)


def _row(cells: Sequence[str], colour: str | None, columns: int, is_marked: bool) -> Markup:
    first, *others = map(with_breaks, cells)
    if len(cells) < columns:
        paper = CHANGE if is_marked else ASSUMPTION.colour
        return tag("tr", tag("td", tag("b", first)), tag("td", others, colspan=columns - 1), bgcolor=paper)
    if is_marked:
        stressed = tag("b", first), *others[:-1], tag("b", others[-1])
        return tag("tr", (tag("td", cell) for cell in stressed), bgcolor=CHANGE)
    return tag("tr", tag("td", colour and _swatch(colour), first), (tag("td", cell) for cell in others))


def _swatch(colour: str) -> Markup:
    return tag("span", "\u25a0 ", style=f"color: {colour}")
