"""What the noise of a picture tells of its camera."""

import cv2
import numpy as np

from .arrays import Codes, Mask

TILE_PX = 32
LEAST_TILES = 8
COARSE, FINE = (0.03, 0.075), (0.17, 0.28)  # cycles per pixel


def fine_grain(codes: Codes, inside: Mask) -> float:
    """The least that the power of fine noise can be, over that of coarse noise, in the plainer half of a picture.

    A sensor's noise is white, and demosaicing, denoising and compression all take from its fine end. Only sharpening
    lifts that end, and it shows here even where the picture is too soft for a halo.
    """
    tiles = _tiles(codes)[_tiles(inside).all(axis=(1, 2))]
    tiles = tiles[:: len(tiles) // 400 + 1].astype(np.float32)
    if len(tiles) < 2 * LEAST_TILES:
        return 0
    power = np.square([cv2.dct(tile) for tile in tiles])
    orders = np.arange(TILE_PX) / (2 * TILE_PX)
    frequency = np.hypot(orders, orders[:, None]) * (orders * orders[:, None] > 0)  # shading lies along the axes
    bands = [(frequency > low) & (frequency < high) for low, high in (COARSE, FINE)]
    coarse, fine = (power[:, band].mean(axis=1) for band in bands)
    plain = np.argsort(power[:, frequency > 0].sum(axis=1))[: len(tiles) // 2]
    doubt = 2 * np.sqrt(2 / (len(plain) * np.count_nonzero(bands[0])))
    return float(np.median(fine[plain] / (coarse[plain] + 1 / 12)) * (1 - doubt))


def _tiles(picture: Codes) -> Codes:
    rows, columns = (size // TILE_PX for size in picture.shape)
    whole = picture[: rows * TILE_PX, : columns * TILE_PX].reshape(rows, TILE_PX, columns, TILE_PX)
    return whole.swapaxes(1, 2).reshape(-1, TILE_PX, TILE_PX)
