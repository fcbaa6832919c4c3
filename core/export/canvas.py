"""A small map in SVG Tiny, which browsers and Qt draw alike."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from ..network.geometry.earth import beside
from .marks import WHITE, Mark
from .markup import Markup, tag

WIDTH, HEIGHT, MARGIN = 720, 400, 40
KM_PER_DEGREE = 111.195
LEAST_SPAN_DEGREES = 0.004
FONT_SIZE = 11
LONGEST_LABEL = 44
ARROW_EVERY = 110
PIXELS_PER_MM = 3.2  # of a mark
INK = "#111111"
Box = tuple[float, float, float, float]


class Canvas:
    """North is up, and distances are true at the middle latitude."""

    def __init__(self, points: np.ndarray) -> None:
        points = beside(points, points[0, 0])
        low, high = points.min(axis=0), points.max(axis=0)
        self._middle = (low + high) / 2
        stretch = np.array([max(math.cos(math.radians(self._middle[1])), 0.01), -1])
        span = np.maximum((high - low) * np.abs(stretch), LEAST_SPAN_DEGREES)
        self._scale = stretch * ((np.array([WIDTH, HEIGHT]) - 2 * MARGIN) / span).min()
        self._parts: list[Markup] = []
        self._arrows: list[tuple[complex, complex]] = []  # where, and which way
        self._inked = np.zeros((HEIGHT, WIDTH), bool)
        self._taken: list[Box] = [(0, HEIGHT - 30, 190, HEIGHT), (WIDTH - 30, 0, WIDTH, 42)]  # the scale and north

    def pixels(self, points: Any) -> np.ndarray:
        return (beside(points, self._middle[0]) - self._middle) * self._scale + (WIDTH / 2, HEIGHT / 2)

    def lines(self, lines: Iterable[np.ndarray], colour: str, width: float, dashes: str | None = None) -> None:
        """In pixels, as is all that is drawn."""
        if steps := "".join(dict.fromkeys(map(_steps, lines))):
            self._parts.append(
                tag(
                    "path",
                    d=steps,
                    fill="none",
                    stroke=colour,
                    stroke_width=width,
                    stroke_linejoin="round",
                    stroke_linecap="round",
                    stroke_dasharray=dashes,
                )
            )

    def area(self, rings: Iterable[np.ndarray], colour: str, opacity: float | None = None) -> None:
        if steps := "".join(f"{ring}z" for ring in map(_steps, rings) if ring):
            self._parts.append(tag("path", d=steps, fill=colour, fill_opacity=opacity))

    def route(self, legs: Sequence[np.ndarray], colour: str, width: float) -> None:
        """Lines that labels keep clear of where they can."""
        self.lines(legs, colour, width)
        for leg in legs:
            at = _along(leg, np.linspace(0, 1, int(_distances(leg)[-1] / 2) + 2))
            self._inked[at.imag.astype(int).clip(0, HEIGHT - 1), at.real.astype(int).clip(0, WIDTH - 1)] = True

    def arrows(self, leg: np.ndarray, colour: str) -> None:
        """To the right of the line, so that both directions show, and not where one points that way already."""
        length = _distances(leg)[-1]
        count = math.ceil(length / ARROW_EVERY) if length > 24 else 0
        for share in (np.arange(count) + 0.5) / max(count, 1):
            tail, tip = _along(leg, share + np.array([-5, 5]) / length)
            corners = tail + (tip - tail) * (np.array([1, 0.35j, -0.35j]) + 0.65j)
            if not any(abs(tip - at) < ARROW_EVERY / 2 and abs(tip - tail - way) < 8 for at, way in self._arrows):
                self._arrows.append((tip, tip - tail))
                self.area([np.column_stack([corners.real, corners.imag])], colour)

    def mark(self, at: np.ndarray, mark: Mark) -> None:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in at + PIXELS_PER_MM * mark.corners())
        width = 0.4 if mark.outline == WHITE else PIXELS_PER_MM * mark.width  # on paper, more white would thin it
        outline = {"stroke": mark.outline, "stroke_width": f"{width:.1f}"}
        self._parts.append(tag("polygon", points=points, fill=mark.colour, stroke_linejoin="round", **outline))
        self._taken.append((at[0] - 7, at[1] - 7, at[0] + 7, at[1] + 7))

    def key(self, marks: Mapping[str, Mark]) -> None:
        """What each mark means, along the top margin."""
        widths = [30 + _width(text) for text in marks]
        self._parts.append(tag("rect", width=f"{sum(widths) + 8:.0f}", height=24, fill="#ffffff"))
        self._taken.append((0, 0, sum(widths) + 8, 24))
        for (text, mark), left in zip(marks.items(), accumulate(widths, initial=0.0)):
            self.mark(np.array([left + 16, 14]), mark._replace(size=min(mark.size, 5.2)))
            self._text(left + 28, 18, text, INK, "start")

    def label(self, at: np.ndarray, wordings: Sequence[str], colour: str = INK, gap: float = 9) -> None:
        """The first wording that has room beside the point, if any has."""
        for text in wordings:
            text = text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "\u2026"
            if free := [spot for spot in _spots(at[0], at[1], _width(text), gap) if self._is_free(spot[0])]:
                box, anchor = min(free, key=lambda spot: self._ink_under(spot[0]))
                self._taken.append(box)
                x = {"start": box[0], "middle": (box[0] + box[2]) / 2, "end": box[2]}[anchor]
                self._text(x, box[3] - 3, text, colour, anchor)
                return

    def svg(self, to_scale: bool) -> str:
        if to_scale:
            self._scale_bar()
            self.area([np.array([[0, 8], [5, 24], [0, 20], [-5, 24]]) + (WIDTH - 16, 0)], INK)
            self._text(WIDTH - 16, 37, "N", INK, "middle")
        paper = tag("rect", width=WIDTH, height=HEIGHT, fill="#ffffff")
        frame = tag("rect", width=WIDTH, height=HEIGHT, fill="none", stroke="#888888", stroke_width=3)
        return tag(
            "svg",
            paper,
            self._parts,
            frame,
            xmlns="http://www.w3.org/2000/svg",
            version="1.2",
            baseProfile="tiny",
            width=WIDTH,
            height=HEIGHT,
            viewBox=f"0 0 {WIDTH} {HEIGHT}",
            font_family="sans-serif",
            font_size=FONT_SIZE,
        )

    def _is_free(self, box: Box) -> bool:
        left, top, right, bottom = box
        inside = left > 2 and top > 2 and right < WIDTH - 2 and bottom < HEIGHT - 2
        return inside and not any(left < r and a < right and top < b and t < bottom for a, t, r, b in self._taken)

    def _ink_under(self, box: Box) -> int:
        left, top, right, bottom = map(int, box)
        return int(self._inked[top:bottom, left:right].sum())

    def _text(self, x: float, y: float, text: str, colour: str, anchor: str) -> None:
        where = {"x": f"{x:.0f}", "y": f"{y:.0f}", "text_anchor": anchor}
        halo = tag("text", text, **where, fill="#ffffff", stroke="#ffffff", stroke_width=3, stroke_linejoin="round")
        self._parts += [halo, tag("text", text, **where, fill=colour)]

    def _scale_bar(self) -> None:
        pixels_per_km = abs(self._scale[1]) / KM_PER_DEGREE
        most = 120 / pixels_per_km
        km = max(step * 10.0 ** math.floor(math.log10(most / step)) for step in (1, 2, 5))
        end = 12 + km * pixels_per_km
        self.lines([np.array([[12, -17], [12, -12], [end, -12], [end, -17]]) + (0, HEIGHT)], INK, 1.2)
        self._text(end + 5, HEIGHT - 11, f"{km:g} km" if km >= 1 else f"{km * 1000:g} m", INK, "start")


def _width(text: str) -> float:
    return 0.58 * FONT_SIZE * sum(2 if letter >= "\u2e80" else 1 for letter in text)  # CJK is twice as wide


def _spots(x: float, y: float, width: float, gap: float) -> Iterator[tuple[Box, str]]:
    height = FONT_SIZE + 2
    for side, rise in ((1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1), (0, -1.2), (0, 1.2)):
        left, top = x + side * (gap + width / 2) - width / 2, y + rise * (height + gap - 9) - height / 2
        yield (left, top, left + width, top + height), ("middle", "start", "end")[side]


def _distances(line: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])


def _along(line: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The points at these shares of its length, as complex numbers."""
    distances = _distances(line)
    return np.interp(shares * distances[-1], distances, line[:, 0] + 1j * line[:, 1])


def _steps(line: np.ndarray) -> str:
    """In whole pixels, which keeps the file small."""
    points = np.round(line).astype(int)
    moves = np.diff(points, axis=0)
    moves = moves[moves.any(axis=1)]
    return "M{} {}l".format(*points[0]) + " ".join(map(str, moves.ravel().tolist())) if len(moves) else ""
