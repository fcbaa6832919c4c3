"""The printable sheets as a PDF. It needs no widget, so it runs in a task and under qgis_process."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QBuffer, QByteArray, QIODevice, QMarginsF, QRectF, QSizeF, Qt, QUrl
from qgis.PyQt.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFont,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
    QTextTable,
)
from qgis.PyQt.QtSvg import QSvgRenderer

from ...core.base.atomic import replacing
from ...core.export import Edition
from ...core.export.page import qt_html
from ...core.export.sheet import Sheet
from ...core.export.sheets import sheets
from ...core.model.monitor import Monitor
from ...core.model.plan import Plan
from ..common.i18n import tr

if TYPE_CHECKING:
    from ...core.prepare.operation import Operation

DPI = 96  # so that the sheets' pixels are a browser's
MARGIN_MM = 12
FOOTER = 22
_MAP = "sheet:map"


def write_pdf(
    operation: Operation, plan: Plan, path: str | Path, start: datetime | None = None, monitor: Monitor | None = None,
    edition: Edition | None = None,
) -> None:
    """On A4, with each sheet on pages of its own. A plan that fails the check is refused."""
    monitor, binder = monitor or Monitor(), sheets(operation, plan, start, edition)
    buffer = QBuffer()  # since Qt would not tell of a full disk
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(*[MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)
    writer.setTitle(binder[0].title)
    writer.setCreator("Relief Routes")
    with QPainter(writer) as painter:
        for number, sheet in enumerate(binder):
            monitor.raise_if_cancelled()
            monitor.report(tr("Printing the sheets"), number / len(binder))
            if number:
                writer.newPage()
            _print(sheet, writer, painter)
    with replacing(path) as draft:
        draft.write_bytes(bytes(buffer.data()))


def _print(sheet: Sheet, writer: QPdfWriter, painter: QPainter) -> None:
    drawings = [QSvgRenderer(QByteArray(svg.encode())) for svg in sheet.maps]
    document = _laid_out(sheet, writer, drawings)
    while sheet.kind == "driver" and (parted := _parted_row(document)):  # Qt would part a stop from its notes
        sheet = sheet.broken_before(*parted)
        document = _laid_out(sheet, writer, drawings)
    size, pages = document.pageSize(), document.pageCount()
    for page in range(pages):
        if page:
            writer.newPage()
        context = QAbstractTextDocumentLayout.PaintContext()
        context.clip = QRectF(0, page * size.height(), size.width(), size.height())
        context.palette.setColor(QPalette.ColorRole.Text, QColor("black"))  # whatever QGIS's theme
        painter.save()
        painter.translate(0, -context.clip.top())
        painter.setClipRect(context.clip)
        document.documentLayout().draw(painter, context)
        for drawing, place in zip(drawings, _places_of_maps(document)):
            if place.intersects(context.clip):
                painter.setClipRect(place)
                drawing.render(painter, place)
        painter.restore()
        painter.setFont(document.defaultFont())
        painter.setPen(QColor("#555555"))
        footer = tr("{0}: page {1} of {2}").format(sheet.title, page + 1, pages)
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(QRectF(0, size.height(), size.width(), FOOTER), corner, footer)


def _laid_out(sheet: Sheet, writer: QPdfWriter, drawings: list[QSvgRenderer]) -> QTextDocument:
    document, font = QTextDocument(), QFont()
    font.setPointSizeF(8)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    document.setDefaultFont(font)
    document.setUseDesignMetrics(True)
    document.setDocumentMargin(1)
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(qt_html(sheet, _MAP, writer.width() - 4))
    for number, drawing in enumerate(drawings):  # a blank keeps a map's place, so that the map stays sharp lines
        blank = QImage(drawing.defaultSize(), QImage.Format.Format_RGB32)
        blank.fill(QColor("white"))
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(f"{_MAP}{number}"), blank)
    document.setPageSize(QSizeF(writer.width(), writer.height() - FOOTER))
    return document


def _parted_row(document: QTextDocument) -> tuple[int, int] | None:
    """The first row that the end of a page cuts through, by its table's place in the sheet and its own."""
    layout, page = document.documentLayout(), document.pageSize().height()
    _, *tables = (frame for frame in document.rootFrame().childFrames() if isinstance(frame, QTextTable))  # the facts
    for number, table in enumerate(tables):
        head = table.format().headerRowCount()
        for row in range(head + 1, table.rows()):  # to move the first would leave a table with none
            cells = [table.cellAt(row, column) for column in range(table.columns())]
            top = layout.blockBoundingRect(cells[0].firstCursorPosition().block()).top()
            bottom = max(layout.blockBoundingRect(cell.lastCursorPosition().block()).bottom() for cell in cells)
            if top // page < (bottom - 1) // page:
                return number, row - head
    return None


def _places_of_maps(document: QTextDocument) -> Iterator[QRectF]:
    block = document.begin()
    while block.isValid():
        if any(run.format.isImageFormat() for run in block.textFormats()):
            line = block.layout().lineAt(0)
            corner = document.documentLayout().blockBoundingRect(block).topLeft() + line.position()
            yield QRectF(corner, QSizeF(line.naturalTextWidth(), line.ascent()))
        block = block.next()
