"""When the sun is up, from the low-precision solar coordinates of the astronomical almanacs."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timedelta, timezone

import numpy as np

from .moments import DAY

_J2000 = datetime(2000, 1, 1, 12, tzinfo=timezone.utc)
_HORIZON = -0.833  # degrees: the sun's centre when its rim shows, with the usual refraction


def sun_periods(point: tuple[float, float], start: datetime, minutes: int) -> Iterator[tuple[int, int]]:
    """The first and last whole minute of each time that the sun is up, from 0 to `minutes`. `start` has a zone."""
    days = (start - _J2000) / timedelta(days=1) + np.arange(minutes + 1) / DAY
    is_up = np.concatenate([[False], _altitude(*point, days) > _HORIZON, [False]])
    changes = np.flatnonzero(is_up[1:] != is_up[:-1]).tolist()
    return ((rises, dark - 1) for rises, dark in zip(changes[::2], changes[1::2]) if dark - 1 > rises)


def _altitude(longitude: float, latitude: float, days: np.ndarray) -> np.ndarray:
    anomaly = np.radians(357.529 + 0.98560028 * days)
    along = np.radians(280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 3.6e-7 * days)
    right_ascension = np.arctan2(np.cos(tilt) * np.sin(along), np.cos(along))
    declination = np.arcsin(np.sin(tilt) * np.sin(along))
    hour_angle = np.radians(280.46062 + 360.98564737 * days + longitude) - right_ascension
    north = np.radians(latitude)
    sine = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))
