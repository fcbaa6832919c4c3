"""Finds weights for the search's moves by regression over random settings, and measures them beside the current ones.

    python benchmarks/tune_weights.py [--objective total] [--only S5,L30 | --generated 40,100] [--settings 150]

Every run has a seed, one thread and a fixed number of moves, so all but the processor times repeat exactly.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import refereed
from generate import generate_problem
from markdown_table import heading, row

from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.model.problem import Problem
from relief_routes.solvers import Options, solve
from relief_routes.solvers.improve.state.weights import HEAD_WEIGHTS, SUM_WEIGHTS

Setting = Mapping[str, float]


class Span(NamedTuple):
    low: float
    high: float
    logarithmic: bool = True

    def at(self, position: float) -> float:
        """From `low` at -1 to `high` at 1."""
        share = (position + 1) / 2
        if self.logarithmic:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share


RUINS = ("nearby_strings", "nearby_nodes", "strings", "scattered", "trims", "route")
SPANS = {
    "reorder": Span(0.0, 0.6, False), "least_ruin": Span(1, 4), "most_ruin": Span(5, 30),
    "claim": Span(0.0, 0.7, False), "full_loads": Span(0.3, 1.0, False), **dict.fromkeys(RUINS, Span(0.1, 10)),
}
WEIGHTS = {"cascade": HEAD_WEIGHTS, "total": SUM_WEIGHTS}  # a search under either objective reads only its own
RIDGE = 1.0
RESAMPLES = 200


def setting_at(positions: np.ndarray) -> dict[str, float]:
    """Only the ratios of the ruins' odds matter, so they are given as shares."""
    return with_shares({name: span.at(float(position)) for (name, span), position in zip(SPANS.items(), positions)})


def with_shares(setting: Setting) -> dict[str, float]:
    odds = sum(setting[name] for name in RUINS)
    return {name: value / odds if name in RUINS else value for name, value in setting.items()}


def score(problems: Sequence[Problem], objective: str, moves: int, setting: Setting, seed: int) -> float:
    """The mean logarithm of the makespan or the total time, so a difference of 0.01 is about 1%."""
    with patch.dict(WEIGHTS[objective], setting):
        plans = [solve(one, Options(objective=objective, iterations=moves, threads=1, seed=seed)) for one in problems]
    return float(np.mean([math.log(plan.total_time if objective == "total" else plan.makespan) for plan in plans]))


def best_positions(positions: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Fits a parabola for each weight, all in one ridge regression, and finds where each is lowest."""
    terms = np.hstack([positions, positions**2])
    terms -= terms.mean(axis=0)
    fitted = np.linalg.solve(terms.T @ terms + RIDGE * np.eye(terms.shape[1]), terms.T @ (scores - scores.mean()))
    slope, curve = np.split(fitted, 2)
    grid = np.linspace(-1, 1, 201)
    return grid[(np.outer(slope, grid) + np.outer(curve, grid**2)).argmin(axis=1)]


def suggest(measure: Callable[[Setting, int], float], current: Setting, count: int, seed: int) -> Setting:
    """Prints the fitted weights, each with the range that it takes when the runs are resampled."""
    rng = np.random.default_rng(seed)
    positions = rng.uniform(-1, 1, (count, len(SPANS)))
    scores = np.array([measure(setting_at(drawn), seed + number) for number, drawn in enumerate(positions)])
    suggested = setting_at(best_positions(positions, scores))
    samples = rng.integers(count, size=(RESAMPLES, count))
    refitted = [setting_at(best_positions(positions[rows], scores[rows])) for rows in samples]
    heading("weight", "current", "suggested", "90% of refits")
    for name in SPANS:
        low, high = np.percentile([setting[name] for setting in refitted], [5, 95])
        row(name, f"{current[name]:.2f}", f"{suggested[name]:.2f}", f"{low:.2f} to {high:.2f}")
    return suggested


def compare(measure: Callable[[Setting, int], float], settings: Mapping[str, Setting], seeds: Sequence[int]) -> None:
    """Prints how far each setting lies from the first, seed by seed. Below zero is better."""
    scores, seconds = np.zeros((2, len(settings), len(seeds)))
    for column, seed in enumerate(seeds):
        for line, setting in enumerate(settings.values()):
            began = time.process_time()
            scores[line, column] = measure(setting, seed)
            seconds[line, column] = time.process_time() - began
    heading("setting", "against the current", "standard error", "processor seconds")
    for name, differences, spent in zip(settings, scores - scores[0], seconds):
        error = differences.std(ddof=1) / math.sqrt(len(seeds))
        row(name, f"{math.expm1(differences.mean()):+.2%}", f"{error:.2%}", f"{spent.sum():.1f}")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--only", help="names of the paper's instances, separated by commas; by default all 39")
    source.add_argument("--generated", help="numbers of nodes, separated by commas, for generated instances")
    parser.add_argument("--objective", default="cascade", choices=WEIGHTS)
    parser.add_argument("--settings", type=int, default=150, help="how many random settings to run")
    parser.add_argument("--moves", type=int, default=5000, help="in each run")
    parser.add_argument("--repeats", type=int, default=12, help="seeds for the comparison, which the fit has not seen")
    parser.add_argument("--seed", type=int, default=0)
    parser.set_defaults(seconds=None)
    args = parser.parse_args(arguments)
    if args.settings <= 2 * len(SPANS) or args.repeats < 2:
        parser.error(f"That needs more than {2 * len(SPANS)} settings, and at least 2 repeats.")
    if args.generated:
        sizes = map(int, args.generated.split(","))
        problems = [generate_problem(nodes, max(nodes // 10, 7), 4, args.seed) for nodes in sizes]
    else:
        problems = [read_benchmark(refereed.SHARED / "benchmark" / one["instance"]) for one in refereed.targets(args)]

    def measure(setting: Setting, seed: int) -> float:
        return score(problems, args.objective, args.moves, setting, seed)

    current = with_shares(WEIGHTS[args.objective])
    suggested = suggest(measure, current, args.settings, args.seed)
    print()
    settings = {"current": current, "suggested": suggested, "middle of every span": setting_at(np.zeros(len(SPANS)))}
    compare(measure, settings, [args.seed + args.settings + repeat for repeat in range(args.repeats)])


if __name__ == "__main__":
    main()
