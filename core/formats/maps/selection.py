"""Which of a layer's features a network or a closure takes, wherever the layer was read."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...base.errors import Finding
from ...network.lines.filtering import apply_filter, keeping
from ...scenario.rows import Features
from .wkb import type_code

_HARMLESS = re.compile(r"""'[^']*'|"[^"]*"|\bis\s+not\b""", re.IGNORECASE)
_NEGATION = re.compile(r"<>|!=|\bnot\b", re.IGNORECASE)


def wanted_shape(table: str, row: Mapping[str, Any]) -> str:
    """What to `prefer` for a row of networks or closures."""
    preset = str(row.get("preset")).strip().lower()
    if table != "networks" or preset == "water":
        return "polygon"
    return "land" if preset == "sea" else "line"


def selected(features: Features, condition: str, prefer: str) -> Features:
    """A network's filter picks its lines. It keeps the points among them, or a filter would remove the barriers."""
    if not condition.strip():
        return features
    is_point = [prefer == "line" and bool(shape) and type_code(shape or b"") == 1 for shape in features.wkb]
    if all(is_point) or not any(is_point):
        return _filtered(features, condition)
    lines, points = (keeping(features, [row for row, each in enumerate(is_point) if each == kind]) for kind in (0, 1))
    lines = _filtered(lines, condition)
    return joined(lines, points) if len(lines.wkb) else lines


def joined(first: Features, second: Features) -> Features:
    """With the fields of both, and the name and warnings of the first."""
    attributes = {
        name: [value for each in (first, second) for value in each.attributes.get(name, [None] * len(each.wkb))]
        for name in {**first.attributes, **second.attributes}
    }
    return replace(first, wkb=[*first.wkb, *second.wkb], attributes=attributes)


def _filtered(features: Features, condition: str) -> Features:
    """In SQL, what has no value is neither equal nor unequal to anything. Few who write <> mean that."""
    kept = apply_filter(features, condition)
    if len(kept.wkb) == len(features.wkb) or not _NEGATION.search(_HARMLESS.sub("", condition)):
        return kept
    if not (lost := len(apply_filter(features, f"({condition}\n) IS NULL").wkb)):
        return kept
    message = (
        f"The filter {condition} also drops {lost:,} of its features because they have no such value. "
        "To keep those, write IS NOT in place of <>, or add OR and the field's name with IS NULL."
    )
    return replace(kept, warnings=(*kept.warnings, Finding(message, features.name, warning=True)))
