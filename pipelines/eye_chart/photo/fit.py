"""Fit: the edges of every optotype and marker, in linear light and with the camera's sharpening taken out."""

from dataclasses import dataclass, replace

import numpy as np

from ....calibration.marker_tone import CheckedTone, check_tone
from ....calibration.tone import Tone, as_drawn
from ....datasets.images import Picture
from ....errors import Refusal
from ....vision.arrays import Points
from ....vision.light import Original, crop
from ....vision.markers import CELLS, Sighting
from ....vision.optotypes.letters import measure_letters
from ....vision.optotypes.outlines import Optotype, measure_figures
from ....vision.optotypes.row_filling import Row
from ....vision.optotypes.search import Layout
from ....vision.sharpening import Sharpening, find_sharpening
from .find import Found
from .reference import Method

BOX_STEP_PX = 64


@dataclass(frozen=True, eq=False)
class Survey:
    picture: Picture
    found: Found
    light: Original
    tone: Tone
    method: Method
    layout: Layout
    rows: list[list[Optotype]]
    checked: CheckedTone | None
    sharpening: Sharpening | None  # what was taken out of the light

    @property
    def markers_seen(self) -> int:
        return len(self.found.markers)

    @property
    def assumes_square(self) -> bool:
        return self.method in ("top-height", "none") and self.layout.kind != "letter"

    @property
    def overexposed(self) -> bool:
        """Clipping eats into the blurred edge of the darker side."""
        brightest = [max(optotype.ground, optotype.ink) for row in self.rows for optotype in row]
        return self.method != "pdf" and self.tone.origin != "drawn" and float(np.quantile(brightest, 0.8)) > 0.985


def fit_chart(picture: Picture, tone: Tone, method: Method, found: Found) -> Survey:
    sightings, layout = found.markers, found.layout
    tone = as_drawn(tone, crop(picture.codes, layout.rows[0].blobs[0].corners, 3)[0])
    drawn = method == "pdf" or tone.origin == "drawn"
    sharpening = None if drawn else _sharpening(Original(picture.codes, tone.table), layout, sightings)
    things, margin_px = [_box(layout), *(seen.corners for seen in sightings)], layout.blobs[0].size_px / 5 + 20
    codes = sharpening.undone_around(picture.codes, things, margin_px) if sharpening else picture.codes
    checked = check_tone(codes, tone, sightings) if method == "markers" else None
    if method == "markers" and checked is None:
        raise _no_markers(len(sightings))
    light = Original(codes, (checked.tone if checked else tone).table)
    rows = measure_letters(light, layout) if layout.kind == "letter" else measure_figures(light, layout)
    layout, rows = _without_foreign_ends(layout, rows)
    return Survey(picture, found, light, tone, method, layout, rows, checked, sharpening)


def _box(layout: Layout) -> Points:
    """In coarse steps, so that one optotype more or less seldom moves it, and its fits can be recalled."""
    points = layout.points / BOX_STEP_PX
    return np.asarray(np.array([np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))]) * BOX_STEP_PX)


def _without_foreign_ends(layout: Layout, fitted: list[list[Optotype]]) -> tuple[Layout, list[list[Optotype]]]:
    """A label or the next panel's corner may stand in step with a row. It neither looks like an optotype nor fits."""
    rows, kept, foreign = [], [], []
    for row, optotypes in zip(layout.rows, fitted, strict=True):
        pairs = list(zip(row.blobs, optotypes, strict=True))
        if sum(blob.kind == layout.kind and not own.flaw for blob, own in pairs) >= 2:
            ends = (pairs[0], pairs[-1])
            foreign += [blob for blob, own in ends if own.flaw == "damaged" and blob.kind != layout.kind]
        cut = [blob for blob in row.blobs if blob.cut and blob in foreign]  # of which nothing can be said
        rows.append(Row(tuple(blob for blob in row.blobs if blob not in foreign), row.along, (*row.strays, *cut)))
        kept.append([own for blob, own in pairs if blob not in foreign])
    return replace(layout, rows=tuple(rows), left_out=(*layout.left_out, *foreign)), kept


def _sharpening(light: Original, layout: Layout, sightings: list[Sighting]) -> Sharpening | None:
    """From the markers, or from the top row where there are none."""
    if sightings:
        cell_px = float(np.linalg.norm(np.diff(sightings[:2][-1].corners, axis=0), axis=1).min()) / CELLS
        return find_sharpening(light, [seen.corners for seen in sightings[:2]], cell_px)
    blobs = layout.rows[0].blobs[:3]
    return find_sharpening(light, [blob.corners for blob in blobs], min(blob.stroke_px for blob in blobs))


def _no_markers(seen: int) -> Refusal:
    if seen:
        return Refusal(
            "the markers are too small or blurred to measure. Focus, come nearer, or use larger cards.",
            "标记太小或太模糊，无法测量。请对焦、靠近，或改用更大的标记卡。",
        )
    return Refusal(
        "no marker was found. Show whole cards from `graticule target markers`, or give another scale.",
        "未找到标记。请把 `graticule target markers` 的标记卡完整拍入，或改用其他尺度。",
    )
