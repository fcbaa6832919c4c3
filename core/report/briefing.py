"""A plan's summary in a planner's words, for the command line, the dock, Processing's log and the exports alike."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..model.objective import OBJECTIVES
from ..model.plan import TOLERANCE, Plan, Shortfall
from ..scenario.vehicle_states import vehicle_label
from .clock import Clock
from .overview import Stuck, Summary, summary
from .reliance import Reliance, tally
from .service import Share, Visit
from .wording import cargo_text, degrees, number_text

if TYPE_CHECKING:
    from ..prepare.operation import Operation

Fact = tuple[str, str]  # a name and its text
MOST_NAMED = 5


@dataclass(frozen=True)
class Briefing:
    summary: Summary
    clock: Clock
    tr: Callable[[str], str] = str  # give it literals, which scripts/translations.py collects

    @classmethod
    def of(cls, operation: Operation, plan: Plan, clock: Clock, tr: Callable[[str], str] = str) -> Briefing:
        """It gives the position of a vehicle that is stuck between two stops, since somebody must go there."""
        figures = summary(operation.problem, plan)
        stuck = [
            Stuck(name, degrees(operation.point(site)) if operation.is_position(site) else site)
            for name, site in figures.stuck
        ]
        return cls(replace(figures, stuck=stuck), clock, tr)

    def facts(self, relied_on: Sequence[Reliance] = (), changes: Sequence[Fact] = ()) -> list[Fact]:
        """All, in the order in which a coordinator must act on them. No two have the same name."""
        return [*self.alarms(), *changes, *self.people(), *self.figures(relied_on)]

    def alarms(self) -> list[Fact]:
        """What the plan cannot mend, and somebody must."""
        tr = self.tr
        stuck = (tr("{0} cannot get home from {1}").format(*each) for each in self.summary.stuck)
        stranded = map(self._stranded, self.summary.stranded)
        return _told([(tr("Stuck"), "; ".join(stuck)), (tr("Stranded"), "; ".join(stranded))])

    def people(self) -> list[Fact]:
        """Who is helped when, and who is not."""
        tr, summary, time = self.tr, self.summary, self.clock.time_text
        safe = "" if summary.last_safe is None else time(summary.last_safe)
        if safe and self.left_out():
            safe = tr("{0}, of those who reach a relief centre").format(safe)
        return _told([
            (tr("Left behind"), self._left_behind()),
            (tr("Last reached"), self._visit(summary.last_pickup)),
            (tr("Last safe"), safe),
            (tr("Longest ride"), self._ride()),
            (tr("Late"), self._late()),
            (tr("Gets nothing"), self._neglected()),
            (tr("Shares"), self._shares()),
            (tr("Last delivery"), self._visit(summary.last_delivery)),
        ])

    def figures(self, relied_on: Sequence[Reliance] = ()) -> list[Fact]:
        tr, summary = self.tr, self.summary
        relies = tr("the plan relies on {0}: {1}").format(len(relied_on), tally(relied_on)) if relied_on else ""
        return _told([
            (tr("Need served"), self._served()),
            (tr("Assumptions"), relies),
            (tr("Start"), self.clock.start_text()),
            (tr("Planned from"), self.clock.time_text(summary.now) if summary.now else ""),
            (tr("Finish"), self.finish()),
            *self.fleet(),
            *self.bounds(),
            (tr("Objective"), self.objective()),
            (tr("Held back by"), summary.bottleneck),
        ])

    def fleet(self) -> list[Fact]:
        tr, summary, length = self.tr, self.summary, self.clock.length_text
        total = length(summary.total_time)
        if summary.waiting:
            total = tr("{0}, of which waiting {1}").format(total, length(summary.waiting))
        return _told([
            (tr("Vehicles used"), tr("{0} of {1}").format(summary.vehicles_used, summary.vehicles)),
            (tr("Fewer vehicles"), self._smaller_fleet()),
            (tr("Total time"), total),
            (tr("Travel"), length(summary.travel) if "travel" in (summary.objective, summary.asked_objective) else ""),
        ])

    def bounds(self) -> Iterator[Fact]:
        tr, summary = self.tr, self.summary
        if summary.lower_bound is not None and summary.lower_bound > summary.now and summary.vehicles_used:
            reached = summary.lower_bound >= summary.finish - TOLERANCE
            meaning = tr("this plan reaches it") if reached else tr("no plan that serves as much finishes sooner")
            told = self.clock.time_text if summary.now else self.clock.length_text  # as the finish is
            yield tr("Lower bound"), f"{told(summary.lower_bound)}: {meaning}"
        if exact := summary.exact:
            unproven = tr("not proven; bound {0}").format(number_text(exact.bound))
            levels = tr("1 level") if exact.levels == 1 else tr("{0} levels").format(exact.levels)
            verdict = tr("proven best") if exact.proven else unproven
            text = tr("{0} for {1} (visits of a vehicle to a site)").format(verdict, levels)
            yield tr("Exact solver"), text + f"; {tr('more levels may do far better')}" * summary.more_levels_may_help

    def finish(self) -> str:
        tr, summary, clock = self.tr, self.summary, self.clock
        if summary.now:
            if summary.finish <= summary.now:
                return tr("no vehicle moves again")
            rest = clock.length_text(summary.finish - summary.now)
            return tr("{0}, after {1} more").format(clock.time_text(summary.finish), rest)
        length = clock.length_text(summary.finish)
        if clock.start is None:
            return tr("after {0}").format(length)
        return tr("{0}, after {1}").format(clock.time_text(summary.finish), length)

    def objective(self) -> str:
        tr, summary = self.tr, self.summary
        used, asked = (
            tr(OBJECTIVES[name].title) if name in OBJECTIVES else name
            for name in (summary.objective, summary.asked_objective)
        )
        return tr('{0}. This solver lacks "{1}", which was asked for').format(used, asked) if asked else used

    def headline(self) -> str:
        """The one line to read first. Empty if nobody is to be picked up."""
        tr, summary = self.tr, self.summary
        if left_out := self.left_out():
            return tr("Not brought to safety: {0}").format(cargo_text(left_out))
        if summary.last_safe is None:
            return ""
        everyone = cargo_text({cargo: summary.need[cargo] for cargo in summary.pickups})
        if self.clock.start is None:
            return tr("{0} safe after {1}").format(everyone, self.clock.length_text(summary.last_safe))
        return tr("{0} safe by {1}").format(everyone, self.clock.time_text(summary.last_safe))

    def left_out(self) -> dict[str, float]:
        """The pickups that reach no relief centre, stranded or not."""
        return {cargo: quantity for cargo, quantity in self.summary.short.items() if cargo in self.summary.pickups}

    def shortfall(self, lack: Shortfall) -> str:
        """One line of a list of what is unserved."""
        return f"{self.place(lack)}: {number_text(lack.quantity)} {lack.cargo}. {lack.reason}".rstrip()

    def place(self, lack: Shortfall) -> str:
        """With its priority, where the nodes' priorities differ."""
        if lack.vehicle is not None:
            return vehicle_label(lack.vehicle)
        if lack.is_stranded or not self.summary.priorities_differ:
            return lack.site
        return self.tr("{0} (priority {1})").format(lack.site, number_text(self.summary.priorities[lack.site]))

    def priority_hint(self) -> str:
        """To go with a list of what is unserved."""
        matters = self.summary.priorities_differ and len(self.summary.stranded) < len(self.summary.unserved)
        return self.tr("A higher priority goes first: 3 outranks 1.") if matters else ""

    def _stranded(self, lack: Shortfall) -> str:
        text = self.tr("{0} at {1}") if lack.vehicle is None else self.tr("{0} aboard {1}")
        return text.format(cargo_text({lack.cargo: lack.quantity}), self.place(lack))

    def _left_behind(self) -> str:
        tr, summary, parts = self.tr, self.summary, []
        for cargo in summary.pickups:
            if lacks := [lack for lack in summary.unserved if lack.cargo == cargo and not lack.is_stranded]:
                counts = sum(lack.quantity for lack in lacks), summary.need[cargo]
                sites = self._some(dict.fromkeys(lack.site for lack in lacks))
                parts.append(tr("{0} of {1} {2}, at {3}").format(*map(number_text, counts), cargo, sites))
        return "; ".join(parts)

    def _visit(self, visit: Visit | None) -> str:
        if visit is None:
            return ""
        return self.tr("{0}, {1} at {2}").format(self.clock.time_text(visit.begins), cargo_text(visit.load), visit.site)

    def _ride(self) -> str:
        if (ride := self.summary.longest_ride) is None:
            return ""
        tr, length = self.tr, self.clock.length_text(ride.length)
        load, first = cargo_text({ride.cargo: ride.quantity}), ride.rides[0]
        if first.from_stop == 0:
            return tr("{0} more, {1} aboard {2}, to {3}").format(length, load, first.vehicle, ride.sites[-1])
        return tr("{0}, {1} from {2} to {3}").format(length, load, ride.sites[0], ride.sites[-1])

    def _late(self) -> str:
        tr, summary, clock = self.tr, self.summary, self.clock
        if summary.has_deadlines and not summary.late:
            return tr("none of the need that is served") if summary.unserved else tr("nobody")
        each = tr("{0} by {1} ({2}, due {3})")
        return self._some((
            each.format(late.site, clock.length_text(late.minutes), cargo_text(late.load), clock.time_text(late.due))
            for late in summary.late
        ), "\n")

    def _neglected(self) -> str:
        partly = self.tr("{0} (no {1})")
        return self._some(
            partly.format(each.site, ", ".join(each.cargo)) if each.gets_other_cargo else each.site
            for each in self.summary.neglected
        )

    def _shares(self) -> str:
        tr, by_cargo = self.tr, defaultdict(list)
        for share in self.summary.shares:
            by_cargo[share.cargo].append(share)
        parts = []
        for cargo, shares in by_cargo.items():
            ranked = (
                tr("{0} at priority {1}").format(self._share(share), number_text(share.priority)) for share in shares
            )
            text = self._some(ranked) if len(shares) > 1 else self._share(shares[0])
            parts.append(tr("{0} is short, so each gets {1}").format(cargo, text))
        return "; ".join(parts)

    def _share(self, share: Share) -> str:
        least, most = _percent(share.least), _percent(share.most)
        if least != most:
            return self.tr("from {0} to {1}").format(least, most)
        return self.tr("about {0}").format(least) if share.is_rounded else least

    def _served(self) -> str:
        tr, summary = self.tr, self.summary
        if not summary.need:
            return tr("nothing is needed")
        if summary.unserved:
            counts = ((summary.served[cargo], summary.need[cargo], cargo) for cargo in summary.cargo)
            text = ", ".join(tr("{0} of {1} {2}").format(number_text(a), number_text(b), c) for a, b, c in counts)
        else:
            text = tr("all: {0}").format(cargo_text(summary.need))
        return tr("{0}, since the start").format(text) if summary.now else text

    def _smaller_fleet(self) -> str:
        tr, summary, clock = self.tr, self.summary, self.clock
        if (smaller := summary.smaller_fleet) is None:
            return ""
        kept: Counter[str] = Counter()
        for _, kind, count in smaller.vehicles:
            kept[kind] += count
        counts = ((kept[kind], kind, summary.fleet.get(kind, 0)) for kind in {**summary.fleet, **kept})
        fleets = ", ".join(tr("{0} {1} in place of {2}").format(*each) for each in counts if each[0] != each[2])
        text = tr("With {0}, the plan would finish at {1}").format(fleets, clock.time_text(smaller.makespan))
        if (later := clock.between(summary.finish, smaller.makespan)) > TOLERANCE:
            text = tr("{0}, {1} later").format(text, clock.length_text(later))
        if (saved := clock.between(smaller.total_time, summary.total_time)) > TOLERANCE:
            text = tr("{0}, with {1} less driving and waiting").format(text, clock.length_text(saved))
        return text

    def _some(self, names: Iterable[str], between: str = ", ") -> str:
        listed = list(names)
        if len(listed) <= MOST_NAMED + 1:
            return between.join(listed)
        return between.join([*listed[:MOST_NAMED], self.tr("and {0} more").format(len(listed) - MOST_NAMED)])


def _told(facts: Iterable[Fact]) -> list[Fact]:
    return [(name, text) for name, text in facts if text]


def _percent(share: float) -> str:
    """Never 100 unless it is all, and never 0 unless it is nothing."""
    return f"{round(100 * share) if min(share, 1 - share) < 1e-9 else min(max(round(100 * share), 1), 99)}%"
