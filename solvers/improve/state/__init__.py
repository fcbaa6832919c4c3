"""What the search holds: the instance, the solution with its times, and its snapshots."""
