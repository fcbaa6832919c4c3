"""What a plan says of itself holds only for the problem and the routes that it was worked out for."""

from __future__ import annotations

import hashlib
from dataclasses import MISSING, fields, replace

import numpy as np

from ..model.plan import Plan
from ..model.problem import Problem, Vehicle
from .bottleneck import bottleneck
from .diagnosis import shortfalls


def fingerprint(problem: Problem, plan: Plan) -> str:
    """Of all that a proof or a bound rests on. Numbers count to seven digits, so that another machine agrees."""
    digest = hashlib.sha256()
    for field in fields(problem):
        value = getattr(problem, field.name)
        if isinstance(value, np.ndarray):
            digest.update(field.name.encode())
            for part in value if value.ndim > 2 else [value]:
                digest.update(part.astype("<f4").data)
    # What stands at its default is left out, so that a later release with more rules finds the same fingerprint.
    vehicles = {field: [getattr(each, field.name) for each in problem.vehicles] for field in fields(Vehicle)}
    stated = {field: values for field, values in vehicles.items() if any(value != field.default for value in values)}
    for numbers in (list(zip(*stated.values())), [problem.rules.continuous, problem.rules.port_buffer], plan.cascade):
        digest.update(np.array(numbers, "<f4").tobytes())
    unserved = sorted((lack.site, lack.cargo, f"{lack.quantity:.7g}") for lack in plan.unserved)
    digest.update(ascii([problem.rules.port_rule, plan.objective, unserved]).encode())
    later = {
        "shortage": problem.shortage != "priority" and problem.shortage,
        "now": problem.now and f"{problem.now:.7g}",
        "of vehicles": [field.name for field in stated if field.default is not MISSING],
        "stranded": sorted(str((*lack.vehicle, lack.cargo)) for lack in plan.unserved if lack.vehicle),
    }
    digest.update("".join(ascii(item) for item in later.items() if item[1]).encode())
    return digest.hexdigest()[:32]


def with_true_claims(problem: Problem, plan: Plan) -> Plan:
    """For a valid plan that may have been made for another problem: it keeps only what is known to hold here."""
    if plan.made_for == fingerprint(problem, plan):
        return plan
    from .bounds import lower_bound

    # A plan that does not say what it was made for keeps a bound that can be found again.
    bound = plan.lower_bound
    holds = not plan.made_for and bound is not None and bound <= lower_bound(problem, plan) + 1e-6
    return replace(
        plan, unserved=shortfalls(problem, plan.routes), rules=problem.rules, lower_bound=bound if holds else None,
        bottleneck=bottleneck(problem, plan), exact=None, made_for="",
    )
