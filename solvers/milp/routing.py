"""Where a vehicle goes, and when."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.model.problem import Kind
from .linear import Builder, Sum, total
from .tour import Tour, Visit

INSTANT = 1e-4  # of the horizon: a leg this short is lost in the solver's tolerances


def add_route(builder: Builder, tour: Tour) -> None:
    """One path from the depot and back, through each level of a site at most once, and the lower levels first."""
    builder.at_most(tour.used, 1)
    for visit in tour.visits:
        visit.made = builder.binary(f"visit_{visit.name}")
        builder.equal(total(leg.taken for leg in visit.inbound), visit.made)
        builder.equal(total(leg.taken for leg in visit.outbound), visit.made)
        builder.at_most(visit.made, tour.used)
    for first, then in tour.repeats():
        builder.at_most(then.made, first.made)
    seen: dict[tuple[Visit, Visit], Sum] = {}
    for leg in tour.legs:  # no going there and straight back, which the relaxation is fond of
        if leg.origin and leg.target:
            seen[leg.origin, leg.target] = leg.taken
            if back := seen.get((leg.target, leg.origin)):
                builder.at_most(leg.taken + back, leg.origin.made)
                builder.at_most(leg.taken + back, leg.target.made)


def add_times(builder: Builder, tour: Tour, horizon: float) -> None:
    """The clock flows along the path, gaining travel, handling and waiting. It is 0 everywhere else."""
    for leg in tour.legs:
        if leg.origin is None:
            leg.start = leg.taken * tour.vehicle.start_time
        else:
            leg.start = builder.variable(f"t_{leg.name}", leg.latest)
            builder.at_most(leg.start, leg.taken * leg.latest)
            builder.at_most(leg.taken * leg.earliest, leg.start)

    for visit in tour.visits:
        visit.arrival = builder.variable(f"a_{visit.name}", horizon - visit.time_left)
        visit.departure = builder.variable(f"d_{visit.name}", horizon)
        builder.equal(visit.arrival, total(leg.start + leg.taken * leg.travel for leg in visit.inbound))
        builder.equal(visit.departure, total(leg.start for leg in visit.outbound))
        may_wait = tour.problem.kind[visit.site] == Kind.PORT and visit.loaded
        handled = visit.arrival + tour.work(visit.loaded) + tour.work(visit.unloaded)
        (builder.at_most if may_wait else builder.equal)(handled, visit.departure)
    for first, then in tour.repeats():
        builder.at_most(first.departure, then.arrival + (first.made - then.made) * horizon)

    tour.duration = builder.variable(f"duration_v{tour.index}", horizon)
    builder.equal(tour.duration, total(leg.start + leg.taken * leg.travel for leg in tour.legs if leg.target is None))
    for visit in tour.visits:
        builder.at_most(visit.departure + visit.made * visit.way_home, tour.duration)


def forbid_instant_loops(builder: Builder, tour: Tour, horizon: float) -> None:
    """The clock rules out a loop apart from the path only if the loop takes time. Number the stops where it may not."""
    instant = [leg for leg in tour.legs if leg.origin and leg.target and leg.travel < INSTANT * horizon]
    if all(leg.origin and leg.target and leg.origin.site == leg.target.site for leg in instant):
        return
    count = len(tour.visits)
    position = {visit: builder.variable(f"position_{visit.name}", count - 1) for visit in tour.visits}
    for leg in instant:
        if leg.origin and leg.target:
            builder.at_most(position[leg.origin] + 1, position[leg.target] + (1 - leg.taken) * count)
    for first, then in tour.repeats():
        builder.at_most(position[first] + then.made, position[then])


def break_symmetry(builder: Builder, identical: Sequence[Tour]) -> None:
    """Of identical vehicles, the first has the longest route."""
    for first, second in zip(identical, identical[1:]):
        builder.at_most(second.duration, first.duration)
        builder.at_most(second.used, first.used)
