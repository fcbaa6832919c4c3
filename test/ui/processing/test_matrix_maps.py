"""The matrix algorithm takes layers as QGIS shows them, and refuses cut files."""

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from support.editor import geojson, scratch_layer
from support.map_files import cut, write_map, zipped
from support.osm_files import way, write_osm
from support.rasters import write_tif

from relief_routes.ui.processing.matrix import Matrix


@pytest.fixture
def matrix(project, tmp_path):
    """Gives the pairs with no way, and the log."""
    ends = ("POINT (10 0)", "A"), ("POINT (10.2 0)", "B")
    sites = scratch_layer(project, "Point?crs=EPSG:4326&field=id:string", *ends)
    given = {"SITES": sites, "OUTPUT": "TEMPORARY_OUTPUT"}

    def run(**parameters):
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        context.setProject(project)
        return Matrix().create().run(given | parameters, context, feedback, {}, False)[0]["NO_WAY"], feedback.textLog()

    return run


def test_a_closures_filter_counts_and_one_that_leaves_nothing_is_a_warning(matrix, project, tmp_path):
    lines = str(write_map(tmp_path / "roads.shp"))
    flood = QgsVectorLayer(str(geojson(tmp_path / "flood.geojson", ("POINT (10.1005 0)", {"status": "Flooded"}))), "")
    project.addMapLayer(flood).setSubsetString("status = 'flooded'")
    assert matrix(LINES=lines, CLOSURES=flood)[0] == 2
    flood.setSubsetString("status = 'dry'")
    no_way, log = matrix(LINES=lines, CLOSURES=flood)
    assert no_way == 0 and "has no shapes" in log
    assert "leaves none" in matrix(LINES=lines, FILTER="kmh < 0")[1]


@pytest.mark.parametrize("part", ["shp", "dbf", "shx"])
def test_half_a_shapefile_is_refused_however_it_is_given(matrix, tmp_path, part):
    path = write_map(tmp_path / "roads.shp")
    cut(path.with_suffix(f".{part}"))
    for lines in (str(path), QgsProcessingFeatureSourceDefinition(str(path), False, 1000)):
        with pytest.raises(QgsProcessingException, match="cut short"):
            matrix(LINES=lines)


@pytest.mark.parametrize("ending", ["osm", "pbf"])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_openstreetmap_layer_has_its_barriers_and_its_gaps(matrix, tmp_path, ending, sign):
    def run(name, refs, **tags):
        places = ((1, 0, {}), (2, 1, tags), (3, 2, {}))
        nodes = [("node", sign * number, (10**8 + east * 10**6, 0), own) for number, east, own in places]
        road = way(1, *(sign * ref for ref in refs), highway="primary")
        path = write_osm(tmp_path / f"{name}.{ending}", *nodes, road)
        return matrix(LINES=f"{path}|layername=lines", PRESET=1, FILTER="highway = 'primary'")

    assert run("open", (1, 2, 3))[0] == 0
    assert run("barred", (1, 2, 3), barrier="bollard")[0] == 2
    no_way, log = run("clipped", (1, 2, 9, 3))
    assert no_way == 2 and "lacks nodes" in log


def test_closures_take_a_filter_and_dry_ones_are_named(matrix, tmp_path):
    lines = str(write_map(tmp_path / "roads.shp"))
    shapes = ("POINT (10.1005 0)", {"flooded": "no"}), ("POINT (10.2025 0)", {"flooded": "yes"})
    flood = str(geojson(tmp_path / "flood.geojson", *shapes))
    no_way, log = matrix(LINES=lines, CLOSURES=flood, MAX_DEPTH=1)
    assert no_way == 2 and "may be dry" in log and "does nothing without a raster" in log
    assert matrix(LINES=lines, CLOSURES=flood, CLOSURES_FILTER="flooded = 'yes'")[0] == 0


def test_the_vehicles_weight_is_held_against_limits(matrix, tmp_path):
    lines = str(geojson(tmp_path / "a.geojson", ("LINESTRING (10 0, 10.2 0)", {"highway": "primary", "maxweight": "5"}),
                        ("LINESTRING (9.999 0, 10 0)", {"highway": "primary", "maxweight": None})))  # fmt: skip
    assert [matrix(LINES=lines, PRESET=1, GROSS_WEIGHT=kg)[0] for kg in (3000, 9000)] == [0, 2]


def test_a_boat_sails_polygons_of_water(matrix, tmp_path):
    lake = geojson(tmp_path / "lake.geojson", ("POLYGON ((9.9 -0.1, 10.3 -0.1, 10.3 0.1, 9.9 0.1, 9.9 -0.1))", {}))
    assert matrix(LINES=str(lake), PRESET=5)[0] == 0
    with pytest.raises(QgsProcessingException, match="either the lines"):
        matrix(PRESET=5)


def test_a_raster_stops_a_truck_and_carries_a_boat(matrix, tmp_path):
    lines = str(write_map(tmp_path / "roads.shp"))
    depth = str(write_tif(tmp_path / "depth.tif", [[60.0] * 30] * 2, (9.95, 0.01, 0, 0.01, 0, -0.01)))
    assert [matrix(LINES=lines, DEPTH=depth, DEPTH_UNIT=1, MAX_DEPTH=most)[0] for most in (50, 80)] == [2, 0]
    assert matrix(WATER_DEPTH=depth, PRESET=5, DEPTH_UNIT=1)[0] == 0


def test_an_openstreetmap_layer_in_a_zip_is_cut_too(matrix, tmp_path):
    nodes = [("node", number, (10**8 + (number - 1) * 2 * 10**6, 0), {}) for number in (1, 2)]
    path = zipped(write_osm(tmp_path / "map.osm", *nodes, way(1, 1, 9, 2, highway="primary")))
    assert "lacks nodes" in matrix(LINES=QgsVectorLayer(f"/vsizip/{path}/map.osm|layername=lines", "map"))[1]
