"""Files, stored sets and arrays as pictures: their codes, and what the file says about them."""

import io
import os
import warnings
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from ..errors import Refusal
from ..standards.results import Source
from .files import SIMULATED, read_bytes, source_of
from .pixels import MAX_MEGAPIXELS, Codes, decode_pixels, grey_codes, too_many_pixels, upright
from .profiles import SAMPLES, profile_curve
from .stored_sets import Manifest, Settings, find_stored, read_manifest

MAX_FILE_MB = 1024
FORMATS = ["JPEG", "PNG", "TIFF", "BMP", "WEBP", "GIF", "PPM"]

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
    bits: int | None = None  # a stored set states the depth, and the camera's serial number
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


def load_picture(given: PictureLike, name: str | None = None) -> Picture:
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
        picture = decode_picture(data, name if found == path else name.removesuffix(path.name) + found.name)
    except Refusal as refusal:
        raise refusal.about(found) from None
    if not stored:
        return picture
    source = replace(picture.source, simulated=picture.source.simulated or stored.simulated)
    return replace(picture, source=source, bits=stored.bits, serial=stored.device.serial, settings=stored.settings)


def _mean_of_set(folder: Path, manifest: Manifest, name: str) -> Picture:
    """Frames of one still scene are one picture with less noise. It has the hash of the hashes of its frames."""
    frames = (load_picture(folder / frame.file) for frame in manifest.frames)
    if (first := next(frames, None)) is None:
        raise Refusal("the set has no frames. Capture it again.", "图像集中没有图像，请重新采集。").about(folder)
    total = first.codes.astype(np.uint32)
    for other in frames:
        if other.codes.shape != total.shape or other.white != first.white or _scene_changed(first.codes, other.codes):
            raise Refusal(
                f"its frames do not show one still scene. Name one of them, such as {name}/{first.source.name}.",
                f"其中各帧不是同一静止画面。请指定其中一帧，如 {name}/{first.source.name}。",
            ).about(folder)
        total += other.codes
    hashes = "".join(frame.sha256 for frame in manifest.frames).encode()
    source = source_of(name, hashes, any(frame.simulated for frame in manifest.frames))
    return replace(first, codes=np.rint(total / len(manifest.frames)).astype(first.codes.dtype), source=source)


def _scene_changed(first: Codes, other: Codes) -> bool:
    """Whether some patch differs by more than noise, and by more than a tenth of a pixel's movement would explain."""
    difference = first.astype(np.float32) - other
    noise = 1.48 * float(np.median(np.abs(np.diff(difference[::4], axis=1)))) + 0.5
    contrast = float(np.ptp(cv2.blur(first, (5, 5))))
    return float(np.abs(cv2.blur(difference, (5, 5))).max()) > 2 * noise + 0.02 * contrast


def decode_picture(data: bytes, name: str) -> Picture:
    """A picture from a file's bytes. A damaged file is refused, never filled in."""
    if data.lstrip()[:5] == b"%PDF-":
        from .pdf import render_pdf

        page, linear = render_pdf(data), np.linspace(0, 1, SAMPLES)
        if page.scanned:
            return Picture(page.codes, source_of(name, data), exact_dpi=page.dpi)
        return Picture(page.codes, source_of(name, data), linear, exact_dpi=page.dpi, page_mm=page.size_mm)
    try:
        # Pillow's own limit lies below a 200 MP photo, and its warnings concern metadata.
        Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS or 0, MAX_MEGAPIXELS * 10**6)
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data), formats=_formats(data)) as image:
            return _picture(image, data, name)
    except Refusal:
        raise
    except Image.DecompressionBombError as error:
        raise too_many_pixels() from error
    except UnidentifiedImageError as error:
        raise Refusal(
            "this is not a picture, or its start is damaged. Use JPEG, HEIC, PNG, TIFF, BMP, WebP or PDF.",
            "不是图片，或文件头已损坏。请使用 JPEG、HEIC、PNG、TIFF、BMP、WebP 或 PDF。",
        ) from error
    except (OSError, ValueError, SyntaxError, EOFError, RuntimeError, cv2.error) as error:
        raise Refusal(
            "the picture is truncated or damaged. Copy it from the camera again.",
            "图片不完整或已损坏，请从相机重新复制。",
        ) from error


def _formats(data: bytes) -> list[str]:
    if data[4:8] != b"ftyp":
        return FORMATS
    import pi_heif

    pi_heif.register_heif_opener()
    return ["HEIF"]


def _picture(image: Image.Image, data: bytes, name: str) -> Picture:
    if image.width * image.height > MAX_MEGAPIXELS * 10**6:
        raise too_many_pixels()
    # A phone's JPEG or HEIC may carry previews and depth maps; its first picture is the photo.
    if image.format not in ("MPO", "HEIF") and (pages := getattr(image, "n_frames", 1)) > 1:
        raise Refusal(
            f"the file holds {pages} pictures. Save the one to measure by itself.",
            f"文件含 {pages} 幅图片，请把要测量的一幅单独保存。",
        )
    codes = grey_codes(decode_pixels(image, data))
    exif = image.getexif()
    # Pillow and OpenCV have already turned a TIFF upright.
    orientation = 1 if image.format == "TIFF" else exif.get(ExifTags.Base.Orientation, 1)
    focal = exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.FocalLengthIn35mmFilm)
    exposure_s = exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.ExposureTime)
    return Picture(
        codes=upright(codes, orientation),
        source=source_of(name, data, exif.get(ExifTags.Base.Software) == SIMULATED),
        profile=_stated_curve(image),
        focal_35mm=float(focal) if isinstance(focal, int) and focal > 0 else None,
        settings=Settings(1000 * float(exposure_s) if isinstance(exposure_s, Real) else None),
    )


def _stated_curve(image: Image.Image) -> NDArray[np.float64] | None:
    if profile := image.info.get("icc_profile"):
        return profile_curve(profile)
    gamma = image.info.get("gamma")
    # Writers put gAMA 1/2.2 on sRGB pictures, with or without the sRGB chunk.
    if gamma and "srgb" not in image.info and (abs(gamma - 1 / 2.2) > 0.001 or image.mode.startswith("I")):
        return np.power(np.linspace(0, 1, SAMPLES), 1 / float(gamma))
    return None
