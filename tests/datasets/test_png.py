"""A grey PNG is inflated before Pillow reads it, which must change nothing but the time."""

import io
import zlib

import numpy as np
import pytest
from PIL import Image

from graticule import Refusal
from graticule.datasets.images import decode_picture
from graticule.datasets.pictures.png import SIGNATURE, inflated


def chunk(name, content):
    return len(content).to_bytes(4) + name + content + zlib.crc32(name + content).to_bytes(4)


def grey_png(width, height, stream):
    header = chunk(b"IHDR", width.to_bytes(4) + height.to_bytes(4) + bytes([8, 0, 0, 0, 0]))
    return SIGNATURE + header + chunk(b"IDAT", stream) + chunk(b"IEND", b"")


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
def test_pixels_in_many_chunks_and_what_follows_them_are_kept(depth):
    codes = np.random.default_rng(0).integers(40, size=(500, 401)).astype(depth)
    Image.fromarray(codes).save(file := io.BytesIO(), "PNG")
    (exif := Image.Exif())[0x0112] = 3  # upside down
    data = file.getvalue()[:-12] + chunk(b"eXIf", exif.tobytes()[6:]) + file.getvalue()[-12:]
    assert (data.count(b"IDAT") > 1, inflated(data).count(b"IDAT")) == (True, 1)
    Image.open(io.BytesIO(inflated(data))).verify()
    assert np.array_equal(decode_picture(data, "frame.png").codes, codes[::-1, ::-1])


def test_a_stream_that_is_too_long_or_cut_short_is_left_to_pillow():
    long = grey_png(20, 20, zlib.compress(bytes(10**7)))
    assert inflated(long) == long
    cut = grey_png(20, 20, zlib.compress(np.random.default_rng(0).integers(5, size=420, dtype=np.uint8).tobytes()))[
        :-90
    ]
    assert inflated(cut) == cut
    with pytest.raises(Refusal, match="truncated or damaged"):
        decode_picture(cut, "frame.png")
