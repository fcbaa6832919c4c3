"""Scenarios on real maps (© OpenStreetMap contributors, ODbL), with invented needs and fleets."""

from __future__ import annotations

from network_maps import MAPS
from real_draft import Draft, nearest
from shapely import wkb
from shapely.geometry import LineString, box

from relief_routes.core.formats.maps.features import read_features
from relief_routes.core.network.geometry.earth import in_space
from relief_routes.core.network.geometry.nearby import point_tree
from relief_routes.core.scenario.rows import Features, Scenario

_LAND = "\"natural\" = 'coastline' OR place IN ('island', 'islet')"


def jakarta() -> Scenario:
    """The 2007 flood cuts the roads into pieces. Boats in the flooded streets link them."""
    draft, roads = Draft("Jakarta"), read_features(MAPS / "jakarta_roads.shp")
    flood = read_features(MAPS / "Jakarta_RW_2007flood.shp")
    draft.layer("networks", "roads", roads, preset="road", max_access_m=50)
    draft.layer("closures", "flood", flood, vehicle_types="truck")
    draft.layer("closures", "flooded streets", flood, effect="open", vehicle_types="boat")
    draft.vehicle_type("truck", 3000, 12, 30, networks="roads")
    draft.vehicle_type("boat", 800, 5, 8, networks="roads")
    centre = draft.segment("truck", (106.801, -6.201))
    draft.stores(nearest(centre, (106.82, -6.195)), nearest(centre, (106.79, -6.215)))
    for name, vehicle_type, near, vehicles, nodes in (
        ("Centre", "truck", (106.801, -6.201), 4, 5),
        ("North-west", "truck", (106.775, -6.12), 2, 4),
        ("South", "truck", (106.8, -6.251), 2, 3),
        ("West flood", "boat", (106.78, -6.155), 5, 8),
        ("South flood", "boat", (106.824, -6.227), 3, 5),
    ):
        streets = draft.segment(vehicle_type, near)
        draft.depot(f"{name} base", nearest(streets, near), vehicle_type, vehicles)
        draft.nodes(name, draft.some(streets, nodes))
    draft.accept_suggested_ports()
    return draft.scenario()


def baltimore() -> Scenario:
    """Supplies come by rail. With the harbour tunnels shut, only the ferry reaches Locust Point."""
    draft, lines = Draft("Baltimore"), read_features(MAPS / "baltimore.osm.pbf")
    for preset in ("road", "rail", "ferry"):
        draft.layer("networks", preset, lines, preset=preset, max_access_m=150)
    across_tunnels = LineString([(-76.5785, 39.2635), (-76.575, 39.2565), (-76.565, 39.254)])
    draft.layer("closures", "tunnels", Features("tunnels", [across_tunnels.wkb]), networks="road")
    draft.vehicle_type("truck", 3000, 12, 70, networks="road")
    draft.vehicle_type("train", 40000, 150, 40, networks="rail")
    draft.vehicle_type("ferry", 4000, 25, 15, networks="ferry")
    city, point = draft.segment("truck", (-76.575, 39.295)), draft.segment("truck", (-76.595, 39.268))
    rail, ferry = draft.segment("train", (-76.54, 39.298)), draft.segment("ferry", (-76.59, 39.278))
    draft.stores(nearest(rail, (-76.49, 39.325)), nearest(city, (-76.592, 39.297)))
    draft.depot("Rail yard", nearest(rail, (-76.535, 39.299)), "train", 1)
    draft.depot("City garage", nearest(city, (-76.57, 39.29)), "truck", 3)
    draft.depot("Pier", nearest(ferry, (-76.605, 39.283)), "ferry", 1)
    draft.depot("Locust Point garage", nearest(point, (-76.598, 39.269)), "truck", 1)
    draft.nodes("City", draft.some(city[(city[:, 1] > 39.275) & (city[:, 1] < 39.305)], 12))
    draft.nodes("Locust Point", draft.some(point[point[:, 1] > 39.268], 4))
    draft.accept_suggested_ports()
    return draft.scenario()


def maldives() -> Scenario:
    """Aircraft fly from Malé to two southern airfields. Island roads and the ferries take it from there."""
    draft, lines = Draft("Maldives"), read_features(MAPS / "maldives-latest.osm.pbf")
    draft.layer("networks", "road", lines, preset="road", max_access_m=300)
    draft.layer("networks", "ferry", lines, preset="ferry", max_access_m=300, tolerance_m=30)
    draft.vehicle_type("truck", 2000, 10, 30, networks="road")
    draft.vehicle_type("ferry", 10000, 60, 35, networks="ferry")
    draft.vehicle_type("aircraft", 4500, 30, 450, travel="straight")
    grounded = {"no_access": "aircraft"}
    ferries = draft.segment("ferry", (73.44, -0.308))
    for name, runway in (("Malé", (73.531, 4.196)), ("Addu", (73.152, -0.693)), ("Fuvahmulah", (73.434, -0.31))):
        roads = draft.segment("truck", runway)
        draft.add("ports", nearest(roads, runway), id=f"{name} airfield")
        draft.depot(f"{name} garage", nearest(roads, runway), "truck", 2)
        draft.nodes(name, draft.some(roads, 3), **grounded)
        if name == "Malé":
            draft.stores(nearest(roads, (73.507, 4.177)), nearest(roads, (73.54, 4.215)), **grounded)
            draft.depot("Hangar", nearest(roads, runway), "aircraft", 2)
        elif name == "Fuvahmulah":
            harbour = roads[point_tree(ferries).query(in_space(roads))[0].argmin()]
            draft.add("ports", harbour, id=f"{name} harbour", **grounded)
            draft.depot("Ferry berth", harbour, "ferry", 2)
    jetties = ((73.272, 0.232), (73.0, 0.529), (73.24, 0.557), (73.434, 0.751))
    draft.nodes("Huvadhoo", [nearest(ferries, jetty) for jetty in jetties], **grounded)
    return draft.scenario()


def miami() -> Scenario:
    """A raster of flood depth. Vans stop at 0.3 m of water, and high lorries wade on to 0.75 m."""
    draft, depths = Draft("Miami"), read_features(MAPS / "miami_depth.tif")
    draft.layer("networks", "roads", read_features(MAPS / "miami_roads.gpkg"), preset="road", max_access_m=50)
    draft.layer("closures", "flood", depths)
    draft.vehicle_type("van", 1200, 8, 60, networks="roads", max_depth_m=0.3)
    draft.vehicle_type("lorry", 4000, 20, 40, networks="roads", max_depth_m=0.75)
    dry, waded = (draft.segment(name, (-80.131, 25.78)) for name in ("van", "lorry"))
    draft.stores(nearest(dry, (-80.133, 25.775)), nearest(dry, (-80.13, 25.79)))
    draft.depot("Van yard", nearest(dry, (-80.131, 25.78)), "van", 2)
    draft.depot("Lorry yard", nearest(dry, (-80.132, 25.784)), "lorry", 2)
    draft.nodes("Dry", draft.some(dry, 8))
    draft.nodes("Wet", draft.some(waded[point_tree(dry).query(in_space(waded))[0] > 100], 8))
    return draft.scenario()


def atolls() -> Scenario:
    """Boats sail from Malé to the islands of three atolls, round every island on the way."""
    draft = Draft("Maldives by boat")
    land = read_features(MAPS / "maldives-latest.osm.pbf", "multipolygons", _LAND, "land")
    draft.layer("networks", "sea", land, preset="sea")
    draft.vehicle_type("boat", 3000, 15, 30, networks="sea")
    draft.stores((73.509, 4.179), (73.538, 4.213))
    draft.depot("Harbour", (73.506, 4.179), "boat", 5)
    islands = [shape for shape in map(wkb.loads, land.wkb) if box(72.6, 3.7, 73.8, 4.7).contains(shape)]
    largest = sorted(islands, key=lambda shape: -shape.area)[3:27]
    draft.nodes("Island", [shape.representative_point().coords[0] for shape in largest])
    return draft.scenario()


SCENARIOS = {"jakarta": jakarta, "baltimore": baltimore, "maldives": maldives, "miami": miami, "atolls": atolls}
