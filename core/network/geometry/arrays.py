"""Whole-array idioms that stand in for loops."""

from __future__ import annotations

import numpy as np


def ranks(counts: np.ndarray) -> np.ndarray:
    """0 to count - 1 for each count, end to end."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def run_starts(keys: np.ndarray) -> np.ndarray:
    """True where a value differs from the one before it."""
    starts = np.ones(len(keys), dtype=bool)
    starts[1:] = keys[1:] != keys[:-1]
    return starts


def ranks_in_runs(keys: np.ndarray) -> np.ndarray:
    return ranks(np.diff(np.flatnonzero(run_starts(keys)), append=len(keys)))
