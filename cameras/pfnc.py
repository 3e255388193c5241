"""A camera's bytes as pixels, by GenICam's Pixel Format Naming Convention and GigE Vision's older packing."""

import math
import re
from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from ..errors import Refusal
from .device import Pixels, Readout, incomplete

_NAME = re.compile(r"(Mono|Bayer(?:RG|GR|GB|BG)|RGBa?|BGRa?)(8|10|12|14|16)(p|Packed)?")
# GigE Vision 1 called colours "packed" that are merely interleaved.
_OLD_COLOUR = re.compile(r"(RGB|BGR)(A?)(\d+)Packed")


@dataclass(frozen=True)
class PixelFormat:
    layout: str
    bits: int
    packing: str  # none; "p", a stream of bits from the lowest up; or "Packed", two pixels in three bytes

    @classmethod
    def named(cls, name: str) -> Self:
        if old := _OLD_COLOUR.fullmatch(name):
            name = old[1] + old[2].lower() + old[3]
        found = _NAME.fullmatch(name)
        if not found or (found[3] == "Packed" and found[2] not in ("10", "12")):
            raise Refusal(
                f"the pixel format {name} cannot be read. Choose a Mono, Bayer, RGB or BGR one with --pixel-format.",
                f"不支持像素格式 {name}。请用 --pixel-format 选择 Mono、Bayer、RGB 或 BGR 格式。",
            )
        return cls(found[1], int(found[2]), found[3] or "")

    @property
    def channels(self) -> int:
        return len(self.layout) if self.layout.startswith(("RGB", "BGR")) else 1

    def bytes_for(self, samples: int) -> int:
        stored_bits = {"p": self.bits, "Packed": 12, "": 8 if self.bits == 8 else 16}[self.packing]
        return math.ceil(samples * stored_bits / 8)


def unpack(data: bytes | memoryview, name: str, width: int, height: int, padding: int = 0) -> Readout:
    """Grey or RGB pixels. Without bytes of `padding` after each line, a packed line may start within a byte."""
    form = PixelFormat.named(name)
    lines = height if padding else 1
    samples = width * height * form.channels // lines
    stride = form.bytes_for(samples) + padding
    if not samples or len(data) < lines * stride - padding:
        raise incomplete()
    raw = np.frombuffer(data, np.uint8)[: lines * stride]
    raw = np.pad(raw, (0, lines * stride - len(raw))).reshape(lines, stride)[:, : stride - padding]
    pixels = _samples(raw, form)[:, :samples].reshape(height, width, form.channels)
    if form.layout.startswith("Bayer"):
        return Readout(demosaic(pixels[..., 0], form.layout[-2:]), form.bits)
    chosen = pixels[..., 0] if form.channels == 1 else pixels[..., [form.layout.index(colour) for colour in "RGB"]]
    return Readout(np.ascontiguousarray(chosen), form.bits)


def _samples(raw: Pixels, form: PixelFormat) -> Pixels:
    if form.bits == 8:
        return raw
    if not form.packing:
        return np.asarray(np.ascontiguousarray(raw).view("<u2") & (2**form.bits - 1), np.uint16)
    group_bytes = 3 if form.packing == "Packed" else math.lcm(form.bits, 8) // 8
    groups = np.pad(raw, ((0, 0), (0, -raw.shape[1] % group_bytes))).reshape(len(raw), -1, group_bytes)
    parts = _pairs(groups, form.bits) if form.packing == "Packed" else _bit_stream(groups, form.bits)
    return np.stack(parts, axis=-1).reshape(len(raw), -1)


def _pairs(groups: Pixels, bits: int) -> list[Pixels]:
    """The outer bytes hold each pixel's highest bits, and each half of the middle byte holds the rest."""
    first, shared, second = np.moveaxis(groups.astype(np.uint16), -1, 0)
    low = bits - 8
    return [first << low | shared & (2**low - 1), second << low | shared >> 4 & (2**low - 1)]


def _bit_stream(groups: Pixels, bits: int) -> list[Pixels]:
    parts = []
    for start in range(0, 8 * groups.shape[-1], bits):
        touched = range(start // 8, (start + bits - 1) // 8 + 1)
        word = np.bitwise_or.reduce([groups[..., byte].astype(np.uint32) << 8 * n for n, byte in enumerate(touched)])
        parts.append((word >> start % 8 & (2**bits - 1)).astype(np.uint16))
    return parts


def demosaic(mosaic: Pixels, first_row: str) -> Pixels:
    """Bilinear, which moves no edge and keeps every sample as it was. The pattern is named by its first two pixels."""
    tile = {"RG": "RGGB", "GR": "GRBG", "GB": "GBRG", "BG": "BGGR"}[first_row]
    planes = []
    for colour in "RGB":
        own = np.zeros(mosaic.shape, np.float32)
        for row, column in (divmod(place, 2) for place in range(4) if tile[place] == colour):
            own[row::2, column::2] = mosaic[row::2, column::2]
        weights = [[0, 1, 0], [1, 4, 1], [0, 1, 0]] if colour == "G" else [[1, 2, 1], [2, 4, 2], [1, 2, 1]]
        planes.append(cv2.filter2D(own, -1, np.array(weights, np.float32) / 4, borderType=cv2.BORDER_REFLECT_101))
    return np.asarray(np.rint(np.dstack(planes)), mosaic.dtype)
