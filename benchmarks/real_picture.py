"""Draws a plan on a real map, with matplotlib."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import rasterio
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from relief_routes.core.network.geometry.shapes import LINE, SHELL, decode
from relief_routes.core.prepare.operation import Operation

_COLOURS = ("#d55e00", "#0050a0", "#009e73")
_SITES = (
    ("nodes", "need", "o", "#f0e442", 32), ("ports", "port", "D", "#cc79a7", 50),
    ("warehouses", "warehouse", "s", "black", 60), ("relief_centres", "relief centre", "P", "#009e73", 90),
    ("depots", "depot", "^", "white", 45),
)  # fmt: skip


def draw(operation: Operation, paths: dict[str, list[np.ndarray]], file: Path) -> None:
    """`paths` are by vehicle type."""
    scenario, figure = operation.scenario, Figure(figsize=(9, 7.5), layout="constrained")
    axes = figure.subplots()
    for features in list(scenario.closures.values())[:1]:
        if features.raster is not None:
            with rasterio.open(features.raster.path) as raster:
                west, width, _, north, _, height = raster.get_transform()
                extent = west, west + width * raster.width, north + height * raster.height, north
                axes.imshow(raster.read(1, masked=True), cmap="Blues", vmin=0, vmax=6, extent=extent)
        shapes = decode(features.wkb)
        rings, lines = (
            [part for part, kind in zip(shapes.parts(), shapes.kind) if kind == wanted] for wanted in (SHELL, LINE)
        )
        axes.add_collection(PolyCollection(rings, facecolors="#c6e2f5", edgecolors="#c6e2f5", linewidths=0.3))
        axes.add_collection(LineCollection(lines, colors="black", linestyles="dashed"))
        axes.fill([], [], "black" if lines else "#c6e2f5", label=next(iter(scenario.closures)))
    for (name, mode), colour in zip(operation.modes.items(), _COLOURS):
        if mode.times:
            graph = mode.times.router.graph
            axes.add_collection(
                LineCollection(graph.polylines(np.arange(len(graph.ends))), colors="#aaaaaa", linewidths=0.3)
            )
        axes.add_collection(LineCollection(paths[name], colors=colour, linewidths=1.6, label=name, zorder=3))
    for table, label, marker, colour, size in _SITES:
        points = np.array([row.point for row in scenario.rows(table)]).reshape(-1, 2)
        axes.scatter(
            *points.T, s=size, c=colour, marker=marker, edgecolors="black", linewidths=0.7, label=label, zorder=4
        )
    drawn = np.concatenate([path for of_type in paths.values() for path in of_type])
    low, high = drawn.min(axis=0), drawn.max(axis=0)
    middle, half = (low + high) / 2, 0.55 * (high - low).max()
    axes.set(xlim=(middle[0] - half, middle[0] + half), ylim=(middle[1] - half, middle[1] + half), xticks=[], yticks=[])
    axes.set_aspect(1 / np.cos(np.radians(low[1])))
    axes.set_xlabel("Map data © OpenStreetMap contributors. Needs and fleets are invented.", loc="right", fontsize=8)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(file, dpi=120, bbox_inches="tight")
