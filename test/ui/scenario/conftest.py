import pytest


@pytest.fixture
def editor(project, qgis_iface, qtbot, tmp_path):
    """The editing tools, with a small scenario open."""
    from qgis.gui import QgsGui
    from support.editor import Editor, small_scenario

    from relief_routes.core.formats.scenarios.scenario_file import write_scenario
    from relief_routes.ui.scenario import EditingTools, open_scenario

    if "TextEdit" not in QgsGui.editorWidgetRegistry().factories():
        QgsGui.editorWidgetRegistry().initEditors()
    (tmp_path / "job").mkdir()
    project.setFileName(str(tmp_path / "job" / "relief.qgz"))
    write_scenario(small_scenario(), tmp_path / "job" / "small.gpkg")
    tools = EditingTools(qgis_iface)
    open_scenario(tmp_path / "job" / "small.gpkg", project)
    yield Editor(tools, qtbot)
    tools.session.discard()
    tools.unload()
