"""Options that are declared once, as the fields of a dataclass. Their check and every front end follow from that."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, NamedTuple

from .errors import InputError


class Choice(NamedTuple):
    name: str
    title: str
    help: str


class Only(NamedTuple):
    """Where an option applies: while another of its record has one of these values."""

    option: str
    values: tuple[str, ...]
    strict: bool = True  # otherwise only the dock leaves it out elsewhere, and nothing refuses it


@dataclass(frozen=True)
class Option:
    kind: type  # bool, int, float, or str for a choice or a file
    default: Any
    title: str
    help: str
    choices: Mapping[str, Any] = field(default_factory=dict)  # like Choice. Processing knows each by its place.
    least: int | None = None
    above: int | None = None  # for a bound that is itself refused
    most: int | None = None
    unit: str = ""
    decimals: int = 1  # of a float, in the dock
    automatic: str = "Automatic"  # what a default of None means
    only: Only | None = None
    files: str = ""  # makes it a file to write, which the dock does not offer: a filter such as "LP (*.lp)"
    of_operation: bool = False  # it says what is wanted of the plan, not how to search for it
    advanced: bool = False  # in Processing
    parameter: str = ""  # its id in Processing, if that is not its name in capitals
    name: str = ""  # of its field

    @property
    def flag(self) -> str:
        return self.name.replace("_", "-")

    @property
    def texts(self) -> list[str]:
        """All that is shown of it, to be translated."""
        of_choices = (text for choice in self.choices.values() for text in (choice.title, choice.help))
        return [self.title, self.help, self.unit, self.automatic, *of_choices]

    def applies(self, record: Any) -> bool:
        return self.only is None or getattr(record, self.only.option) in self.only.values

    def check(self, value: Any) -> None:
        if self.choices and value not in (*self.choices, self.default):
            raise InputError(f"The {_words(self.name)} must be one of {', '.join(self.choices)}, not {value!r}.")
        bounds = {"{:,} or more": self.least, "above {:,}": self.above, "{:,} or less": self.most}
        wanted = [words.format(bound) for words, bound in bounds.items() if bound is not None]
        if wanted and not (value is None and self.default is None) and not self._is_in_range(value):
            subject = "number of " * (self.kind is int) + _words(self.name) + (self.unit and f" (in {self.unit})")
            raise InputError(f"The {subject} must be {' and '.join(wanted)}, not {value}.")

    def _is_in_range(self, value: Any) -> bool:
        if not isinstance(value, Real) or (self.kind is float and not math.isfinite(value)):
            return False
        number: Any = value
        return (
            (self.least is None or number >= self.least) and (self.above is None or number > self.above)
            and (self.most is None or number <= self.most)
        )


def option(kind: type, default: Any, title: str, help: str, **more: Any) -> Any:
    """A field of a dataclass. `more` is as in Option."""
    return field(default=default, metadata={"option": Option(kind, default, title, help, **more)})


def by_name(*choices: Choice) -> dict[str, Choice]:
    return {choice.name: choice for choice in choices}


def options_of(record: Any) -> list[Option]:
    """Of a dataclass or one of its instances, in the order of its fields."""
    return [replace(entry.metadata["option"], name=entry.name) for entry in fields(record)]


def in_form_order(options: Iterable[Option]) -> list[Option]:
    """The operation's, the search's, and then those of one solver. Within each, ticks come last."""
    return sorted(options, key=lambda each: (not each.of_operation, bool(each.only and not each.of_operation),
                                             each.kind is bool))


def check_options(record: Any) -> None:
    options = options_of(record)
    for each in options:
        each.check(getattr(record, each.name))
    for each in options:
        if each.only and each.only.strict and not each.applies(record) and getattr(record, each.name) != each.default:
            where = f"{' or '.join(each.only.values)} {_words(each.only.option)}"
            raise InputError(f"The option {each.flag} applies only to the {where}.")


def _words(name: str) -> str:
    return name.replace("_", " ")
