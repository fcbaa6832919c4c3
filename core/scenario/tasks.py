"""Which cargo is a task: work at a node, such as clearing a tree, that is never aboard and needs no store."""

from __future__ import annotations

from collections.abc import Iterator

from ..base.cells import shown
from ..base.errors import Finding
from .rows import Row, Scenario


def task_ids(scenario: Scenario) -> set[str]:
    """Cargo with no weight and no volume, unless it is on its way or a store that also holds goods lists it.

    That is carried, as in the paper. A store that holds only tasks was made up for them, and is passed over.
    """
    ports = {row["id"] for row in scenario.rows("ports")}
    on_its_way = (*scenario.rows("aboard"), *(row for row in scenario.rows("quantities") if row["site"] in ports))
    carried = (*_stored(scenario)[0], *(row for row in on_its_way if row["quantity"]))
    return _weightless(scenario) - {row["cargo"] for row in carried}


def doubts_of_tasks(scenario: Scenario) -> Iterator[Finding]:
    (among_goods, alone), tasks = _stored(scenario), task_ids(scenario)
    for row in {row["cargo"]: row for row in reversed(among_goods)}.values():
        message = (
            f"{shown(row['cargo'])} has no weight and no volume, but {shown(row['site'])} lists it. So it is carried, "
            "and takes its handling time twice. If it is work to be done at the node, remove it from every store."
        )
        yield Finding(message, "quantities", row.number, "cargo", warning=True)
    for row in (row for row in alone if row["cargo"] in tasks):
        message = f"{shown(row['cargo'])} is a task, which needs no store. So {shown(row['site'])} is passed over."
        yield Finding(f"{message} You can remove this row.", "quantities", row.number, "site", warning=True)


def _weightless(scenario: Scenario) -> set[str]:
    return {row["id"] for row in scenario.rows("cargo") if row["id"] and row["weight_kg"] == row["volume_m3"] == 0}


def _stored(scenario: Scenario) -> tuple[list[Row], list[Row]]:
    """The stock or room of weightless cargo: at stores that also hold goods, and at those that do not."""
    weightless = _weightless(scenario)
    direction = {row["id"]: row["direction"] for row in scenario.rows("cargo")}
    keeps = {
        row["id"]: kind
        for table, kind in (("warehouses", "delivery"), ("relief_centres", "pickup")) for row in scenario.rows(table)
    }
    has_begun = bool(scenario.setting("now_min"))  # so a store may have run out of what it lists
    held = [row for row in scenario.rows("quantities") if row["site"] in keeps and (row["quantity"] or has_begun)]
    real = {row["site"] for row in held if row["cargo"] not in weightless}
    rows = [row for row in held if row["cargo"] in weightless and keeps[row["site"]] == direction[row["cargo"]]]
    return [row for row in rows if row["site"] in real], [row for row in rows if row["site"] not in real]
