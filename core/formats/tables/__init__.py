"""Tables of any kind, as CSV files and workbooks."""
