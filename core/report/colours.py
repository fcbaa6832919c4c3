"""A colour for each vehicle, as far from the others as it can be for readers with and without colour blindness."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..model.plan import Plan

MOST_COLOURS = 256  # then they repeat
FIRST = ("#0072b2", "#d55e00", "#009e73", "#e69f00")  # from Okabe and Ito's palette
LIGHTNESS = (0.40, 0.80)  # so that a line shows on white paper and in a dark theme
LEAST_CHROMA = 0.06  # grey is for roads

# Linear RGB as seen with full colour vision, protanopia, deuteranopia and tritanopia (Machado and others, 2009).
_VISIONS = np.array([
    np.eye(3),
    [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
])
_COMMON_VISION_WEIGHT = np.array([[0.6], [1], [1], [1]])  # most readers have it, and get wider gaps
# To Oklab, in which distance is about the difference that is seen.
_CONES = np.array([[0.412221, 0.536333, 0.051446], [0.211903, 0.680700, 0.107397], [0.088302, 0.281719, 0.629979]])
_OKLAB = np.array([[0.210454, 0.793618, -0.004072], [1.977998, -2.428592, 0.450594], [0.025904, 0.782772, -0.808676]])


def vehicle_colours(plan: Plan) -> dict[str, str]:
    """#rrggbb by route's label. A vehicle's routes share one, and runs of one fleet agree."""
    driven = sorted((route for route in plan.routes if route.is_driven or route.stuck), key=lambda route: route.key)
    number = {vehicle: index for index, vehicle in enumerate(dict.fromkeys(route.vehicle for route in driven))}
    colours = palette(min(len(number), MOST_COLOURS))
    return {route.label: colours[number[route.vehicle] % len(colours)] for route in driven}


@lru_cache(maxsize=8)
def palette(count: int) -> tuple[str, ...]:
    """Each next colour is the one farthest from all before it, for the reader to whom they look most alike."""
    steps = np.arange(0, 256, 17)
    candidates = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    lightness, green_red, blue_yellow = as_seen(candidates)[0].T
    fit = (lightness >= LIGHTNESS[0]) & (lightness <= LIGHTNESS[1]) & (np.hypot(green_red, blue_yellow) >= LEAST_CHROMA)
    candidates = np.vstack([[list(bytes.fromhex(colour[1:])) for colour in FIRST], candidates[fit]])
    seen = as_seen(candidates)
    gap, chosen = np.full(len(candidates), np.inf), []
    for index in range(count):
        pick = index if index < len(FIRST) else int(gap.argmax())
        chosen.append("#" + bytes(candidates[pick].tolist()).hex())
        distance = np.linalg.norm(seen - seen[:, pick, None], axis=2) * _COMMON_VISION_WEIGHT
        gap = np.minimum(gap, distance.min(axis=0))
    return tuple(chosen)


def as_seen(rgb: np.ndarray) -> np.ndarray:
    """[vision, colour, Oklab] of [colour, sRGB from 0 to 255]."""
    share = rgb / 255
    linear = np.where(share <= 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)
    return np.cbrt(np.clip(linear @ _VISIONS.transpose(0, 2, 1), 0, 1) @ _CONES.T) @ _OKLAB.T
