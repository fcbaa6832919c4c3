"""Holds a layer's tags against a preset's rules, a planner's own, and a vehicle's size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..doubts import Doubt
from ..inputs import Override
from . import sizes
from .presets import EXCEPTION_KEY, HEAVY_KEY, HEAVY_T, OPEN, OWN_CLASS_KMH, RESTRICTED
from .rules import ACCESS, ANY, Effect, Place, Preset, Rule, matches
from .tags import Column, Tags, parts

# The words that an access key can decide with, the strictest first.
_ACCESS_WORDS = ["", "no", *RESTRICTED.split(), *OPEN.split()]
_MEASURES: dict[Effect | Doubt, str] = {
    Effect.WEIGHT: "weight", Effect.AXLE_LOAD: "axle_load", Effect.HEIGHT: "height", Effect.WIDTH: "width",
    Effect.NARROW: "width",
}  # fmt: skip
_ROUNDING = 1e-6


@dataclass
class Verdict:
    """By feature, for one direction."""

    kmh: np.ndarray  # by the preset; infinite where it says nothing
    own_kmh: np.ndarray  # by the planner's rules
    doubts: np.ndarray
    marks: dict[Effect, np.ndarray]
    bans: dict[str, np.ndarray] = field(default_factory=dict)  # by the tag that closes it
    estimated: dict[str, np.ndarray] = field(default_factory=dict)  # by the measure whose estimate decides it
    unread: dict[str, np.ndarray] = field(default_factory=dict)  # by the tag whose limit cannot be read

    @property
    def closed(self) -> np.ndarray:
        return np.logical_or.reduce([np.zeros(len(self.kmh), dtype=bool), *self.bans.values()])


@dataclass(frozen=True)
class Judge:
    tags: Tags
    preset: Preset
    classes: Column
    class_names: tuple[str, ...]  # what a planner's rule may call the class
    overrides: Sequence[Override]
    least: sizes.Size
    most: sizes.Size
    boarding: bool

    @property
    def rules(self) -> list[Rule]:
        return [rule for rule in self.preset.rules if self.boarding or not rule.boarding]

    def wanted(self) -> np.ndarray:
        """[feature]: it is of a class that is used. A line merged from several must be so all along."""
        used = [value for rule in self.rules if rule.effect is Effect.USED for value in rule.values.split()]
        used += [_value(own) for own in self.overrides if own.access == "yes" and self._tag(own) == self.preset.key]
        unwanted = self.classes.where(lambda part: not any(matches(part, value) for value in used))
        return self.classes.where(bool) & ~unwanted

    def crossing(self) -> np.ndarray:
        """[feature]: as a line or an area, it stands in the way of the lines that it meets."""
        found = [self._match(rule.tag, rule.values) for rule in self.rules if rule.place is Place.ACROSS]
        return np.logical_or.reduce([np.zeros(self.tags.count, dtype=bool), *found])

    def matched(self, own: Override) -> np.ndarray:
        column, value = self._column(self._tag(own)), _value(own)
        return column.where(lambda part: matches(part, value)) | column.map(value.__eq__, bool)

    def verdict(self, way: str = "", nodes: bool = False) -> Verdict:
        """`way` is forward or backward. What closes a line only to the larger of the vehicle's sizes is a doubt."""
        small = self._for_size(self.least, way, nodes)
        if self.least == self.most:
            return small
        large = self._for_size(self.most, way, nodes)
        sure = small.closed & large.closed
        if self.least.weight != self.most.weight:
            large.estimated["weight"] = large.estimated.get("weight", False) | (
                small.bans.get(ACCESS, sure & False) != large.bans.get(ACCESS, sure & False)
            )
        large.doubts |= small.doubts | _flag(Doubt.SIZE_LIMIT, small.closed != large.closed)
        large.bans = {tag: banned & sure for tag, banned in large.bans.items()}
        return large

    def _for_size(self, size: sizes.Size, way: str, nodes: bool) -> Verdict:
        count, access = self.tags.count, self._access(size, way, nodes)
        marks = {effect: np.zeros(count, dtype=bool) for effect in Effect}
        verdict = Verdict(np.full(count, np.inf), np.full(count, np.inf), np.zeros(count, np.int16), marks)
        for rule in self.rules:
            if rule.place is (Place.LINE if nodes else Place.NODE) or rule.place is Place.ACROSS and not nodes:
                continue
            if rule.effect in _MEASURES:
                self._limit(verdict, rule, size, way, nodes)
            elif rule.tag in (ACCESS, self.preset.key) or self.tags.find(rule.tag):
                hit = self._match(rule.tag, rule.values, access)
                for tag, values in rule.unless:
                    hit &= ~self._match(tag, values, access)
                self._apply(verdict, rule, hit, nodes)
        for own in self.overrides:
            self._apply_own(verdict, own)
        return verdict

    def _apply(self, verdict: Verdict, rule: Rule, hit: np.ndarray, nodes: bool) -> None:
        if rule.kmh:
            slowed = hit & ~self._timed(rule.tag)
            verdict.kmh[slowed] = np.minimum(verdict.kmh[slowed], rule.kmh)
        if isinstance(rule.effect, Doubt):
            verdict.doubts |= _flag(rule.effect, hit & ~self._lifted(rule.tag, nodes))
        elif rule.effect is Effect.CLOSED:
            _add(verdict.bans, rule.tag, hit & ~self._lifted(rule.tag, nodes))
        else:
            verdict.marks[rule.effect] |= hit

    def _apply_own(self, verdict: Verdict, own: Override) -> None:
        hit = self.matched(own)
        if own.access == "no":
            _add(verdict.bans, f"your rule for {own.tag}", hit)
        if own.speed_kmh:
            verdict.own_kmh[hit] = np.minimum(verdict.own_kmh[hit], own.speed_kmh)
        elif own.access == "yes" and self._tag(own) == self.preset.key and self.preset.on_wheels:
            verdict.kmh[hit & ~self._known_class() & ~self._timed(self.preset.key)] = OWN_CLASS_KMH

    def _limit(self, verdict: Verdict, rule: Rule, size: sizes.Size, way: str, nodes: bool) -> None:
        measure = _MEASURES[rule.effect]
        own, read = getattr(size, measure), sizes.metres if measure in ("height", "width") else sizes.tonnes
        for tag in (rule.tag, f"{rule.tag}:{way}"):
            column = self.tags.find(tag)
            if not own or column is None or tag.endswith(f":{HEAVY_KEY}") and size.weight <= HEAVY_T:
                continue
            limit = np.where(self._lifted(tag, nodes), np.inf, column.map(read))  # NaN where it cannot be read
            broken = limit < own - _ROUNDING
            if getattr(self.least, measure) != getattr(self.most, measure):
                _add(verdict.estimated, measure, broken)
            if rule.effect is Effect.NARROW:  # too often wrong to close a road by
                verdict.doubts |= _flag(Doubt.SIZE_LIMIT, broken)
            else:
                _add(verdict.bans, tag, broken)
                _add(verdict.unread, tag, np.isnan(limit))
                verdict.doubts |= _flag(Doubt.SIZE_LIMIT, np.isnan(limit))

    def _access(self, size: sizes.Size, way: str, nodes: bool) -> Column:
        """The word of the most specific access key that each feature has."""
        codes = np.zeros(self.tags.count, np.intp)
        keys = [key for key in self.preset.access_keys if key != HEAVY_KEY or size.weight > HEAVY_T]
        for tag in (tag for key in keys for tag in (f"{key}:{way}", key)):
            if column := self.tags.find(tag):
                stated = column.map(_access_code, np.intp)
                if tag.startswith(EXCEPTION_KEY):
                    stated = np.where(stated > _ACCESS_WORDS.index("no"), _ACCESS_WORDS.index("yes"), 0)
                stated[(stated > 0) & self._own_yes(tag)] = _ACCESS_WORDS.index("yes")
                codes = np.where(codes > 0, codes, stated)
        if nodes:  # on a crossing or a doorway, it is meant for the path that leaves the line there
            codes[~self._match("barrier", ANY) & ~self.crossing()] = 0
        return Column(_ACCESS_WORDS, codes)

    def _match(self, tag: str, values: str, access: Column | None = None) -> np.ndarray:
        column, patterns = access if access and tag == ACCESS else self._column(tag), values.split()
        return column.where(lambda part: any(matches(part, pattern) for pattern in patterns))

    def _known_class(self) -> np.ndarray:
        return self._match(self.preset.key, " ".join(rule.values for rule in self.rules if rule.effect is Effect.USED))

    def _own_yes(self, tag: str) -> np.ndarray:
        return self._any([own for own in self.overrides if own.access == "yes" and self._tag(own) == tag])

    def _lifted(self, tag: str, nodes: bool) -> np.ndarray:
        """[feature]: a planner's yes lifts the ban by this tag. On a node, or by a name, it lifts every ban."""
        opening = [own for own in self.overrides if own.access == "yes"]
        own_tag = "" if tag == ACCESS else tag  # the access keys have heeded theirs, each for itself
        return self._any([own for own in opening if nodes or self._tag(own) == own_tag or self._singles_out(own)])

    def _timed(self, tag: str) -> np.ndarray:
        """[feature]: a planner's speed takes the place of the one by this tag."""
        timing = [own for own in self.overrides if own.speed_kmh]
        return self._any([own for own in timing if self._tag(own) == tag or self._singles_out(own)])

    def _singles_out(self, own: Override) -> bool:
        """It goes by a tag that the preset does not read, such as a name."""
        read = {self.preset.key, *self.preset.access_keys, *(rule.tag for rule in self.preset.rules)}
        return self._tag(own).removesuffix(":forward").removesuffix(":backward") not in read

    def _any(self, chosen: list[Override]) -> np.ndarray:
        return np.logical_or.reduce([np.zeros(self.tags.count, dtype=bool), *map(self.matched, chosen)])

    def _tag(self, own: Override) -> str:
        """As the preset spells it, where the planner went by the name of a field."""
        name = own.tag.strip().lower()
        if name in self.class_names:
            return self.preset.key
        known = (*self.preset.access_keys, *(rule.tag for rule in self.preset.rules))
        return next((tag for tag in known if name in (tag.replace(":", "_"), tag.replace(":", "_")[:10])), name)

    def _column(self, tag: str) -> Column:
        return self.classes if tag == self.preset.key else self.tags[tag]


def _value(own: Override) -> str:
    return own.value.strip().lower()


def _access_code(word: str) -> int:
    return min((_ACCESS_WORDS.index(part) for part in parts(word) if part in _ACCESS_WORDS), default=0)


def _flag(doubt: Doubt, where: np.ndarray) -> np.ndarray:
    return where * np.int16(doubt)


def _add(masks: dict[str, np.ndarray], name: str, more: np.ndarray) -> None:
    masks[name] = masks[name] | more if name in masks else more
