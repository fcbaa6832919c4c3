"""Small hand-built maps, drawn in metres east and north of an origin."""

import json

import numpy as np
from shapely.affinity import affine_transform
from shapely.geometry import LineString, Point, box, mapping

from relief_routes.core.network.geometry import earth
from relief_routes.core.network.graph.travel import network_times
from relief_routes.core.network.inputs import Closure, Network, Profile, SitePoint
from relief_routes.core.scenario.rows import Features, Row, Scenario
from relief_routes.core.scenario.validate import validate

ORIGIN = np.array([85.0, 0.0])
NO_WAY = np.inf


def lonlat(x, y):
    scale = earth.degree_size(ORIGIN)
    return ORIGIN[0] + np.asarray(x) / scale[0], ORIGIN[1] + np.asarray(y) / scale[1]


def in_metres(points):
    return (np.asarray(points) - ORIGIN) * earth.degree_size(ORIGIN)


def placed(shape):
    """A list of points is a line."""
    east, north = 1 / earth.degree_size(ORIGIN)
    return affine_transform(LineString(shape) if isinstance(shape, list) else shape, (east, 0, 0, north, *ORIGIN))


def features(*shapes, **attributes):
    return Features("layer", [shape if shape is None else placed(shape).wkb for shape in shapes], attributes)


def network(*lines, name="roads", fields=None, **options):
    return Network(name, features(*lines, **(fields or {})), **options)


def closure(*shapes, **options):
    return Closure("flood", features(*shapes), **options)


def band(west, east):
    return box(west, -5000, east, 5000)


def sites(*points):
    return [
        SitePoint(f"s{number}", tuple(map(float, lonlat(*point))), "sites", number)
        for number, point in enumerate(points)
    ]


def times(networks, *points, closures=(), kmh=60, **options):
    """At 60 km/h a kilometre takes a minute."""
    networks = (networks,) if isinstance(networks, Network) else tuple(networks)
    return network_times(Profile(kmh, networks, tuple(closures), **options), sites(*points))


def messages(findings):
    return "\n".join(map(str, findings))


def write_geojson(path, *shapes, **fields):
    entries = [
        {
            "type": "Feature",
            "geometry": mapping(placed(shape)),
            "properties": {name: fields[name][number] for name in fields},
        }
        for number, shape in enumerate(shapes)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": entries}), encoding="utf-8")
    return path


def site_row(name, x, y=0, **values):
    return Row({"id": name, **values}, point=placed(Point(x, y)).coords[0])


def type_row(name, **values):
    return Row({"id": name, "max_weight_kg": 100, "max_volume_m3": 1, "speed_kmh": 60, "networks": "roads", **values})


def table(columns, *records):
    return [Row(dict(zip(columns.split(), record))) for record in records]


def flooded_road(check=True, **changes):
    """A 6 km road, under water from 2 to 4 km. Trucks work each side of it, and a boat between. There is no port."""
    types = ("truck", "boat")
    tables = {
        "depots": [site_row("west", 0), site_row("slip", 3000), site_row("east", 6000)],
        "warehouses": [site_row("store", 500)],
        "nodes": [site_row("dry", 1000), site_row("wet", 3200), site_row("beyond", 5000)],
        "cargo": table("id direction weight_kg volume_m3", ("water", "delivery", 1, 0.01)),
        "vehicle_types": [type_row("truck"), type_row("boat", speed_kmh=6)],
        "fleets": table("depot vehicle_type count", ("west", "truck", 1), ("slip", "boat", 1), ("east", "truck", 1)),
        "quantities": table(
            "site cargo quantity", *((site, "water", 5) for site in ("dry", "wet", "beyond")), ("store", "water", 50)
        ),
        "networks": table("id max_access_m", ("roads", 100)),
        "closures": table("id effect vehicle_types", ("flood", "block", "truck"), ("water", "open", "boat")),
        "handling": table("vehicle_type cargo minutes_per_unit", *((name, "water", 0.5) for name in types)),
        **changes,
    }
    flood = features(band(2000, 4000))
    scenario = Scenario("road", tables, {"roads": features([(0, 0), (6000, 0)])}, {"flood": flood, "water": flood})
    return validate(scenario) if check else scenario
