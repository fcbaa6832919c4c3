"""Reads a benchmark folder in the format of arXiv:2509.13227."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np

from ..problem import Kind, Problem, Rules, Vehicle

KINDS = {
    "Vehicle Depot": Kind.DEPOT, "WareHouse": Kind.WAREHOUSE, "Relief Centre": Kind.RELIEF_CENTRE,
    "Split Node": Kind.SPLIT_NODE, "Simultaneous Node": Kind.SIMULTANEOUS_NODE, "Transhipment Port": Kind.PORT,
}
RETURNS = "Must vehicles of this type finally return to their respective starting depots?"


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_benchmark(folder: Path, rules: Rules | None = None) -> Problem:
    cargo, types = _rows(folder / "0 Cargo.csv"), _rows(folder / "0 Vehicles.csv")
    sites = _rows(folder / "1 Locations and PickUp Delivery details.csv")
    rates = {r["Vehicle Type"]: r for r in _rows(folder / "1 Vehicle Cargo Compatibility and Loading Unloading Time.csv")}
    names = [r["Types"] for r in cargo]
    kind = np.array([KINDS[s["Vertex Category"]] for s in sites])
    delivery = np.array([r["Pickup / Delivery"] == "Delivery" for r in cargo])
    amount = np.array([[float(s[c] or 0) for c in names] for s in sites])
    amount[kind == Kind.DEPOT] = 0
    amount[kind == Kind.WAREHOUSE] *= delivery
    amount[kind == Kind.RELIEF_CENTRE] *= ~delivery
    travel = np.full((len(types), len(sites), len(sites)), np.inf)
    for t, row in enumerate(types):
        network = row["Vehicle Network Compatibility"]
        on = {s["Sl. No."]: i for i, s in enumerate(sites) if float(s[f"Multimodal Compatibility for Network_{network}"] or 0)}
        for d in _rows(folder / f"Distance_Matrix_for_Network_{network}.csv"):
            if d["start_point_id"] in on and d["end_point_id"] in on:
                travel[t, on[d["start_point_id"]], on[d["end_point_id"]]] = float(d["distance"]) / float(row["Average Speed of Vehicle"])
        travel[t, list(on.values()), list(on.values())] = 0
    vehicles = tuple(
        Vehicle(s, t, number + 1, s, next((float(v or 0) for k, v in row.items() if "startingtime" in k.lower()), 0.0))
        for s, site in enumerate(sites) if kind[s] == Kind.DEPOT
        for t, row in enumerate(types) for number in range(int(site.get(row["Vehicle Type"]) or 0))
    )

    def numbers(rows: list[dict[str, str]], name: str) -> np.ndarray:
        return np.array([float(r[name]) for r in rows])

    return Problem(
        tuple(s["Sl. No."] for s in sites), kind, amount, np.ones(len(sites)),
        tuple(names), delivery, numbers(cargo, "Unit Weight"), numbers(cargo, "Unit Volume"),
        tuple(r["Vehicle Type"] for r in types), numbers(types, "Weight Capacity"), numbers(types, "Volume Capacity"),
        numbers(types, RETURNS) != 0, np.array([[float(rates[r["Vehicle Type"]][c]) for c in names] for r in types]),
        travel, vehicles, rules or Rules(),
    )


def is_benchmark(path: str | Path) -> bool:
    return (Path(path) / "0 Cargo.csv").is_file()
