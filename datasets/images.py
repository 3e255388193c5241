"""Picture files and arrays as one channel of codes, upright, with what the file says about them."""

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
from .profiles import SAMPLES, profile_curve
from .stored_sets import Manifest, Settings, find_stored, read_manifest

MAX_MEGAPIXELS = 260
MAX_FILE_MB = 1024
MIN_SIDE_PX = 16
FORMATS = ["JPEG", "PNG", "TIFF", "BMP", "WEBP", "GIF", "PPM"]

Codes = NDArray[Any]  # two dimensions of uint8 or uint16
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
        return Picture(_grey(given), source_of(name or "array", given.tobytes()))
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
        raise _too_large() from error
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


def _too_large() -> Refusal:
    return Refusal(
        f"the picture is over the limit of {MAX_MEGAPIXELS} megapixels. Crop it.",
        f"图片超过 {MAX_MEGAPIXELS * 100} 万像素的上限，请裁剪。",
    )


def _picture(image: Image.Image, data: bytes, name: str) -> Picture:
    if image.width * image.height > MAX_MEGAPIXELS * 10**6:
        raise _too_large()
    # A phone's JPEG or HEIC may carry previews and depth maps; its first picture is the photo.
    if image.format not in ("MPO", "HEIF") and (pages := getattr(image, "n_frames", 1)) > 1:
        raise Refusal(
            f"the file holds {pages} pictures. Save the one to measure by itself.",
            f"文件含 {pages} 幅图片，请把要测量的一幅单独保存。",
        )
    codes = _grey(_pixels(image, data))
    exif = image.getexif()
    # Pillow and OpenCV have already turned a TIFF upright.
    orientation = 1 if image.format == "TIFF" else exif.get(ExifTags.Base.Orientation, 1)
    focal = exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.FocalLengthIn35mmFilm)
    exposure_s = exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.ExposureTime)
    return Picture(
        codes=_upright(codes, orientation),
        source=source_of(name, data, exif.get(ExifTags.Base.Software) == SIMULATED),
        profile=_stated_curve(image),
        focal_35mm=float(focal) if isinstance(focal, int) and focal > 0 else None,
        settings=Settings(1000 * float(exposure_s) if isinstance(exposure_s, Real) else None),
    )


def _pixels(image: Image.Image, data: bytes) -> NDArray[Any]:
    if image.mode in ("RGB", "RGBA", "LA") and _bits(image, data) > 8:
        image.load()  # Pillow finds truncation, but would keep only 8 bits of a colour
        deep = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
        if deep is None:
            raise ValueError("OpenCV cannot decode it")
        return deep[..., [2, 1, 0, 3][: deep.shape[2]]] if deep.ndim == 3 else deep
    if image.format in ("JPEG", "MPO") and not _jpeg_ends(data):
        raise EOFError("an interrupted copy leaves zeros, which the decoder would take for pixels")
    image.draft("L", None)  # a JPEG's luma is its only channel at full resolution
    if image.mode.startswith(("I", "F")):
        return np.asarray(image)
    if image.has_transparency_data:
        return np.asarray(image.convert("RGBA"))
    return np.asarray(image if image.mode == "L" else image.convert("L"))


def _jpeg_ends(data: bytes) -> bool:
    """Whether an end marker follows the first scan. Previews, which have their own, lie in the segments before it."""
    at = 2
    while data[at : at + 1] == b"\xff" and data[at + 1 : at + 2] != b"\xda":
        at += 1 if data[at + 1 : at + 2] == b"\xff" else 2 + int.from_bytes(data[at + 2 : at + 4])
    return data.find(b"\xff\xd9", at) >= 0


def _bits(image: Image.Image, data: bytes) -> int:
    if image.format == "TIFF":
        return int(np.max(image.getexif().get(ExifTags.Base.BitsPerSample, 8)))
    return data[24] if image.format == "PNG" else 8


def _stated_curve(image: Image.Image) -> NDArray[np.float64] | None:
    if profile := image.info.get("icc_profile"):
        return profile_curve(profile)
    gamma = image.info.get("gamma")
    # Writers put gAMA 1/2.2 on sRGB pictures, with or without the sRGB chunk.
    if gamma and "srgb" not in image.info and (abs(gamma - 1 / 2.2) > 0.001 or image.mode.startswith("I")):
        return np.power(np.linspace(0, 1, SAMPLES), 1 / float(gamma))
    return None


def _grey(pixels: NDArray[Any]) -> Codes:
    shaped = pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] in (1, 3, 4))
    if not shaped or min(pixels.shape[:2]) < MIN_SIDE_PX or pixels.dtype.kind not in "uif":
        raise Refusal(
            f"a picture must be grey, RGB or RGBA, and at least {MIN_SIDE_PX} pixels each way.",
            f"图片须为灰度、RGB 或 RGBA，且每边至少 {MIN_SIDE_PX} 像素。",
        )
    if pixels.shape[0] * pixels.shape[1] > MAX_MEGAPIXELS * 10**6:
        raise _too_large()
    codes = np.ascontiguousarray(pixels if pixels.dtype == np.uint8 else _sixteen_bits(pixels))
    if codes.ndim == 2 or codes.shape[2] == 1:
        return codes.reshape(codes.shape[:2])
    luma = cv2.cvtColor(codes, cv2.COLOR_RGB2GRAY if codes.shape[2] == 3 else cv2.COLOR_RGBA2GRAY)
    if codes.shape[2] == 3:
        return luma
    top = np.iinfo(codes.dtype).max  # transparent artwork lies on white paper
    return cv2.bitwise_not(cv2.multiply(cv2.bitwise_not(luma), codes[..., 3].copy(), scale=1 / top))


def _sixteen_bits(pixels: NDArray[Any]) -> Codes:
    top = float(pixels.max())
    if not np.isfinite(top + float(pixels.min())):
        raise Refusal(
            "some pixels are not finite numbers. Export the picture again.", "部分像素不是有限数值，请重新导出。"
        )
    if pixels.dtype.kind == "f" or top > 65535:
        # Floats have no stated white above 1. Headroom keeps their brightest pixel from reading as clipped.
        pixels = np.rint(pixels * np.float32(65535 if top <= 1 else 60000 / top))
    return np.asarray(np.maximum(pixels, 0), np.uint16)


def _upright(codes: Codes, orientation: object) -> Codes:
    """Undo one of EXIF's eight orientations."""
    if orientation in (5, 6, 7, 8):
        codes = cv2.transpose(codes)
    for axis, flipped in ((1, (2, 3, 6, 7)), (0, (3, 4, 7, 8))):
        if orientation in flipped:
            codes = cv2.flip(codes, axis)
    return codes
