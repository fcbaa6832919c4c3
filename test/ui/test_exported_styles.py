"""The dock, the exported GeoPackage, the sheets and KML show a plan alike."""

import base64
from datetime import timedelta, timezone
from xml.etree import ElementTree

import numpy as np
import pytest
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage
from support import doubtful
from support.handout import CENTRE, ISLAND, PORT, START, STORE, planned

from relief_routes.core.export import export, marks
from relief_routes.core.export.icons import PIXELS, icon_url
from relief_routes.core.export.sheets import sheets
from relief_routes.core.report.layers import LAYERS
from relief_routes.ui.results import styles
from relief_routes.ui.results.layers import add_result_layers
from relief_routes.ui.scenario.store.styles import marker, site_symbol

WHOLE = QgsRectangle(84.95, 19.95, 85.25, 20.08)


@pytest.fixture
def both(project, tmp_path):
    """The dock's layers and the GeoPackage's, by name."""
    def both(start=START, stock=7):
        operation, plan = planned(stock)
        path = tmp_path / "plan.gpkg"
        export(operation, plan, path, start)
        exported = {name: QgsVectorLayer(f"{path}|layername={name}", name, "ogr") for name in LAYERS}
        return add_result_layers(project, operation, plan, start and start.replace(tzinfo=None)), exported

    return both


def drawn(layer, labels=False, extent=WHOLE):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(extent)
    settings.setOutputSize(QSize(900, 400))
    settings.setFlag(QgsMapSettings.Flag.DrawLabeling, labels)
    if extent is not WHOLE:  # labels then depend on the scale
        context = QgsExpressionContext()
        context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
        settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8).reshape(image.height(), -1, 4)


def shows(layer, colour):
    return (pixels(drawn(layer).renderedImage()) == QColor(colour).getRgb()).all(axis=2).any()


def labels_of(layer):
    return sorted(label.labelText for label in drawn(layer, True).takeLabelingResults().labelsWithinRect(WHOLE))


def tips(layer):
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    for feature in layer.getFeatures():
        context.setFeature(feature)
        yield QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)


@pytest.mark.parametrize("name", LAYERS)
def test_the_dock_and_the_geopackage_draw_the_same_pixels(both, name):
    in_dock, exported = (pixels(drawn(layers[name]).renderedImage()) for layers in both())
    assert (in_dock != 255).any(axis=2).sum() > 100 and (in_dock == exported).all()


def test_those_pixels_are_the_vehicles_colours_and_the_declared_marks(both):
    _, exported = both()
    colours = {leg["colour"] for leg in exported["Routes"].getFeatures()}
    assert len(colours) == 2 and all(shows(exported[name], each) for name in ("Routes", "Stops") for each in colours)
    assert shows(exported["Unserved"], marks.UNSERVED.colour)
    assert shows(exported["Ports"], marks.HANDOVER_WITH_WAIT.colour)


@pytest.mark.parametrize("start", [None, START, START.replace(tzinfo=timezone(timedelta(hours=5, minutes=30)))])
def test_map_tips_are_the_same_and_tell_the_operations_clock_though_the_file_holds_utc(both, start):
    in_dock, exported = ({name: list(tips(layers[name])) for name in LAYERS} for layers in both(start))
    assert in_dock == exported and not any("[%" in tip or "<" in tip for each in exported.values() for tip in each)
    assert any(f"#2 {'00:12' if start else '+0:32'} &lt;b>Jetty" in tip for tip in exported["Stops"])


def test_only_the_geopackage_names_the_sites_since_it_has_no_layer_of_them(both):
    in_dock, exported = both()
    assert labels_of(in_dock["Stops"]) == [] and labels_of(in_dock["Unserved"]) == ["Unserved: 3 Water"]
    assert labels_of(exported["Stops"]) == sorted([STORE, PORT, CENTRE])
    assert labels_of(exported["Unserved"]) == [f"{ISLAND}\nUnserved: 3 Water"]


def test_a_complete_plans_stops_name_every_site_once(both):
    assert labels_of(both(stock=10)[1]["Stops"]) == sorted([STORE, PORT, CENTRE, ISLAND])


def test_an_assumption_has_one_mark_and_label_however_many_legs_pass_it(project, tmp_path):
    operation, plan = doubtful.planned(doubtful.village())
    export(operation, plan, tmp_path / "plan.gpkg")
    exported = QgsVectorLayer(f"{tmp_path / 'plan.gpkg'}|layername=Assumptions", "", "ogr")
    close = exported.extent().buffered(0.005)
    for layer in (add_result_layers(project, operation, plan)["Assumptions"], exported):
        job = drawn(layer, True, close)
        assert (pixels(job.renderedImage()) == QColor(marks.ASSUMPTION.colour).getRgb()).all(axis=2).any()
        labels = job.takeLabelingResults().labelsWithinRect(close)
        assert [label.labelText for label in labels] == [f"A1 Ford on {doubtful.NAME}"] and layer.featureCount() == 2
        assert all(tip.startswith("A1 Ford on &lt;b>") for tip in tips(layer))


def test_the_dock_translates_legends_and_labels(both, monkeypatch):
    monkeypatch.setattr(styles, "tr", lambda text: f"l'\\{text}")
    in_dock, _ = both()
    assert labels_of(in_dock["Unserved"]) == ["l'\\Unserved: 3 Water"]
    assert in_dock["Cascade"].renderer().rootRule().children()[0].label() == "l'\\Longest route"


def test_styling_leaves_a_layers_other_properties_alone(both):
    routes = both()[0]["Routes"]
    routes.setScaleBasedVisibility(True)
    routes.setOpacity(0.5)
    styles.style_layer(routes, "Routes")
    assert routes.readOnly() and routes.hasScaleBasedVisibility() and routes.opacity() == 0.5


@pytest.mark.parametrize("mark", [*marks.SITES.values(), marks.UNSERVED], ids=lambda mark: mark.shape)
def test_a_mark_has_the_shape_outside_qgis_that_it_has_inside(qgis_app, mark):
    def filled(image):
        """Where the mark's colour is, cropped and brought to one size."""
        found = (np.abs(pixels(image).astype(int) - QColor(mark.colour).getRgb()) < 60).all(axis=2)
        rows, columns = (np.linspace(at.min(), at.max(), 40).round().astype(int) for at in found.nonzero())
        return found[np.ix_(rows, columns)]

    mark = mark._replace(size=20, width=0.01)
    icon = QImage.fromData(base64.b64decode(icon_url(mark).partition(",")[2]))
    assert icon.width() == PIXELS
    assert (filled(icon) == filled(marker(*mark).asImage(QSize(200, 200)))).mean() > 0.92


def test_the_sheets_use_the_maps_marks_and_say_what_they_mean(qgis_app):
    svg = ElementTree.fromstring(sheets(*planned(stock=7))[0].map)
    on_the_map = {site_symbol(table).color().name() for table in marks.SITES}
    assert {each.get("fill") for each in svg.iterfind("{*}polygon")} == {*on_the_map, marks.UNSERVED.colour}
    words = {each.text for each in svg.iterfind("{*}text")}
    assert {"Depot", "Warehouse", "Relief centre", "Port", "Node", "Unserved"} <= words


def test_kml_carries_the_maps_marks_inside_it(tmp_path):
    export(*planned(stock=7), tmp_path / "plan.kml")
    kml = ElementTree.parse(tmp_path / "plan.kml")
    icons = {f"#{style.get('id')}": style.findtext(".//{*}href") for style in kml.iterfind(".//{*}Style")}
    used = {
        folder.findtext("{*}name"): {icons[url.text] for url in folder.iterfind(".//{*}styleUrl")}
        for folder in kml.iterfind(".//{*}Folder")
    }
    assert used["Unserved"] == {icon_url(marks.UNSERVED)} and icon_url(marks.HANDOVER_WITH_WAIT) in used["Ports"]
    assert len(used["Stops"]) == 2 and used["Stops"] == used["Routes"]
