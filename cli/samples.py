"""relief-routes demo, and relief-routes template"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from . import flags
from .console import DONE, say


def register(subparsers: Any) -> None:
    for name, run, purpose, out in (
        ("demo", run_demo, "write the demo scenario", "a .gpkg file, an .xlsx workbook, or a folder for CSV files"),
        ("template", run_template, "write a scenario to fill in", "an .xlsx workbook, or a folder for CSV files"),
    ):
        parser = subparsers.add_parser(name, help=purpose)
        parser.add_argument("out", type=flags.path, metavar="OUT", help=out)
        parser.add_argument("--force", action="store_true", help="replace what is there")
        parser.set_defaults(run=run)
        if name == "demo":
            parser.add_argument("--clock", action="store_true", help="the second demo: a deadline, fuel and a night")


def run_demo(args: argparse.Namespace) -> int:
    from ..core.demo import demo_scenario, write_demo
    from ..core.formats.scenarios.scenario_file import write_scenario

    path = _vacant(args)
    if path.suffix.lower() == ".gpkg":
        write_demo(path, args.clock)
    else:
        write_scenario(demo_scenario(args.clock), path)
    say(f"Wrote {args.out}")
    return DONE


def run_template(args: argparse.Namespace) -> int:
    from ..core.formats.scenarios.template import write_template

    write_template(_vacant(args))
    say(f"Wrote {args.out}")
    return DONE


def _vacant(args: argparse.Namespace) -> Path:
    """What is there may be a scenario that someone has worked on."""
    from ..core.base.atomic import not_written

    path = Path(args.out)
    taken = any(path.iterdir()) if path.is_dir() else path.is_file() and path.stat().st_size > 0
    if taken and not args.force:
        raise not_written(args.out, "It exists already. Choose another name, or add --force to replace it.")
    return path
