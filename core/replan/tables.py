"""Edits the tables that say where things stand. Each function takes a validated scenario, and returns a copy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..base.errors import InputError
from ..rules.check import EPS
from ..scenario.rows import Row, Scenario
from ..scenario.schema import ABOUT, TABLES, every_table
from ..scenario.vehicle_states import VehicleKey, loads, states, vehicle_key, vehicle_label

Point = tuple[float, float]


def new_row(table: str, point: Point | None = None, **values: Any) -> Row:
    return Row({**{column.name: column.when_empty for column in every_table()[table].columns}, **values}, None, point)


def edited(row: Row, **values: Any) -> Row:
    return replace(row, values={**row.values, **values})


def with_tables(scenario: Scenario, /, **tables: Iterable[Row]) -> Scenario:
    return replace(scenario, tables={**scenario.tables, **{name: tuple(rows) for name, rows in tables.items()}})


def with_setting(scenario: Scenario, **values: Any) -> Scenario:
    return with_tables(scenario, **{ABOUT: [edited(next(iter(scenario.rows(ABOUT)), new_row(ABOUT)), **values)]})


def row_of(scenario: Scenario, table: str, name: str) -> Row:
    for row in scenario.rows(table):
        if row["id"] == name:
            return row
    raise InputError(f"There is no {name} in {table}.")


def site_of(scenario: Scenario, name: str) -> tuple[str, Row]:
    """With its table."""
    for table, row in scenario.sites():
        if row["id"] == name:
            return table, row
    raise InputError(f"There is no site {name}.")


def state_of(scenario: Scenario, vehicle: VehicleKey) -> Row:
    """Its row of `vehicles`, or one that says that it is simply at home."""
    counts = {(row["depot"], row["vehicle_type"]): row["count"] for row in scenario.rows("fleets")}
    if not 1 <= vehicle[2] <= counts.get(vehicle[:2], 0):
        raise InputError(f"There is no vehicle {vehicle_label(vehicle)}.")
    return states(scenario).get(vehicle) or _at_home(vehicle)


def with_states(scenario: Scenario, rows: Iterable[Row]) -> Scenario:
    """A vehicle that is simply at home has no row."""
    merged = {**states(scenario), **{vehicle_key(row): row for row in rows}}
    away = (row for vehicle, row in merged.items() if row.point or row.values != _at_home(vehicle).values)
    return with_tables(scenario, vehicles=away)


def _at_home(vehicle: VehicleKey) -> Row:
    return new_row("vehicles", None, **dict(zip(TABLES["vehicles"].key, vehicle)))


class Stocks:
    """Where a scenario's cargo is, to be changed in place. A quantity may pass below 0 until it is written."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.table_of = {row["id"]: table for table, row in scenario.sites()}
        self.quantity: dict[tuple[str, str], float] = defaultdict(float)  # by site and cargo, as is `received`
        self.received: dict[tuple[str, str], float] = defaultdict(float)
        self.aboard: dict[VehicleKey, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for row in scenario.rows("quantities"):
            key = row["site"], row["cargo"]
            self.quantity[key], self.received[key] = row["quantity"], row["received"]
        for vehicle, load in loads(scenario).items():
            self.aboard[vehicle].update(load)

    def handle(
        self, vehicle: VehicleKey, site: str, load: Mapping[str, float], tasks: Collection[str] = (), sign: int = 1
    ) -> None:
        """With a sign of -1, takes it back."""
        for cargo, quantity in load.items():
            table, is_task = self.table_of[site], cargo in tasks
            self.aboard[vehicle][cargo] += 0.0 if is_task else sign * quantity
            if table == "nodes":
                self.received[site, cargo] += sign * abs(quantity)
            if table == "nodes" or not is_task:
                self.quantity[site, cargo] -= sign * (quantity if table == "ports" else abs(quantity))

    def written(self) -> Scenario:
        """A store keeps its row when it runs out, since that tells carried cargo of no weight from a task."""
        old = {(row["site"], row["cargo"]): row for row in self.scenario.rows("quantities")}
        quantities = []
        for key in {**old, **self.quantity}:
            row = old.get(key) or new_row("quantities", None, site=key[0], cargo=key[1])
            values = {"quantity": _tidy(self.quantity[key]), "received": _tidy(self.received[key])}
            if any(values.values()) or (key in old and self.table_of[key[0]] != "ports"):
                quantities.append(edited(row, **values))
        columns, aboard = TABLES["aboard"].key, []
        before = {tuple(row[name] for name in columns): row for row in self.scenario.rows("aboard")}
        for vehicle, load in self.aboard.items():
            for cargo in (cargo for cargo in load if _tidy(load[cargo])):
                row = before.get((*vehicle, cargo)) or new_row("aboard", None, **dict(zip(columns, (*vehicle, cargo))))
                aboard.append(edited(row, quantity=_tidy(load[cargo])))
        return with_tables(self.scenario, quantities=quantities, aboard=aboard)


def _tidy(quantity: float) -> float:
    return float(quantity) if quantity > EPS / 10 else 0.0
