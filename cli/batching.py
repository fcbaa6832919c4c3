"""Runs the batch that the command line describes, and tells of its results."""

from __future__ import annotations

import argparse
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from .. import __version__
from ..core.base.errors import Finding, InputError
from ..core.batch.cases import Variations, make_cases
from ..core.batch.inputs import read_closures, read_fleets
from ..core.batch.pools import Pool, cluster_pool, local_pool
from ..core.batch.risk import PLANS, TABLES, Record, Report, assess, write_report
from ..core.batch.runner import Method, Outcome, run_cases
from ..core.formats.scenarios.scenario_file import read_scenario
from ..core.model.plan import Plan
from ..core.model.problem import Problem
from ..core.prepare.operation import prepare
from ..solvers import Options, solve
from . import flags
from .console import BAD_INPUT, DONE, INTERRUPTED, PARTIAL, complain, say, say_facts, warn
from .outputs import map_files, require_all_writable
from .progress import ConsoleMonitor

MOST_NAMED = 8


def run_batch(args: argparse.Namespace) -> int:
    method, folder = _method(args), Path(args.out)
    scenario = read_scenario(args.input)
    seeds = args.seeds or [args.seed or 0]
    variations = Variations(read_closures(args.closures), args.in_place_of, read_fleets(args.fleets), seeds)
    cases = make_cases(scenario, variations)
    with ConsoleMonitor(args.quiet) as monitor:
        operation = prepare(scenario, method.rules, monitor)
        monitor.clear()
        warn(operation.warnings)
        inputs = [args.input, *args.closures, *args.fleets, *map_files(operation, args.input)]
        require_all_writable([str(folder / f"{table}.csv") for table in TABLES], *inputs)
        with _pool(args) as pool:
            outcomes = run_cases(cases, method, folder / PLANS, pool, monitor)
    said = {(finding.message, finding.table) for finding in operation.warnings}
    warn(_unsaid([finding for layer in variations.closures.values() for finding in layer.warnings], outcomes, said))
    report = assess(scenario, operation.problem, outcomes)
    _say_report(report, outcomes)
    write_report(report, folder)
    say(f"Wrote {folder}")
    if monitor.cancelled():
        complain("Stopped. Run the same command again to go on.")
        return INTERRUPTED
    return _verdict(outcomes)


def solve_with_seed(options: Options, problem: Problem, seed: int) -> Plan:
    return solve(problem, replace(options, seed=seed))


def _method(args: argparse.Namespace) -> Method:
    if args.seeds and args.seed is not None:
        raise InputError("Give --seed or --seeds, not both.")
    if args.write_model:
        raise InputError("The option write-model does not apply to a batch. Use it with solve.")
    if args.workers is not None and args.workers < 1:
        raise InputError(f"The number of workers must be 1 or more, not {args.workers}.")
    options = replace(flags.options_from(args), seed=0, threads=args.threads or 1)
    settings = {**asdict(options), "version": __version__}
    return Method(partial(solve_with_seed, options), settings, flags.rules_from(args))


def _pool(args: argparse.Namespace) -> AbstractContextManager[Pool]:
    if args.scheduler:
        return cluster_pool(args.scheduler)
    return local_pool(args.workers or max(Options().workers // (args.threads or 1), 1))


def _unsaid(read: list[Finding], outcomes: Sequence[Outcome], said: set[tuple[str, str]]) -> list[Finding]:
    """Each warning once, though many cases share a flood."""
    found = (*read, *(finding for outcome in outcomes for finding in outcome.warnings))
    return [each for key, each in {(each.message, each.table): each for each in found}.items() if key not in said]


def _say_report(report: Report, outcomes: Sequence[Outcome]) -> None:
    results = Counter(case["result"] for case in report.cases)
    tally = ", ".join(f"{count} {result}" for result, count in sorted(results.items()))
    reused = sum(outcome.reused for outcome in outcomes)
    facts = [("Cases", tally + (f" ({reused} kept from an earlier run)" if reused else ""))]
    if solved := [case for case in report.cases if case["plan"]]:
        facts += [
            *_figures(solved),
            ("Nodes at risk", _named(report.nodes, "cases_at_risk")),
            *([("Nodes late", _named(report.nodes, "cases_late"))] if "nodes_late" in solved[0] else []),
            ("Ports at risk", _named(report.ports, "cases_at_risk")),
            ("Objective", _objective(outcomes)),
        ]
    say_facts(facts)


def _figures(solved: Sequence[Record]) -> Iterator[tuple[str, str]]:
    """Each cargo has a line of its own, since people and cans do not add up."""
    def by_cargo(word: str) -> dict[str, str]:
        return {column: column[0].upper() + column[1:] for column in solved[0] if column.startswith(f"{word} ")}

    titles = {
        "vehicles_stuck": "Vehicles stuck", **by_cargo("stranded"), "last_safe_min": "Last pickup safe, min",
        "finish_min": "Finish, min", **by_cargo("unmet"),
    }
    for column, title in titles.items():
        if values := [case[column] for case in solved if case.get(column) is not None]:
            yield title, _spread(values)


def _objective(outcomes: Sequence[Outcome]) -> str:
    plan = next(outcome.plan for outcome in outcomes if outcome.plan)
    asked = plan.search.get("asked_objective", plan.objective)
    return plan.objective + (f", since this solver lacks {asked}" if asked != plan.objective else "")


def _spread(values: Sequence[float]) -> str:
    least, middle, most = (f"{round(value, 1):.12g}" for value in (min(values), statistics.median(values), max(values)))
    return least if least == most else f"{least} to {most}, median {middle}"


def _named(records: Sequence[Record], count: str) -> str:
    worst_first = sorted(records, key=lambda each: -each[count])
    named = [f"{each['id']} ({each[count]} of {each['cases']})" for each in worst_first if each[count]]
    more = f" and {len(named) - MOST_NAMED} more" if len(named) > MOST_NAMED else ""
    return ", ".join(named[:MOST_NAMED]) + more or "none"


def _verdict(outcomes: Sequence[Outcome]) -> int:
    failed = [outcome for outcome in outcomes if outcome.plan is None]
    for outcome in failed[:MOST_NAMED]:
        complain(f"No plan for {outcome.case.name}: {outcome.fault}")
    if failed:
        return BAD_INPUT
    return DONE if all(outcome.plan and outcome.plan.complete for outcome in outcomes) else PARTIAL
