"""Lengths on the WGS 84 ellipsoid. Points are arrays of longitude and latitude in their last axis."""

from __future__ import annotations

import numpy as np

RADIUS = 6_371_008.8
_EQUATOR = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694379990141e-3


def in_space(points: np.ndarray) -> np.ndarray:
    """Metres from the Earth's centre, where nearness knows no projection and no 180th meridian."""
    lon, lat = np.radians(points[..., 0]), np.radians(points[..., 1])
    sine = np.sin(lat)
    normal = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    ring = normal * np.cos(lat)
    return np.stack([ring * np.cos(lon), ring * np.sin(lon), normal * (1 - _ECCENTRICITY_SQUARED) * sine], axis=-1)


def metres(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The arc over the exact chord: within a millionth of the geodesic up to 200 km, and 0.1% at 5,000 km."""
    gap = in_space(start) - in_space(end)
    chord = np.sqrt(np.einsum("...i,...i", gap, gap))
    return 2 * RADIUS * np.arcsin(np.minimum(chord / (2 * RADIUS), 1))


def passed(path: np.ndarray) -> np.ndarray:
    """[vertex]: the metres from the first."""
    return np.append(0.0, np.cumsum(metres(path[:-1], path[1:])))


def degree_size(points: np.ndarray) -> np.ndarray:
    """The metres in a degree of longitude and in a degree of latitude, at each point."""
    lat = np.radians(np.clip(points[..., 1], -89.999, 89.999))
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2
    normal = np.radians(_EQUATOR) / np.sqrt(flattening)
    return np.stack([normal * np.cos(lat), normal * (1 - _ECCENTRICITY_SQUARED) / flattening], axis=-1)


def central_meridian(points: np.ndarray) -> float:
    lon = np.radians(points[:: len(points) // 1000 + 1, 0])
    return float(np.degrees(np.arctan2(np.sin(lon).sum(), np.cos(lon).sum())))


def beside(points: np.ndarray, meridian: float | np.ndarray) -> np.ndarray:
    """The same places, with longitudes within 180 degrees of this one: -179 beside 179 is 181."""
    moved = np.array(points, dtype=float)
    moved[..., 0] -= 360 * np.round((moved[..., 0] - meridian) / 360)
    return moved


def place(point: np.ndarray) -> tuple[float, float]:
    """As a finding or a layer holds it."""
    lon, lat = beside(point, 0).tolist()
    return lon, lat


def distance_text(length: float) -> str:
    return f"{length:,.0f} m" if length < 10_000 else f"{length / 1000:,.1f} km"
