"""The rules that every solver knows, laid over a problem: fixed stop times, cargo priorities, tasks and shares."""

from dataclasses import replace

import numpy as np

from relief_routes.core.analysis.shares import with_shares
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.problem import Kind

from .brute_force import brute_force
from .field_scenarios import some_of, tiny_scenario

KNOWN = "priorities", "short", "partial", "fixed", "tasks", "share"


def with_stop_times(problem, of_types=0.0, **of_sites):
    """As a scenario gives them, so a type's minutes stand at its depot too."""
    sites = [of_sites.get(name, 0.0) for name in problem.site_ids]
    return replace(problem, fixed_time=np.add.outer(np.broadcast_to(of_types, len(problem.type_ids)), sites))


def with_drawn_stop_times(problem, seed):
    rng = np.random.default_rng([seed, 1])
    sites = rng.choice([0, 0, 1.5, 7], len(problem.site_ids)) * (problem.kind != Kind.DEPOT)
    return with_stop_times(problem, rng.choice([0, 2, 5], len(problem.type_ids)), **dict(zip(problem.site_ids, sites)))


def with_tasks(problem):
    """Its weightless cargo becomes tasks, which no store holds."""
    tasks = (problem.unit_weight == 0) & (problem.unit_volume == 0)
    stores = np.isin(problem.kind, (Kind.WAREHOUSE, Kind.RELIEF_CENTRE))
    amount = np.where(stores[:, None] & tasks, 0.0, problem.amount)
    return replace(problem, amount=amount, is_task=tasks) if tasks.any() else problem


def with_people_rules(problem, seed):
    """All of them. Half the split nodes become simultaneous, whether or not one visit can serve them."""
    rng = np.random.default_rng([seed, 2])
    whole = (problem.kind == Kind.SPLIT_NODE) & (rng.random(len(problem.kind)) < 0.5)
    return replace(
        with_tasks(with_drawn_stop_times(problem, seed)), kind=np.where(whole, Kind.SIMULTANEOUS_NODE, problem.kind),
        cargo_priority=rng.choice([1, 2, 1000], len(problem.cargo_ids)), shortage=("priority", "share")[seed % 3 == 0],
    )


def tiny_case(seed, objective="cascade", rules=None):
    """A problem with some of them, or all, or all but shares; and its best plan."""
    problem = tiny_scenario(seed, (some_of(seed, KNOWN), KNOWN, KNOWN[:-1])[seed % 3], rules).problem
    return problem, brute_force(problem, objective, with_shares(Supply(problem)).need)
