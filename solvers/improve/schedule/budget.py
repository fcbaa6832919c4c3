"""Spends the budget: coolings that lower the objective's first figure, and then stages for what breaks its ties."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.jit import column
from ..state.scoring import FIGURES
from ..state.snapshot import RIDES, STOPS
from ..state.weights import share_with_hours
from .aims import AIMS, FOR_HEAD, FOR_SUM
from .team import Team
from .worker import Aim, Cooling, working_times

POLISH_SHARE = 0.1
TIES_SHARE = 0.02  # in its place, where the first figure counts every route
FIRST_SHARE = 0.02  # for a quick descent, so that an early cancel has a good plan, and the pace is known
MOVES_PER_LEG_SQUARED = 30  # a longer cooling gains less than a second one would
FEWEST_MOVES = 3000
GUESSED_PACE = 5000  # moves a second, until it is known
RUSHED = 5e-4  # of the natural length
PATIENCE = 2.0  # seconds without gain before a search with no limit ends
STALL_GAIN = 0.004  # a second: a slower gain is not worth a planner's wait
FITTING_SHARES = (0.05, 0.15, 0.3)  # for the first coolings, while the hours leave need unmet
LENIENT_SHARE = 0.3  # of those coolings, if they are long enough to work off their overruns
REVISING_SHARE = 0.08  # for each cooling of a re-plan, which frees other routes each time


class Schedule:
    """Its lengths are moves on each thread under an iteration limit, and otherwise seconds."""

    def __init__(self, team: Team, reserve: float = 0.0) -> None:
        """`reserve` is the share of a time limit that it leaves."""
        self.team, self.run, self.instance = team, team.run, team.instance
        self.counted = self.run.options.iterations is not None
        self.aim = AIMS[team.objective.first_figure]
        self.rng = np.random.default_rng(self.run.options.seed % 2**64)
        self._began = self.run.elapsed
        self._reserve = reserve * (self.run.options.time_limit or 0.0)
        self.has_hours = self.run.supply.endurance.has_hours

    @property
    def left(self) -> float:
        limit = self.run.options.iterations
        return self.run.remaining - self._reserve if limit is None else limit - self.team.moves / len(self.team.workers)

    def carry_out(self) -> None:
        budget = self.left
        if math.isinf(budget):
            self._until_it_stalls()
            self._polish(2 * POLISH_SHARE * (self.run.elapsed - self._began))
            return
        reserve = budget * (POLISH_SHARE if self.aim.head_weight else TIES_SHARE)
        self._shorten(min(FIRST_SHARE * budget, FEWEST_MOVES if self.counted else 1.0))
        for share in FITTING_SHARES:
            if self.has_hours and self.team.is_short and not self.run.over:
                self._shorten(min(share * budget, self._natural_length()))
        while (left := self.left - reserve) > 0 and not self.run.over:
            usual = min(self._natural_length(), REVISING_SHARE * budget if self.team.goal.change_cost else math.inf)
            self._shorten(left / max(left // usual, 1))
        self._polish(self.left)

    def _until_it_stalls(self) -> None:
        team, last_gain = self.team, self.run.elapsed
        while not self.run.over and self.run.elapsed - last_gain < max(PATIENCE, 0.3 * self.run.elapsed):
            before, began = team.best, self.run.elapsed
            self._shorten(min(self._natural_length(), max(0.25, began - self._began)))
            gain = team.aim(before) - team.aim(team.best)
            worthwhile = STALL_GAIN * (self.run.elapsed - began) * max(team.aim(before) - team.goal.origin, 0.0)
            if team.lead(team.best, before) > 0 or gain > worthwhile:
                last_gain = self.run.elapsed

    def _natural_length(self) -> float:
        moves = max(MOVES_PER_LEG_SQUARED * int(self.team.best.counts[RIDES]) ** 2, FEWEST_MOVES)
        if self.counted:
            return moves
        pace = self.team.moves / len(self.team.workers) / max(self.run.elapsed - self._began, 1e-6)
        return moves / (pace or GUESSED_PACE)

    def _cooling(self, length: float, hot: float, cold: float, aim: Aim) -> Cooling:
        return Cooling(math.ceil(length) if self.counted else length, self.counted, hot, cold, aim)

    def _shorten(self, length: float) -> None:
        ease = min(max(length / self._natural_length(), 1e-7), 1.0)
        self.team.cool([self._with_rules(self._draw_cooling(length, ease), ease > 0.1) for _ in self.team.workers])

    def _draw_cooling(self, length: float, ease: float) -> Cooling:
        """Short of its natural length a cooling must start cooler. With time for many, they differ widely."""
        one_of_many = ease > 0.9
        heat = ease**0.15 * math.exp(self.rng.uniform(-0.3, 0.3 + 2 * one_of_many * self.rng.random()))
        if not self.aim.head_weight:
            return self._sum_cooling(length, heat, self.aim)
        # With only a few moves for each shipment, a gain on any long route counts, and none may be thrown away.
        rush = max(RUSHED / ease, 1.0) ** 0.4
        norm_weight = min(rush, 5.0) * math.exp(self.rng.uniform(math.log(0.1 if one_of_many else 0.3), math.log(0.6)))
        hot = 0.02 * heat / rush * self._working_share(np.max)
        return self._cooling(length, hot, hot / 20, replace(self.aim, norm_weight=norm_weight))

    def _sum_cooling(self, length: float, heat: float, aim: Aim) -> Cooling:
        hot = 0.8 * heat / max(int(self.team.best.counts[STOPS]), 1)  # about the time of one stop
        hot *= 1.0 if aim.travel_weight else self._working_share(np.sum)
        hours = share_with_hours(self.instance)  # they bar the small steps between good plans
        return self._cooling(length, hot * (1 + 3.5 * hours), hot / 25 * (1 + 1.5 * hours), aim)

    def _working_share(self, of: Callable[[np.ndarray], Any]) -> float:
        """Nights lengthen the routes' durations, but not what a move changes."""
        if not self.instance.clocked:
            return 1.0
        since_origin = np.maximum(np.asarray(self.team.best.durations) - self.team.goal.origin, 0.0)
        return max(float(of(working_times(self.instance, self.team.best)) / max(of(since_origin), 1e-9)), 1e-3)

    def _with_rules(self, cooling: Cooling, is_long: bool) -> Cooling:
        """Under hours most coolings are strict. A lenient one can find a way round a limit that stops them all."""
        if not self.instance.clocked:
            return cooling
        lenient = self.has_hours and self.team.is_short and is_long and self.rng.random() < LENIENT_SHARE
        # Lateness that cannot be avoided comes first however small it is, so some coolings count little else.
        strictness = 10 * (self.team.best.sums[0].lateness > 0 and not lenient and self.rng.random() < 0.3)
        return replace(
            cooling, lenient=lenient, penalty=math.exp(self.rng.uniform(0.0, 1.5 + strictness)),
            settled=self._draw_settled(),
            # A visit by too small a vehicle is a trap that later moves seldom leave, so only long coolings try one.
            aims_whole=self.has_hours and not (is_long and self.rng.random() < 0.5),
            unmet_heat=math.exp(self.rng.uniform(-2.5, 0.0)) if self.instance.limited and not lenient else 0.0,
        )

    def _draw_settled(self) -> list[bool]:
        """A route that has drifted from its orders seldom finds its way back, so most coolings free only a few."""
        if not self.team.goal.change_cost or self.rng.random() < 0.2:
            return []
        settled = ~np.asarray(self.team.best.reordered)
        longest = np.argsort(-np.asarray(self.team.best.durations), kind="stable")[: self.rng.geometric(0.5)]
        settled[longest] = False
        kinds = column(self.instance.vehicles, "type")
        odds = np.where(np.isin(kinds, kinds[longest]), 4.0, 1.0)
        settled[self.rng.choice(len(odds), self.rng.geometric(0.35) - 1, p=odds / odds.sum())] = False
        return list(settled)

    def _polish(self, length: float) -> None:
        """Each stage holds what is won where it is, and shortens the next route."""
        team = self.team
        team.stage = "Shortening the other routes"
        if self.has_hours and team.is_short and length > 0 and not self.run.over:  # any vehicle may now do a part
            team.cool([self._cooling(length / 4, 1e-4, 1e-5, self.aim)] * len(team.workers))
            length *= 3 / 4
        end = self.left - length if math.isfinite(self.left) else None
        ranks_makespan = team.objective.first_figure == "makespan"
        frozen = int(ranks_makespan)
        held = FIGURES.index(team.objective.first_figure) if self.instance.clocked else FOR_HEAD.held
        while (ranks_makespan or self.instance.clocked) and not self.run.over:
            stages = int(np.count_nonzero(team.best.cascade)) - frozen
            length = length if end is None else self.left - end
            if stages <= 0 or length <= 0:
                return
            if "total" in team.objective.tie_breaks:
                team.cool([self._sum_cooling(length, 0.3, replace(FOR_SUM, frozen=frozen))] * len(team.workers))
                return
            share, hot = length / stages, 0.01 * self._working_share(np.max)
            cooling = self._cooling(share, hot, hot / 20, replace(FOR_HEAD, frozen=frozen, held=held))
            team.cool([cooling] * len(team.workers))
            length -= share
            frozen += 1
        if end is not None and self.left > end and not self.run.over:
            self._shorten(self.left - end)
