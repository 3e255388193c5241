"""A picture with what was found in it outlined in its verdict's colour."""

import io

import cv2
import numpy as np
import pylopdf_fonts_zh_cn as fonts
from PIL import Image, ImageColor, ImageDraw, ImageFont

from ..errors import Language, Text, say
from ..standards.results import Shape, View
from .wording import COLOURS, ROLES, SIMULATED, VERDICTS

LONGEST_SIDE_PX = (1200, 4096)
_SHIFT = 4  # OpenCV draws in sixteenths of a pixel


def draw_view(view: View, lang: Language, simulated: bool = False) -> bytes:
    """A JPEG, with a key beneath it."""
    longest = max(view.pixels.shape)
    zoom = float(np.clip(longest, *LONGEST_SIDE_PX)) / longest
    method = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    canvas = cv2.cvtColor(eight_bits(cv2.resize(view.pixels, None, None, zoom, zoom, method)), cv2.COLOR_GRAY2RGB)
    unit = float(np.sqrt(canvas.shape[0] * canvas.shape[1])) / 1000
    outlines = [(np.array(shape.points) + 0.5) * zoom - 0.5 for shape in view.shapes]
    for shape, points in zip(view.shapes, outlines, strict=True):
        colour = ImageColor.getrgb(_style(shape)[1])
        width = round(np.clip(np.ptp(points, axis=0).max() / 12, 1, max(1.5 * unit, 2)))
        fixed = np.rint(points * 2**_SHIFT).astype(np.int32)
        cv2.polylines(canvas, [fixed], shape.closed, colour, width, cv2.LINE_AA, _SHIFT)
    font = ImageFont.truetype(fonts.sans_path(), max(round(12 * unit), 14))
    image = Image.fromarray(
        cv2.copyMakeBorder(canvas, 0, round(2 * font.size), 0, 0, cv2.BORDER_CONSTANT, None, (255,) * 3)
    )
    draw = ImageDraw.Draw(image)
    for shape, points in zip(view.shapes, outlines, strict=True):
        if shape.label:
            place = (points[:, 0].max() + 0.6 * font.size, points[:, 1].mean())
            _tag(draw, place, say(shape.label, lang), _style(shape)[1], font)
    key = {say(name, lang): fill for name, fill in map(_style, view.shapes)}
    left = font.size
    for text, fill in (key | ({say(SIMULATED, lang): "black"} if simulated else {})).items():
        left = _tag(draw, (left, image.height - font.size), text, fill, font) + font.size
    file = io.BytesIO()
    image.save(file, "JPEG", quality=88, subsampling=0)
    return file.getvalue()


def _style(shape: Shape) -> tuple[Text, str]:
    """Its name in the key, and its colour."""
    return ROLES.get(shape.role, (VERDICTS[shape.verdict], COLOURS[shape.verdict]))


def eight_bits(codes: cv2.typing.MatLike) -> cv2.typing.MatLike:
    if codes.dtype == np.uint8:
        return codes
    # Deeper pictures are linear, and would look too dark as they are.
    return np.asarray(255 * np.sqrt(codes / np.float32(max(float(codes.max()), 1))), np.uint8)


def _tag(
    draw: ImageDraw.ImageDraw, place: tuple[float, float], text: str, fill: str, font: ImageFont.FreeTypeFont
) -> float:
    """White text on a patch of colour, kept inside the picture. Returns its right edge."""
    pad = font.size / 5
    place = (min(place[0], draw.im.size[0] - font.getlength(text) - pad), place[1])
    left, top, right, bottom = draw.textbbox(place, text, font, anchor="lm")
    draw.rounded_rectangle((left - pad, top - pad, right + pad, bottom + pad), pad, fill)
    draw.text(place, text, "white", font, anchor="lm")
    return right + pad
