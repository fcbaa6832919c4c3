"""What GDAL leaves out of an OpenStreetMap file: its gaps, tagged nodes and ferry routes, and files out of order."""
