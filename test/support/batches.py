"""A small scenario for batches, and a solver whose worker can be made to die. Workers import this module."""

import os
import signal
from dataclasses import dataclass
from pathlib import Path

from shapely.geometry import LineString, box

from relief_routes.core.batch.runner import Method
from relief_routes.core.model.problem import Rules
from relief_routes.core.scenario.rows import Features, Row, Scenario
from relief_routes.core.scenario.validate import validate
from relief_routes.solvers import Options, solve

# One road runs east past these, 0.01 degrees apart. From the quay, a boat lane runs on to the island.
PLACES = ("Yard", "Store", "Near", "Far", "Quay", "Slip", "Island")
X = {name: 0.01 * index for index, name in enumerate(PLACES)}


def flood_before(place):
    return box(X[place] - 0.006, -0.01, X[place] - 0.004, 0.01)


def closure_before(place):
    return Features(place, [flood_before(place).wkb])


def rows(columns, *records):
    return [Row(dict(zip(columns.split(), record))) for record in records]


def fleet(trucks, boats):
    return rows("depot vehicle_type count", ("Yard", "Truck", trucks), ("Slip", "Boat", boats))


def coast(need=4):
    def sites(*names):
        return [Row({"id": name}, point=(X[name], 0.0)) for name in names]

    def line(start, end):
        return Features(start, [LineString([(X[start], 0), (X[end], 0)]).wkb])

    tables = {
        "depots": sites("Yard", "Slip"), "warehouses": sites("Store"), "nodes": sites("Near", "Far", "Island"),
        "ports": sites("Quay"), "fleets": fleet(1, 1),
        "cargo": rows("id direction weight_kg volume_m3", ("Water", "delivery", 1, 1)),
        "vehicle_types": rows("id max_weight_kg max_volume_m3 speed_kmh networks",
                              ("Truck", 20, 20, 40, "Road"), ("Boat", 20, 20, 20, "Lane")),
        "handling": rows("vehicle_type cargo minutes_per_unit", ("Truck", "Water", 0), ("Boat", "Water", 0)),
        "quantities": rows("site cargo quantity", ("Store", "Water", 50), ("Near", "Water", need),
                           ("Far", "Water", 3), ("Island", "Water", 2)),
        "networks": rows("id", ("Road",), ("Lane",)),
        "closures": rows("id networks", ("Flood", "Road")),
    }
    networks = {"Road": line("Yard", "Quay"), "Lane": line("Quay", "Island")}
    return validate(Scenario("Coast", tables, networks, {"Flood": Features("flood", [box(1, 1, 2, 2).wkb])}))


@dataclass(frozen=True)
class Solver:
    """Notes each call in `log`, and kills its own process the first `deaths` times that it is given seed 1."""

    log: Path
    deaths: int = 0

    def __call__(self, problem, seed):
        with self.log.open("a") as file:
            file.write(f"{seed}\n")
        if seed == 1 and self.calls().count(1) <= self.deaths:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return solve(problem, Options("psr-gip", seed=seed, iterations=2, threads=1))

    def calls(self):
        return sorted(map(int, self.log.read_text().split()))

    def method(self, **settings):
        return Method(self, settings, Rules())
