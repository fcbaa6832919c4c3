"""An exported GeoPackage is styled when QGIS opens it."""

from collections import Counter

import pytest
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle, QgsRenderContext, QgsVectorLayer
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor
from support.handout import CENTRE, ISLAND, PORT, STORE, planned

from relief_routes.core.export import export


@pytest.fixture
def open_layer(qgis_app, tmp_path):
    export(*planned(stock=7), tmp_path / "plan.gpkg")
    return lambda name: QgsVectorLayer(f"{tmp_path / 'plan.gpkg'}|layername={name}", name, "ogr")


def drawn(layer):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(QgsRectangle(84.97, 19.97, 85.2, 20.06))
    settings.setOutputSize(QSize(700, 300))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


@pytest.mark.parametrize("name", ["Routes", "Stops"])
def test_each_feature_is_drawn_in_the_colour_of_its_vehicle(open_layer, name):
    layer, context = open_layer(name), QgsRenderContext()
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    colours = [
        (renderer.symbolForFeature(each, context).color().name(), each["colour"]) for each in layer.getFeatures()
    ]
    renderer.stopRender(context)
    assert len(set(colours)) == 2 and all(shown == wanted for shown, wanted in colours)


def test_routes_have_arrows_and_lanes(open_layer):
    layer = open_layer("Routes")
    symbol = layer.renderer().symbols(QgsRenderContext())[0]
    assert [each.layerType() for each in symbol.symbolLayers()] == ["SimpleLine", "MarkerLine"]
    assert all(each.dataDefinedProperties().hasActiveProperties() for each in symbol.symbolLayers())


def test_each_site_is_labelled_once_with_its_name_as_text(open_layer):
    layer = open_layer("Stops")
    labels = drawn(layer).takeLabelingResults().labelsWithinRect(QgsRectangle(84, 19, 86, 21))
    assert sorted(label.labelText for label in labels) == sorted([STORE, PORT, CENTRE, ISLAND])


@pytest.mark.parametrize(("name", "colour"), [("Ports", "#1f2933"), ("Unserved", "#c1121f"), ("Cascade", "#ffd60a")])
def test_the_other_layers_show_their_own_hue(open_layer, name, colour):
    layer = open_layer(name)
    image = drawn(layer).renderedImage()
    hues = Counter(image.pixelColor(x, y).hue() for x in range(0, 700, 2) for y in range(0, 300, 2))
    del hues[-1]  # white
    assert hues.most_common(1)[0][0] == pytest.approx(QColor(colour).hue(), abs=2)
