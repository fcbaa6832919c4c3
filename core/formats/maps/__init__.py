"""Map files: reading their layers, and writing GeoPackages."""
