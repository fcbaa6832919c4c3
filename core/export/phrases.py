"""Stops and rows of the result layers as sentences."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..model.plan import STRANDED, Stop
from ..model.problem import Problem
from ..report import Clock, cargo_text, number_text
from ..report.loads import carried

Row = Mapping[str, Any]


def route_text(row: Row, clock: Clock) -> str:
    length = "" if row["km"] is None else f", {row['km']:.1f} km"
    stops, end = f"{row['stops']} stop{'s' * (row['stops'] != 1)}", "stuck from" if row["stuck"] else "done"
    return f"{stops}{length}, {end} {clock.time_text(row['duration_min'])}"


def stop_text(row: Row, clock: Clock) -> str:
    return "\n".join(filter(None, (
        f"Arrive {clock.time_text(row['arrive_min'])}, leave {clock.time_text(row['depart_min'])}",
        *window_lines(row, clock), row["fixed_min"] and fixed_text(row["fixed_min"], clock),
        row["unload"] and f"Unload {row['unload']}", wait_text(row, clock), row["load"] and f"Load {row['load']}",
        task_text(row), refuel_text(row, clock),
    )))


def window_lines(row: Row, clock: Clock) -> Iterator[str]:
    """Of a stop, as are the next few."""
    time, length = clock.time_text, clock.length_text
    if row["opens_min"] is not None:
        yield f"Opens {time(row['opens_min'])}" + (f": wait {length(row['early_min'])}" if row["early_min"] else "")
    if row["due_min"] is not None and (row["load"] or row["unload"] or row["tasks"]):
        yield f"Due {time(row['due_min'])}" + (f": LATE by {length(row['late_min'])}" if row["late_min"] else "")
    if row["closes_min"] is not None:
        yield f"Closes {time(row['closes_min'])}: be gone by then"


def wait_text(row: Row, clock: Clock) -> str:
    """For cargo, once the site is open."""
    if (minutes := row["wait_min"] - row["early_min"]) <= 0:
        return ""
    return f"Wait {clock.length_text(minutes)}" + (row["waits_for"] and f" for {row['waits_for']}")


def task_text(row: Row) -> str:
    return str(row["tasks"] and f"Do: {row['tasks']}")


def refuel_text(row: Row, clock: Clock) -> str:
    return "Refuel" * row["refuel"] + (f" ({clock.length_text(row['refuel_min'])})" if row["refuel_min"] else "")


def fixed_text(minutes: float, clock: Clock) -> str:
    return f"Allow {clock.length_text(minutes)} to stop and find the contact"


def work_text(problem: Problem, stop: Stop) -> str:
    """Such as "unload 5 Water; load 4 People". The stop may be of an earlier plan, with cargo that is gone."""
    known = {cargo: quantity for cargo, quantity in stop.load.items() if cargo in problem.cargo_index}
    tasks = {cargo: abs(known[cargo]) for cargo in known if cargo not in carried(problem, known)}
    load = {cargo: quantity for cargo, quantity in stop.load.items() if cargo not in tasks}
    parts = {"unload": cargo_text(load, -1), "load": cargo_text(load), "do": cargo_text(tasks)}
    work = [f"{verb} {what}" for verb, what in parts.items() if what] + ["refuel"] * stop.refuel
    return "; ".join(work) or "pass through"


def handover_text(row: Row, clock: Clock) -> str:
    cargo = f"{number_text(row['quantity'])} {row['cargo']}"
    return (
        f"{row['giver']} brings {cargo} at {clock.time_text(row['dropped_min'])}\n"
        f"{row['taker']} leaves with it at {clock.time_text(row['collected_min'])}"
    )


def shortfall_text(row: Row) -> str:
    quantity = number_text(row["quantity"])
    if row["cause"] == STRANDED:
        return f"Stranded{row['vehicle'] and ' aboard '}{row['vehicle']}: {quantity} {row['cargo']}. {row['reason']}"
    return f"Unserved: {quantity} of {number_text(row['need'])} {row['cargo']}. {row['reason']}"


def assumption_text(row: Row) -> str:
    return f"A{row['number']} {row['text']}"
