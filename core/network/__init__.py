"""From lines as people keep them to travel times and paths. `travel.network_times` is the way in."""
