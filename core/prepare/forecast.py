"""What every plan of a scenario will fall short in, as warnings before any search."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ..analysis.causes import ONE_VISIT, Cause, fraction_of
from ..analysis.obstacles import Obstacles
from ..analysis.shares import shares
from ..analysis.supply import Supply
from ..analysis.visits import holds, visits_to
from ..base.errors import Finding, InputError
from ..base.moments import length_text
from ..model.limits import check_problem_size
from ..model.plan import new_route
from ..model.problem import Kind, Problem
from ..network.inputs import SitePoint
from ..network.modes import scenario_sites
from ..rules.check import EPS
from ..rules.homing import is_on_the_road, way_home
from ..scenario.rows import Scenario
from ..scenario.vehicle_states import states


def forecast(scenario: Scenario, problem: Problem) -> list[Finding]:
    """The gravest first. A site that no vehicle has a way to is left to `reach.py`."""
    try:
        check_problem_size(problem)
    except InputError as error:
        return list(error.findings)
    supply, points = Supply(problem), {site.id: site for site in scenario_sites(scenario)}
    sites = {site: points[problem.site_ids[site]] for site in np.flatnonzero(problem.segment.any(axis=0)).tolist()}
    return [
        *_vehicles(scenario, supply), *_stranded_at_ports(supply, points), *_unserved(supply, sites),
        *_overdue(supply, sites), *_unusable(supply, sites), *_shortages(supply),
    ]


def _vehicles(scenario: Scenario, supply: Supply) -> Iterator[Finding]:
    problem, rows = supply.problem, states(scenario)
    for index, vehicle in enumerate(problem.vehicles):
        route, texts = new_route(problem, vehicle, 0.0, ()), []
        if is_on_the_road(problem, route) and way_home(problem, route) is None:
            texts.append(f"is stuck: {_why_stuck(supply, index)}")
        for cargo in np.flatnonzero(supply.aboard[index] * ~problem.is_delivery).tolist():
            if obstacle := supply.once(Obstacles).aboard(index, cargo):
                load = f"{supply.aboard[index, cargo]:,.10g} {problem.cargo_ids[cargo]}"
                texts.append(f"has {load} aboard, who will be stranded. {obstacle.reason}")
        row = rows.get(route.vehicle)
        place = ("aboard", None, None) if row is None else ("vehicles", row.number, row.point)
        yield from (Finding(f"{route.label} {text}", *place[:2], point=place[2], warning=True) for text in texts)


def _why_stuck(supply: Supply, index: int) -> str:
    endurance, vehicle = supply.endurance, supply.problem.vehicles[index]
    tank = endurance.tank[vehicle.type]
    if np.isinf(endurance.out(index)[vehicle.depot]):
        return "no way leads to its depot."
    if tank < np.inf and endurance.fuel(index).spent[vehicle.depot] > tank + EPS:
        return "it lacks the fuel to get to its depot."
    return "each way to its depot needs a stop at a site that has closed, or at which it may not stop."


def _stranded_at_ports(supply: Supply, points: Mapping[str, SitePoint]) -> Iterator[Finding]:
    problem = supply.problem
    for port, cargo in np.argwhere(supply.at_ports * ~problem.is_delivery).tolist():
        if obstacle := supply.once(Obstacles).of(port, cargo):
            load = f"{supply.at_ports[port, cargo]:,.10g} {problem.cargo_ids[cargo]}"
            yield points[problem.site_ids[port]].warning(f"holds {load}, who will be stranded. {obstacle.reason}")


def _unserved(supply: Supply, sites: Mapping[int, SitePoint]) -> Iterator[Finding]:
    problem, obstacles = supply.problem, supply.once(Obstacles)
    for site, point in sites.items():
        reasons, wanted = [], supply.usable[site] * problem.is_node[site]
        for cargo in np.flatnonzero(problem.need[site]).tolist():
            if obstacle := obstacles.of(site, cargo):
                reasons.append(obstacle.reason)
                wanted[cargo] = 0.0
            elif problem.need[site, cargo] > wanted[cargo] + EPS:
                reasons.append(fraction_of(problem, cargo).reason)
        if problem.kind[site] == Kind.SIMULTANEOUS_NODE and not _one_visit_does(supply, site, wanted):
            reasons.append(f"It gets one visit, and no one vehicle can do all of it. {ONE_VISIT}")
        if reasons:
            yield point.warning(f"cannot be served in full. {' '.join(dict.fromkeys(reasons))}")


def _one_visit_does(supply: Supply, site: int, wanted: np.ndarray) -> bool:
    """Cargo that has no stock or room at all is told of once, as a shortage."""
    visits = visits_to(supply, site)
    wanted = wanted * np.any([visit.most > 0 for visit in visits], axis=0)
    return not wanted.any() or any(
        (visit.most >= wanted).all() and holds(supply.problem, visit.type, wanted) for visit in visits
    )


def _overdue(supply: Supply, sites: Mapping[int, SitePoint]) -> Iterator[Finding]:
    problem, obstacles = supply.problem, supply.once(Obstacles)
    for site, point in sites.items():
        if problem.due is not None and problem.due[site] < np.inf:
            served = [cargo for cargo in np.flatnonzero(problem.need[site]).tolist() if not obstacles.of(site, cargo)]
            late = {problem.cargo_ids[cargo]: obstacles.soonest(site, cargo) - problem.due[site] for cargo in served}
            if texts := [f"{length_text(by)} for {name}" for name, by in late.items() if EPS < by < np.inf]:
                yield point.warning(f"is due before it can be served. It will be late by at least {', '.join(texts)}.")


def _unusable(supply: Supply, sites: Mapping[int, SitePoint]) -> Iterator[Finding]:
    """Stores and ports that the clock or the range rule out."""
    problem = supply.problem
    for site in np.flatnonzero(~problem.is_node & ~supply.segment.any(axis=0)).tolist():
        goods = np.flatnonzero(problem.amount[site]).tolist() if site in sites else []
        found = filter(None, (supply.once(Obstacles).of(site, cargo) for cargo in goods))
        if reasons := [each.reason for each in found if each.cause in (Cause.TOO_LATE, Cause.OUT_OF_RANGE)]:
            yield sites[site].warning(f"cannot be used. {reasons[0]}")


def _shortages(supply: Supply) -> Iterator[Finding]:
    """Each cargo on its own, since their units do not add up."""
    problem, share = supply.problem, supply.once(shares)
    for cargo in np.flatnonzero(~problem.tasks).tolist():
        name, store = problem.cargo_ids[cargo], "stock" if problem.is_delivery[cargo] else "room"
        need, held = problem.need[:, cargo].sum(), problem.amount[supply.stores(cargo), cargo].sum()
        under_way = supply.aboard[:, cargo].sum() + supply.at_ports[:, cargo].sum()
        need, held = (need, held + under_way) if problem.is_delivery[cargo] else (need + under_way, held)
        texts = []
        if need > held + 1e-6:
            counted = ", with those aboard or at ports" * bool(under_way and store == "room")
            texts.append(f"The need for {name} is {need:,.10g}{counted}, and all the {store} is {held:,.10g}.")
        if (lack := _lack_within_reach(supply, cargo)) > max(need - held, 0.0) + EPS:
            texts.append(f"The {store} that is within the nodes' reach falls short by {lack:,.10g} {name}.")
        if (cut := share[:, cargo] < problem.need[:, cargo]).any():
            had = 0.0 if problem.received is None else problem.received[cut, cargo]
            parts = (share[cut, cargo] + had) / (problem.need[cut, cargo] + had)
            ends = (min(int(100 * part + 0.5), 99) for part in (parts.min(), parts.max()))
            span = " to ".join(f"{percent}%" for percent in dict.fromkeys(ends))
            who = "1 node gets {} of its" if cut.sum() == 1 else f"{cut.sum():,} nodes get {{}} of their"
            texts.append(f"{name} is shared: {who.format(span)} need for it.")
        if texts:
            yield Finding(" ".join(texts), "quantities", warning=True)


def _lack_within_reach(supply: Supply, cargo: int) -> float:
    """Of the need that nothing else rules out."""
    obstacles, accounts = supply.once(Obstacles), supply.accounts_at(cargo)
    ledger = supply.ledger(cargo, supply.held(cargo), supply.aboard[:, cargo] * supply.problem.is_delivery[cargo])
    nodes = [site for site in np.flatnonzero(supply.problem.need[:, cargo]).tolist() if not obstacles.of(site, cargo)]
    need = supply.usable[:, cargo]
    return float(sum(need[site] - ledger.draw(accounts[site], need[site]) for site in nodes))
