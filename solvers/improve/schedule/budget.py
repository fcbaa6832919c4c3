"""Spends the budget: coolings that shorten the head of the cascade, and then a stage for each route below it."""

from __future__ import annotations

import math

import numpy as np

from ..state.snapshot import RIDES, STOPS
from .team import Team
from .worker import Cooling

POLISH_SHARE = 0.1
FIRST_SHARE = 0.02  # for a quick descent, so that an early cancel has a good plan, and the pace is known
MOVES_PER_LEG_SQUARED = 30  # a longer cooling gains less than a second one would
FEWEST_MOVES = 3000
GUESSED_PACE = 5000  # moves a second, until it is known
RUSHED = 5e-4  # of the natural length
PATIENCE = 2.0  # seconds without gain before a search with no limit ends
STALL_GAIN = 0.004  # a second: a slower gain is not worth a planner's wait


class Schedule:
    """Its lengths are moves on each thread under an iteration limit, and otherwise seconds."""

    def __init__(self, team: Team) -> None:
        self.team, self.run = team, team.run
        self.counted = self.run.options.iterations is not None
        self.sums = team.objective.minimises == "total"  # so no route counts for more than another
        self.rng = np.random.default_rng(self.run.options.seed % 2**64)
        self._began = self.run.elapsed

    @property
    def left(self) -> float:
        limit = self.run.options.iterations
        return self.run.remaining if limit is None else limit - self.team.moves / len(self.team.workers)

    def carry_out(self) -> None:
        budget = self.left
        if math.isinf(budget):
            self._until_it_stalls()
            self._polish(2 * POLISH_SHARE * (self.run.elapsed - self._began))
            return
        reserve = POLISH_SHARE * budget * (not self.sums)
        self._shorten(min(FIRST_SHARE * budget, FEWEST_MOVES if self.counted else 1.0))
        while (left := self.left - reserve) > 0 and not self.run.over:
            self._shorten(left / max(left // self._natural_length(), 1))
        self._polish(self.left)

    def _until_it_stalls(self) -> None:
        last_gain = self.run.elapsed
        while not self.run.over and self.run.elapsed - last_gain < max(PATIENCE, 0.3 * self.run.elapsed):
            before, began = self.team.best, self.run.elapsed
            self._shorten(min(self._natural_length(), max(0.25, began - self._began)))
            worthwhile = 1 - STALL_GAIN * (self.run.elapsed - began)
            after = self.team.best
            if after.unmet[0] < before.unmet[0] or self.team.aim(after) < worthwhile * self.team.aim(before):
                last_gain = self.run.elapsed

    def _natural_length(self) -> float:
        moves = max(MOVES_PER_LEG_SQUARED * int(self.team.best.counts[RIDES]) ** 2, FEWEST_MOVES)
        if self.counted:
            return moves
        pace = self.team.moves / len(self.team.workers) / max(self.run.elapsed - self._began, 1e-6)
        return moves / (pace or GUESSED_PACE)

    def _cooling(self, length: float, hot: float, cold: float, frozen: int, weights: tuple[float, ...]) -> Cooling:
        return Cooling(math.ceil(length) if self.counted else length, self.counted, hot, cold, frozen, *weights)

    def _shorten(self, length: float) -> None:
        ease = min(max(length / self._natural_length(), 1e-7), 1.0)
        self.team.cool([self._draw_cooling(length, ease) for _ in self.team.workers])

    def _draw_cooling(self, length: float, ease: float) -> Cooling:
        """Short of its natural length a cooling must start cooler. With time for many, they differ widely."""
        one_of_many = ease > 0.9
        heat = ease**0.15 * math.exp(self.rng.uniform(-0.3, 0.3 + 2 * one_of_many * self.rng.random()))
        if self.sums:
            return self._sum_cooling(length, heat, 0)
        # With only a few moves for each shipment, a gain on any long route counts, and none may be thrown away.
        rush = max(RUSHED / ease, 1.0) ** 0.4
        norm_weight = min(rush, 5.0) * math.exp(self.rng.uniform(math.log(0.1 if one_of_many else 0.3), math.log(0.6)))
        hot = 0.02 * heat / rush
        return self._cooling(length, hot, hot / 20, 0, (1.0, norm_weight, 0.0))

    def _sum_cooling(self, length: float, heat: float, frozen: int) -> Cooling:
        hot = 0.8 * heat / max(int(self.team.best.counts[STOPS]), 1)  # about the time of one stop
        return self._cooling(length, hot, hot / 25, frozen, (0.0, 0.0, 1.0))

    def _polish(self, length: float) -> None:
        """Each stage holds the longer routes where they are and shortens the next."""
        team = self.team
        team.stage = "Shortening the other routes"
        end = self.left - length if math.isfinite(self.left) else None
        frozen = 1
        while not self.sums and not self.run.over:
            stages = int(np.count_nonzero(team.best.cascade)) - frozen
            length = length if end is None else self.left - end
            if stages <= 0 or length <= 0:
                return
            if "total" in team.objective.tie_breaks:
                team.cool([self._sum_cooling(length, 0.3, frozen)] * len(team.workers))
                return
            share = length / stages
            team.cool([self._cooling(share, 0.01, 0.0005, frozen, (1.0, 0.3, 0.0))] * len(team.workers))
            length -= share
            frozen += 1
