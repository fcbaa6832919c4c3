"""Limits of weight and size as maps state them, and the size of a vehicle that does not state its own."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..inputs import Body
from .tags import parts

_TONNES = {"": 1.0, "t": 1.0, "mt": 1.0, "kg": 0.001, "st": 0.907185, "lt": 1.016047, "lb": 0.000453592}
_TONNES.update({"lbs": _TONNES["lb"], **dict.fromkeys(("ton", "tons", "tonne", "tonnes"), 1.0)})
_METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048, "in": 0.0254}
_METRES.update(dict.fromkeys(("meter", "meters", "metre", "metres"), 1.0))
_NO_LIMIT = ("none", "no", "default", "unsigned", "no_sign", "no_indications", "unknown")
_AMOUNT = re.compile(r"(\d+\.?\d*|\.\d+)\s*([a-z]*)")
_FEET = re.compile(r"""(\d+\.?\d*)\s*(?:'|′|ft)\s*(?:(\d+\.?\d*)\s*(?:"|''|″|in)?)?""")
_MOST_TONNES = 200  # a greater number with no unit is in kg


class Size(NamedTuple):
    """Loaded, in tonnes and metres."""

    weight: float
    axle_load: float
    height: float
    width: float


class _Kind(NamedTuple):
    most_t: float  # of cargo
    most_m3: float
    height: tuple[float, float]  # the least and the most that such a vehicle is likely to have
    width: tuple[float, float]


KINDS = (
    _Kind(0.5, 2, (1.0, 2.0), (0.7, 1.9)),
    _Kind(1.5, 6, (1.5, 2.6), (1.4, 2.1)),
    _Kind(4, 15, (1.9, 3.3), (1.7, 2.5)),
    _Kind(math.inf, math.inf, (2.3, 4.0), (2.0, 2.6)),
)
_CAR, _LORRY = Body(600, 2), Body(5000, 20)  # between which a vehicle with no stated load is taken to lie


def size_range(body: Body, on_wheels: bool) -> tuple[Size, Size]:
    """The least and the most that it may be. What is not stated is estimated on wheels, and otherwise 0."""
    sizes = []
    for side, usual in enumerate((_CAR, _LORRY)):
        load = usual if body.max_weight_kg is None else body
        cargo, volume = (load.max_weight_kg or 0) / 1000, load.max_volume_m3 or 0
        # A planner who does not care for one of the two enters a huge number, so the least goes by the smaller.
        by_load = sum(cargo > kind.most_t for kind in KINDS), sum(volume > kind.most_m3 for kind in KINDS)
        kind = KINDS[(min, max)[side](by_load)]
        weight = (body.gross_weight_kg or 0) / 1000 or on_wheels * (1.3 * cargo, 2 * cargo + 1.2)[side]
        axle_load = (min(weight / 2, max(weight / 5, 8)), min(weight * 2 / 3, max(weight / 5, 13)))[side]
        height, width = body.height_m or on_wheels * kind.height[side], body.width_m or on_wheels * kind.width[side]
        sizes.append(Size(weight, axle_load, height, width))
    return sizes[0], sizes[1]


def tonnes(word: str) -> float | None:
    """The lowest stated. Infinite where none is, and None where it cannot be read."""
    return _lowest(word, _TONNES)


def metres(word: str) -> float | None:
    """As `tonnes`."""
    return _lowest(word, _METRES)


def _lowest(word: str, units: dict[str, float]) -> float | None:
    lowest = math.inf
    for part in parts(word):
        part = re.sub(r",(?=\d{3}(?!\d))", "", part).replace(",", ".")
        if units is _METRES and (feet := _FEET.fullmatch(part)):
            value = float(feet[1]) * units["ft"] + float(feet[2] or 0) * units["in"]
        elif (amount := _AMOUNT.fullmatch(part)) and amount[2] in units:
            value = float(amount[1]) * units[amount[2]]
            if units is _TONNES and not amount[2] and value > _MOST_TONNES:
                value /= 1000
        elif part in _NO_LIMIT:
            continue
        else:
            return None
        lowest = min(lowest, value or math.inf)  # a table writes 0 for no limit
    return lowest
