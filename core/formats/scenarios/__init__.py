"""A scenario as a GeoPackage, a workbook or a folder of CSV files."""
