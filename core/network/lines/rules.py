"""The form of a preset's rules, and how each is put in words."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from fnmatch import fnmatchcase
from typing import NamedTuple

from ..doubts import Doubt
from .tags import NEGATIVE

ANY = "*"  # any value but a no
ACCESS = "access"  # as a rule's tag: whichever of the preset's access keys decides


class Effect(Enum):
    USED = "used"
    AT_MOST = "at most"
    CLOSED = "closed"
    ONE_WAY = "one-way, unless it says otherwise"
    NO_STOP = "no site joins here"
    STOP = "a site may join here"
    BRIDGE = "a bridge"
    TUNNEL = "a tunnel"
    PIER = "links a ferry to the land"
    WEIGHT = "closed to a heavier vehicle"
    AXLE_LOAD = "closed to a vehicle with a heavier axle"
    HEIGHT = "closed to a higher vehicle"
    WIDTH = "closed to a wider vehicle"
    NARROW = "avoided by a wider vehicle"


class Place(Enum):
    LINE = ""
    NODE = "on a node: "
    BOTH = "also on a node: "
    ACROSS = "on a node, or drawn across: "


class Rule(NamedTuple):
    """Every rule that matches holds: the lowest speed counts, and any ban."""

    tag: str
    values: str  # with spaces between them; * stands for any text
    effect: Effect | Doubt
    kmh: float | None = None
    place: Place = Place.LINE
    unless: tuple[tuple[str, str], ...] = ()  # tags and their values
    boarding: bool = False  # it holds only for a vehicle that comes from the land

    def row(self) -> tuple[str, str, str]:
        text = f"avoided, as {DOUBTS[self.effect]}" if isinstance(self.effect, Doubt) else self.effect.value
        if self.kmh:
            text += f"{'' if self.effect is Effect.AT_MOST else ', at'} {self.kmh:g} km/h"
        if self.unless:
            text += ", unless " + " or ".join(f"{tag} is {_in_words(values)}" for tag, values in self.unless)
        return self.tag, _in_words(self.values), ("to board: " if self.boarding else "") + self.place.value + text


@dataclass(frozen=True)
class Preset:
    key: str  # the tag that holds a line's class
    rules: tuple[Rule, ...]
    access_kmh: float  # on an access leg
    access_keys: tuple[str, ...] = ()  # the most specific first: the first that a line has decides
    on_wheels: bool = False  # its vehicles' sizes can be estimated from their loads


DOUBTS = {
    Doubt.FORD: "a ford", Doubt.GATE: "a gate", Doubt.PRIVATE: "private", Doubt.SEASONAL: "closed at times",
    Doubt.SIZE_LIMIT: "perhaps too small",
}  # fmt: skip


def matches(value: str, pattern: str) -> bool:
    if pattern == ANY:
        return value not in NEGATIVE
    return fnmatchcase(value, pattern.replace("[", "[[]")) if ANY in pattern else value == pattern


def _in_words(values: str) -> str:
    return "any" if values == ANY else ", ".join(values.split())
