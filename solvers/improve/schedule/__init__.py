"""Which moves are tried, on which threads, at what temperature and for how long."""
