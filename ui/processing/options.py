"""The run's options as parameters, and back."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from ...core.base.declared import Option, options_of
from ..common.i18n import tr
from ..common.wording import explanation
from .base import REAL, WHOLE, Algorithm
from .given import Given

# Saved models know a choice by its index, so "automatic" keeps this one, and later choices come after it.
_AUTOMATIC_AT = {"objective": 6}


def add_option(algorithm: Algorithm, option: Option) -> None:
    text = explanation(option, by_title=False)
    if option.default is None and not option.files and not option.choices:
        text += "\n" + tr("If empty: {0}.").format(tr(option.automatic))
    algorithm.add(_parameter(option), text, option.advanced)


def record_from(given: Given, record: Any) -> Any:
    """`record` is Options or Rules."""
    options = (each for each in options_of(record) if each.default is not None or given.has(_id(each)))
    return record(**{option.name: _value(given, option) for option in options})


def _id(option: Option) -> str:
    return option.parameter or option.name.upper()


def _title(option: Option) -> str:
    title = tr(option.title) + (option.unit and f" ({tr(option.unit)})")
    if option.only and option.only.strict:
        return tr("{0}, only with {1}").format(title, ", ".join(option.only.values))
    return title


def _choices(option: Option) -> list[str | None]:
    choices: list[str | None] = list(option.choices)
    if option.default is None:
        choices.insert(_AUTOMATIC_AT[option.name], None)
    return choices


def _parameter(option: Option) -> Any:
    name, title = _id(option), _title(option)
    if option.kind is bool:
        return QgsProcessingParameterBoolean(name, title, option.default)
    if option.choices:
        choices = _choices(option)
        labels = [choice or tr(option.automatic) for choice in choices]
        return QgsProcessingParameterEnum(name, title, labels, False, choices.index(option.default))
    if option.files:
        return QgsProcessingParameterFileDestination(name, title, option.files, None, True, False)
    kind = WHOLE if option.kind is int else REAL
    number = QgsProcessingParameterNumber(name, title, kind, option.default, option.default is None)
    # The rest of its range is left to the option's own check, which says what is wrong.
    if (least := option.above if option.least is None else option.least) is not None:
        number.setMinimum(least)
    return number


def _value(given: Given, option: Option) -> Any:
    if option.choices:
        return given.choice(_id(option), _choices(option))
    readers: dict[type, Any] = {bool: given.yes, int: given.whole, float: given.number, str: given.output_file}
    return readers[option.kind](_id(option))
