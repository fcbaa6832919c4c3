"""Times and paths of an aircraft that has closures to go round."""

from __future__ import annotations

import numpy as np

from ...model.monitor import Monitor
from ..geometry import earth
from ..inputs import Profile
from ..water.sky import open_sky
from .contraction import quickest
from .shortest import shortest_path, shortest_times


class Flights:
    def __init__(self, profile: Profile, points: np.ndarray, monitor: Monitor, label: str = "") -> None:
        places, place = np.unique(points, axis=0, return_inverse=True)
        self.points, self._place = points, place.ravel()
        self.sky = open_sky(profile, places, monitor)
        ways = self.sky.ways
        self.obstacles = [self.sky.obstacles[place] for place in self._place]
        self.minutes = shortest_times(ways, self._place, f"Travel times for {label}", monitor, planar=False)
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
            turns = shortest_path(self._matrix, self._place[start], self._place[end], self.minutes[start, end])
            xy = np.concatenate([xy[:1], self.sky.ways.xy[turns[1:-1]], xy[1:]])
        return earth.beside(xy, xy[0, 0])
