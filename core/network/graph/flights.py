"""Times and paths of an aircraft that has closures to go round."""

from __future__ import annotations

import numpy as np

from ...model.monitor import Monitor
from ..geometry import earth
from ..inputs import Profile
from ..water.sky import open_sky
from .contraction import quickest
from .shortest import minutes_along, shortest_path, shortest_times


class Flights:
    def __init__(
        self, profile: Profile, points: np.ndarray, monitor: Monitor, label: str = "", aloft: np.ndarray | None = None
    ) -> None:
        """`aloft` is by point: it is an aircraft's position, and no site."""
        aloft = np.zeros(len(points), bool) if aloft is None else aloft
        places, place = np.unique(np.column_stack([points, aloft]), axis=0, return_inverse=True)
        self.points, self._place = points, place.ravel()
        self.sky = open_sky(profile, places[:, :2], monitor, places[:, 2] > 0)
        ways = self.sky.ways
        self.obstacles = [self.sky.obstacles[place] for place in self._place]
        self.minutes = shortest_times(ways, self._place, f"Travel times for {label}", monitor, planar=False)
        self.way_out_m = np.where(aloft, earth.metres(points, ways.xy[self._place]), 0.0)
        self._way_out = self.way_out_m * 0.06 / profile.speed_kmh
        self.minutes += self._way_out[:, None]
        shut = np.array([bool(obstacle) for obstacle in self.obstacles])
        self.minutes[shut] = self.minutes[:, shut] = np.inf
        self._matrix = quickest(ways.ends, ways.pace * ways.metres[:, None]).matrix(len(ways.xy))

    def reaches(self, site: int, points: np.ndarray) -> np.ndarray:
        """[point]: it could be flown to from this site."""
        return self.sky.open.basin_of(self.points[site]).covers(earth.beside(points, self.sky.open.origin[0]))

    def path(self, start: int, end: int) -> np.ndarray:
        """[vertex, 2]. Where there is no way, just the two sites."""
        xy = self.points[[start, end]]
        if 0 < self.minutes[start, end] < np.inf:
            first = 0 if self.way_out_m[start] else 1
            xy = np.concatenate([xy[:1], self.sky.ways.xy[self._turns(start, end)[first:-1]], xy[1:]])
        return earth.beside(xy, xy[0, 0])

    def passing_times(self, start: int, end: int) -> np.ndarray:
        """[vertex of the path]: the minutes until it is passed."""
        if not 0 < self.minutes[start, end] < np.inf:
            return np.array([0.0, self.minutes[start, end]])
        first = 0 if self.way_out_m[start] else 1
        at_turns = minutes_along(self._matrix, self._turns(start, end)) + self._way_out[start]
        return np.concatenate([[0.0], at_turns[first:-1], [self.minutes[start, end]]])

    def _turns(self, start: int, end: int) -> list[int]:
        return shortest_path(self._matrix, self._place[start], self._place[end], self.minutes[start, end])
