"""Writes .xlsx workbooks with the standard library, since QGIS does not always ship openpyxl."""

from __future__ import annotations

import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from html import escape
from pathlib import Path
from typing import Any

from ...base.atomic import not_written, replacing
from ...base.moments import SPREADSHEET_EPOCH
from ...base.names import unused_name
from .xlsx_cells import column_letters

_LAST_ROW = 1_048_576
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_PLAIN, _HEADING, _OPTIONAL_HEADING, _TEXT, _DATE = range(5)  # the cellXfs below
_STYLES = f"""<styleSheet {_MAIN}>
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm"/></numFmts>
<fonts count="3"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><color rgb="FFFFFFFF"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><color rgb="FF1F2933"/><name val="Calibri"/></font></fonts>
<fills count="4"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FF1F4E79"/></patternFill></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFDDE7F0"/></patternFill></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="5"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="2" borderId="0" xfId="0" applyFont="1" applyFill="1"/>
<xf numFmtId="0" fontId="2" fillId="3" borderId="0" xfId="0" applyFont="1" applyFill="1"/>
<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""


@dataclass(frozen=True)
class Guide:
    """What helps someone to fill in a column."""

    prompt: str = ""  # shown beside the selected cell
    optional: bool = False  # its heading is pale
    is_text: bool = False  # so that 007 or 1-2 stays as typed
    choices: Sequence[str] = ()  # a drop-down of these
    choices_from: str = ""  # or of the first column of this sheet
    between: tuple[float, float] | None = None  # or a number in this range


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]  # text, numbers, booleans, datetimes and None; text is never a formula
    guides: Mapping[str, Guide] = field(default_factory=dict)  # by column


def write_workbook(path: str | Path, sheets: Iterable[Sheet]) -> None:
    sheets = list(sheets)
    for sheet in sheets:
        if len(sheet.rows) >= _LAST_ROW:
            raise not_written(path, f"{sheet.name} has more rows than a workbook holds. Save it as CSV.")
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _parts(sheets):
            archive.writestr(name, (_PROLOGUE + content).encode("utf-8", "replace"))


def _parts(sheets: Sequence[Sheet]) -> Iterator[tuple[str, str]]:
    parts = [("worksheet", f"worksheets/sheet{number}.xml") for number in range(1, len(sheets) + 1)]
    parts += [("styles", "styles.xml"), ("sharedStrings", "sharedStrings.xml")]
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, name in [("sheet.main", "workbook.xml"), *parts]
    )
    yield "[Content_Types].xml", (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="xml" ContentType="application/xml"/>'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f"{types}</Types>"
    )
    yield "_rels/.rels", _links([("officeDocument", "xl/workbook.xml")])
    yield "xl/_rels/workbook.xml.rels", _links(parts)
    tabs = "".join(
        f'<sheet name="{_xml(name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(_tab_names(sheets), 1)
    )
    yield "xl/workbook.xml", (
        f'<workbook {_MAIN} xmlns:r="{_LINKS}"><bookViews><workbookView tabRatio="850"/></bookViews>'
        f"<sheets>{tabs}</sheets></workbook>"
    )
    yield "xl/styles.xml", _STYLES
    strings: dict[str, int] = {}
    for sheet, (_, name) in zip(sheets, parts):
        yield f"xl/{name}", _worksheet(sheet, strings)
    items = "".join(f'<si><t xml:space="preserve">{_xml(text)}</t></si>' for text in strings)
    yield "xl/sharedStrings.xml", f"<sst {_MAIN}>{items}</sst>"


def _links(parts: Sequence[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{name}"/>'
        for number, (kind, name) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _tab_names(sheets: Sequence[Sheet]) -> list[str]:
    """Excel refuses some characters, more than 31 of them, and a name that is repeated."""
    names: list[str] = []
    for number, sheet in enumerate(sheets, 1):
        name = re.sub(r"[\x00-\x1f\[\]:*?/\\]", " ", sheet.name)[:31].strip("' ") or "Sheet"
        names.append(name if unused_name(name, names) == name else unused_name(f"{name[:24]} ({number})", names))
    return names


def _xml(text: str) -> str:
    return escape(_NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text))


def _worksheet(sheet: Sheet, strings: dict[str, int]) -> str:
    guides = [sheet.guides.get(name, Guide()) for name in sheet.columns]
    headings = [_OPTIONAL_HEADING if guide.optional else _HEADING for guide in guides]
    styles = [_TEXT if guide.is_text else _PLAIN for guide in guides]
    letters = [column_letters(index) for index in range(len(guides))]
    widths = "".join(
        f'<col min="{index + 1}" max="{index + 1}" width="{_width(sheet, index)}" style="{style}" customWidth="1"/>'
        for index, style in enumerate(styles)
    )
    rows = []
    for number, values in enumerate([sheet.columns, *sheet.rows], 1):
        cells = zip(letters, values, headings if number == 1 else styles)
        row = "".join(_cell(f"{letter}{number}", value, style, strings) for letter, value, style in cells)
        rows.append(f'<row r="{number}">{row}</row>')
    rules = [_validation(*column) for column in zip(letters, sheet.columns, guides) if column[1] in sheet.guides]
    return (
        f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f'{widths and f"<cols>{widths}</cols>"}<sheetData>{"".join(rows)}</sheetData>'
        + (f'<dataValidations count="{len(rules)}">{"".join(rules)}</dataValidations>' if rules else "")
        + "</worksheet>"
    )


def _width(sheet: Sheet, index: int) -> int:
    values = [sheet.columns[index], *(row[index] for row in sheet.rows[:200] if index < len(row))]
    longest = max(len(value) if isinstance(value, str) else 16 * isinstance(value, datetime) for value in values)
    return min(max(longest + 3, 12), 110)


def _cell(reference: str, value: Any, style: int, strings: dict[str, int]) -> str:
    if hasattr(value, "item"):  # numpy's scalars
        value = value.item()
    if value is None or value == "" or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, bool):
        kind, value = "b", int(value)
    elif isinstance(value, datetime):
        kind, style, value = "n", _DATE, (value.replace(tzinfo=None) - SPREADSHEET_EPOCH).total_seconds() / 86400
    elif isinstance(value, (int, float)):
        kind = "n"
    else:
        kind, value = "s", strings.setdefault(str(value)[:32_767], len(strings))
    return f'<c r="{reference}" s="{style}" t="{kind}"><v>{value}</v></c>'


def _validation(letter: str, title: str, guide: Guide) -> str:
    rule, formulas = "", []
    if guide.choices:
        rule, formulas = 'type="list" showErrorMessage="1"', [f'"{",".join(guide.choices)}"']
    elif guide.choices_from:  # it does not insist, since the other sheet may be filled in later
        rule, formulas = 'type="list"', [f"'{guide.choices_from}'!$A$2:$A$2001"]
    elif guide.between:
        low, high = guide.between
        rule = f'type="decimal" showErrorMessage="1" error="Type a number from {low:,} to {high:,}, with no unit."'
        formulas = [str(low), str(high)]
    inner = "".join(f"<formula{number}>{_xml(text)}</formula{number}>" for number, text in enumerate(formulas, 1))
    return (
        f'<dataValidation {rule} allowBlank="1" showInputMessage="1" promptTitle="{_xml(title[:32])}" '
        f'prompt="{_xml(guide.prompt[:255])}" sqref="{letter}2:{letter}{_LAST_ROW}">{inner}</dataValidation>'
    )
