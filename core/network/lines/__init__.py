"""Which lines of a map a vehicle may use, how fast and which way, and where they join."""
