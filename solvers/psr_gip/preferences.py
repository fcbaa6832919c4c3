"""Preference scores of twigs, from compare codes at stores and from satisfaction codes and degrees at ports."""

from __future__ import annotations

from ..kernels.jit import inlined, kernel
from .instance import CRUMB, Instance, has_leaf
from .pool import Ledger, Pool, left_at
from .prices import onward_cost, twig_cost
from .settings import EXPONENT, MULTIPLIER, Settings, leaf_value
from .trees import BRANCH, HUB, TRUNK


@kernel
def fathom(
    instance: Instance, settings: Settings, ledger: Ledger, twig: int, cargo: int, quantity: float
) -> tuple[float, int, float]:
    """For a twig that is a port: how much of the quantity lies behind it now, its least and its adjusted degree."""
    crew, port = instance.twigs[twig, BRANCH], instance.sites[instance.twigs[twig, HUB]].port
    found = weighted = 0.0
    least = deepest = 0
    degree = 1
    while degree and (settings.fathom_all or found < quantity):
        asked = quantity if settings.full_fathom or found >= quantity else quantity - found
        deeper = 0
        for store in range(len(instance.stores)):
            own = int(instance.degrees[cargo, crew, port, store])
            if own < degree:
                continue
            stock = left_at(ledger, crew, instance.stores[store], cargo)
            if stock > CRUMB and own == degree:
                found += min(stock, asked)
                weighted += degree * min(stock, asked)
                least, deepest = least or degree, degree
            elif stock > CRUMB and (own < deeper or not deeper):
                deeper = own
        degree = deeper
    if found <= CRUMB:
        return 0.0, 0, 0.0
    return min(found, quantity), least, _slide(least, weighted / found, deepest, settings.degree_slider)


@inlined
def _slide(least: float, mean: float, deepest: float, slider: float) -> float:
    return mean + (2 * slider - 1) * (deepest - mean if slider > 0.5 else mean - least)


@kernel
def score_node(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, node: int) -> None:
    """A split node may draw on all its branches together, a simultaneous node on one alone."""
    site = instance.sites[node]
    for twig in range(site.first_twig, site.end_twig):
        crew = instance.twigs[twig, BRANCH]
        if twig == site.first_twig or crew != instance.twigs[twig - 1, BRANCH]:
            _set_transhipment_code(instance, settings, ledger, node, crew)
        ledger.scores[twig] = _score(instance, settings, pool, ledger, twig)


@kernel
def _set_transhipment_code(instance: Instance, settings: Settings, ledger: Ledger, node: int, crew: int) -> None:
    site = instance.sites[node]
    for cargo in range(len(instance.cargo)):
        lacking = left_at(ledger, crew, node, cargo)
        if not settings.full_demand:
            for twig in range(site.first_twig, site.end_twig):
                branch, hub = instance.twigs[twig, BRANCH], instance.twigs[twig, HUB]
                usable = (branch == crew or not site.whole) and not instance.sites[hub].is_port
                if usable and has_leaf(instance, branch, hub, cargo):
                    lacking -= left_at(ledger, branch, hub, cargo)
        ledger.asked[cargo] = lacking


@kernel
def _score(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, twig: int) -> float:
    node, crew, hub = instance.twigs[twig, TRUNK], instance.twigs[twig, BRANCH], instance.twigs[twig, HUB]
    site = instance.sites[hub]
    numerator = denominator = onward = 0.0
    for cargo in range(len(instance.cargo)):
        if not has_leaf(instance, crew, hub, cargo):
            continue
        leaf = twig * len(instance.cargo) + cargo
        multiplier, exponent = leaf_value(settings, leaf, MULTIPLIER), leaf_value(settings, leaf, EXPONENT)
        denominator += multiplier
        wanted = ledger.asked[cargo] if site.is_port else left_at(ledger, crew, node, cargo)
        if wanted <= CRUMB:
            continue
        if site.is_port:
            met, _, degree = fathom(instance, settings, ledger, twig, cargo, wanted)
            if met > 0:
                onward = max(onward, onward_cost(instance, settings, ledger, twig, cargo))
                multiplier /= degree if settings.degree_in_multiplier else 1.0
                exponent *= degree if settings.degree_in_exponent else 1.0
        else:
            met = min(wanted, left_at(ledger, crew, hub, cargo))
        if met > CRUMB:
            numerator += multiplier * (met / wanted) ** exponent
    if numerator == 0:
        return 0.0
    cost = twig_cost(instance, settings, pool, ledger, twig, onward)
    return numerator / (cost * denominator if settings.by_denominator else cost)
