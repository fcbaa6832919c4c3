"""Rich text in the dock, in the colours of QGIS's theme. Whatever a planner typed goes through `escape`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import repeat

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QFrame, QTextBrowser, QWidget

__all__ = ["Page", "escape", "heading", "ink", "is_dark", "table"]

_INKS = ("text", "quiet", "good", "bad", "link", "band", "caution")
_LIGHT = dict(zip(_INKS, ("#1f1f1f", "#5c5c5c", "#00694d", "#b3001b", "#0060a8", "#eef2f5", "#7a3e9d")))
_DARK = dict(zip(_INKS, ("#eeeeee", "#b8b8b8", "#7fe0bd", "#ffb3a8", "#9fd3ff", "#34383c", "#e0b8ff")))
_STYLE = """
body {{ color: {text} }}
.quiet {{ color: {quiet} }} .good {{ color: {good} }} .bad {{ color: {bad} }} .band {{ background-color: {band} }}
a {{ color: {link} }} th {{ color: {quiet}; font-weight: normal }} p {{ margin-top: 6px; margin-bottom: 2px }}
.caution {{ color: {caution} }}
.lead {{ font-size: x-large; font-weight: bold }} .heading {{ font-weight: bold; margin-top: 12px }}
"""


class Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setOpenLinks(False)
        self.document().setDocumentMargin(8)
        self._actions: list[Callable[[], object]] = []
        self._pending: list[Callable[[], object]] = []
        self.anchorClicked.connect(self._follow)

    def link(self, text: str, action: Callable[[], object]) -> str:
        """For the next call of `write`."""
        self._pending.append(action)
        return f'<a href="#{len(self._pending) - 1}">{escape(text)}</a>'

    def write(self, *parts: str) -> None:
        self._actions, self._pending = self._pending, []
        self.document().setDefaultStyleSheet(_STYLE.format(**(_DARK if is_dark(self) else _LIGHT)))
        self.setHtml(f"<body>{''.join(parts)}</body>")

    def _follow(self, url: QUrl) -> None:
        self._actions[int(url.fragment())]()


def is_dark(widget: QWidget) -> bool:
    """By its text, which a theme's style sheet sets more reliably than its background."""
    widget.ensurePolished()
    return widget.palette().color(QPalette.ColorGroup.Active, QPalette.ColorRole.Text).lightness() > 128


def ink(widget: QWidget, name: str) -> str:
    """One of the page's colours, for other widgets."""
    return (_DARK if is_dark(widget) else _LIGHT)[name]


def heading(text: str) -> str:
    return f'<p class="heading">{escape(text)}</p>'


def table(rows: Iterable[Sequence[str]], header: Sequence[str] = (), widths: Sequence[int] = ()) -> str:
    """Its cells are HTML, and its header is text. Widths are per cent."""
    starts = [f'<td width="{width}%">' for width in widths]
    top = "".join(f'<th align="left">{escape(title)}</th>' for title in header)
    body = "".join(
        f'<tr class="{"" if number % 2 else "band"}">'
        + "".join(f"{start}{cell}</td>" for start, cell in zip(starts or repeat("<td>"), row)) + "</tr>"
        for number, row in enumerate(rows)
    )
    return f'<table width="100%" cellspacing="0" cellpadding="3">{top and f"<tr>{top}</tr>"}{body}</table>'
