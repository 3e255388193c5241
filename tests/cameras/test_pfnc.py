"""Unpacking, against bytes that are laid out here from the definitions, and against harvesters' own reader."""

import numpy as np
import pytest

from graticule import Refusal
from graticule.cameras.pfnc import unpack


def bit_stream(samples, bits):
    """PFNC's "p": each sample from its lowest bit up, into each byte from its lowest bit up."""
    text = "".join(f"{sample:0{bits}b}"[::-1] for sample in samples)
    return bytes(int(text[start : start + 8][::-1], 2) for start in range(0, len(text), 8))


@pytest.mark.parametrize(
    ("name", "data", "pixels"),
    [
        ("Mono8", "01ff", [1, 255]),
        ("Mono10", "ff030102", [0x3FF, 0x201]),
        ("Mono12", "bc0a2301", [0xABC, 0x123]),
        ("Mono16", "cdab3412", [0xABCD, 0x1234]),
        ("Mono12p", "bc3a12", [0xABC, 0x123]),
        ("Mono12Packed", "ab3c12", [0xABC, 0x123]),
        ("Mono10Packed", "ff1380", [0x3FF, 0x201]),
        ("Mono10p", "ff07080080", [0x3FF, 0x201, 0, 0x200]),
    ],
)
def test_bytes_worked_out_from_the_definitions(name, data, pixels):
    assert unpack(bytes.fromhex(data), name, len(pixels), 1).pixels.tolist() == [pixels]


@pytest.mark.parametrize("bits", [10, 12, 14])
@pytest.mark.parametrize("padding", [0, 3])
def test_lines_of_odd_width_with_and_without_padding(bits, padding):
    truth = np.random.default_rng(bits).integers(0, 2**bits, (5, 7))
    lines = truth if padding else [truth.ravel()]
    data = b"".join(bit_stream(line, bits) + b"\xff" * padding for line in lines)
    readout = unpack(data, f"Mono{bits}p", 7, 5, padding)
    assert (readout.pixels.tolist(), readout.bits) == (truth.tolist(), bits)


@pytest.mark.parametrize("name", ["Mono10p", "Mono12p", "Mono10Packed", "Mono12Packed"])
def test_harvesters_reads_the_same(name):
    theirs = pytest.importorskip("harvesters.util.pfnc").Dictionary.get_proxy(symbolic=name)
    data = np.random.default_rng(1).integers(0, 256, 40 if name == "Mono10p" else 48, np.uint8)
    assert unpack(data.tobytes(), name, 8, 4).pixels.ravel().tolist() == theirs.expand(data).tolist()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("RGB8", "010203"),
        ("BGR8", "030201"),
        ("RGBa8", "010203ff"),
        ("BGRA8Packed", "030201ff"),
        ("RGB12", "010002000300"),
    ],
)
def test_colours_come_out_as_rgb(name, data):
    assert unpack(bytes.fromhex(data), name, 1, 1).pixels.tolist() == [[[1, 2, 3]]]


@pytest.mark.parametrize(("pattern", "tile"), [("RG", "RGGB"), ("GR", "GRBG"), ("GB", "GBRG"), ("BG", "BGGR")])
def test_bayer_gives_the_colour_and_keeps_every_sample(pattern, tile):
    sites = np.tile(np.reshape(["RGB".index(colour) for colour in tile], (2, 2)), (3, 4))
    plain = unpack(bit_stream(np.array([4000, 2000, 100])[sites].ravel(), 12), f"Bayer{pattern}12p", 8, 6).pixels
    assert np.all(plain == [4000, 2000, 100])
    mosaic = np.random.default_rng(0).integers(0, 256, sites.shape, np.uint8)
    pixels = unpack(mosaic.tobytes(), f"Bayer{pattern}8", 8, 6).pixels
    assert np.array_equal(np.take_along_axis(pixels, sites[..., None], 2)[..., 0], mosaic)


def test_short_data_and_unknown_formats_are_refused():
    with pytest.raises(Refusal, match="incomplete"):
        unpack(bytes(23), "Mono12p", 4, 4)
    with pytest.raises(Refusal, match="YUV422_8 cannot be read"):
        unpack(bytes(32), "YUV422_8", 4, 4)
