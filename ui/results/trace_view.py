"""Where a site's cargo comes from and goes to, through its ports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget

from ...core.model.plan import Shortfall
from ...core.model.problem import Kind
from ...core.report import Carry, Clock, cargo_text, trace, vehicle_colours
from ..common.i18n import tr
from ..run.frozen import Result
from .page import Page, escape, table
from .selection import Selection


class TraceView(QWidget):
    picked = pyqtSignal(Selection)

    def __init__(self) -> None:
        super().__init__()
        self._result: Result | None = None
        self._clock = Clock()
        self.sites, self.page = QComboBox(), Page()
        self.sites.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.sites.setPlaceholderText(tr("Choose a site"))
        self.sites.activated.connect(self._trace_chosen)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.sites)
        layout.addWidget(self.page)

    def show_result(self, result: Result | None, clock: Clock) -> None:
        self._result, self._clock = result, clock
        self.sites.clear()
        if result is not None:
            problem = result.operation.problem
            for chosen in (problem.is_node, ~problem.is_node & (problem.kind != Kind.DEPOT)):
                if self.sites.count():
                    self.sites.insertSeparator(self.sites.count())
                self.sites.addItems(
                    sorted((site for site, yes in zip(problem.site_ids, chosen) if yes), key=str.casefold)
                )
        self.sites.setCurrentIndex(-1)
        hint = tr("Choose a node here, or select one on the map, to follow its cargo through the ports.")
        self.page.write(f'<p class="quiet">{escape(hint)}</p>')

    def trace_site(self, site: str) -> None:
        """Marks its cargo's way on the map too, but only while this view is in front."""
        if (index := self.sites.findText(site)) >= 0:
            self.sites.setCurrentIndex(index)
            self._trace_chosen()

    def _trace_chosen(self) -> None:
        if self._result is None:
            return
        site, plan = self.sites.currentText(), self._result.plan
        loads: dict[tuple[Carry, ...], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for journey in trace(self._result.operation.problem, plan, site):
            loads[journey.carries][journey.cargo] += journey.quantity
        lacks = [_lack(lack) for lack in plan.unserved if lack.site == site]
        colours = vehicle_colours(plan)
        ways = [self._way(carries, load, colours) for carries, load in loads.items()]
        self.page.write(*lacks, *(ways or [f"<p>{escape(tr('No cargo comes or goes here.'))}</p>"]))
        if self.isVisible():
            self._pick([carry for carries in loads for carry in carries])

    def _way(self, carries: tuple[Carry, ...], load: dict[str, float], colours: dict[str, str]) -> str:
        title = self.page.link(cargo_text(load), partial(self._pick, carries))
        ends = escape(tr("from {0} to {1}").format(carries[0].from_site, carries[-1].to_site))
        rows = [[self._ride(carry, colours[carry.vehicle])] for carry in carries]
        return f'<p style="margin-top: 10px"><b>{title}</b> {ends}</p>{table(rows)}'

    def _ride(self, carry: Carry, colour: str) -> str:
        ends = ((carry.from_site, carry.departure), (carry.to_site, carry.arrival))
        way = " → ".join(
            f'{escape(site)} <span class="quiet">{self._clock.time_text(time)}</span>' for site, time in ends
        )
        return f'<span style="color: {colour}">■</span> {escape(carry.vehicle)}<br>{way}'

    def _pick(self, carries: Iterable[Carry]) -> None:
        legs, stops = set(), set()
        for carry in carries:
            legs |= {(carry.vehicle, leg) for leg in range(carry.from_stop + 1, carry.to_stop + 1)}
            stops |= {(carry.vehicle, carry.from_stop), (carry.vehicle, carry.to_stop)}
        self.picked.emit(Selection(frozenset(legs), frozenset(stops)))


def _lack(lack: Shortfall) -> str:
    size = tr("{0} short").format(cargo_text({lack.cargo: lack.quantity}))
    return f'<p class="bad">{escape(size)}. {escape(lack.reason)}</p>'
