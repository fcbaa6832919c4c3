"""The graph of one vehicle type, the sites tied to it, and the shortest ways between them."""
