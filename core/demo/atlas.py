"""Where things are on the demo's map, as km east + km north * 1j. Every place is invented."""

from __future__ import annotations

# Open ocean, so that no real place is mistaken for it, and near the equator, so that degrees draw undistorted.
ORIGIN = (80.0, -3.0)
FRAME = (-30.0, -24.0, 66.0, 48.0)  # of the backdrop: west, south, east, north

COAST = (
    -34 + 2j, -22 + 6j, -13 + 4.5j, -7 + 8j, -2 + 7.8j, 1.5 + 6.6j, 4 + 8.2j, 6.5 + 7.4j, 8.6 + 8.4j, 10.2 + 10.3j,
    12.5 + 10.6j, 14.5 + 9.9j, 16 + 10.9j, 18 + 10.6j, 20 + 11.7j, 22.5 + 11.6j, 24.5 + 13j, 27 + 13.2j,
    29.5 + 11.8j, 31.8 + 12.4j, 32.6 + 15j, 34.6 + 16.6j, 39 + 17j, 45 + 21j, 55 + 20j, 70 + 27j,
)
PELANU = (
    16 + 4.2j, 17.2 + 5.9j, 19.2 + 6.2j, 21 + 7.3j, 23.6 + 6.7j, 26.2 + 6.2j, 27 + 4.4j, 25 + 3.4j, 23.4 + 1.7j,
    21 + 1.4j, 19.6 + 2.7j, 17.4 + 2.6j,
)
ISLETS = (
    (10.6 + 4.4j, 1.4), (31 + 7.8j, 1.1), (33.2 + 2.4j, 0.55), (7.6 + 2.9j, 0.4), (13.4 + 2j, 0.3),
    (28.6 + 2.2j, 0.35), (33.6 + 9.4j, 0.3), (3.2 + 4j, 0.5),
)
RIVER = (
    16.4 + 9.8j, 16.5 + 11.4j, 17.2 + 12.9j, 16.1 + 14.6j, 16.7 + 16.2j, 17.9 + 17.5j, 16.8 + 19.2j, 17 + 20.8j,
    18.5 + 22.4j, 17.6 + 24.6j, 19 + 27j, 17 + 31j, 21 + 36j, 19 + 42j, 23 + 49j,
)
FLOOD = (
    13.4 + 9.4j, 13.3 + 12j, 14.2 + 14j, 13.7 + 16.2j, 14.6 + 18.4j, 15.2 + 20.6j, 16.4 + 22.6j, 17.6 + 24j,
    19.3 + 23.2j, 19.5 + 21.2j, 20.4 + 19.2j, 19.8 + 17j, 20.3 + 14.8j, 19.4 + 12.8j, 19.2 + 10j,
)

VILLAGES = {  # each with the size of its street grid
    "Marandu": (7.6 + 15.2j, 5), "Ambeli": (2.6 + 10.6j, 2), "Korvan": (2.8 + 16.4j, 2), "Teluna": (6.4 + 9.4j, 2),
    "Ostrel": (3.4 + 21.6j, 2), "Sarimar": (8.2 + 21.4j, 3), "Dovara": (12.8 + 21j, 2), "Halmeri": (12 + 16.4j, 2),
    "Selan": (10.6 + 11.9j, 3), "Nerava": (18.4 + 14.9j, 2), "Lower Isani": (15.2 + 16.6j, 2),
    "Belumi": (18.8 + 19.8j, 2), "Tavesh": (22.4 + 14.2j, 3), "Miralo": (23.6 + 19.4j, 3), "Quenda": (27.8 + 16.6j, 2),
    "Yaruna": (30.6 + 13.8j, 2), "Upper Isani": (29 + 21.4j, 2), "Pelanu": (21 + 4.9j, 3),
    "Cape Anvel": (25.2 + 5j, 2), "South Cove": (22.2 + 2.7j, 2),
}
WATERSIDE = {  # moved to the nearest shore
    "Selan Harbour": 10.3 + 10.2j, "Selan Boatyard": 12.3 + 10.5j, "Tavesh Jetty": 21.4 + 11.6j,
    "Pelanu Jetty": 18.8 + 6.3j, "Oruma": 11.2 + 5.8j, "Little Sarn": 30.2 + 8.8j,
}
OTHER_PLACES = {
    "Marandu Yard": 5.4 + 13.4j, "Marandu Store": 9.2 + 13.7j, "Marandu School": 7.8 + 17.9j,
    "Marandu Airstrip": 5.2 + 18.8j, "Miralo Garage": 25.8 + 18.2j, "Quenda Mill": 25.2 + 15.2j,
    "Isani Hall": 26.2 + 21.8j, "Pelanu Garage": 18 + 4.2j, "Gannet Light": 33.2 + 2.4j,
    "Nerava Rooftop": 18.4 + 14.9j,
    "west road": -31 + 19j, "north road": 5 + 49j, "east road": 67 + 33j,
    "Selan Roads": 12.6 + 8.4j, "river mouth": 16.4 + 8.7j, "Tavesh Roads": 21.4 + 9.5j,
}
LANDING = ("Halmeri Landing", "Halmeri", "Lower Isani")  # where the road between these two meets the flood

ROADS = {
    "main": (
        ("west road", "Korvan", "Marandu", "Halmeri", "Lower Isani", "Nerava", "Tavesh", "Quenda Mill", "Quenda"),
        ("Selan Harbour", "Selan", "Marandu Store", "Marandu", "Marandu School", "Sarimar", "north road"),
        ("Sarimar", "Dovara", "Belumi", "Miralo", "Miralo Garage", "Quenda"),
    ),
    "minor": (
        ("Korvan", "Ambeli", "Teluna", "Selan", "Selan Boatyard"),
        ("Ambeli", "Marandu Yard", "Marandu"),
        ("Korvan", "Marandu Airstrip", "Marandu School"),
        ("Marandu Airstrip", "Ostrel", "Sarimar"),
        ("Selan", "Halmeri", "Dovara"),
        ("Tavesh Jetty", "Tavesh", "Miralo", "Isani Hall", "Upper Isani", "east road"),
        ("Yaruna", "Quenda", "Upper Isani"),
        ("Nerava", "Belumi"),
        ("Pelanu Jetty", "Pelanu", "Cape Anvel"),
        ("Pelanu Garage", "Pelanu", "South Cove"),
    ),
}
SEA_LANES = (
    ("Selan Harbour", 11 + 9.2j, "Selan Roads", "river mouth", "Tavesh Roads", 26 + 10j, "Little Sarn"),
    ("Selan Boatyard", "Selan Roads", "Oruma"),
    ("Selan Roads", 16 + 7.5j, "Pelanu Jetty"),
    ("river mouth", "Pelanu Jetty"),
    ("Tavesh Jetty", "Tavesh Roads", 19.6 + 7.9j, "Pelanu Jetty"),
)
FLOOD_LANES = (("Nerava",), ("Lower Isani", "Halmeri Landing"), ("Belumi",))  # each leaves the river where nearest
