"""Builds XML and HTML in which all text is escaped unless this module made it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from ..base.atomic import replacing

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_END_TAG = ("br", "img", "meta")


class Markup(str):
    """Text that is escaped already."""


XML_PROLOGUE = Markup('<?xml version="1.0" encoding="UTF-8"?>\n')
NEW_LINE = Markup("\n")


def tag(element: str, /, *children: Any, **attributes: Any) -> Markup:
    """A child is text, a number, Markup, None, or an iterable of those. `stroke_width` becomes `stroke-width`."""
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_escaped(value).replace(chr(10), "&#10;")}"'
        for name, value in attributes.items() if value is not None
    )
    if element in _NO_END_TAG:
        return Markup(f"<{element}{written}/>")
    return Markup(f"<{element}{written}>{joined(children)}</{element}>")


def joined(content: Any) -> Markup:
    if isinstance(content, Markup):
        return content
    if isinstance(content, Iterable) and not isinstance(content, str):
        return Markup("".join(map(joined, content)))
    return Markup("" if content is None else _escaped(content))


def with_breaks(text: str) -> Markup:
    """As HTML."""
    return Markup(tag("br").join(map(joined, text.split("\n"))))


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode("utf-8", "replace") + b"\n")


def _escaped(value: Any) -> str:
    return escape(_NOT_XML.sub("\ufffd", str(value)), quote=False).replace('"', "&quot;")
