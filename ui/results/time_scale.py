"""The Gantt chart's axis, on which a night when nobody works is drawn short."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...core.rules.phases import Phase

LEAST_BREAK_MIN = 120
BREAK_SHARE = 0.06  # of the working time, for each break


class TimeScale:
    """`worked` holds each route's start and end. A break lies between them, where some vehicle is off shift."""

    def __init__(self, begin: float, finish: float, worked: Iterable[Phase] = (), nights: Sequence[Phase] = ()) -> None:
        gaps, busy_until = [], begin
        for start, end in sorted(worked):
            gaps.append(Phase(busy_until, start))
            busy_until = max(busy_until, end)
        self.breaks = [
            gap for gap in gaps
            if gap.length >= LEAST_BREAK_MIN and any(gap.start < end and start < gap.end for start, end in nights)
        ]
        finish = finish if finish > begin else begin + 1
        self._minutes = np.array([begin, *(moment for gap in self.breaks for moment in gap), finish])
        lengths = np.diff(self._minutes)
        lengths[1::2] = np.minimum(lengths[1::2], BREAK_SHARE * max(lengths[::2].sum(), 1))
        self.length = float(lengths.sum())  # as drawn, in minutes
        self._drawn = np.concatenate([[0], lengths.cumsum()])

    def share(self, minutes: float) -> float:
        """Of the axis, from 0 to 1, and on beyond its ends."""
        return _mapped(minutes, self._minutes, self._drawn) / self.length

    def minutes(self, share: float) -> float:
        return _mapped(share * self.length, self._drawn, self._minutes)

    def is_in_break(self, minutes: float) -> bool:
        return any(start < minutes < end for start, end in self.breaks)


def _mapped(value: float, known: np.ndarray, wanted: np.ndarray) -> float:
    if len(known) == 2:  # most charts have no break, and draw thousands of bars
        return float(value - known[0] + wanted[0])
    return float(np.interp(value, known, wanted) + min(value - known[0], 0) + max(value - known[-1], 0))
