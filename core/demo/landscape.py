"""The demo's land, water, roads and lanes, drawn from the atlas."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import nearest_points, unary_union

from . import atlas
from .sketch import area, curve, islet, line_string, street_grid


class Landscape:
    def __init__(self) -> None:
        self.frame = box(*atlas.FRAME)
        self.river = curve(atlas.RIVER, 0.2, 0.15, smooth_below=0.9)
        ground = self._ground()
        self.land = ground.difference(self._river_bed())
        self.flood = area(atlas.FLOOD, 0.2).intersection(ground)
        self.places = {name: centre for name, (centre, _) in atlas.VILLAGES.items()} | atlas.OTHER_PLACES
        shore = self.land.buffer(-0.04).boundary
        for name, near in atlas.WATERSIDE.items():
            self.places[name] = complex(*nearest_points(shore, Point(near.real, near.imag))[0].coords[0])
        self.places[atlas.LANDING[0]] = self._landing()

    def roads(self) -> Iterator[tuple[str, LineString]]:
        """Each with its class."""
        for road_class, roads in atlas.ROADS.items():
            for road in roads:
                for start, end in zip(road, road[1:]):
                    yield road_class, self._road(start, end)
        for centre, blocks in atlas.VILLAGES.values():
            for street in street_grid(centre, blocks):
                yield "street", line_string(street)

    def boat_lanes(self) -> Iterator[LineString]:
        for lane in atlas.SEA_LANES:
            points = [self.places[point] if isinstance(point, str) else point for point in lane]
            yield line_string(curve(points, 0.0, 0.3))
        navigable = self.river[self.river.imag < 22]
        yield line_string(np.array([self.places["river mouth"], *navigable]))
        for names in atlas.FLOOD_LANES:
            points = [self.places[name] for name in names]
            turning = navigable[np.abs(navigable - points[0]).argmin()]
            yield line_string(curve([turning, *points], 0.1, 0.2, smooth_below=0.6))

    def _ground(self) -> Polygon:
        coast = curve(atlas.COAST, 0.2, 0.12)
        north = 1j * (atlas.FRAME[3] + 1)
        mainland = Polygon(line_string(np.array([*coast, coast[-1].real + north, coast[0].real + north])).coords)
        islands = [area(atlas.PELANU, 0.2), *(islet(*shape) for shape in atlas.ISLETS)]
        return unary_union([mainland.buffer(0), *islands]).intersection(self.frame)

    def _river_bed(self) -> Polygon:
        from_sea = np.cumsum(np.abs(np.diff(self.river)))
        half_widths = 0.07 + 0.12 * np.exp(-from_sea / 12) + 0.7 * np.exp(-from_sea / 1.6)
        return unary_union([
            line_string(self.river[index : index + 2]).buffer(width, 3) for index, width in enumerate(half_widths)
        ])

    def _road(self, start: str, end: str) -> LineString:
        return line_string(curve([self.places[start], self.places[end]], 0.17, 0.15, smooth_below=0.6))

    def _landing(self) -> complex:
        road = self._road(*atlas.LANDING[1:])
        waters_edge = nearest_points(road.intersection(self.flood), Point(road.coords[0]))[0]
        return complex(*road.interpolate(road.project(waters_edge) - 0.06).coords[0])
