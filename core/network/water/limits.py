"""How large open water may be."""

MAX_WATER_DEGREES = 20  # each way. So far, a line that is straight in degrees is within 2% of the shortest
MAX_SHORE_VERTICES = 500_000
MAX_WATER_SITES = 2_000
MAX_WATER_LINES = 10_000_000  # of sight
