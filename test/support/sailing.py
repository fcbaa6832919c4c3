"""Random waters anywhere on Earth, and the shortest ways on them by a brute force of its own."""

from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import shortest_path
from shapely import affinity
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import unary_union
from shapely.prepared import prep

from relief_routes.core.network.geometry.shapes import transformed

RADIUS = 6_371_008.8


def parts(shape):
    return [part for part in getattr(shape, "geoms", [shape]) if not part.is_empty]


def random_land(chance, size):
    """In metres: ragged islands that may overlap, dykes of 20 m, a channel of 4 m, and a ring with a lagoon."""

    def somewhere(shape):
        return affinity.translate(
            affinity.rotate(shape, chance.uniform(0, 180), (0, 0)), *chance.uniform(-0.4, 0.4, 2) * size
        )

    land = []
    for _ in range(chance.integers(3, 7)):
        count = chance.integers(5, 10)
        angle = (np.arange(count) + chance.uniform(0, 0.8, count)) * 2 * np.pi / count
        reach = chance.uniform(0.03, 0.18, count) * size
        land.append(somewhere(Polygon(np.column_stack([reach * np.cos(angle), reach * np.sin(angle)]))))
    land += [somewhere(box(-0.3 * size, -10, 0.3 * size, 10)) for _ in range(2)]
    block = box(-0.2 * size, -0.04 * size, 0.2 * size, 0.04 * size)
    land += parts(somewhere(block.difference(box(-2, -size, 2, size))))
    return [*land, somewhere(box(0, 0, 0.2 * size, 0.2 * size).exterior.buffer(10, join_style=2))]


def in_degrees(shape, origin):
    scale = np.radians(RADIUS) * np.array([np.cos(np.radians(origin[1])), 1])
    return affinity.affine_transform(shape, (1 / scale[0], 0, 0, 1 / scale[1], *origin))


def wrapped(shape):
    """As WKB, with longitudes from -180 to 180."""
    return transformed([shape.wkb], lambda xy: np.column_stack([(xy[:, 0] + 180) % 360 - 180, xy[:, 1]]), "")[0]


def random_points(chance, water, size, count):
    points, inner = [], prep(water.buffer(-1))
    while len(points) < count:
        if inner.contains(point := Point(chance.uniform(-0.5, 0.5, 2) * size)):
            points.append(point)
    return points


def great_circle(start, end):
    (lon, lat), (to_lon, to_lat) = np.radians(start), np.radians(end)
    half = np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    return 2 * RADIUS * np.arcsin(np.sqrt(half))


def shortest_metres(land, points, origin):
    """Tries the line between every two corners and points. The sphere is within 0.6% of the ellipsoid."""
    land = unary_union(land)
    rings = [ring for polygon in parts(land) for ring in (polygon.exterior, *polygon.interiors)]
    xy = [point.coords[0] for point in points] + [corner for ring in rings for corner in ring.coords[:-1]]
    degrees, solid = np.array(in_degrees(LineString(xy), origin).coords), prep(land.buffer(-1e-3))
    metres = np.zeros((len(xy), len(xy)))
    for one, two in combinations(range(len(xy)), 2):
        if not solid.intersects(LineString([xy[one], xy[two]])):
            metres[one, two] = great_circle(degrees[one], degrees[two])
    return shortest_path(metres, directed=False)[: len(points), : len(points)]
