"""The flags that several commands share."""

from __future__ import annotations

import argparse
from dataclasses import fields, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..core.model.problem import Rules
    from ..solvers import Options

EXPORT_HELP = "ending in .gpkg, .geojson, .kml, .gpx, .csv, .xlsx, or .html for printable sheets"


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="INPUT",
        type=path,
        help="a scenario (.gpkg, .xlsx or a folder of CSV files) or a benchmark folder",
    )


def path(text: str) -> str:
    if not text.strip():  # which would otherwise mean the current folder
        raise argparse.ArgumentTypeError("the path is empty")
    return text


def add_rules(parser: argparse.ArgumentParser, description: str | None = None) -> None:
    group = parser.add_argument_group("rules", description)
    group.add_argument("--continuous", action=argparse.BooleanOptionalAction, help="allow fractions of a unit")
    group.add_argument(
        "--port-rule",
        choices=("overlap", "cautious"),
        help="overlap: loading may follow unloading unit by unit; cautious: it waits until unloading has ended",
    )
    group.add_argument("--port-buffer", type=float, metavar="MIN", help="minutes more to wait under the cautious rule")


def rules_from(args: argparse.Namespace, recorded: Rules | None = None) -> Rules:
    """The recorded rules, or else the defaults, except where a flag says otherwise."""
    from ..core.model.problem import Rules

    given = _given(args, Rules)
    if given.get("port_rule") == "overlap":
        given.setdefault("port_buffer", 0.0)
    return replace(recorded or Rules(), **given)


def add_options(parser: argparse.ArgumentParser, milp: bool = True) -> None:
    search = parser.add_argument_group("search").add_argument
    search("--solver", choices=("auto", "psr-gip", "milp") if milp else ("auto", "psr-gip"), help="default: auto")
    search("--objective", choices=("cascade", "makespan", "total"), help="default: cascade")
    search("--time-limit", type=float, metavar="SECONDS", help="default: until the search stalls")
    search("--seed", type=int, metavar="N", help="default: 0")
    search("--threads", type=int, metavar="N", help="default: all cores")
    search("--iterations", type=int, metavar="N", help="main iterations of psr-gip, or moves on each thread of auto")
    search("--logics", type=int, metavar="N", help="PSR-GIP: the most route clusters in a main iteration")
    search("--perturbations", type=int, metavar="N", help="PSR-GIP: perturbations of each route cluster")
    search("--as-published", action="store_true", help="with --solver psr-gip: the paper's form, without our additions")
    if milp:
        exact = parser.add_argument_group("with --solver milp").add_argument
        exact("--backend", choices=("auto", "highs", "gurobi"), help="default: auto")
        exact("--levels", type=int, metavar="N", help="visits of a vehicle to a site; default: raised as needed")
        exact("--cold", action="store_true", help="start from nothing, not from the default solver's plan")
        exact("--write-model", type=path, metavar="FILE", help="also write the model as .lp or .mps")


def options_from(args: argparse.Namespace) -> Options:
    from ..solvers import Options

    return Options(**_given(args, Options))


def add_start(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--start", metavar="TIME", help="when the operation starts, such as 2025-03-14T06:30")


def start_from(args: argparse.Namespace) -> datetime | None:
    from ..core.report.clock import parse_start

    return None if args.start is None else parse_start(args.start)


def _given(args: argparse.Namespace, settings: Any) -> dict[str, Any]:
    values = {field.name: getattr(args, field.name, None) for field in fields(settings)}
    return {name: value for name, value in values.items() if value is not None}
