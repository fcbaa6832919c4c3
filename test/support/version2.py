"""A made-up version 2 of the scenario, declared as a real one would be: in the schema, and nowhere else."""

import sqlite3
from contextlib import closing
from dataclasses import replace

from relief_routes.core.scenario import schema
from relief_routes.core.scenario.rows import Row
from relief_routes.core.scenario.schema import TABLES, Column, Table
from relief_routes.core.scenario.upgrades import tables_of

COLUMNS = {
    "nodes": (
        Column("height_m", "Height", "number", default=3.0, unit="m", since=2),
        Column("lit", "Lit at night", "bool", default=True, since=2),
    ),
    "quantities": (Column("spoilt", "Spoilt", "number", since=2),),
}
PERMITS = Table("permits", "Permits", (
    Column("vehicle_type", "Vehicle type", required=True, refers_to=("vehicle_types",)),
    Column("day", "Day", "whole", required=True),
    Column("hours", "Hours", "number", default=8.0),
), key=("vehicle_type", "day"), since=2, purpose="Optional. When each type may drive.")
SETTING = Column("curfew_min", "Curfew", "number", default=900.0, unit="min", since=2)
USES = {  # by table, what a row is given
    "nodes": {"height_m": 12.5},
    "quantities": {"spoilt": 4.0},
    "scenario": {"curfew_min": 600.5},
    "permits": {"vehicle_type": "Truck", "day": 2, "hours": 6.5},
}


def as_release_1_0(monkeypatch):
    """Takes all that came after version 1 out of the schema."""
    first = tables_of(1)
    for name in list(TABLES):
        monkeypatch.setitem(TABLES, name, first[name]) if name in first else monkeypatch.delitem(TABLES, name)
    monkeypatch.setattr(schema, "SETTINGS", ())


def declare(monkeypatch):
    for name, added in COLUMNS.items():
        table = TABLES[name]
        place = len(table.columns) - (name == "nodes")  # before the note, or after the number
        columns = (*table.columns[:place], *added, *table.columns[place:])
        monkeypatch.setitem(TABLES, name, replace(table, columns=columns))
    monkeypatch.setitem(TABLES, PERMITS.name, PERMITS)
    monkeypatch.setattr(schema, "SETTINGS", (*schema.SETTINGS, SETTING))


def using(scenario, table):
    first, *rest = scenario.rows(table) or [Row({})]
    rows = [replace(first, values={**first.values, **USES[table]}), *rest]
    return replace(scenario, tables={**scenario.tables, table: rows})


def sql(path, *statements):
    """Returns the rows of the last."""
    with closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


def stated_version(path):
    return sql(path, "SELECT version FROM scenario")[0][0]
