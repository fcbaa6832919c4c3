"""Speeds as maps state them, in km/h."""

from __future__ import annotations

import math
import re

from .tags import parts

_KMH_IN = {
    **dict.fromkeys(("", "km/h", "kmh", "kph", "kmph", "km/hr", "km"), 1.0),
    **dict.fromkeys(("mph", "mi/h"), 1.609344),
    **dict.fromkeys(("knots", "knot", "kn", "kt", "kts"), 1.852),
    "m/s": 3.6,
}
_NO_LIMIT = ("", "none", "no", "signals", "variable", "unknown", "unposted", "default", "implicit", "national")
_NAMED = {
    "walk": 5.0, "living_street": 20.0, "bicycle_road": 30.0, "urban": 50.0, "rural": 90.0, "trunk": 100.0,
    "motorway": 120.0, "nsl_restricted": 48.28032, "nsl_single": 96.56064, "nsl_dual": 112.65408,
    "ru:urban": 60.0, "by:urban": 60.0, "ru:motorway": 110.0, "de:rural": 100.0, "at:rural": 100.0,
    "ch:rural": 80.0, "fr:rural": 80.0, "de:living_street": 7.0, "de:motorway": math.inf,
}  # fmt: skip
_NUMBER = re.compile(r"(?:[a-z-]+:zone:?|[a-z-]+:)?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z/]*)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=(?:\d|00|0\d+|\d{4,})\b)")  # "50,5" is one speed and "50,70" is two
_SEPARATOR = re.compile(r"[;,]|(?<=\d)\s*[-/]\s*(?=\d)")


def speed_kmh(word: str, unit: str = "") -> float | None:
    """The lowest of those stated. Infinite where none is, as for 0 or `none`; None where it cannot be read."""
    word = ";".join(parts(word))
    stated = [part.strip(" '\"") for part in _SEPARATOR.split(_DECIMAL_COMMA.sub(".", word))]
    last = _NUMBER.fullmatch(stated[-1])
    speeds = [_one_speed(part, last and last[2] or unit) for part in stated]  # "30;40 mph" names its unit once
    return min((speed for speed in speeds if speed is not None), default=None)


def is_zero(word: str) -> bool:
    number = _NUMBER.fullmatch(word.replace(",", "."))
    return number is not None and float(number[1]) == 0


def unit_in_name(field: str) -> str:
    """As in SPEED_MPH; "" if the name tells none."""
    if "mph" in field.lower().replace("kmph", ""):
        return "mph"
    return "knots" if re.search(r"knot|(?<![a-z])(kn|kts?)(?![a-z])", field.lower()) else ""


def is_limit(field: str) -> bool:
    """By its name, it holds what the law allows and not what a vehicle does."""
    return bool(re.search("max|lim", field.lower()))


def _one_speed(word: str, usual_unit: str) -> float | None:
    if word in _NO_LIMIT:
        return math.inf
    number = _NUMBER.fullmatch(word)
    if not number:
        return _NAMED.get(word) or _NAMED.get(word.rpartition(":")[2])
    unit = _KMH_IN.get(number[2] or usual_unit)
    if unit is None:
        return None
    return float(number[1]) * unit if float(number[1]) > 1e-6 else math.inf
