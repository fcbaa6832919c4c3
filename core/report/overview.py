"""A plan in a few figures. Briefing puts them into words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..model.plan import TOLERANCE, Exact, Plan, Route, Shortfall, SmallerFleet, start_of
from ..model.problem import Problem
from ..rules.figures import figures_of
from .hours import window_of
from .journeys import Journey, journeys
from .loads import pickups
from .service import (
    Late,
    Neglect,
    Share,
    Visit,
    cargo_order,
    late_nodes,
    neglected_nodes,
    shares,
    urgency,
    visits,
    whole_need,
)
from .spans import cascade_order, waiting


class Stuck(NamedTuple):
    vehicle: str
    site: str  # where its route ends


@dataclass(frozen=True)
class Summary:
    finish: float  # the makespan
    total_time: float
    waiting: float
    need: Mapping[str, float]  # by cargo, of those that are needed, since the operation began
    served: Mapping[str, float]
    vehicles_used: int
    vehicles: int
    lower_bound: float | None
    bottleneck: str
    unserved: tuple[Shortfall, ...]  # stranded pickups, and then the most urgent first
    exact: Exact | None
    more_levels_may_help: bool

    now: float
    travel: float
    stuck: Sequence[Stuck]
    cargo: Sequence[str]  # that is needed, the most urgent first
    pickups: Sequence[str]  # of those
    last_pickup: Visit | None
    last_delivery: Visit | None
    last_safe: float | None  # when the last pickup is unloaded at a relief centre
    longest_ride: Journey | None  # of a pickup
    has_deadlines: bool
    late: Sequence[Late]
    neglected: Sequence[Neglect]
    shares: Sequence[Share]
    priorities: Mapping[str, float]  # of the nodes that need anything
    objective: str
    asked_objective: str  # if the solver lacked it
    fleet: Mapping[str, int]  # the vehicles used, by type
    smaller_fleet: SmallerFleet | None

    @property
    def short(self) -> dict[str, float]:
        """By cargo, the most urgent first."""
        lacking = {cargo: self.need[cargo] - self.served[cargo] for cargo in self.cargo}
        return {cargo: quantity for cargo, quantity in lacking.items() if quantity > TOLERANCE}

    @property
    def share_served(self) -> float:
        """Of the cargo that is served least, from 0 to 1. People and cans do not add up."""
        return min((self.served[cargo] / need for cargo, need in self.need.items()), default=1.0)

    @property
    def stranded(self) -> list[Shortfall]:
        return [lack for lack in self.unserved if lack.is_stranded]

    @property
    def priorities_differ(self) -> bool:
        return len(set(self.priorities.values())) > 1


def summary(problem: Problem, plan: Plan) -> Summary:
    figures, need, served = figures_of(problem, plan), *_totals(problem, plan)
    rescued, calls = pickups(problem), list(visits(problem, plan))
    deliveries = [cargo for cargo, yes in zip(problem.cargo_ids, problem.is_delivery & ~problem.tasks) if yes]
    ride = max(journeys(problem, plan, rescued), key=lambda journey: journey.length, default=None)
    asked, needy = plan.search.get("asked_objective"), problem.need.any(axis=1)
    priorities = {site: float(each) for site, each, yes in zip(problem.site_ids, problem.priority, needy) if yes}
    driven, ranked = cascade_order(plan), sorted(need, key=lambda cargo: cargo_order(problem, cargo))
    return Summary(
        finish=plan.makespan, total_time=figures.total, travel=figures.travel, now=problem.now,
        waiting=sum(waiting(problem, route, stop) for route in driven for stop in route.stops),
        need=need, served=served, unserved=tuple(in_order_of_urgency(problem, plan)),
        vehicles_used=plan.vehicles_used, vehicles=problem.fleet_size, smaller_fleet=plan.smaller_fleet,
        fleet=Counter(kind for _, kind, _ in sorted({route.vehicle for route in driven})),
        lower_bound=plan.lower_bound, bottleneck=plan.bottleneck, exact=plan.exact,
        more_levels_may_help=plan.more_levels_may_help,
        stuck=[Stuck(route.label, last_site(problem, route)) for route in driven if route.stuck],
        cargo=ranked, pickups=[cargo for cargo in ranked if cargo in rescued],
        last_pickup=_last(calls, rescued), last_delivery=_last(calls, deliveries),
        last_safe=None if ride is None else figures.last_safe, longest_ride=ride,
        has_deadlines=any(window_of(problem, site).due is not None for site in priorities),
        late=late_nodes(problem, calls), neglected=neglected_nodes(problem, plan), shares=shares(problem, plan),
        priorities=priorities,
        objective=plan.objective, asked_objective=asked if isinstance(asked, str) and asked != plan.objective else "",
    )


def in_order_of_urgency(problem: Problem, plan: Plan) -> list[Shortfall]:
    return sorted(plan.unserved, key=lambda lack: (not lack.is_stranded, *urgency(problem, lack.site, [lack.cargo])))


def last_site(problem: Problem, route: Route) -> str:
    """Before any drive home."""
    return route.stops[-1].site if route.stops else start_of(problem, route).site


def _totals(problem: Problem, plan: Plan) -> tuple[dict[str, float], dict[str, float]]:
    """Need, and what is served of it. Pickups on their way count even if no node says that they came from it."""
    totals = whole_need(problem).sum(axis=0)
    on_the_way = problem.need.sum(axis=0) + sum(
        held.sum(axis=0) for held in (problem.start_load, problem.opening_stock) if held is not None
    )
    totals = totals + (on_the_way - totals).clip(0) * ~problem.is_delivery
    need = {cargo: total for cargo, total in zip(problem.cargo_ids, totals.tolist()) if total}
    served = dict(need)
    for lack in plan.unserved:
        served[lack.cargo] -= lack.quantity
    return need, {cargo: quantity if quantity > TOLERANCE else 0.0 for cargo, quantity in served.items()}


def _last(calls: Sequence[Visit], cargo: Sequence[str]) -> Visit | None:
    own = (call._replace(load={name: call.load[name] for name in cargo if name in call.load}) for call in calls)
    return max((call for call in own if call.load), key=lambda call: call.begins, default=None)
