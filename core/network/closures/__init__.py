"""The ground that closures cover, and what it does to the lines."""
