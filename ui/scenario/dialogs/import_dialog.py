"""Asks which column of a layer or a spreadsheet is which."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QWidget,
)

from ....core.base.cells import fold
from ....core.base.errors import InputError
from ....core.formats.scenarios.headings import LATITUDE, LONGITUDE, column_spellings
from ....core.formats.tables.table_data import TableData
from ....core.formats.tables.table_reader import read_table, sheet_names
from ....core.scenario.schema import SITES, TABLES, Column
from ...common.compat import NO_SHAPE, POINT
from ...common.i18n import tr
from ..store.amounts import partners
from ..store.features import wgs84
from ..store.forms import amounts_title, caption
from ..store.layers import ScenarioLayers
from ..store.links import Links
from ..store.site_import import FieldMapping, import_sites, layer_table
from .layer_choice import LayerChoice
from .widgets import ActionDialog, empty, hint, plain_label

_Key = tuple[str, str]  # column, place or amount; and its name
_USUAL = ("service", "priority", "due_min")  # which come before the amounts


class ImportDialog(ActionDialog):
    def __init__(self, parent: QWidget | None, scenario: ScenarioLayers, links: Links) -> None:
        super().__init__(tr("Import sites"), parent, self._import)
        self.resize(600, 620)
        self._scenario, self._links = scenario, links
        self._path: Path | None = None
        self._has_points = False
        self.source: TableData | None = None
        self.imported = 0
        self.choices: dict[_Key, QComboBox] = {}
        self.layers = LayerChoice(scenario.project, (POINT, NO_SHAPE), tr("Choose a layer"))
        self.sheets, self.kind = QComboBox(), QComboBox()
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setCrs(wgs84())
        self.updating = QCheckBox(tr("Update sites that already have the same name"))
        self.ranks = QCheckBox(tr("In this list, priority 1 is the most urgent. Turn it round, so that 3 outranks 1"))
        for table in SITES:
            self.kind.addItem(tr(TABLES[table].label), table)
        self.kind.setCurrentIndex(SITES.index("nodes"))
        self._lay_out()
        self.layers.currentIndexChanged.connect(lambda: self.attempt(self._read))
        self.sheets.activated.connect(lambda: self.attempt(self._read))
        self.kind.currentIndexChanged.connect(self._offer)
        self._offer()

    def choose_file(self, path: Path) -> None:
        self._path = path
        self.layers.setItemText(0, path.name)
        self.sheets.clear()
        self.layers.blockSignals(True)
        self.layers.setCurrentIndex(0)
        self.layers.blockSignals(False)
        self.attempt(self._read)

    def _lay_out(self) -> None:
        browse = QPushButton(tr("From a spreadsheet…"))
        browse.setAutoDefault(False)
        browse.clicked.connect(self._browse)
        line = QHBoxLayout()
        line.addWidget(self.layers, 1)
        line.addWidget(browse)
        self._form = QFormLayout()
        self._form.addRow(tr("Source"), line)
        self._form.addRow(tr("Sheet"), self.sheets)
        self._form.addRow(tr("Coordinates in"), self.crs)
        self._form.addRow(tr("Import as"), self.kind)
        page, scroll = QWidget(), QScrollArea()
        self._grid = QGridLayout(page)
        self._grid.setColumnStretch(2, 1)
        scroll.setWidgetResizable(True)
        scroll.setWidget(page)
        self.body.addLayout(self._form)
        self.body.addWidget(scroll, 1)
        self.body.addWidget(self.ranks)
        self.body.addWidget(self.updating)

    def _browse(self) -> None:
        forms = tr("Spreadsheets (*.xlsx *.csv *.tsv *.txt);;All files (*)")
        path, _ = QFileDialog.getOpenFileName(self, self.windowTitle(), str(self._scenario.path.parent), forms)
        if path:
            self.choose_file(Path(path))

    def _read(self) -> None:
        layer, self.source = self.layers.layer(), None
        self._has_points = layer is not None and layer.isSpatial()
        try:
            if layer is not None:
                self.source = layer_table(layer, self._scenario.project)
            elif self._path is not None:
                if not self.sheets.count():
                    self.sheets.addItems(sheet_names(self._path))
                expected = [name for _, _, spellings in self._wanted() for name in spellings]
                self.source = read_table(self._path, expected, self.sheets.currentText())
        finally:
            self._offer()

    def _wanted(self) -> Iterable[tuple[_Key, str, tuple[str, ...]]]:
        """What a column can be, with its label and the headings that suggest it."""
        table = self.kind.currentData()
        first, *rest = [(("column", c.name), caption(c), _spellings(c)) for c in TABLES[table].columns]
        yield first[0], first[1], ("name", *first[2], "village", "site", "place")
        if not self._has_points:
            yield ("place", "east"), tr("Longitude or X"), (*column_spellings(LONGITUDE), "easting")
            yield ("place", "north"), tr("Latitude or Y"), (*column_spellings(LATITUDE), "northing")
        yield from (each for each in rest if each[0][1] in _USUAL)
        yield from ((("amount", name), name, (name,)) for name in partners(self._scenario, table))
        yield from (each for each in rest if each[0][1] not in _USUAL)

    def _offer(self) -> None:
        from_file = self.layers.layer() is None and self._path is not None
        for widget, needed in ((self.sheets, from_file and self.sheets.count() > 1), (self.crs, not self._has_points)):
            widget.setVisible(needed)
            self._form.labelForField(widget).setVisible(needed)
        empty(self._grid)
        self.choices = {}
        self.ranks.hide()
        if self.source is None:
            self._grid.addWidget(hint(tr("Choose a layer of points, or a spreadsheet with coordinates.")), 0, 0, 1, 3)
            return
        line, among_amounts = 0, False
        for key, label, spellings in self._wanted():
            if among_amounts != (key[0] == "amount"):
                among_amounts = not among_amounts
                title = amounts_title(self.kind.currentData()) if among_amounts else tr("Other columns")
                self._grid.addWidget(hint(title), line, 0, 1, 3)
                line += 1
            self._add_choice(line, key, label, spellings, self.source)
            line += 1
        if priority := self.choices.get(("column", "priority")):
            priority.currentIndexChanged.connect(lambda index: self.ranks.setVisible(index > 0))
            self.ranks.setVisible(priority.currentIndex() > 0)
        for row in range(self._grid.rowCount() + 1):
            self._grid.setRowStretch(row, int(row == line))

    def _add_choice(self, line: int, key: _Key, label: str, spellings: tuple[str, ...], source: TableData) -> None:
        box, sample = QComboBox(), plain_label("", wrap=False)
        box.addItem(tr("Number them") if key == ("column", "id") else "", "")
        for heading in source.columns:
            box.addItem(heading, heading)

        def show_sample() -> None:
            cells = (row[box.currentData()] for row in source.rows[:3]) if box.currentData() else ()
            sample.setText("  |  ".join(str(cell)[:14] for cell in cells if cell is not None))

        box.currentIndexChanged.connect(show_sample)
        by_fold = {fold(heading): heading for heading in source.columns}
        box.setCurrentIndex(
            box.findData(next((by_fold[fold(name)] for name in spellings if fold(name) in by_fold), ""))
        )
        self.choices[key] = box
        for place, widget in enumerate((plain_label(label, wrap=False), box, sample)):
            self._grid.addWidget(widget, line, place)

    def _import(self) -> None:
        if self.source is None:
            raise InputError(tr("Choose a layer of points, or a spreadsheet with coordinates."))

        def chosen(kind: str) -> dict[str, str]:
            return {
                key[1]: box.currentData() for key, box in self.choices.items() if key[0] == kind and box.currentData()
            }

        place = chosen("place")
        if not self._has_points and (len(place) < 2 or not self.crs.crs().isValid()):
            raise InputError(tr("Choose the two columns that hold the coordinates, and their CRS."))
        mapping = FieldMapping(
            self.kind.currentData(),
            chosen("column"),
            chosen("amount"),
            (place["east"], place["north"]) if place else None,
            self.crs.crs(),
            self.updating.isChecked(),
            self.ranks.isChecked(),
        )
        self.imported = import_sites(self._scenario, self._links, self.source, mapping)


def _spellings(column: Column) -> tuple[str, ...]:
    return (*column_spellings(column), *(("due", "deadline") if column.name == "due_min" else ()))
