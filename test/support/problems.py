"""Problems for tests: written out by hand, or drawn from a seed."""

from dataclasses import replace

import numpy as np

from relief_routes.core.model.plan import Route, Stop
from relief_routes.core.model.problem import Kind, Problem, Rules, Vehicle

KINDS = {"D": Kind.DEPOT, "W": Kind.WAREHOUSE, "R": Kind.RELIEF_CENTRE, "N": Kind.SPLIT_NODE,
         "M": Kind.SIMULTANEOUS_NODE, "P": Kind.PORT}
CARGO = {"water": (True, 1, 1), "people": (False, 1, 1)}


def build(sites, types, cargo=CARGO, rules=None, priority=None):
    """A site's first letter is its kind (KINDS).

    sites: {id: (x or (x, y), {cargo: amount})}; a port with no amounts takes everything
    types: {id: dict(depot=, sites=, count=1, capacity=10, volume=capacity, speed=1, handling=0, closed=True, start=0)}
    cargo: {id: (is a delivery, unit weight, unit volume)}
    """
    ids = list(sites)
    place = np.array([complex(*at) if isinstance(at, tuple) else complex(at) for at, _ in sites.values()])
    amount = [[have.get(c, name[0] == "P" and not have) for c in cargo] for name, (_, have) in sites.items()]
    travel = np.full((len(types), len(ids), len(ids)), np.inf)
    handling, vehicles = [], []
    for index, kind in enumerate(types.values()):
        depot = ids.index(kind["depot"])
        on = [depot, *(ids.index(name) for name in kind.get("sites", ids))]
        travel[index][np.ix_(on, on)] = np.abs(place[on, None] - place[on]) / kind.get("speed", 1)
        rate = kind.get("handling", 0)
        handling.append([rate.get(c, -1) if isinstance(rate, dict) else rate for c in cargo])
        vehicles += [Vehicle(depot, index, n + 1, depot, kind.get("start", 0.0)) for n in range(kind.get("count", 1))]
    delivery, weight, volume = zip(*cargo.values())
    capacity = [kind.get("capacity", 10) for kind in types.values()]
    return Problem(
        tuple(ids), [KINDS[name[0]] for name in ids], amount, [(priority or {}).get(name, 1) for name in ids],
        tuple(cargo), delivery, weight, volume, tuple(types), capacity,
        [kind.get("volume", limit) for kind, limit in zip(types.values(), capacity)],
        [kind.get("closed", True) for kind in types.values()], handling, travel, tuple(vehicles), rules or Rules(),
    )


def route(depot, vehicle_type, *visits, number=1):
    """An untimed route from (site, load) pairs."""
    return Route(depot, vehicle_type, number, 0.0, tuple(Stop(site, 0.0, 0.0, load) for site, load in visits))


def random_problem(seed, nodes=6, segments=3, rules=None, scarce=False):
    """Segments in a chain, joined by ports. Unless `scarce`, all need can be met."""
    rng = np.random.default_rng(seed)
    rules = rules or Rules()
    cargo = {"water": (True, 2, 1), "food": (True, 1, 2), "people": (False, 2, 2), "clearing": (True, 0, 0)}
    sites, members = {}, [[] for _ in range(segments)]

    def add(name, amounts, *homes):
        sites[name] = ((float(rng.uniform(0, 30) + 20 * homes[0]), float(rng.uniform(0, 30))), amounts)
        for home in homes:
            members[home].append(name)

    total = dict.fromkeys(cargo, 0)
    for index in range(nodes):
        whole = rng.random() < 0.35
        need = {c: int(rng.integers(1, 3 if whole else 12)) for c in cargo if rng.random() < 0.55}
        if rules.continuous:
            need = {c: q * float(rng.uniform(0.5, 1)) for c, q in need.items()}
        total = {c: q + need.get(c, 0) for c, q in total.items()}
        add(f"{'M' if whole else 'N'}{index}", need, int(rng.integers(segments)))
    for index in range(2):
        share = {c: np.ceil(q * rng.uniform(*((0.1, 0.7) if scarce else (0.5, 0.9)))) for c, q in total.items()}
        add(f"W{index}", {c: q for c, q in share.items() if cargo[c][0]}, int(rng.integers(segments)))
        add(f"R{index}", {"people": share["people"]}, int(rng.integers(segments)))
    for index in range(segments - 1):
        for port in range(rng.integers(1, 3)):
            picky = (port or scarce) and rng.random() < 0.5
            add(f"P{index}_{port}", {c: int(rng.random() < 0.6) for c in cargo} if picky else {}, index, index + 1)
    types = {}
    for index in range(segments):
        add(f"D{index}", {}, index)
        for kind in range(rng.integers(1, 3)):
            odd = kind or (scarce and rng.random() < 0.3)
            types[f"T{index}_{kind}"] = {
                "depot": f"D{index}", "sites": members[index], "count": int(rng.integers(1, 3)),
                "capacity": int(rng.integers(3 if odd else 6, 20)), "volume": int(rng.integers(3 if odd else 6, 20)),
                "speed": float(rng.uniform(0.5, 2)), "closed": bool(rng.random() < 0.6),
                "start": float(rng.choice([0, 0, 7])),
                "handling": {c: float(rng.choice([0, 0.2, 0.5, 1.3])) for c in cargo if not odd or rng.random() < 0.7},
            }
    priority = {name: int(rng.integers(1, 4)) for name in sites} if scarce else None
    return build(sites, types, cargo, rules, priority)


def with_ways(problem, *ways):
    """Only these ways are left to every type, each written as "D>W" or, for both directions, "D-W"."""
    kept = np.eye(len(problem.site_ids), dtype=bool)
    for way in ways:
        origin, destination = (problem.site_index[name] for name in way.replace(">", "-").split("-"))
        kept[origin, destination] = True
        kept[destination, origin] |= "-" in way
    return replace(problem, travel=np.where(kept, problem.travel, np.inf))


def thinned(problem, seed, share):
    """Without this share of its ways, each direction on its own."""
    lost = np.random.default_rng(seed).random(problem.travel.shape) < share
    return replace(problem, travel=np.where(lost & ~np.eye(len(problem.site_ids), dtype=bool), np.inf, problem.travel))
