"""Protocol buffers: one message at a time, or many at once in arrays."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....network.geometry.arrays import ranks


def fields(message: bytes) -> Iterator[tuple[int, Any]]:
    """The number of each, and its value as a whole number or as bytes."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        if key & 7 == 2 and at + value <= len(message):
            yield key >> 3, message[at : at + value]
            at += value
        elif key & 7 == 0:
            yield key >> 3, value - (value >> 63 << 64)
        else:
            raise ValueError("A field is broken.")


def few_numbers(packed: bytes) -> list[int]:
    """Quicker than an array, for a handful."""
    values, at = [], 0
    while at < len(packed):
        value, at = _varint(packed, at)
        values.append(value)
    return values


def numbers(packed: bytes) -> np.ndarray:
    data = np.frombuffer(packed, np.uint8)
    last = np.flatnonzero(data < 128)
    values, longer = data[last].astype(np.uint64), np.arange(len(last))
    sizes = np.diff(last, prepend=-1)
    for back in range(1, 10):
        longer = longer[sizes[longer] > back]
        if not len(longer):
            break
        values[longer] = values[longer] << np.uint64(7) | data[last[longer] - back] & np.uint8(127)
    return values.view(np.int64)


def signed(values: Any) -> Any:
    """The sign is kept in the lowest bit."""
    return (values >> 1) ^ -(values & 1)


def sums(packed: bytes) -> np.ndarray:
    """Of numbers that are stored as differences."""
    return np.cumsum(signed(numbers(packed)))


def ids_and_lists(messages: bytes, listed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of messages that hold nothing but numbers: the field 1 of each, the length of its field `listed`, and the sums
    of those lists end to end. All their bytes are then one row of numbers, which is decoded at once."""
    values, is_last = numbers(messages), np.frombuffer(messages, np.uint8) < 128
    before = np.append(0, np.cumsum(is_last))  # [byte] the numbers before it
    after = before[np.flatnonzero(is_last) + 1 + np.clip(values, 0, len(messages) - 1 - np.flatnonzero(is_last))]
    bounds, following = [0], after.item  # where what a length counts has ended
    while bounds[-1] < len(values):
        bounds.append(following(bounds[-1] + 1))
    at, end = np.array(bounds[:-1], dtype=np.int64) + 2, np.array(bounds[1:], dtype=np.int64)
    ids, first, sizes = np.zeros((3, len(at)), dtype=np.int64)
    unread = np.flatnonzero(at < end)
    while len(unread):
        here = at[unread]
        keys = values[here]
        at[unread] = np.where(keys & 7 == 2, after[here + 1], here + 2)
        is_id, is_list = keys == 1 << 3, keys == listed << 3 | 2
        ids[unread[is_id]] = values[here[is_id] + 1]
        first[unread[is_list]], sizes[unread[is_list]] = here[is_list] + 2, (at[unread] - here - 2)[is_list]
        unread = unread[at[unread] < end[unread]]
    running = np.append(0, np.cumsum(signed(values[np.repeat(first, sizes) + ranks(sizes)])))
    return ids, sizes, running[1:] - np.repeat(running[np.cumsum(sizes) - sizes], sizes)


def _varint(message: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while message[at] > 127 and shift < 63:
        value, shift, at = value | (message[at] & 127) << shift, shift + 7, at + 1
    return value | message[at] << shift, at + 1
