"""Files, stored sets and arrays as pictures: their codes, and what the file says about them."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import Refusal
from ..standards.results import Source
from .files import read_bytes, source_of
from .pictures.curves import LINEAR, named_curve
from .pictures.formats import decode
from .pictures.pixels import Codes, grey_codes
from .pictures.stacks import mean_if_still
from .stored_sets import Manifest, Settings, find_stored, read_manifest

MAX_FILE_MB = 1024

PictureLike = str | os.PathLike[str] | NDArray[Any]


@dataclass(frozen=True, eq=False)
class Picture:
    """Grey codes as stored: luma where the file is in colour. `calibration.tone` turns them into light."""

    codes: Codes
    source: Source
    profile: NDArray[np.float64] | None = None  # light at evenly spaced codes, where the file states it
    focal_35mm: float | None = None
    exact_dpi: float | None = None  # only a PDF has one; a dpi tag in a photo is no scale
    page_mm: tuple[float, float] | None = None  # only vector artwork has one
    bits: int | None = None  # where the file or its stored set states the depth
    serial: str = ""
    settings: Settings = Settings()  # noqa: RUF009 (it is frozen)

    @property
    def white(self) -> int:
        """The code at which the picture clips. Cameras store 10, 12 or 14 bits in 16."""
        if self.codes.dtype == np.uint8:
            return 255
        if self.bits:
            return int(2**self.bits - 1)
        top = int(self.codes.max())
        return next(2**bits - 1 for bits in (10, 12, 14, 16) if top < 2**bits)

    def as_taken(self, bits: int, settings: Settings) -> "Picture":
        """With what its camera reported."""
        profile = named_curve(settings.tone) if settings.tone else self.profile
        return replace(self, bits=bits, settings=settings, profile=profile)


def load_picture(
    given: PictureLike, name: str | None = None, decoder: Callable[[bytes, str], Picture] | None = None
) -> Picture:
    """A file, a stored set of one scene, or an array (grey, RGB or RGBA; 8 bits, 16 bits or linear floats)."""
    if isinstance(given, np.ndarray):
        return Picture(grey_codes(given), source_of(name or "array", given.tobytes()))
    path = Path(given)
    if manifest := read_manifest(path):
        return _mean_of_set(path, manifest, name or path.resolve().name)
    found, stored = find_stored(path)
    data, name = read_bytes(found, MAX_FILE_MB), name or path.name
    try:
        if stored and source_of(name, data).sha256 != stored.sha256:
            raise Refusal(
                "the picture has changed since it was captured. Restore it, or capture it again.",
                "图片在采集后被改动过。请恢复原图，或重新采集。",
            )
        picture = (decoder or decode_picture)(
            data, name if found == path else name.removesuffix(path.name) + found.name
        )
    except Refusal as refusal:
        raise refusal.about(found) from None
    if not stored:
        return picture
    source = replace(picture.source, simulated=picture.source.simulated or stored.simulated)
    return replace(picture, source=source, serial=stored.device.serial).as_taken(stored.bits, stored.settings)


def _mean_of_set(folder: Path, manifest: Manifest, name: str) -> Picture:
    """Frames of one still scene are one picture with less noise. It has the hash of the hashes of its frames."""
    frames = (load_picture(folder / frame.file) for frame in manifest.frames)
    if (first := next(frames, None)) is None:
        raise Refusal("the set has no frames. Capture it again.", "图像集中没有图像，请重新采集。").about(folder)
    alike = (other.codes if other.white == first.white else other.codes[:0] for other in frames)
    if (mean := mean_if_still(chain([first.codes], alike))) is None:
        raise Refusal(
            f"its frames do not show one still scene. Name one of them, such as {name}/{first.source.name}.",
            f"其中各帧不是同一静止画面。请指定其中一帧，如 {name}/{first.source.name}。",
        ).about(folder)
    hashes = "".join(frame.sha256 for frame in manifest.frames).encode()
    source = source_of(name, hashes, any(frame.simulated for frame in manifest.frames))
    return replace(first, codes=mean, source=source)


def decode_picture(data: bytes, name: str) -> Picture:
    """A picture from a file's bytes."""
    own = decode(data)
    if any(_letters(detail) in _letters(name) for detail in own.private if _letters(detail)):
        raise Refusal(
            "the file is named after the patient, and records print its name. Rename it.",
            "文件名含有患者的姓名或编号，而记录会印出文件名。请重命名。",
        )
    # A curve spans all the codes, so that the depth cannot be guessed from the brightest. A straight line may.
    is_curved = own.curve is not None and not np.allclose(own.curve, LINEAR, atol=1e-3)
    return Picture(
        codes=own.codes,
        source=source_of(name, data, own.simulated),
        profile=own.curve,
        focal_35mm=own.focal_35mm,
        exact_dpi=own.dpi,
        page_mm=own.page_mm,
        bits=own.bits or (16 if is_curved and own.codes.dtype == np.uint16 else None),
        settings=Settings(own.exposure_ms),
    )


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
