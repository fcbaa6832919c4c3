"""relief-routes check"""

from __future__ import annotations

import argparse
from datetime import datetime
from typing import TYPE_CHECKING, Any

from . import flags
from .console import BAD_INPUT, DONE, say, warn

if TYPE_CHECKING:
    from ..core.model.plan import Plan
    from ..core.prepare.operation import Operation

RECORDED_RULES = "By default, those that the plan records."


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "check", help="check a plan, or a scenario",
        description="Lists every violation in a plan by cause. With no plan, lists every problem in the scenario.",
    )
    flags.add_input(parser)
    parser.add_argument("plan", nargs="?", type=flags.path, metavar="PLAN.json")
    flags.add_start(parser)
    flags.add_rules(parser, RECORDED_RULES)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from .. import api
    from ..core.analysis.claims import with_true_claims
    from .verdict import say_summary, say_violations

    if args.plan is None:
        return _check_scenario(args)
    operation, plan, start = load_with_plan(args)
    if violations := api.check(operation, plan):
        return say_violations(violations)
    say(f"The plan is valid, in {_rules_text(operation)}.")
    vouched = with_true_claims(operation.problem, plan)
    if (vouched.exact, vouched.lower_bound) != (plan.exact, plan.lower_bound):
        say("Its proof or bound is left out: it is not known to hold for this scenario and these rules.")
    return say_summary(operation, vouched, start)


def load_with_plan(args: argparse.Namespace) -> tuple[Operation, Plan, datetime | None]:
    from .. import api
    from .progress import ConsoleMonitor

    plan = api.read_plan(args.plan)
    start = flags.start_from(args, plan.search.get("start"))
    with ConsoleMonitor() as monitor:
        operation = api.load(args.input, flags.rules_from(args, plan.rules), monitor, start)
    warn(operation.warnings)
    return operation, plan, start


def _rules_text(operation: Operation) -> str:
    rules = operation.problem.rules
    buffer = f" with a buffer of {rules.port_buffer:g}" if rules.port_buffer else ""
    units = "continuous quantities" if rules.continuous else "whole units"
    return f"{units} under the {rules.port_rule} port rule{buffer}"


def _check_scenario(args: argparse.Namespace) -> int:
    from .. import api
    from ..core.formats.benchmarks.folder import is_benchmark
    from ..core.formats.scenarios.scenario_file import read_raw_scenario
    from ..core.prepare.survey import survey
    from ..core.scenario.clock_cells import with_start
    from .progress import ConsoleMonitor

    with ConsoleMonitor() as monitor:
        if is_benchmark(args.input):  # which may hold more travel times than a scenario can
            findings = api.load(args.input).warnings
        else:
            findings = survey(with_start(read_raw_scenario(args.input), flags.start_from(args)), monitor).findings
    for finding in findings:
        say(f"{'Warning' if finding.warning else 'Error'}: {finding}")
    warnings = sum(finding.warning for finding in findings)
    errors = len(findings) - warnings
    verdict = "must be corrected" if errors else "can be planned"
    say(f"The scenario {verdict}. Errors: {errors}. Warnings: {warnings}.")
    return BAD_INPUT if errors else DONE
