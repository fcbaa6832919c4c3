"""Runs inside the real QGIS desktop: works the demo in a seeded random order, and holds it to what must be true.

A crash, a Python error or a broken promise ends QGIS with a code other than 0. Each step is printed before it is taken.
"""

import random
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from desktop import REQUEST, pause, perform, say, wait_until
from qgis.core import QgsApplication, QgsGeometry, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QDateTime, Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QMenu, QMessageBox, QWidget
from qgis.utils import iface

SKETCH = "relief_routes/sketch"
WEIGHTS = {
    "check": 3, "run": 1, "start": 1, "move": 2, "rename": 2, "delete": 1, "draw": 2, "select": 1,
    "settings": 2, "deadline": 2, "send_out": 2, "daylight": 1, "replan": 2, "radio": 3, "go_back": 1,
    "undo": 5, "redo": 3, "save": 3, "reopen": 2, "close": 2,
}
project = QgsProject.instance()


class Planner:
    def __init__(self, plugin, seed):
        self.plugin, self.workspace, self.tools = plugin, plugin.workspace, plugin.commands.tools
        self.chance, self.answer, self.filling = random.Random(seed), None, []
        self.states, self.at, self.saved = [], 0, None  # fingerprints, as undo and redo must pass through them
        self.clerk = QTimer(interval=20, timeout=self._answer_dialog)
        self.clerk.start()

    def begin(self, path):
        """With the demo in the profile, from where the first save must fetch it."""
        iface.newProject(False)
        self.plugin.commands.load_demo.trigger()
        controls = self.workspace.dock.form.controls
        for name in ("time_limit", "threads"):
            controls[name].setValue(1)
        path.parent.mkdir()
        self.path = path
        project.setFileName(str(path))
        self._start_from(self._fingerprint())
        self.save()

    def take(self, step):
        say(f"  {step}")
        getattr(self, step)()
        pause(0.02)
        assert self._fingerprint() == self.states[self.at], "The scenario is not what it should be."
        nodes = project.layerTreeRoot().findLayers()
        assert sorted(node.layerId() for node in nodes) == sorted(project.mapLayers()), "The legend is out of step."

    def check(self):
        self.tools.by_name["check"].trigger()
        wait_until(lambda: not self.tools.worker.busy)
        assert project.mapLayersByName("Reach")

    def run(self):
        wait_until(lambda: not self.workspace.worker.busy)  # one that `start` left may be of an older scenario
        self.plugin.commands.optimize.trigger()
        wait_until(lambda: not self.workspace.worker.busy)
        assert self.workspace.shown and not self.workspace.is_stale(), self.workspace.dock.notice.text()

    def start(self):
        """Whatever comes next finds it under way."""
        self.chance.choice([self.plugin.commands.optimize, self.tools.by_name["suggest_ports"]]).trigger()

    def move(self):
        table = self.chance.choice(["nodes", "depots", "warehouses", "ports"])
        site = self._any(table)
        place = site.geometry()
        place.translate(self.chance.uniform(1e-5, 1e-4), 0)
        self.tools.editing.site_tool.moved.emit(table, site.id(), place)
        self._edited()

    def rename(self):
        table = self.chance.choice(["nodes", "depots", "cargo", "vehicle_types"])
        layer, name = self._layer(table), f"Name {self.chance.getrandbits(32)}"
        layer.startEditing()
        layer.changeAttributeValue(self._any(table).id(), layer.fields().indexOf("id"), name)
        self._edited()

    def delete(self):
        if self._layer("nodes").featureCount() > 3:
            self._layer("nodes").startEditing()
            self._layer("nodes").deleteFeature(self._any("nodes").id())
            self._edited()

    def draw(self):
        near = self._any("nodes").geometry().asPoint()
        area = QgsGeometry.fromPointXY(QgsPointXY(near.x() + self.chance.uniform(0, 0.01), near.y())).buffer(1e-4, 2)
        area.convertToMultiType()
        self.tools.editing.closure_tool.drawn.emit(area)
        self._edited()

    def settings(self):
        def fill(dialog):
            dialog.shortage.setCurrentIndex(1 - dialog.shortage.currentIndex())
            dialog.has_start.setChecked(True)
            dialog.start.moment.setDateTime(QDateTime(2025, 3, 14, 6, self.chance.randrange(60)))

        self._through(fill, self.workspace.dock.form.edit_scenario.click)

    def deadline(self):
        from relief_routes.ui.scenario.dialogs.clock_edit import ClockEdit

        def fill(dialog):
            edit = next(filter(None, (each.findChild(ClockEdit) for each in dialog.findChildren(QWidget, "due_min"))))
            edit.setText(f"{self.chance.uniform(120, 600):.3f} min")

        self._through(fill, lambda: self.tools.editing.site_tool.opened.emit("nodes", self._any("nodes").id()))

    def send_out(self):
        """To a node that may be renamed or deleted later."""
        node = self._any("nodes")

        def fill(dialog):
            dialog.site.setCurrentText(node["id"])
            dialog.ready.setText("90 min")

        if self._layer("vehicles").featureCount() < 3:
            self._through(fill, lambda: self.tools.editing.site_tool.added.emit("vehicles", node.geometry()))

    def daylight(self):
        from relief_routes.ui.scenario.dialogs.daylight_dialog import DaylightDialog

        def fill(dialog):
            dialog.days.setValue(1 if self._layer("shifts").featureCount() > len(dialog.types.boxes) else 2)
            if dialog.start.moment.isEnabled():
                dialog.start.moment.setDateTime(QDateTime(2025, 3, 14, 6, 0))

        self._through(fill, DaylightDialog(iface.mainWindow(), self.tools.scenario).exec)

    def replan(self):
        """It saves the edits into the earlier file, so the project is saved too, to keep count of what comes back."""
        self.run()
        problem, finish = self.workspace.shown.operation.problem, self.workspace.shown.plan.makespan
        minute = problem.now + 1 + self.chance.random() * max(finish - problem.now, 0) / 2
        self.filling = [lambda dialog: dialog.time.setText(f"{minute:.2f} min")]
        self.plugin.commands.replan.trigger()
        assert abs(self.workspace.stage().now - minute) < 0.01
        self._moved_on()

    def radio(self):
        if self.workspace.stage() is None:
            self.replan()
        page = self.workspace.dock.replan.now
        wait_until(page.tree.topLevelItemCount, 60)
        vehicle = page.tree.topLevelItem(int(self.chance.random() * 10))  # of the demo's ten
        page.tree.setCurrentItem(vehicle)
        if self.chance.random() < 0.5 and vehicle.childCount():
            stop = vehicle.child(vehicle.childCount() - 1)
            stop.setCheckState(0, Qt.CheckState(2 - int(stop.checkState(0))))
        else:
            self.chance.choice([page.broken, page.silent]).click()
        if self._fingerprint() != self.states[self.at]:  # it may have been refused
            self._edited()

    def go_back(self):
        if stage := self.workspace.stage():
            wait_until(lambda: not self.workspace.worker.busy)
            self.workspace.dock.replan.back.click()
            assert self.tools.scenario.path.name == stage.earlier_file and not self.workspace.is_stale()
            self._moved_on()

    def _moved_on(self):
        self._start_from(self._fingerprint())
        self.save()

    def select(self):
        nodes = project.layerTreeRoot().findLayers()  # how many depends on timing, and the later draws must not
        iface.setActiveLayer(nodes[int(self.chance.random() * len(nodes))].layer())

    def undo(self):
        _with_keys("Ctrl+Z").trigger()
        self.at = max(self.at - 1, 0)

    def redo(self):
        _with_keys("Ctrl+Shift+Z").trigger()
        self.at = min(self.at + 1, len(self.states) - 1)

    def save(self):
        had_edits = any(layer.isModified() for layer in project.mapLayers().values())
        iface.actionSaveProject().trigger()
        # Before the event loop turns, in which a run that is under way may add its layers.
        assert _layers_in(self.path) == set(project.mapLayers()), "The project's file is not whole."
        self._settle()
        if had_edits:
            self._start_from(self.states[self.at])

    def reopen(self):
        """As Revert does: what was not saved goes, and nobody is asked."""
        assert iface.addProject(str(self.path))
        self._settle()
        self._start_from(self.saved)
        assert not any(layer.customProperty(SKETCH) for layer in project.mapLayers().values())
        if self.workspace.shown:
            (cascade,) = project.mapLayersByName("Cascade")
            assert cascade.featureCount() == len(self.workspace.shown.plan.routes)

    def close(self):
        self.answer = self.chance.choice([QMessageBox.StandardButton.Save, QMessageBox.StandardButton.Discard])
        if self.answer == QMessageBox.StandardButton.Save:
            self.saved = self.states[self.at]
        iface.actionNewProject().trigger()
        self.answer = None
        pause(0.02)
        assert not project.mapLayers() and not project.layerTreeRoot().children()
        self.reopen()

    def _answer_dialog(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox):
            assert self.answer is not None, dialog.text()
            dialog.button(self.answer).click()
        elif dialog is not None and self.filling:
            self.filling.pop()(dialog)
            dialog.accept()
            assert getattr(dialog, "failure", None) is None, dialog.failure
        elif hasattr(dialog, "part_of"):
            dialog.part_of.setCurrentIndex(self.chance.randrange(dialog.part_of.count()))
            dialog.accept()
            assert dialog.failure is None, dialog.failure

    def _settle(self):
        """A busy machine ends a short pause before the work that waits for QGIS, such as moving the demo."""
        pause(0.02)
        wait_until(lambda: not self.tools.later._waiting, 60)

    def _through(self, fill, open_form):
        self.filling = [fill]
        open_form()
        self._edited()

    def _start_from(self, state):
        self.states, self.at, self.saved = [state], 0, state

    def _edited(self):
        state = self._fingerprint()
        assert state != self.states[self.at], "The edit changed nothing."
        self.at += 1
        self.states[self.at :] = [state]

    def _fingerprint(self):
        from relief_routes.ui.scenario import fingerprint

        return fingerprint(project)

    def _layer(self, table):
        return self.tools.scenario.layer(table)

    def _any(self, table):
        return self.chance.choice(sorted(self._layer(table).getFeatures(), key=lambda feature: feature["id"]))


def _with_keys(keys):
    menu = iface.mainWindow().findChild(QMenu, "mEditMenu")
    (action,) = [action for action in menu.actions() if QKeySequence(keys) in action.shortcuts()]
    return action


def _layers_in(path):
    if path.suffix == ".qgz":
        with zipfile.ZipFile(path) as archive:
            text = archive.read(next(name for name in archive.namelist() if name.endswith(".qgs")))
    else:
        text = path.read_bytes()
    return {layer.findtext("id") for layer in ElementTree.fromstring(text).findall("projectlayers/maplayer")}


def _steps(chance, count):
    """Each kind once, and the rest by weight."""
    steps = [*WEIGHTS, *chance.choices(list(WEIGHTS), list(WEIGHTS.values()), k=max(count - len(WEIGHTS), 0))]
    chance.shuffle(steps)
    return steps


def open_old_projects(plugin):
    for path in map(Path, REQUEST["old_projects"]):
        say(path.name)
        planner, before = Planner(plugin, 0), _layers_in(path)
        planner.path = path
        assert iface.addProject(str(path))
        planner._settle()
        planner._start_from(planner._fingerprint())
        assert not project.isDirty() and plugin.workspace.shown and not plugin.workspace.is_stale()
        for step in ("save", "reopen", "save"):
            planner.take(step)
        assert path.suffix != ".qgs" or b"_selected()" not in path.read_bytes(), "That style hangs QGIS 3.40."
        lost = {key.split("_")[0] for key in before - _layers_in(path)}
        assert lost == {"Reach", "Access"} and all(layer.isValid() for layer in project.mapLayers().values()), lost
        planner.clerk.stop()


def main(plugin):
    open_old_projects(plugin)
    for seed in REQUEST["seeds"]:
        say(f"Seed {seed}")
        planner = Planner(plugin, seed)
        planner.begin(Path(REQUEST["scratch"]) / f"job {seed}" / ("relief.qgz" if seed % 2 else "relief.qgs"))
        for step in REQUEST.get("steps") or _steps(planner.chance, REQUEST["count"]):
            planner.take(step)
        planner.clerk.stop()
    iface.newProject(False)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    Path(REQUEST["finished"]).touch()


perform(main)
