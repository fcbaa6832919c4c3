"""All that needs QGIS. Importing this package imports nothing, so that Processing can run without a display."""
