"""What a map cannot settle. Each has a safe default, and the planner is told of those that a plan relies on."""

from __future__ import annotations

from enum import IntFlag


class Doubt(IntFlag):
    """A segment of a mesh has a sum of these."""

    FORD = 1
    GATE = 2  # or another barrier that can be opened
    PRIVATE = 4
    SEASONAL = 8  # an ice road, or a way that floods or is closed at times
    SIZE_LIMIT = 16  # a limit of weight, height or width that the vehicle's unstated size may break
    BRIDGE_OVER_FLOOD = 32
    WADING = 64  # through water that is shallower than the vehicle's limit
    LONG_ACCESS = 128


# Those that a line's tags raise. A vehicle keeps off them where it has a reasonable other way.
AVOIDED = Doubt.FORD | Doubt.GATE | Doubt.PRIVATE | Doubt.SEASONAL | Doubt.SIZE_LIMIT
