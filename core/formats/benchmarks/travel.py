"""A benchmark's distances: from a network's table, or from the coordinates where it has none."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...base.cells import shown
from ...base.errors import Finding, InputError
from ...base.names import Names
from .tables import Columns, Folder

ON_NETWORK = "Multimodal Compatibility for Network_"
_FROM, _TO, _DISTANCE = "start_point_id", "end_point_id", "distance"
_NETWORK, _P_VALUE = "Network Name", "p-value for distance generation on this Network"


def distances(folder: Folder, network: str, sites: Columns, ids: Sequence[str], is_depot: np.ndarray) -> np.ndarray:
    """[from site, to site]: infinite unless both are on the network."""
    on = sites.flags(ON_NETWORK + network, 0)
    stem = f"Distance_Matrix_for_Network_{network}"
    between_depots = np.outer(is_depot, is_depot)
    if folder.has(stem):
        table = folder.table(stem, (_FROM, _TO, _DISTANCE))
        found = _listed(table, ids)
        gaps = np.isinf(found) & np.outer(on, on) & ~between_depots & ~np.eye(len(ids), dtype=bool)
        for start, end in np.argwhere(gaps)[:1]:
            message = f"It lacks {gaps.sum():,} distances, such as {ids[start]} to {ids[end]}, which mean no way."
            table.fault(None, "", message, warning=True)
    else:
        found = _minkowski(sites, on, _p_value(folder, network, stem))
        found[between_depots] = np.inf
    np.fill_diagonal(found, 0)
    found[~on] = found[:, ~on] = np.inf
    return found


def _listed(table: Columns, ids: Sequence[str]) -> np.ndarray:
    """Published tables repeat some pairs, and the last one counts."""
    found = np.full((len(ids), len(ids)), np.inf)
    starts, ends = _positions(table, _FROM, ids), _positions(table, _TO, ids)
    repeats = []
    for row, start, end, distance in zip(table.data.rows, starts, ends, table.numbers(_DISTANCE, np.inf).tolist()):
        if start < 0 or end < 0:
            continue
        if found[start, end] not in (np.inf, distance):
            repeats.append(row)
        found[start, end] = distance
    if repeats:
        message = f"{len(repeats):,} pairs, from this one on, are repeated with another distance. The last one counts."
        table.fault(repeats[0], _DISTANCE, message, warning=True)
    return found


def _positions(table: Columns, column: str, ids: Sequence[str]) -> list[int]:
    """-1 for a site that the instance does not have."""
    names, position = Names(ids, "the locations"), {name: index for index, name in enumerate(ids)}
    texts = table.texts(column)
    for row, text in zip(table.data.rows, texts):
        if text not in position:
            try:
                position[text] = position[names.resolve(text)]
            except ValueError as error:
                position[text] = -1
                table.fault(row, column, f"{error} Its rows are left out.", warning=True)
    return [position[text] for text in texts]


def _p_value(folder: Folder, network: str, stem: str) -> float:
    networks = folder.table("0 Networks", (_NETWORK, _P_VALUE))
    names = networks.ids(_NETWORK)
    with suppress(ValueError):
        is_its_row = np.array(names) == Names(names, "").resolve(network)
        return networks.numbers(_P_VALUE, None, is_its_row, positive=True).max() or 1.0  # 0 is among the findings
    message = f'The network {shown(network)} has neither a row here nor a "{stem}.csv".'
    raise InputError(Finding(message, networks.data.name))


def _minkowski(sites: Columns, on: np.ndarray, p_value: float) -> np.ndarray:
    axes = [sites.numbers(name, None, on, signed=True) for name in ("Latitude", "Longitude")]
    north, east = (np.abs(axis[:, None] - axis) for axis in axes)
    longer, shorter = np.maximum(north, east), np.minimum(north, east)
    with np.errstate(over="ignore", invalid="ignore"):  # scaled, so that a large p does not overflow
        return np.where(longer > 0, longer * (1 + (shorter / longer) ** p_value) ** (1 / p_value), 0.0)
