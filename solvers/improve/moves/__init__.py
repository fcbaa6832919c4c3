"""The changes that the search tries on a solution."""
