"""A printable sheet as plain text and maps, which both the HTML page and the PDF lay out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

NO_COLOUR = "#1f2933"


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]  # a cell may have several lines; a row of only two is a caution
    widths: Sequence[int]  # of the columns, in percent
    colours: Sequence[str] = ()  # of the rows, as a key to the map
    marked: frozenset[int] = frozenset()  # the rows that have changed since the earlier plan
    heading: str = ""  # of a part of a sheet, such as one day
    map: str = ""  # of that part
    begins_page: bool = False


@dataclass(frozen=True)
class Sheet:
    kind: str  # summary, driver, port, warehouse or relief centre
    title: str
    colour: str
    facts: Sequence[tuple[str, str]]
    tables: Sequence[Table]
    map: str = ""  # SVG Tiny
    message: str = ""  # a driver's orders, to read over the radio or send by SMS
    urgent: frozenset[str] = frozenset()  # the names of the facts that must catch the eye

    @property
    def maps(self) -> list[str]:
        """In the order in which they are printed."""
        return list(filter(None, (self.map, *(table.map for table in self.tables))))

    def broken_before(self, table: int, row: int) -> Sheet:
        """With that row of that table at the top of a page."""
        whole = self.tables[table]
        first = replace(whole, rows=whole.rows[:row], colours=whole.colours[:row])
        marked = frozenset(number - row for number in whole.marked)
        rest = Table(whole.caption, whole.header, whole.rows[row:], whole.widths, whole.colours[row:], marked)
        parts = first, replace(rest, begins_page=True)
        return replace(self, tables=[*self.tables[:table], *parts, *self.tables[table + 1:]])


def lines(*parts: str) -> str:
    """A cell of those that are not empty."""
    return "\n".join(filter(None, parts))
