"""The chunks of a PNG."""

import struct
from collections.abc import Iterator
from itertools import dropwhile, takewhile

SIGNATURE = b"\x89PNG\r\n\x1a\n"
MOST_INFLATED_BYTES = 2**24


def _chunks(data: bytes) -> Iterator[tuple[bytes, int, int]]:
    """The name of each, and where its content starts and ends."""
    at = len(SIGNATURE)
    while name := data[at + 4 : at + 8]:
        end = at + 8 + int.from_bytes(data[at : at + 4])
        yield name, at + 8, end
        at = end + 4


def header_chunk(data: bytes, wanted: bytes) -> bytes | None:
    """One of those before the pixels."""
    for name, start, end in _chunks(data):
        if name in (wanted, b"IDAT"):
            return data[start:end] if name == wanted else None
    return None


def inflated(data: bytes) -> bytes:
    """A camera's grey frame with its pixels no longer compressed; any other file, or a damaged one, as it is.

    Pillow inflates a row at a time, which takes three times as long as libdeflate takes for them all.
    """
    if not data.startswith(SIGNATURE) or len(header := header_chunk(data, b"IHDR") or b"") != 13:
        return data
    width, height, bits, *kind = struct.unpack(">IIBBBBB", header)
    size = height * (1 + width * bits // 8)
    if any(kind) or bits not in (8, 16) or not 0 < size <= MOST_INFLATED_BYTES:  # in colour, interlaced or large
        return data
    import imagecodecs

    from_pixels = dropwhile(lambda chunk: chunk[0] != b"IDAT", _chunks(data))
    spans = [(start, end) for _, start, end in takewhile(lambda chunk: chunk[0] == b"IDAT", from_pixels)]
    try:
        rows = imagecodecs.deflate_decode(b"".join(data[start:end] for start, end in spans), out=size)
    except imagecodecs.DeflateError:
        return data
    chunk = b"IDAT" + imagecodecs.deflate_encode(rows, level=0)
    length, crc = (len(chunk) - 4).to_bytes(4), imagecodecs.deflate_crc32(chunk).to_bytes(4)
    return b"".join([data[: spans[0][0] - 8], length, chunk, crc, data[spans[-1][1] + 4 :]])
