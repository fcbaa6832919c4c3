"""`relief-routes matrix`: the minutes between every two sites."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.base.errors import Finding, InputError
from ..core.scenario.schema import TABLES
from .console import DONE, say, warn

if TYPE_CHECKING:
    from collections.abc import Sequence

    import numpy as np

    from ..core.model.monitor import Monitor
    from ..core.network.inputs import Closure

    Result = tuple[Sequence[str], np.ndarray, Sequence[Finding]]

_NETWORK = {column.name: column for column in TABLES["networks"].columns}
_MAP_FLAGS = (
    "lines", "sites", "speed", "speed_field", "oneway_field", "closures", "preset", "slow", "filter", "class_field",
    "bar", "join_crossings", "tolerance", "max_access", "id_field", "lines_layer", "sites_layer", "closures_layer",
)  # fmt: skip


def register(subparsers: Any) -> None:
    summary = "Write the minutes between every two sites as CSV: from, to, minutes (empty where there is no way)."
    parser = subparsers.add_parser("matrix", help="write travel times between sites", description=summary)
    add = parser.add_argument
    add("--lines", metavar="FILE", help="the network: any vector file, OpenStreetMap .pbf included")
    add("--sites", metavar="FILE", help="points with an id field, or a table with id, longitude and latitude")
    add("--speed", metavar="KMH", type=_positive, help="the vehicle's: the cap, and the speed where a line states none")
    add("--speed-field", metavar="F", help="holds speeds, such as 50 or 60 mph")
    add("--oneway-field", metavar="F", help="holds yes, no, -1, F, T or B")
    add("--closures", metavar="FILE", action="append", help="polygons, lines or points that block; may be repeated")
    add("--preset", choices=_NETWORK["preset"].choices, help="pick OpenStreetMap's lines and read their tags")
    add("--out", metavar="FILE", required=True, help="the CSV file to write")

    add = parser.add_argument_group("finer control").add_argument
    add("--slow", metavar="FACTOR", type=_positive, help="closures do not block, but take this many times longer")
    add("--filter", metavar="SQL", help="only the lines that match, such as: highway = 'primary'")
    add("--class-field", metavar="F", help="holds each line's class")
    add("--bar", metavar="CLASS", action="append", help="a class of line not to use; may be repeated")
    add("--join-crossings", action="store_true", default=None, help="also where lines share no vertex, bridges aside")
    add(
        "--tolerance",
        metavar="M",
        type=_not_negative,
        help=f"join ends this near (default {_NETWORK['tolerance_m'].default:g} m)",
    )
    add(
        "--max-access",
        metavar="M",
        type=_positive,
        help=f"farthest that a site may be from a line (default {_NETWORK['max_access_m'].default:g} m)",
    )
    add("--id-field", metavar="F", help="holds the sites' names (default id)")
    for kind in ("lines", "sites", "closures"):
        add(f"--{kind}-layer", metavar="NAME", help=f"where the {kind} file has several layers")

    add = parser.add_argument_group("from a scenario instead").add_argument
    add("--scenario", metavar="INPUT", help="use its sites, networks and closures")
    add("--vehicle-type", metavar="NAME", help="whose times to write")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ..core.formats.tables.matrix_csv import write_matrix
    from .outputs import require_writable
    from .progress import ConsoleMonitor

    _check_flags(args)
    require_writable(args.out, *filter(None, (args.lines, args.sites, args.scenario, *(args.closures or ()))))
    with ConsoleMonitor() as monitor:
        site_ids, minutes, findings = (_from_scenario if args.scenario else _from_maps)(args, monitor)
    warn(findings)
    write_matrix(args.out, site_ids, minutes)
    no_way = int((minutes == math.inf).sum())
    say(
        f"Wrote {minutes.size:,} pairs of {len(site_ids):,} sites to {args.out}."
        + (f" {no_way:,} have no way." if no_way else "")
    )
    return DONE


def _check_flags(args: argparse.Namespace) -> None:
    given = [f"--{name.replace('_', '-')}" for name in _MAP_FLAGS if getattr(args, name) is not None]
    if args.scenario or args.vehicle_type:
        if not (args.scenario and args.vehicle_type):
            raise InputError("--scenario and --vehicle-type go together.")
        if given:
            raise InputError(f"A scenario has its own maps and settings. Leave out {', '.join(given)}.")
    elif missing := [flag for flag in ("--lines", "--sites", "--speed") if flag not in given]:
        raise InputError(f"Give {' and '.join(missing)}, or else --scenario and --vehicle-type.")
    elif not args.closures and (args.slow or args.closures_layer):
        raise InputError("--slow and --closures-layer need --closures.")


def _from_maps(args: argparse.Namespace, monitor: Monitor) -> Result:
    from ..core.formats.maps.features import read_features
    from ..core.formats.maps.site_points import read_sites
    from ..core.model.findings import Findings
    from ..core.network.graph.travel import network_times
    from ..core.network.inputs import Network, Profile

    faults = Findings(())
    with faults.gathering():
        lines = read_features(args.lines, args.lines_layer or "", args.filter or "")
    with faults.gathering():
        sites, warnings = read_sites(args.sites, args.sites_layer or "", args.id_field or "id")
    with faults.gathering():
        closures = _closures(args)
    faults.raise_errors()

    options = {
        "preset": args.preset, "speed_field": args.speed_field, "oneway_field": args.oneway_field,
        "class_field": args.class_field, "join_crossings": args.join_crossings, "tolerance_m": args.tolerance,
        "max_access_m": args.max_access,
    }  # fmt: skip
    network = Network("lines", lines, **{name: value for name, value in options.items() if value is not None})
    times = network_times(Profile(args.speed, (network,), closures, tuple(args.bar or ())), sites, monitor)
    if not len(times.router.graph.xy):
        raise InputError((*lines.warnings, *times.router.graph.findings))
    return [site.id for site in sites], times.minutes, (*warnings, *lines.warnings, *times.findings)


def _closures(args: argparse.Namespace) -> tuple[Closure, ...]:
    """Every layer of a file that holds only closures, so that none is missed."""
    from ..core.formats.maps.features import layer_names, read_features
    from ..core.network.inputs import Closure

    closures = []
    for path in args.closures or ():
        shared = Path(path).resolve() in (Path(args.lines).resolve(), Path(args.sites).resolve())
        for layer in [args.closures_layer or ""] if args.closures_layer or shared else layer_names(path) or [""]:
            features = read_features(path, layer, prefer="polygon")
            closures.append(
                Closure(features.name, features, "slow", args.slow) if args.slow else Closure(features.name, features)
            )
    return tuple(closures)


def _from_scenario(args: argparse.Namespace, monitor: Monitor) -> Result:
    from ..api import load

    operation = load(args.scenario, None, monitor)
    problem = operation.problem
    if args.vehicle_type not in problem.type_ids:
        raise InputError(f"There is no vehicle type {args.vehicle_type!r}. There are: {', '.join(problem.type_ids)}.")
    return problem.site_ids, problem.travel[problem.type_ids.index(args.vehicle_type)], operation.warnings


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
