"""The matrix by QGIS's own network analysis, for versus_qgis.py: LINES SITES KMH ONEWAY_FIELD OUT."""

from __future__ import annotations

import csv
import math
import sys
import time
from pathlib import Path

from qgis.analysis import QgsGraphAnalyzer, QgsGraphBuilder, QgsNetworkDistanceStrategy, QgsVectorLayerDirector
from qgis.core import QgsApplication, QgsVectorLayer


def write_matrix(lines_path: str, sites_path: str, speed_kmh: str, oneway_field: str, out: str) -> None:
    started = time.perf_counter()
    lines, sites = QgsVectorLayer(lines_path, "lines", "ogr"), QgsVectorLayer(sites_path, "sites", "ogr")
    names, points = zip(*((site["id"], site.geometry().asPoint()) for site in sites.getFeatures()))
    both = QgsVectorLayerDirector.Direction.DirectionBoth
    director = QgsVectorLayerDirector(lines, lines.fields().lookupField(oneway_field), "yes", "-1", "no", both)
    director.addStrategy(QgsNetworkDistanceStrategy())
    builder = QgsGraphBuilder(lines.crs())
    tied = director.makeGraph(builder, list(points))
    graph = builder.graph()
    vertices = [graph.findVertex(point) for point in tied]
    metres = []
    for vertex in vertices:
        _, cost = QgsGraphAnalyzer.dijkstra(graph, vertex, 0)
        metres.append([cost[other] for other in vertices])
    Path(out).with_suffix(".seconds").write_text(str(time.perf_counter() - started))

    with open(out, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(("from", "to", "minutes"))
        for name, row in zip(names, metres):
            minutes = (length * 0.06 / float(speed_kmh) if math.isfinite(length) else "" for length in row)
            writer.writerows((name, other, time) for other, time in zip(names, minutes))


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    write_matrix(*sys.argv[1:])
    application.exitQgis()
