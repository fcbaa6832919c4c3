"""Turns a few points of a sketch into lines that look grown, not ruled. Points are complex numbers, in km."""

from __future__ import annotations

import zlib
from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString, Polygon


def _chance(points: Sequence[complex]) -> np.random.RandomState:
    # Seeded by the shape, so that changing one leaves the others alone. RandomState's stream is fixed for good.
    return np.random.RandomState(zlib.crc32(repr([(round(p.real), round(p.imag)) for p in points]).encode()))


def curve(points: Sequence[complex], roughness: float, step: float, smooth_below: float = 0.0) -> np.ndarray:
    """Passes through the points. Halves each stretch down to `step`, pushing the new vertex aside at random."""
    chance, line = _chance(points), np.array(points, complex)
    while (long := np.abs(np.diff(line)) > step).any():
        start, end = line[:-1], line[1:]
        along = end - start
        heading = np.gradient(line)
        heading /= np.maximum(np.abs(heading), 1e-9)
        bend = (heading[:-1] - heading[1:]) * np.abs(along) / 8
        push = chance.uniform(-roughness, roughness, len(along)) * (np.abs(along) > smooth_below)
        middle = (start + end) / 2 + bend + 1j * along * push
        line = np.insert(line, np.flatnonzero(long) + 1, middle[long])
    return line


def line_string(points: np.ndarray) -> LineString:
    return LineString(np.column_stack([points.real, points.imag]))


def area(outline: Sequence[complex], roughness: float, step: float = 0.12) -> Polygon:
    return Polygon(line_string(curve([*outline, outline[0]], roughness, step)).coords).buffer(0)


def islet(centre: complex, radius: float) -> Polygon:
    chance = _chance([centre])
    ring = np.exp(2j * np.pi * np.arange(6) / 6) * chance.uniform(0.75, 1.2, 6)
    stretched = (1.35 * ring.real + 0.85j * ring.imag) * np.exp(1j * chance.uniform(-0.7, 0.7))
    return area(list(centre + radius * stretched), 0.2, 0.08)


def street_grid(centre: complex, blocks: int) -> list[np.ndarray]:
    """Crooked streets of uneven length, `blocks` deep on each side of a crossroads at the centre."""
    chance, side = _chance([centre]), 2 * blocks + 1
    steps = np.arange(side) - blocks
    offsets = steps[:, None] + 1j * steps + chance.uniform(-0.2, 0.2, (side, side, 2)) @ np.array([1, 1j])
    offsets[blocks, blocks] = 0
    corners = centre + 0.2 * np.exp(1j * chance.uniform(0, np.pi)) * offsets
    streets = []
    for street in (*corners[1:-1], *corners.T[1:-1]):
        first, last = chance.randint(0, 2, 2)
        streets.append(street[first : side - last])
    return streets
