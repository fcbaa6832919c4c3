"""Solves one scenario under many floods, fleets and seeds, and says what is at risk in how many of them."""
