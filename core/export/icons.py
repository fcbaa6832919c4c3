"""A mark as a small picture that a file can carry inside it."""

from __future__ import annotations

import base64
import struct
import zlib

import numpy as np

from .marks import Mark

PIXELS = 64


def icon_url(mark: Mark) -> str:
    return "data:image/png;base64," + base64.b64encode(_png(_painted(mark))).decode()


def _painted(mark: Mark) -> np.ndarray:
    """[row, column, RGBA]"""
    corners = mark.corners() @ np.array([1, 1j])
    pixel = 2 * (np.abs(corners).max() + mark.width) / PIXELS  # in mm
    steps = (np.arange(PIXELS) - (PIXELS - 1) / 2) * pixel
    to_corner = corners - (steps + 1j * steps[:, None])[..., None]
    edges = np.roll(corners, -1) - corners
    distance = np.abs(to_corner + edges * (-to_corner / edges).real.clip(0, 1)).min(axis=2)
    winding = np.angle((to_corner + edges) * to_corner.conj()).sum(axis=2)
    depth = np.where(np.abs(winding) > np.pi, distance, -distance)  # inside the shape
    filled, covered = (((depth + side * mark.width / 2) / pixel + 0.5).clip(0, 1)[..., None] for side in (-1, 1))
    fill, outline = (np.array(list(bytes.fromhex(colour[1:]))) for colour in (mark.colour, mark.outline))
    return np.dstack([filled * fill + (1 - filled) * outline, 255 * covered]).round().astype(np.uint8)


def _png(image: np.ndarray) -> bytes:
    """Pillow is not in every QGIS."""
    header = struct.pack(">IIBBBBB", image.shape[1], image.shape[0], 8, 6, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.tobytes() for row in image))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in ((b"IHDR", header), (b"IDAT", rows), (b"IEND", b""))
    )
