"""Random numbers for kernels, the same with and without numba (L'Ecuyer's combined generator)."""

from __future__ import annotations

import numpy as np

from .jit import Array, array, inlined

FIRST_MODULUS = 2147483563
SECOND_MODULUS = 2147483399


def new_stream(seed: int, *branch: int) -> Array:
    """The state of one independent stream."""
    words = np.random.SeedSequence([seed % 2**64, *branch]).generate_state(2).astype(np.int64)
    return array(words % (SECOND_MODULUS - 1) + 1)


@inlined
def uniform(stream: Array) -> float:
    """Strictly between 0 and 1."""
    first = stream[0] * 40014 % FIRST_MODULUS
    second = stream[1] * 40692 % SECOND_MODULUS
    stream[0] = first
    stream[1] = second
    mixed = first - second if first > second else first - second + FIRST_MODULUS - 1
    return mixed * (1.0 / FIRST_MODULUS)


@inlined
def below(stream: Array, count: int) -> int:
    return int(uniform(stream) * count)
