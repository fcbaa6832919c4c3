"""relief-routes solve"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import flags
from .console import say, warn

if TYPE_CHECKING:
    from ..core.model.plan import Plan
    from ..core.prepare.operation import Operation
    from ..solvers import Options
    from .progress import ConsoleMonitor


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "solve",
        help="plan an operation",
        description="Plans an operation. Ctrl-C stops and keeps the best plan so far.",
    )
    flags.add_input(parser)
    parser.add_argument(
        "--out",
        type=flags.path,
        metavar="PLAN.json",
        help="the plan file; with no --export, a new plan.json by default",
    )
    parser.add_argument(
        "--export",
        type=flags.path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"also write a file {flags.EXPORT_HELP}; may be repeated",
    )
    flags.add_start(parser)
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    flags.add_options(parser)
    flags.add_rules(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from .. import api
    from .outputs import map_files, require_all_writable
    from .progress import ConsoleMonitor
    from .saving import save
    from .verdict import say_summary

    rules, options, start = flags.rules_from(args), flags.options_from(args), flags.start_from(args)
    out = _plan_path(args)
    outputs = list(filter(None, (out, *args.export, args.write_model)))
    require_all_writable(outputs, args.input)
    with ConsoleMonitor(args.quiet) as monitor:
        operation = api.load(args.input, rules, monitor)
        monitor.clear()
        warn(operation.warnings)
        require_all_writable(outputs, *map_files(operation, args.input))
        plan, fault = _search(operation, options, monitor)
        monitor.clear()
        if fault:
            say("The solver failed. This is the best plan that it had found, and it has passed the check.")
        elif monitor.cancelled():
            say("Stopped. This is the best plan so far.")
        code = say_summary(operation, plan, start)
        save(operation, plan, out, args.export, start)
    if fault:
        raise fault
    return code


def _plan_path(args: argparse.Namespace) -> str | None:
    from ..core.base.errors import InputError
    from ..core.export import FORMATS, require_format
    from .outputs import unused_path

    for path in args.export:
        require_format(path)
    if args.out and Path(args.out).suffix.lower() in FORMATS:
        raise InputError(f"--out names the plan file, which is JSON. For {args.out}, use --export.")
    return args.out or (None if args.export else unused_path("plan", ".json"))


def _search(operation: Operation, options: Options, monitor: ConsoleMonitor) -> tuple[Plan, Exception | None]:
    from ..solvers import solve_or_salvage

    try:
        return solve_or_salvage(operation.problem, options, monitor)
    except KeyboardInterrupt:  # a second Ctrl-C does not wait for the solver
        if monitor.best is None:
            raise
        return monitor.best, None
