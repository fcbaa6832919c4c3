"""A layer's attributes by name, whether they are fields or OpenStreetMap tags packed in `other_tags`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ...base.errors import Finding, InputError
from ...scenario.rows import Features

_PACKED = ("other_tags", "all_tags")


def has_packed_tags(features: Features) -> bool:
    return any(field(features, name) is not None for name in _PACKED)


def field(features: Features, name: str) -> Sequence[Any] | None:
    """In any letter case. GDAL writes the colon of a tag as an underscore."""
    if name in features.attributes:
        return features.attributes[name]
    wanted = name.strip().lower().replace(":", "_")
    matches = (values for key, values in features.attributes.items() if key.lower().replace(":", "_") == wanted)
    return next(matches, None)


def tag(features: Features, name: str) -> Sequence[Any] | None:
    """The field of this name, with its gaps filled from packed tags. None if the layer has neither."""
    values = field(features, name)
    start = f'"{name.strip().lower()}"=>"'
    pattern = re.compile(f'(?:^|,) ?{re.escape(start)}((?:[^"\\\\]|\\\\.)*)"')
    for packed in filter(None, (field(features, column) for column in _PACKED)):
        found = [_unpack(pattern, text) if isinstance(text, str) and start in text else None for text in packed]
        values = found if values is None else [new if old in (None, "") else old for old, new in zip(values, found)]
    return values


def chosen_tag(features: Features, name: str) -> Sequence[Any]:
    """For a name that the planner gave, which must not be passed over in silence."""
    values = tag(features, name)
    if values is None:
        fields = ", ".join(features.attributes) or "none"
        raise InputError(Finding(f"There is no field {name!r}. Its fields are: {fields}.", features.name))
    return values


def words(values: Sequence[Any] | None, length: int) -> list[str]:
    """In lower case, with "" for NULL and "1" for 1.0."""
    if values is None:
        return [""] * length
    try:
        known = {value: _word(value) for value in set(values)}
    except TypeError:  # a field of lists
        return [_word(value) for value in values]
    return [known.get(value, "") for value in values]


def _word(value: Any) -> str:
    if isinstance(value, (list, tuple)):
        return ";".join(map(_word, value))
    if value is None or value != value:
        return ""
    if isinstance(value, (bool, float)) and float(value).is_integer():
        value = int(value)
    text = str(value).strip().lower()
    return "" if text in ("null", "nan") else text


def _unpack(pattern: re.Pattern[str], text: str) -> str | None:
    match = pattern.search(text)
    return re.sub(r"\\(.)", r"\1", match[1]) if match else None
