"""JPEG, PNG, WebP, BMP, GIF, PGM and PPM, through Pillow."""

import io
import re
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageFile, UnidentifiedImageError

from ...errors import Refusal
from ..files import MEGABYTE
from . import png
from .curves import SRGB, SRGB_TRANSFER, Curve, gamma_curve, of_narrow_range, transfer_curve
from .pixels import MAX_MEGAPIXELS, Codes, Decoded, grey_codes, require_size, too_many_pixels, upright
from .profiles import profile_curve
from .stacks import several

FORMATS = ("JPEG", "PNG", "BMP", "WEBP", "GIF", "PPM")


def read(data: bytes) -> Decoded:
    with opened(png.inflated(data), FORMATS) as image:
        # A phone's JPEG may carry previews and depth maps; its first picture is the photo.
        if image.format != "MPO" and (pages := getattr(image, "n_frames", 1)) > 1:
            raise several(pages)
        if image.mode == "CMYK":
            _require_whole_jpeg(data)
            codes, curve = grey_of_inks(image, image.info.get("icc_profile")), None
        else:
            codes = grey_codes(_pixels(image, data))
            curve = _stated_curve(image, data, 8 * codes.itemsize)
        exif = exif_by_name(image.getexif())
    return Decoded(upright(codes, exif.get("Orientation")), curve).described_by(exif)


def opened(data: bytes, formats: tuple[str, ...]) -> ImageFile.ImageFile:
    """With only its header read, and its size within the limit."""
    Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS or 0, MAX_MEGAPIXELS * 10**6)  # its own is below 200 MP
    try:
        image = Image.open(io.BytesIO(data), formats=formats)
    except Image.DecompressionBombError as error:
        raise too_many_pixels() from error
    except UnidentifiedImageError as error:
        raise Refusal(
            "this is not a picture, or its start is damaged. Use JPEG, HEIC, PNG, TIFF, DNG, DICOM or PDF.",
            "不是图片，或文件头已损坏。请使用 JPEG、HEIC、PNG、TIFF、DNG、DICOM 或 PDF。",
        ) from error
    require_size(image.width * image.height)
    return image


def exif_by_name(exif: Image.Exif) -> dict[str, Any]:
    tags = {**exif.get_ifd(ExifTags.IFD.Exif), **exif}
    return {ExifTags.TAGS.get(number, ""): value for number, value in tags.items()}


def grey_of_inks(image: Image.Image, profile: bytes | None) -> Codes:
    """CMYK as sRGB, by its profile if it has one."""
    if profile and profile[16:20] == b"CMYK":
        from PIL import ImageCms

        image = (
            ImageCms.profileToProfile(image, io.BytesIO(profile), ImageCms.createProfile("sRGB"), outputMode="RGB")
            or image
        )
    return grey_codes(np.asarray(image.convert("L")))


def _pixels(image: ImageFile.ImageFile, data: bytes) -> NDArray[Any]:
    if image.format in ("JPEG", "MPO"):
        _require_whole_jpeg(data)
        image.draft("L", None)  # a JPEG's luma is its only channel at full resolution
    if image.format in ("JPEG", "MPO", "PNG") and image.mode == "L" and not image.has_transparency_data:
        return _decoded_in_place(image)
    # Pillow would keep only 8 bits of a colour.
    if image.format == "PNG" and data[24] > 8 and not image.mode.startswith("I"):
        image.load()  # which finds truncation
        return _deep_colour(data)
    if image.format == "PPM" and image.mode == "RGB" and (white := _netpbm_white(data)) > 255:
        return np.asarray(np.rint(_deep_colour(data).clip(0, white) * np.float32(65535 / white)), np.uint16)
    if image.mode.startswith(("I", "F")):
        return np.asarray(image)
    return np.asarray(image.convert("LA" if image.mode == "LA" else "RGBA" if image.has_transparency_data else "L"))


def _decoded_in_place(image: ImageFile.ImageFile) -> Codes:
    """Pillow decodes into the memory that an image already has. Copying out would cost a third as much again."""
    codes = np.zeros((image.height, image.width), np.uint8)
    image.im = shared = Image.frombuffer("L", image.size, codes.data, "raw", "L", 0, 1).im  # type: ignore[arg-type]
    image.decodermaxblock = MEGABYTE
    image.load()
    return codes if image.im is shared else np.asarray(image)


def _deep_colour(data: bytes) -> NDArray[Any]:
    level = cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    try:
        deep = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    finally:
        cv2.utils.logging.setLogLevel(level)
    if deep is None:
        raise ValueError("OpenCV cannot decode it")
    return deep[..., [2, 1, 0, 3][: deep.shape[2]]] if deep.ndim == 3 else deep


def _netpbm_white(data: bytes) -> int:
    """The fourth word of the header."""
    return int(re.sub(rb"#[^\r\n]*", b"", data[:65536]).split(None, 4)[3])


def _require_whole_jpeg(data: bytes) -> None:
    """An end marker must follow the first scan. Previews, which have their own, lie in the segments before it."""
    at = 2
    while data[at : at + 1] == b"\xff" and data[at + 1 : at + 2] != b"\xda":
        at += 1 if data[at + 1 : at + 2] == b"\xff" else 2 + int.from_bytes(data[at + 2 : at + 4])
    if data.rfind(b"\xff\xd9", at) < 0:
        raise EOFError("an interrupted copy leaves zeros, which the decoder would take for pixels")


def _stated_curve(image: Image.Image, data: bytes, bits: int) -> Curve | None:
    """In the order of precedence of the PNG standard, third edition: cICP, iCCP, sRGB, gAMA."""
    if image.format == "PNG" and (cicp := png.header_chunk(data, b"cICP")):
        _, transfer, _, full_range = cicp
        curve = transfer_curve(transfer, bits)
        return curve if full_range else of_narrow_range(SRGB if curve is None else curve, bits)
    if profile := image.info.get("icc_profile"):
        return profile_curve(profile)
    gamma = image.info.get("gamma")
    # Older writers spell sRGB as a gamma of 1/2.2 with its primaries.
    if "srgb" in image.info or (gamma and abs(gamma - 1 / 2.2) < 0.001 and "chromaticity" in image.info):
        return transfer_curve(SRGB_TRANSFER, bits)
    return gamma_curve(gamma) if gamma else None
