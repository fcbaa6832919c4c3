"""Puts the whole model together, for one stage and one number of levels."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.model.plan import Plan
from ...core.model.problem import Kind, Problem
from . import cargo, ports, routing
from .linear import Builder, Program, Sum
from .outlook import Outlook
from .stages import Stage, add_objective
from .tour import Tour, Visit, twins

SLACK = 1e-5  # on the limits that a known plan sets, so that rounding never cuts that plan off


@dataclass(frozen=True)
class Brief:
    """What all the models of one search have in common."""

    problem: Problem
    outlook: Outlook
    unmet: tuple[float, ...] | None  # [tier] the weighted need that a plan may leave unmet; None if all can be met
    checkpoint: Callable[[], None]


@dataclass(frozen=True)
class Model:
    problem: Problem
    program: Program
    tours: list[Tour]
    horizon: float  # the big M of all times
    slack: Sum
    unmet: list[Sum]  # [tier] weighted by priority

    def with_slack(self, slack: float) -> Program:
        return self.program.within({self.slack.column: (slack, slack)})


def build_model(brief: Brief, levels: int, stage: Stage, best: Plan | None) -> Model:
    """Of the plans with at most `levels` stops of a vehicle at a site, and no worse than `best` up to this stage."""
    problem, builder = brief.problem, Builder(brief.checkpoint)
    horizon = (stage.horizon(best) if best else _longest_useful(brief, levels)) * (1 + 1e-6) + 10 * SLACK
    makespan, slack = builder.variable("z_x", horizon), builder.variable("slack", SLACK, lower=SLACK)
    tours = [Tour(builder, problem, brief.outlook, index, levels, horizon) for index in range(len(problem.vehicles))]
    for tour in tours:
        routing.add_route(builder, tour)
        cargo.add_handling(builder, tour, brief.unmet is not None)
        cargo.add_flows(builder, tour)
        routing.add_times(builder, tour, horizon)
        routing.forbid_instant_loops(builder, tour, horizon)
    for group in twins(problem):
        routing.break_symmetry(builder, [tours[index] for index in group])

    visits = [visit for tour in tours for visit in tour.visits]
    unmet = cargo.add_balances(builder, problem, cargo.net_taken(visits), brief.unmet is not None)
    for left, allowed in zip(unmet, brief.unmet or ()):
        if allowed < math.inf:
            builder.at_most(left, slack + allowed)
    by_site = defaultdict(list)
    for visit in visits:
        by_site[visit.site].append(visit)
    for site, here in by_site.items():
        if problem.kind[site] == Kind.PORT:
            _add_port(builder, brief, tours, here, makespan, horizon)
        elif problem.is_node[site]:
            cargo.count_visits(builder, problem, site, here, brief.unmet is not None)

    figure = add_objective(builder, stage, [tour.duration for tour in tours], makespan, best, slack)
    return Model(problem, builder.minimising(figure), tours, horizon, slack, unmet)


def _add_port(
    builder: Builder, brief: Brief, tours: list[Tour], visits: list[Visit], makespan: Sum, horizon: float
) -> None:
    for visit in visits:
        ports.add_directions(builder, tours[visit.vehicle], visit, brief.outlook, makespan)
    stock = ports.PortStock(builder, tours, visits, horizon)
    for kind in sorted({kind for visit in visits for kind in visit.loaded}):
        stock.keep_stocked(kind)


def _longest_useful(brief: Brief, levels: int) -> float:
    """The time that all vehicles take if they work one after another, each making every stop that it can."""
    problem, moves, time = brief.problem, brief.outlook.moves, 0.0
    for index, (vehicle, roads) in enumerate(zip(problem.vehicles, brief.outlook.roads)):
        places = [vehicle.start_site, *roads.sites, vehicle.depot]
        travel = problem.travel[vehicle.type][np.ix_(places, places)] + brief.outlook.fixed[vehicle.type, places]
        longest_way_in = np.where(np.isfinite(travel), travel, 0.0).max(axis=0)
        work = np.maximum(moves.load[index], moves.unload[index]) @ np.maximum(problem.handling[vehicle.type], 0.0)
        stops = np.where(problem.kind[roads.sites] == Kind.SIMULTANEOUS_NODE, 1, levels)
        each = longest_way_in[1:-1] + work[roads.sites] + problem.rules.port_buffer
        time += float(stops @ each + longest_way_in[-1])
    return time + max((vehicle.start_time for vehicle in problem.vehicles), default=0.0)
