"""relief-routes batch"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from . import flags


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "batch", help="plan under many floods, fleets or seeds",
        description="Solves every combination of a closure layer, a fleet and a seed, and counts what is at risk. "
        "Run it again to go on: finished cases are skipped.",
        epilog="In a batch, each case runs on one thread unless --threads says otherwise.",
    )
    flags.add_input(parser)
    parser.add_argument("--out", type=flags.path, required=True, metavar="FOLDER", help="for the reports and plans")
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    cases = parser.add_argument_group("cases")
    for flag, kind, name, purpose in (
        ("--closures", Path, "FILE", "each layer or depth raster of these files in turn, closing every network"),
        ("--in-place-of", str, "ID", "the layer becomes the shapes of these closures of the scenario instead"),
        ("--fleets", Path, "FILE", "each of these tables in turn, as the whole fleets table"),
        ("--seeds", int, "N", "each of these seeds in turn"),
    ):
        cases.add_argument(flag, type=kind, nargs="+", action="extend", default=[], metavar=name, help=purpose)
    where = parser.add_argument_group("where").add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="cases at once on this machine; default: one a core")
    where.add_argument("--scheduler", type=flags.path, metavar="ADDRESS", help="of a Dask cluster")
    flags.add_options(parser)
    flags.add_rules(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from .batching import run_batch

    return run_batch(args)
