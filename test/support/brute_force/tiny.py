"""Tiny problems under the paper's rules. support/field_scenarios.py has those with the field rules."""

from collections import Counter

import numpy as np

from ..problems import build


def tiny_problem(seed, rules=None, scarce=False):
    """Two or three vehicles and three or four units of need. Two in three have a port that joins two segments.

    Unless `scarce`, all need can be met.
    """
    rng = np.random.default_rng(seed)
    cargo = {
        "water": (True, *[(1, 1), (1, 1), (2, 1), (0, 0)][rng.integers(4)]),
        "people": (False, 1, int(rng.integers(1, 3))),
    }
    segments = 1 + (rng.random() < 2 / 3)
    sites, members = {}, [[] for _ in range(segments)]

    def add(name, amounts, *homes):
        sites[name] = (tuple(rng.integers(0, 20, 2).tolist()), amounts)
        for home in homes:
            members[home].append(name)

    needs = [Counter() for _ in range(rng.integers(1, 4))]
    for _ in range(5 - segments):
        needs[rng.integers(len(needs))]["water" if rng.random() < 0.6 else "people"] += 1
    for index, need in enumerate(filter(None, needs)):
        whole = (scarce or max(need.values()) == 1) and rng.random() < 0.4
        add(f"{'M' if whole else 'N'}{index}", dict(need), int(segments == 2 and rng.random() < 0.75))
    for store, name in (("W", "water"), ("R", "people")):
        if total := sum(need[name] for need in needs):
            add(store, {name: total - (scarce and rng.random() < 0.6)}, int(segments == 2 and rng.random() < 0.15))
    if segments == 2:
        add("P", {}, 0, 1)

    fleet = int(rng.integers(2, 4))
    counts = [[fleet], [fleet - 1, 1], [1, fleet - 1], [1] * fleet][rng.integers(segments - 1, 4)]
    types, handling = {}, None
    for index, count in enumerate(counts):
        home = index if index < segments else int(rng.integers(segments))
        add(f"D{index}", {}, home)
        if handling is None or fleet == 2 or segments == 1:
            handling = {name: float(rng.choice([0, 0.5, 1, 3])) for name in cargo}
        types[f"T{index}"] = {
            "depot": f"D{index}",
            "sites": members[home],
            "count": count,
            "handling": handling,
            "capacity": int(rng.integers(2, 5)),
            "volume": int(rng.integers(2, 5)),
            "speed": float(rng.choice([0.5, 1, 2])),
            "closed": bool(rng.random() < 0.6),
            "start": float(rng.choice([0, 0, 6])),
        }
    return build(sites, types, cargo, rules, {name: int(rng.integers(1, 4)) for name in sites} if scarce else None)
