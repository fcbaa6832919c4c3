"""A layer's attributes by name, whether they are fields or OpenStreetMap tags packed in `other_tags`."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...base.errors import Finding, InputError
from ...scenario.rows import Features

NEGATIVE = ("no", "n", "f", "false", "0", "none")
_PACKED = ("other_tags", "all_tags")
_PAIR = re.compile(r'(?:^|,) ?"([^"\\]*)"=>"([^"\\]*(?:\\.[^"\\]*)*)"')
_GDAL_LIST = re.compile(r"\(\d+:(.*)\)")
_SHORT_NAME = 10  # characters in the name of a shapefile's field
_LONGEST_TEXT = 254  # bytes in its value
_MOST_NAMED = 12


class Column(NamedTuple):
    """A tag's different values, so that each is judged only once."""

    words: list[str]
    codes: np.ndarray  # [feature] its place in words

    @staticmethod
    def of(values: Sequence[Any]) -> Column:
        try:
            place = {value: code for code, value in enumerate(dict.fromkeys(values))}
        except TypeError:  # a field of lists
            return Column.of([_word(value) for value in values])
        return Column(list(map(_word, place)), np.fromiter(map(place.__getitem__, values), np.intp, len(values)))

    def map(self, judge: Callable[[str], Any], kind: type = float) -> np.ndarray:
        """[feature]"""
        return np.array([judge(word) for word in self.words], dtype=kind)[self.codes]

    def where(self, test: Callable[[str], Any]) -> np.ndarray:
        """[feature]: any of the values that it lists passes the test."""
        return self.map(lambda word: any(map(test, parts(word))), bool)

    def among(self, chosen: np.ndarray) -> set[str]:
        return {self.words[code] for code in np.unique(self.codes[chosen]).tolist()}


class Tags:
    """A layer, to be asked for many tags. Its packed tags are taken apart only once."""

    def __init__(self, features: Features) -> None:
        self.features, self.count = features, len(features.wkb)
        self._columns: dict[str, Column | None] = {}
        self._packed: dict[str, dict[int, str]] = {}
        for texts in _packed_fields(features):
            for feature, text in enumerate(texts):
                for key, value in _pairs(text):
                    self._packed.setdefault(key, {})[feature] = value

    def find(self, name: str) -> Column | None:
        """None if no field and no packed tag has this name."""
        if name not in self._columns:
            values, packed = _field_or_short(self.features, name), self._packed.get(name.strip().lower())
            if packed:
                values = [None] * self.count if values is None else list(values)
                for feature, value in packed.items():
                    if not _word(values[feature]):
                        values[feature] = value
            self._columns[name] = None if values is None else Column.of(values)
        return self._columns[name]

    def __getitem__(self, name: str) -> Column:
        return self.find(name) or Column([""], np.zeros(self.count, np.intp))

    def cut_short(self) -> np.ndarray:
        """[feature]: its packed tags end in the middle, or just where a shapefile would end them."""
        cut = np.zeros(self.count, dtype=bool)
        for texts in _packed_fields(self.features):
            sizes = np.array([len(text.encode(errors="replace")) if isinstance(text, str) else 0 for text in texts])
            for feature in np.flatnonzero(sizes).tolist():
                text = texts[feature].rstrip()
                cut[feature] |= not text.endswith(('"', "}")) or text.endswith((',"', '=>"'))
            cut |= (sizes == _LONGEST_TEXT) & (sizes.max(initial=0) == _LONGEST_TEXT)
        return cut


def has_packed_tags(features: Features) -> bool:
    return bool(_packed_fields(features))


def field(features: Features, name: str) -> Sequence[Any] | None:
    """In any letter case. GDAL writes the colon of a tag as an underscore."""
    if name in features.attributes:
        return features.attributes[name]
    wanted = name.strip().lower().replace(":", "_")
    matches = (values for key, values in features.attributes.items() if key.lower().replace(":", "_") == wanted)
    return next(matches, None)


def tag(features: Features, name: str) -> Sequence[Any] | None:
    """The field of this name, with its gaps filled from packed tags. None if the layer has neither."""
    values, key = _field_or_short(features, name), name.strip().lower()
    for packed in _packed_fields(features):
        found = [dict(_pairs(text)).get(key) if isinstance(text, str) and key in text else None for text in packed]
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
    column = Column.of(values)
    return [column.words[code] for code in column.codes.tolist()]


def parts(word: str) -> list[str]:
    """The values in `a;b`, `a|b`, OSMnx's `['a', 'b']` or GDAL's `(2:a,b)`."""
    if gdal := _GDAL_LIST.fullmatch(word):
        items = gdal[1].split(",")
    elif word.startswith("["):  # perhaps cut short
        items = [_unquoted(item.strip()) for item in word[1:].removesuffix("]").split(",")]
    else:
        items = [word]
    found = (part.strip() for item in items for part in re.split("[;|]", item))
    return [part for part in found if part not in ("", "nan", "null")]


def listed(values: Iterable[str]) -> str:
    """For a message."""
    named = sorted(values)
    more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
    return ", ".join(repr(value[:40]) for value in named[:_MOST_NAMED]) + more


def _unquoted(item: str) -> str:
    return item[1:].removesuffix(item[0]).replace("\\", "") if item[:1] in ("'", '"') else item


def _word(value: Any) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return ";".join(map(_word, value))
    if value is None or value != value:
        return ""
    if isinstance(value, (bool, float)) and float(value).is_integer():
        value = int(value)
    text = str(value).strip().lower()
    return "" if text in ("null", "nan") else text


def _field_or_short(features: Features, name: str) -> Sequence[Any] | None:
    """`motor_vehi` is `motor_vehicle`, so it cannot also stand for `motor_vehicle:forward`."""
    values = field(features, name)
    if values is None and len(name) > _SHORT_NAME and name.rfind(":") < _SHORT_NAME - 1:
        return field(features, name[:_SHORT_NAME])
    return values


def _packed_fields(features: Features) -> list[Sequence[Any]]:
    return [values for values in (field(features, name) for name in _PACKED) if values is not None]


def _pairs(packed: Any) -> Iterable[tuple[str, Any]]:
    """From GDAL's `"key"=>"value"`, or its JSON."""
    if isinstance(packed, str):
        if not packed.startswith("{"):
            pairs = _PAIR.findall(packed)
            return [(key, re.sub(r"\\(.)", r"\1", value)) for key, value in pairs] if "\\" in packed else pairs
        with suppress(ValueError, RecursionError):
            packed = json.loads(packed)
    return packed.items() if isinstance(packed, dict) else ()
