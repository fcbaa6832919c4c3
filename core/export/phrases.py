"""Rows of the result layers as sentences."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..report import Clock, number_text

Row = Mapping[str, Any]


def route_text(row: Row, clock: Clock) -> str:
    length = "" if row["km"] is None else f", {row['km']:.1f} km"
    return f"{row['stops']} stops{length}, done {clock.time_text(row['duration_min'])}"


def stop_text(row: Row, clock: Clock) -> str:
    return "\n".join(filter(None, (
        f"Arrive {clock.time_text(row['arrive_min'])}, leave {clock.time_text(row['depart_min'])}",
        row["unload"] and f"Unload {row['unload']}", wait_text(row, clock), row["load"] and f"Load {row['load']}",
    )))


def wait_text(row: Row, clock: Clock) -> str:
    """Of a stop."""
    if not row["wait_min"]:
        return ""
    return f"Wait {clock.length_text(row['wait_min'])}" + (row["waits_for"] and f" for {row['waits_for']}")


def handover_text(row: Row, clock: Clock) -> str:
    cargo = f"{number_text(row['quantity'])} {row['cargo']}"
    return (
        f"{row['giver']} brings {cargo} at {clock.time_text(row['dropped_min'])}\n"
        f"{row['taker']} leaves with it at {clock.time_text(row['collected_min'])}"
    )


def shortfall_text(row: Row) -> str:
    return f"Unserved: {number_text(row['quantity'])} of {number_text(row['need'])} {row['cargo']}. {row['reason']}"


def assumption_text(row: Row) -> str:
    return f"A{row['number']} {row['text']}"
