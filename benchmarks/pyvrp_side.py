"""PyVRP's half of versus_pyvrp.py, run in PyVRP's own environment: a case on standard input, the total out."""

from __future__ import annotations

import json
import sys

import numpy as np
from pyvrp import Client, Depot, Location, ProblemData, VehicleType, solve
from pyvrp.stop import MaxRuntime


def main() -> None:
    case = json.load(sys.stdin)
    distance = np.array(case["distance"])
    clients = [Client(index, delivery=[need]) for index, need in enumerate(case["need"], 1)]
    fleet = VehicleType(len(clients), capacity=[case["capacity"]])
    locations = [Location(x, y) for x, y in case["points"]]
    data = ProblemData(locations, clients, [Depot(0)], [fleet], [distance], [np.zeros_like(distance)])
    result = solve(data, MaxRuntime(case["seconds"]), seed=case["seed"], collect_stats=False, display=False)
    print(result.cost())


if __name__ == "__main__":
    main()
