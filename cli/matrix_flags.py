"""The flags of `relief-routes matrix`, and the scenario's columns that they stand for."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from typing import Any

from ..core.base.errors import InputError
from ..core.scenario.schema import TABLES

_COLUMNS = {column.name: column for table in ("vehicle_types", "networks") for column in TABLES[table].columns}
_FILES = (
    "lines", "sites", "closures", "filter", "closures_filter", "id_field", "lines_layer", "sites_layer",
    "closures_layer",
)  # fmt: skip
_SAME_NAME = (
    "preset", "speed_field", "oneway_field", "class_field", "join_crossings", "speeds", "speed_unit", "zero_speed",
    "depth_unit", "max_depth", "min_depth",
)  # fmt: skip
_SETTINGS = {
    "speed": "speed_kmh", "slow": "factor", "bar": "barred_classes", "tolerance": "tolerance_m",
    "max_access": "max_access_m", "gross_weight": "gross_weight_kg", "height": "height_m", "width": "width_m",
    **{name: name for name in _SAME_NAME},
}  # fmt: skip


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--lines", metavar="FILE", help="the network: any vector file, or for --preset water a raster of depth")
    add("--sites", metavar="FILE", help="points with an id field, or a table with id, longitude and latitude")
    add("--speed", metavar="KMH", type=_positive, help="the vehicle's: the cap, and the speed where a line states none")
    add("--speed-field", metavar="F", help="holds speeds, such as 50 or 60 mph")
    add("--oneway-field", metavar="F", help="holds yes, no, -1, F, T or B")
    add("--closures", metavar="FILE", action="append", help="shapes, a table of points or a raster; may be repeated")
    add("--preset", choices=_COLUMNS["preset"].choices, help=_COLUMNS["preset"].help)
    add("--out", metavar="FILE", required=True, help="the CSV file to write")

    add = parser.add_argument_group("the vehicle's size").add_argument
    for flag, unit, limit in (("gross-weight", "KG", "weight"), ("height", "M", "height"), ("width", "M", "width")):
        add(f"--{flag}", metavar=unit, type=_positive, help=f"in {unit.lower()}, against the lines' {limit} limits")

    add = parser.add_argument_group("rasters of flood depth").add_argument
    for flag, meaning in (
        ("max-depth", "the depth that stops the vehicle; shallower water slows it"),
        ("min-depth", "the depth that a boat needs"),
    ):
        default = _COLUMNS[f"{flag.replace('-', '_')}_m"].default
        add(f"--{flag}", metavar="D", type=_positive, help=f"{meaning}. In the raster's unit (default {default:g} m)")
    _add_choice(add, "depth_unit")

    add = parser.add_argument_group("finer control").add_argument
    add("--slow", metavar="FACTOR", type=_positive, help="closures do not block, but take this many times longer")
    add("--filter", metavar="SQL", help="only the lines that match, such as: highway = 'primary'")
    add("--closures-filter", metavar="SQL", help="only the closures that match, such as: flooded = 'yes'")
    for name in ("speeds", "speed_unit", "zero_speed"):
        _add_choice(add, name)
    add("--class-field", metavar="F", help="holds each line's class")
    add("--bar", metavar="CLASS", action="append", help="a class of line not to use; may be repeated")
    add("--join-crossings", action="store_true", default=None, help="also where lines share no vertex, bridges aside")
    add(
        "--tolerance",
        metavar="M",
        type=_not_negative,
        help=f"join ends this near (default {_COLUMNS['tolerance_m'].default:g} m)",
    )
    add(
        "--max-access",
        metavar="M",
        type=_positive,
        help=f"farthest that a site may be from a line (default {_COLUMNS['max_access_m'].default:g} m)",
    )
    add("--id-field", metavar="F", help="holds the sites' names (default id)")
    for kind in ("lines", "sites", "closures"):
        add(f"--{kind}-layer", metavar="NAME", help=f"where the {kind} file has several layers")

    add = parser.add_argument_group("from a scenario instead").add_argument
    add("--scenario", metavar="INPUT", help="use its sites, networks and closures")
    add("--vehicle-type", metavar="NAME", help="whose times to write")


def check_flags(args: argparse.Namespace) -> None:
    given = [_flag(name) for name in (*_FILES, *_SETTINGS) if getattr(args, name) is not None]
    if args.scenario or args.vehicle_type:
        if not (args.scenario and args.vehicle_type):
            raise InputError("--scenario and --vehicle-type go together.")
        if given:
            raise InputError(f"A scenario has its own maps and settings. Leave out {', '.join(given)}.")
    elif missing := [flag for flag in ("--lines", "--sites", "--speed") if flag not in given]:
        raise InputError(f"Give {' and '.join(missing)}, or else --scenario and --vehicle-type.")
    elif not args.closures and (args.slow or args.closures_layer or args.closures_filter):
        raise InputError("--slow, --closures-layer and --closures-filter need --closures.")


def settings_from(args: argparse.Namespace) -> dict[str, Any]:
    """As `map_times` takes them."""
    return {"effect": args.slow and "slow", **{setting: getattr(args, name) for name, setting in _SETTINGS.items()}}


def flag_of(setting: str) -> str:
    return next(_flag(name) for name, each in _SETTINGS.items() if each == setting)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _add_choice(add: Callable[..., Any], name: str) -> None:
    column = _COLUMNS[name]
    add(_flag(name), choices=column.choices, help=f"{column.label} (default {column.default}). {column.help}")


def _not_negative(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of 0 or more")


def _positive(text: str) -> float:
    if _not_negative(text) < 1e-6:
        raise argparse.ArgumentTypeError("it must be more than 0")
    return float(text)
