"""A PDF's page as a perfect scan, so that artwork is measured like a print."""

import ctypes
import math
from dataclasses import dataclass

import cv2
import numpy as np
import pypdfium2 as pdfium
from numpy.typing import NDArray

from ..errors import Refusal

MEGAPIXELS = 36
# PDFium snaps upright rectangles to whole pixels. On a page that is turned a little it shades them by coverage.
TURN_RAD = 0.01
BLUR_PX = 0.7
MM_PER_PT = 25.4 / 72


@dataclass(frozen=True, eq=False)
class Page:
    codes: NDArray[np.uint8]  # linear in coverage, unless the page is a scan
    dpi: float
    size_mm: tuple[float, float]  # once trimmed
    scanned: bool


def render_pdf(data: bytes) -> Page:
    """The file's one page."""
    try:
        with pdfium.PdfDocument(data) as document:
            if len(document) != 1:
                raise Refusal(
                    f"the PDF has {len(document)} pages. Save the page to measure by itself.",
                    f"PDF 共 {len(document)} 页，请把要测量的一页单独保存。",
                )
            if b"/UserUnit" in data:  # PDFium ignores it, and every length would be wrong
                raise Refusal(
                    "the PDF scales its units (UserUnit). Export it at full size as PDF 1.5 or earlier.",
                    "PDF 使用了缩放单位（UserUnit），请按实际尺寸导出为 PDF 1.5 或更早的版本。",
                )
            return _render(document[0])
    except pdfium.PdfiumError as error:
        raise Refusal(
            "the PDF is truncated, damaged or locked by a password. Export it again.",
            "PDF 不完整、已损坏或有密码，请重新导出。",
        ) from error


def _render(page: pdfium.PdfPage) -> Page:
    width_pt, height_pt = page.get_size()
    cos, sin = math.cos(TURN_RAD), math.sin(TURN_RAD)
    across_pt, down_pt = width_pt * cos + height_pt * sin, width_pt * sin + height_pt * cos
    scale = math.sqrt(MEGAPIXELS * 1e6 / (across_pt * down_pt))
    width, height = math.ceil(across_pt * scale), math.ceil(down_pt * scale)
    bitmap = pdfium.PdfBitmap.new_native(width, height, pdfium.raw.FPDFBitmap_Gray)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
    matrix = pdfium.raw.FS_MATRIX(scale * cos, scale * sin, -scale * sin, scale * cos, scale * sin * height_pt, 0)
    clip = pdfium.raw.FS_RECTF(0, 0, width, height)
    pdfium.raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, ctypes.byref(matrix), ctypes.byref(clip), 0)
    codes, scanned = bitmap.to_numpy().reshape(height, width), _is_scan(page)
    codes = codes.copy() if scanned else cv2.GaussianBlur(codes, (0, 0), BLUR_PX)
    trim = page.get_trimbox(fallback_ok=False)
    trimmed_pt = (trim[2] - trim[0], trim[3] - trim[1]) if trim else (width_pt, height_pt)
    return Page(
        np.asarray(codes, np.uint8), 72 * scale, (trimmed_pt[0] * MM_PER_PT, trimmed_pt[1] * MM_PER_PT), scanned
    )


def _is_scan(page: pdfium.PdfPage) -> bool:
    """Whether one picture fills much of the page."""
    boxes = (image.get_bounds() for image in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]))
    return any((right - left) * (top - bottom) > 0.3 * math.prod(page.get_size()) for left, bottom, right, top in boxes)
