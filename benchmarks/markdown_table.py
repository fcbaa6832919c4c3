"""Prints a Markdown table row by row, so that a long run shows its results as they come."""

from __future__ import annotations


def heading(*names: str) -> None:
    row(*names)
    row("---", *["---:"] * (len(names) - 1))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
