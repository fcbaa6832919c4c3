"""Stock, room, need, fleets and handling times, as edits of the site, cargo or vehicle type that they belong to."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Optional

from qgis.PyQt import sip

from ....core.base.cells import fold, to_text
from ....core.scenario.schema import TABLES
from ...common.compat import QUndoCommand
from .forms import LINKS, amounts_title
from .layers import ScenarioLayers
from .links import Links, Named

Amounts = Mapping[tuple[Named, Named], Optional[float]]  # by owner and partner; None for no row
_NOT_HELD = {"warehouses": "pickup", "relief_centres": "delivery"}


def partner_table(table: str) -> str:
    """What a form of this table gives a number for: cargo or vehicle types. Empty if it gives none."""
    linked, own = LINKS.get(table, ("", ""))
    if not linked:
        return ""
    return next(column.refers_to[0] for column in TABLES[linked].columns if column.name != own)


def partners(scenario: ScenarioLayers, table: str) -> list[str]:
    if not partner_table(table):
        return []
    rows = scenario.rows(partner_table(table)).values()
    suited = (row for row in rows if fold(to_text(row.get("direction"))) != _NOT_HELD.get(table))
    return list(dict.fromkeys(filter(None, (to_text(row.get("id")) for row in suited))))


def read_amounts(links: Links, table: str, names: list[str], column: str = "") -> dict[tuple[str, str], float]:
    """By the names of owner and partner. `column` is for another number than the table's main one."""
    linked, own = LINKS[table]
    if not names or linked not in links.references.layers:
        return {}
    first = TABLES[linked].key.index(own)
    found = links.references.amounts(linked, own, names, column)
    return {(key[first], key[1 - first]): value for key, value in found.items()}


def write_amounts(links: Links, table: str, amounts: Amounts, column: str = "") -> None:
    linked, own = LINKS[table]
    order = 1 if TABLES[linked].key[0] == own else -1
    named = {(owner.name, partner.name)[::order]: value for (owner, partner), value in amounts.items()}
    links.references.set_amounts(linked, {key: value for key, value in named.items() if all(key)}, column)


def edit_amounts(links: Links, table: str, amounts: Amounts, column: str = "") -> None:
    """As a step on the undo stack of the owners' layer, which is where a planner expects it."""
    if amounts:
        layer, step = links.references.layers[table], _SetAmounts(links, table, amounts, column)
        layer.undoStack().push(step)
        sip.transferto(step, layer)  # else Python forgets its methods along with the stack's short-lived wrapper


class _SetAmounts(QUndoCommand):
    def __init__(self, links: Links, table: str, amounts: Amounts, column: str) -> None:
        super().__init__(amounts_title(table))
        self._links, self._table, self._after, self._column = links, table, amounts, column
        before = read_amounts(links, table, list({owner.name for owner, _ in amounts}), column)
        self._before = {(owner, partner): before.get((owner.name, partner.name)) for owner, partner in amounts}

    def redo(self) -> None:
        self._write(self._after)

    def undo(self) -> None:
        self._write(self._before)

    def _write(self, amounts: Amounts) -> None:
        if not self._links.is_paused:  # else the table of numbers goes back by its own stack
            write_amounts(self._links, self._table, amounts, self._column)
