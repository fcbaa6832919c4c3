"""relief-routes solve"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..core.base.errors import Finding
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
    flags.add_earlier(parser, "an earlier plan, valid or not: keep what still works, and repair the rest")
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    flags.add_options(parser)
    flags.add_rules(parser, kept="With --from, the earlier plan's rules are the default.")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from .. import api
    from ..core.base.moments import start_text
    from .outputs import map_files, require_all_writable
    from .progress import ConsoleMonitor
    from .saving import save
    from .verdict import say_summary

    options, start, edition = flags.options_from(args), flags.start_from(args), flags.edition_from(args)
    earlier, out = edition.earlier, _plan_path(args)
    rules = flags.rules_from(args, earlier.rules if earlier else None)
    outputs = list(filter(None, (out, *args.export, args.write_model)))
    require_all_writable(outputs, *filter(None, (args.input, args.earlier)))
    with ConsoleMonitor(args.quiet) as monitor:
        operation = api.load(args.input, rules, monitor, start)
        monitor.clear()
        warn((*operation.warnings, *_doubts(operation, options, earlier)))
        require_all_writable(outputs, *map_files(operation, args.input))
        plan, fault = _search(operation, options, monitor, earlier)
        plan = replace(plan, search={**plan.search, "start": start_text(start)}) if start else plan
        monitor.clear()
        if fault:
            say("The solver failed. This is the best plan that it had found, and it has passed the check.")
        elif monitor.cancelled():
            say("Stopped. This is the best plan so far.")
        code = say_summary(operation, plan, start, earlier)
        save(operation, plan, out, args.export, start, edition)
    if fault:
        raise fault
    return code


def _plan_path(args: argparse.Namespace) -> str | None:
    from ..core.export import require_format
    from .outputs import require_plan_name, unused_path

    for path in args.export:
        require_format(path)
    if args.out:
        require_plan_name(args.out, "--out", f"For {args.out}, use --export.")
    return args.out or (None if args.export else unused_path("plan", ".json"))


def _doubts(operation: Operation, options: Options, earlier: Plan | None) -> Iterator[Finding]:
    problem = operation.problem
    if earlier is None and problem.now:
        message = "The operation is under way, and every driver may get new orders, also one who is out of contact."
        yield Finding(f"{message} To keep what still works, add --from REST.json.", warning=True)
    if earlier and not options.objective and earlier.objective != problem.objective:
        message = f"The earlier plan's objective is {earlier.objective}, and this run's is {problem.objective}."
        yield Finding(f"{message} To keep it, add --objective {earlier.objective}.", warning=True)


def _search(
    operation: Operation, options: Options, monitor: ConsoleMonitor, earlier: Plan | None
) -> tuple[Plan, Exception | None]:
    from ..solvers import solve_or_salvage

    try:
        return solve_or_salvage(operation.problem, options, monitor, earlier)
    except KeyboardInterrupt:  # a second Ctrl-C does not wait for the solver
        if monitor.best is None:
            raise
        return monitor.best, None
