"""`relief-routes matrix`: the minutes between every two sites."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.base.errors import Finding, InputError
from .console import DONE, say, warn
from .matrix_flags import add_flags, check_flags, flag_of, settings_from

if TYPE_CHECKING:
    from collections.abc import Sequence

    import numpy as np

    from ..core.model.monitor import Monitor
    from ..core.scenario.rows import Features

    Result = tuple[Sequence[str], np.ndarray, Sequence[Finding]]


def register(subparsers: Any) -> None:
    summary = "Write the minutes between every two sites as CSV: from, to, minutes (empty where there is no way)."
    parser = subparsers.add_parser("matrix", help="write travel times between sites", description=summary)
    add_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ..core.formats.tables.matrix_csv import write_matrix
    from .outputs import require_writable
    from .progress import ConsoleMonitor

    check_flags(args)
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


def _from_maps(args: argparse.Namespace, monitor: Monitor) -> Result:
    from ..core.formats.maps.features import read_features
    from ..core.formats.maps.selection import wanted_shape
    from ..core.formats.maps.site_points import read_sites
    from ..core.model.findings import Findings
    from ..core.prepare.map_times import map_times

    faults, settings = Findings(()), settings_from(args)
    with faults.gathering():
        lines = read_features(args.lines, args.lines_layer or "", args.filter or "", wanted_shape("networks", settings))
    with faults.gathering():
        sites, warnings = read_sites(args.sites, args.sites_layer or "", args.id_field or "id")
    with faults.gathering():
        closures = _closures(args)
    faults.raise_errors()

    times, findings = map_times(lines, closures, sites, settings, flag_of, monitor)
    if not len(times.router.graph.xy):
        of_sites = {site.table for site in sites} - {lines.name, *(shapes.name for shapes in closures)}
        raise InputError(finding for finding in findings if finding.table not in of_sites)
    return [site.id for site in sites], times.minutes, (*warnings, *findings)


def _closures(args: argparse.Namespace) -> list[Features]:
    """Every layer of a file that holds only closures, so that none is missed."""
    from ..core.formats.maps.features import layer_names, read_features

    closures = []
    for path in args.closures or ():
        shared = Path(path).resolve() in (Path(args.lines).resolve(), Path(args.sites).resolve())
        for layer in [args.closures_layer or ""] if args.closures_layer or shared else layer_names(path) or [""]:
            closures.append(read_features(path, layer, args.closures_filter or "", prefer="polygon"))
    return closures


def _from_scenario(args: argparse.Namespace, monitor: Monitor) -> Result:
    from ..api import load

    operation = load(args.scenario, None, monitor)
    problem = operation.problem
    if args.vehicle_type not in problem.type_ids:
        raise InputError(f"There is no vehicle type {args.vehicle_type!r}. There are: {', '.join(problem.type_ids)}.")
    return problem.site_ids, problem.travel[problem.type_ids.index(args.vehicle_type)], operation.warnings
