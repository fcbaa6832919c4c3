"""What vehicles carry, and what each site gives and takes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...core.model.problem import Kind, Problem
from .linear import ZERO, Builder, Sum, total
from .tour import Arc, Tour, Visit


def add_handling(builder: Builder, tour: Tour, partial: bool) -> None:
    """The quantities of each stop. Unless the plan may be `partial`, a simultaneous node is served whole."""
    problem, whole = tour.problem, not tour.problem.rules.continuous
    for visit in tour.visits:
        sides = ("load", visit.most_loaded, visit.loaded), ("unload", visit.most_unloaded, visit.unloaded)
        for verb, limits, moved in sides:
            for cargo, most in limits.items():
                moved[cargo] = builder.variable(f"{verb}_{visit.name}_c{cargo}", most, whole)
                builder.at_most(moved[cargo], visit.made * most)
        if whole and not visit.shortcut:
            builder.at_most(visit.made, total((*visit.loaded.values(), *visit.unloaded.values())))
        if problem.kind[visit.site] == Kind.SIMULTANEOUS_NODE and not partial:
            _serve_whole(builder, problem, visit)


def _serve_whole(builder: Builder, problem: Problem, visit: Visit) -> None:
    served = builder.binary(f"serves_{visit.name}") if visit.shortcut else visit.made
    moved = {**visit.loaded, **visit.unloaded}
    for cargo in np.flatnonzero(problem.need[visit.site]).tolist():
        builder.equal(moved.get(cargo, ZERO), served * float(problem.need[visit.site, cargo]))


def add_flows(builder: Builder, tour: Tour) -> None:
    """Cargo flows along the path, from an empty start to an empty end, and changes only by what is handled."""
    problem = tour.problem
    handled = {cargo for visit in tour.visits for cargo in (*visit.loaded, *visit.unloaded)}
    cargoes = sorted(cargo for cargo in handled if not problem.tasks[cargo])  # a task is never aboard
    most = np.minimum(problem.max_units[tour.vehicle.type], problem.need.sum(axis=0)).tolist()
    for arc in tour.arcs:
        if arc.origin and arc.target:
            arc.aboard = {cargo: builder.variable(f"y_{arc.name}_c{cargo}", most[cargo]) for cargo in cargoes}
            _limit_load(builder, tour, arc, most)
    for visit in tour.visits:
        for cargo in cargoes:
            before, after = _aboard(visit.inbound, cargo), _aboard(visit.outbound, cargo)
            builder.equal(before + visit.loaded.get(cargo, ZERO), after + visit.unloaded.get(cargo, ZERO))
            if cargo in visit.loaded and cargo in visit.unloaded:
                builder.at_most(visit.unloaded[cargo], before)


def _aboard(arcs: Iterable[Arc], cargo: int) -> Sum:
    return total(arc.aboard.get(cargo, ZERO) for arc in arcs)


def _limit_load(builder: Builder, tour: Tour, arc: Arc, most: Sequence[float]) -> None:
    """Weight and volume where they can bind, and each cargo alone, which is what holds weightless cargo to the path."""
    problem, kind = tour.problem, tour.vehicle.type
    for cargo, aboard in arc.aboard.items():
        builder.at_most(aboard, arc.taken * most[cargo])
    for sizes, limits in ((problem.unit_weight, problem.max_weight), (problem.unit_volume, problem.max_volume)):
        if sum(most[cargo] * sizes[cargo] for cargo in arc.aboard) > limits[kind] + 1e-7:
            carried = total(aboard * float(sizes[cargo]) for cargo, aboard in arc.aboard.items())
            builder.at_most(carried, arc.taken * float(limits[kind]))


def add_balances(builder: Builder, problem: Problem, taken: Mapping[tuple[int, int], Sum], partial: bool) -> list[Sum]:
    """Holds what is `taken`, net, by site and cargo, to stock, room and need. Returns each tier's unmet need."""
    unmet: list[list[Sum]] = [[] for _ in np.unique(problem.tier)]
    for site, cargo in np.argwhere(problem.amount > 0).tolist():
        net, amount = taken.get((site, cargo), ZERO), float(problem.amount[site, cargo])
        moved = net if problem.is_node[site] != problem.is_delivery[cargo] else net * -1.0
        if problem.kind[site] == Kind.PORT:
            builder.equal(net, 0)
        elif not problem.is_node[site]:
            builder.at_most(moved, min(amount, float(problem.need[:, cargo].sum())))
        elif partial:
            short = builder.variable(f"short_s{site}_c{cargo}", amount)
            builder.equal(moved + short, amount)
            unmet[problem.tier[cargo]].append(short * float(problem.priority[site]))
        else:
            builder.equal(moved, amount)
    return [total(tier) for tier in unmet]


def net_taken(visits: Iterable[Visit]) -> dict[tuple[int, int], Sum]:
    parts = defaultdict(list)
    for visit in visits:
        for cargo in {*visit.loaded, *visit.unloaded}:
            parts[visit.site, cargo].append(visit.loaded.get(cargo, ZERO) - visit.unloaded.get(cargo, ZERO))
    return {key: total(moved) for key, moved in parts.items()}


def count_visits(builder: Builder, problem: Problem, site: int, visits: Sequence[Visit], partial: bool) -> None:
    """A simultaneous node gets one visit at most. A node that must be served gets as many as its need takes."""
    if problem.kind[site] == Kind.SIMULTANEOUS_NODE:
        builder.at_most(total(visit.made for visit in visits), 1)
    elif not partial:
        for cargo in np.flatnonzero(problem.need[site]).tolist():
            most = {visit: {**visit.most_loaded, **visit.most_unloaded}.get(cargo, 0.0) for visit in visits}
            if largest := max(most.values(), default=0.0):
                needed = math.ceil(problem.need[site, cargo] / largest - 1e-9)
                builder.at_most(ZERO + needed, total(visit.made for visit in visits if most[visit]))
