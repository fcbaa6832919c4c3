"""Where a vehicle goes, and when."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.model.problem import Kind
from .linear import Builder, Sum, total
from .tour import Tour, Visit

INSTANT = 1e-4  # of the horizon: an arc this short is lost in the solver's tolerances


def add_route(builder: Builder, tour: Tour) -> None:
    """One path from the depot and back, through each level of a site at most once, and the lower levels first."""
    builder.at_most(tour.used, 1)
    for visit in tour.visits:
        visit.made = builder.binary(f"visit_{visit.name}")
        builder.equal(total(arc.taken for arc in visit.inbound), visit.made)
        builder.equal(total(arc.taken for arc in visit.outbound), visit.made)
        builder.at_most(visit.made, tour.used)
    for first, then in tour.repeats():
        builder.at_most(then.made, first.made)
    seen: dict[tuple[Visit, Visit], Sum] = {}
    for arc in tour.arcs:  # no going there and straight back, which the relaxation is fond of
        if arc.origin and arc.target:
            seen[arc.origin, arc.target] = arc.taken
            if back := seen.get((arc.target, arc.origin)):
                builder.at_most(arc.taken + back, arc.origin.made)
                builder.at_most(arc.taken + back, arc.target.made)


def add_times(builder: Builder, tour: Tour, horizon: float) -> None:
    """The clock flows along the path, gaining travel, handling and waiting. It is 0 everywhere else."""
    for arc in tour.arcs:
        if arc.origin is None:
            arc.start = arc.taken * tour.vehicle.start_time
        else:
            arc.start = builder.variable(f"t_{arc.name}", arc.latest)
            builder.at_most(arc.start, arc.taken * arc.latest)
            builder.at_most(arc.taken * arc.earliest, arc.start)

    for visit in tour.visits:
        visit.arrival = builder.variable(f"a_{visit.name}", horizon - visit.time_left)
        visit.departure = builder.variable(f"d_{visit.name}", horizon)
        builder.equal(visit.arrival, total(arc.start + arc.taken * arc.travel for arc in visit.inbound))
        builder.equal(visit.departure, total(arc.start for arc in visit.outbound))
        may_wait = tour.problem.kind[visit.site] == Kind.PORT and visit.loaded
        handled = visit.arrival + tour.work(visit.loaded) + tour.work(visit.unloaded)
        (builder.at_most if may_wait else builder.equal)(handled, visit.departure)
    for first, then in tour.repeats():
        builder.at_most(first.departure, then.arrival + (first.made - then.made) * horizon)

    tour.duration = builder.variable(f"duration_v{tour.index}", horizon)
    builder.equal(tour.duration, total(arc.start + arc.taken * arc.travel for arc in tour.arcs if arc.target is None))
    for visit in tour.visits:
        builder.at_most(visit.departure + visit.made * visit.way_home, tour.duration)


def forbid_instant_loops(builder: Builder, tour: Tour, horizon: float) -> None:
    """The clock rules out a loop apart from the path only if the loop takes time. Number the stops where it may not."""
    instant = [arc for arc in tour.arcs if arc.origin and arc.target and arc.travel < INSTANT * horizon]
    if all(arc.origin and arc.target and arc.origin.site == arc.target.site for arc in instant):
        return
    count = len(tour.visits)
    position = {visit: builder.variable(f"position_{visit.name}", count - 1) for visit in tour.visits}
    for arc in instant:
        if arc.origin and arc.target:
            builder.at_most(position[arc.origin] + 1, position[arc.target] + (1 - arc.taken) * count)
    for first, then in tour.repeats():
        builder.at_most(position[first] + then.made, position[then])


def break_symmetry(builder: Builder, identical: Sequence[Tour]) -> None:
    """Of identical vehicles, the first has the longest route."""
    for first, second in zip(identical, identical[1:]):
        builder.at_most(second.duration, first.duration)
        builder.at_most(second.used, first.used)
