"""Where a site's cargo comes from and goes to, through its ports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget

from ...core.model.plan import Shortfall
from ...core.model.problem import Kind
from ...core.report import Clock, Ride, cargo_text, trace, vehicle_colours
from ...core.report.loads import tasks_at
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
        loads: dict[tuple[Ride, ...], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for journey in trace(self._result.operation.problem, plan, site):
            loads[journey.rides][journey.cargo] += journey.quantity
        lacks = [_lack(lack) for lack in plan.unserved if lack.site == site]
        colours = vehicle_colours(plan)
        ways = [self._way(rides, load, colours) for rides, load in loads.items()]
        ways += self._tasks(self._result, site)
        self.page.write(*lacks, *(ways or [f"<p>{escape(tr('No cargo comes or goes here.'))}</p>"]))
        if self.isVisible():
            self._pick([ride for rides in loads for ride in rides])

    def _tasks(self, result: Result, site: str) -> list[str]:
        done = (
            (route.label, cargo_text(tasks_at(result.operation.problem, stop)), self._clock.time_text(stop.arrival))
            for route in result.plan.routes for stop in route.stops if stop.site == site
        )
        return [f"<p>{escape(tr('{0} does {1}, from {2}.').format(*each))}</p>" for each in done if each[1]]

    def _way(self, rides: tuple[Ride, ...], load: dict[str, float], colours: dict[str, str]) -> str:
        title = self.page.link(cargo_text(load), partial(self._pick, rides))
        ends = escape(tr("from {0} to {1}").format(rides[0].from_site, rides[-1].to_site))
        rows = [[self._ride(ride, colours[ride.vehicle])] for ride in rides]
        return f'<p style="margin-top: 10px"><b>{title}</b> {ends}</p>{table(rows)}'

    def _ride(self, ride: Ride, colour: str) -> str:
        ends = ((ride.from_site, ride.departure), (ride.to_site, ride.arrival))
        way = " → ".join(
            f'{escape(site)} <span class="quiet">{self._clock.time_text(time)}</span>' for site, time in ends
        )
        return f'<span style="color: {colour}">■</span> {escape(ride.vehicle)}<br>{way}'

    def _pick(self, rides: Iterable[Ride]) -> None:
        legs, stops = set(), set()
        for ride in rides:
            legs |= {(ride.vehicle, leg) for leg in range(ride.from_stop + 1, ride.to_stop + 1)}
            stops |= {(ride.vehicle, ride.from_stop), (ride.vehicle, ride.to_stop)}
        self.picked.emit(Selection(frozenset(legs), frozenset(stops)))


def _lack(lack: Shortfall) -> str:
    size = (tr("{0} stranded") if lack.is_stranded else tr("{0} short")).format(cargo_text({lack.cargo: lack.quantity}))
    return f'<p class="bad">{escape(size)}. {escape(lack.reason)}</p>'
