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
from support.map_files import cut, write_map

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
