"""Points and straight segments on the ellipsoid, as arrays."""
