"""relief-routes export"""

from __future__ import annotations

import argparse
from typing import Any

from . import flags
from .check import RECORDED_RULES, load_with_plan
from .console import DONE, PARTIAL, say


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "export", help="write a plan as a map, a table or printable sheets",
        description="Checks a plan, and writes it in the format that each file's ending names.",
    )
    flags.add_input(parser)
    parser.add_argument("plan", type=flags.path, metavar="PLAN.json")
    parser.add_argument("files", nargs="*", type=flags.path, metavar="FILE", help=f"a file {flags.EXPORT_HELP}")
    parser.add_argument("--out", type=flags.path, action="append", default=[], metavar="FILE", help="the same as FILE")
    flags.add_start(parser)
    flags.add_earlier(parser, "the plan that the drivers hold, against which the sheets mark changes")
    flags.add_rules(parser, RECORDED_RULES)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from .. import api
    from ..core.export import export, require_format, vouched_for
    from .outputs import map_files, require_all_writable
    from .verdict import say_violations

    paths, edition = [*args.files, *args.out], flags.edition_from(args)
    if not paths:
        raise api.InputError(f"Name a file to write, {flags.EXPORT_HELP}.")
    for path in paths:
        require_format(path)
    operation, plan, start = load_with_plan(args)
    if violations := api.check(operation, plan):
        return say_violations(violations)
    require_all_writable(paths, args.input, args.plan, *filter(None, [args.earlier]), *map_files(operation, args.input))
    for path in paths:
        export(operation, vouched_for(operation, plan), path, start, edition)
        say(f"Wrote {path}")
    if not plan.complete:
        say("The plan is partial: it leaves some need unserved.")
    return DONE if plan.complete else PARTIAL
