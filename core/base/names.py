"""Finds the id that a cell names, however its case and spacing were typed, and names that are still free."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from .cells import closest, shown

_SUGGESTIONS = 20  # each compares a name with every id


def _loose(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("’", "'").split())


class Names:
    def __init__(self, ids: Iterable[str], where: str) -> None:
        self._ids, self._where = dict.fromkeys(ids), where
        self._alike: dict[str, list[str]] = defaultdict(list)
        self._hints: dict[str, str] = {}
        for name in self._ids:
            self._alike[_loose(name)].append(name)

    def __contains__(self, name: str) -> bool:
        return name in self._ids or _loose(name) in self._alike

    def resolve(self, name: str) -> str:
        """Raises ValueError unless it names exactly one."""
        if name in self._ids:
            return name
        alike = self._alike.get(_loose(name), [])
        if len(alike) == 1:
            return alike[0]
        if alike:
            raise ValueError(f"{shown(name)} could mean {' or '.join(map(shown, alike))}.")
        if name not in self._hints and len(self._hints) < _SUGGESTIONS:
            guess = closest(name, self._ids)
            self._hints[name] = f" Did you mean {shown(guess)}?" if guess else ""
        raise ValueError(f"There is no {shown(name)} in {self._where}.{self._hints.get(name, '')}")


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    """SQLite and Excel both ignore case in names."""
    lowered = {name.lower() for name in taken}
    while wanted.lower() in lowered:
        wanted += "_"
    return wanted
