"""relief-routes advance"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import flags
from .check import RECORDED_RULES, load_with_plan
from .console import DONE, say_facts, warn

if TYPE_CHECKING:
    from ..core.model.plan import Plan
    from ..core.prepare.operation import Operation
    from ..core.replan.advancing import Correction, Later


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "advance", help="write the scenario as a plan leaves it at some minute",
        description="Writes the scenario as the plan leaves it at some minute, and the rest of the plan. Put what has "
        "changed into LATER, and then run: relief-routes solve LATER --from REST.json",
    )
    flags.add_input(parser)
    parser.add_argument("plan", type=flags.path, metavar="PLAN.json")
    parser.add_argument(
        "--now", required=True, metavar="TIME",
        help='minutes from the start, or a clock time such as 14:30 or "day 2 06:00"',
    )
    parser.add_argument(
        "--out", required=True, type=flags.path, metavar="LATER",
        help="the later scenario: a .gpkg file, an .xlsx workbook, or a folder for CSV files",
    )
    parser.add_argument(
        "--rest", type=flags.path, metavar="REST.json", help="the rest of the plan; a new rest.json by default"
    )
    flags.add_start(parser)
    radio = parser.add_argument_group(
        "corrections", 'Each may be repeated. VEHICLE is as on its sheet: "Truck 1 (Yard)", or just "Truck 1".'
    )
    for flag, names, purpose in (
        ("--broken", ("VEHICLE",), "it is out of service, and its place becomes a port that holds its cargo"),
        ("--late", ("VEHICLE", "MIN"), "it goes on from where it is so many minutes later"),
        ("--out-of-contact", ("VEHICLE",), "a re-plan keeps its stops and loads"),
    ):
        radio.add_argument(flag, action="append", default=[], nargs=len(names), metavar=names, help=purpose)
    flags.add_rules(parser, RECORDED_RULES)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ..core.replan.advancing import advance, minute_of
    from .later_files import require_room, write_later
    from .outputs import map_files, unused_path
    from .progress import ConsoleMonitor

    out, rest = Path(args.out), args.rest or unused_path("rest", ".json")
    require_room(out, rest, args.input, args.plan)
    operation, plan, start = load_with_plan(args)
    require_room(out, rest, *map_files(operation, args.input))
    with ConsoleMonitor() as monitor:
        now = minute_of(operation, args.now, start)
        later = advance(operation, plan, now, *_corrections(args, operation), start=start, monitor=monitor)
    # The scenario's own warnings have been given, and those of its vehicles' places have not.
    warn((*later.findings, *(each for each in later.operation.warnings if each.table == "vehicles")))
    _say_state(later, plan)
    write_later(later, out, rest)
    return DONE


def _corrections(args: argparse.Namespace, operation: Operation) -> Iterator[Correction]:
    from ..core.base.cells import to_number
    from ..core.base.errors import InputError
    from ..core.replan import corrections

    named = partial(corrections.vehicle_named, operation.problem)
    for name, minutes in args.late:
        try:
            yield partial(corrections.late, vehicle=named(name), minutes=to_number(minutes))
        except ValueError as error:
            raise InputError(f"--late takes a vehicle and then minutes. {error}") from None
    yield from (partial(corrections.out_of_contact, vehicle=named(name)) for (name,) in args.out_of_contact)
    yield from (partial(corrections.broken, vehicle=named(name)) for (name,) in args.broken)


def _say_state(later: Later, plan: Plan) -> None:
    from ..core.report import Clock, cargo_text

    problem = later.operation.problem

    def total(quantities: Any) -> str:
        sums = () if quantities is None else quantities.sum(axis=0).tolist()
        return cargo_text(dict(zip(problem.cargo_ids, sums))) or "nothing"

    left, planned = (sum(len(route.stops) for route in each.routes) for each in (later.rest, plan))
    say_facts([
        ("Now", f"{Clock.of(later.operation).time_text(problem.now)} (minute {problem.now:g})"),
        ("Stops left", f"{left} of {planned}"),
        ("Served so far", total(problem.received)),
        ("Aboard", total(problem.start_load)),
        ("At ports", total(problem.opening_stock)),
        ("Still needed", total(problem.need)),
    ])
