"""The logic under which each cluster of a main iteration takes in each element."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterator

import numpy as np

from .settings import draw_logics

SHUFFLED = 0.8  # the share of main iterations whose logics are shuffled


class Labels:
    """Yields an array for each cluster in turn. Shuffling deals the logics out anew after every element."""

    def __init__(self, rng: np.random.Generator, most: int, elements: int) -> None:
        self._logics = draw_logics(rng, most)
        self._shuffled = rng.random() < SHUFFLED
        self._turns = rng.integers(len(self._logics), size=elements) if self._shuffled else np.zeros(elements, np.int64)
        self._dropped: list[tuple[int, int]] = []

    def __iter__(self) -> Iterator[np.ndarray]:
        for cluster in range(len(self._logics)):
            logics, turns = self._logics, self._turns + cluster
            labels = logics[turns % len(logics)]
            for element, logic in self._dropped:  # fewer than there are clusters, so one is always left
                logics = logics[logics != logic]
                labels[element:] = logics[turns[element:] % len(logics)]
            yield labels

    def drop(self, element: int, logic: int) -> None:
        """The logic led a cluster into a deadlock at this element, and is not dealt out after it."""
        if self._shuffled:
            insort(self._dropped, (int(element) + 1, int(logic)))
