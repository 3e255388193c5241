"""Find: which panel is meant, and where the markers and its rows of optotypes are, to a pixel or two."""

from dataclasses import dataclass, replace

import numpy as np

from ....datasets.images import Picture
from ....errors import Refusal
from ....vision.arrays import Codes
from ....vision.light import Reduced, reduce, turned
from ....vision.markers import Sighting, find_markers
from ....vision.optotypes.search import ROUGH_MEGAPIXELS, Layout, Search
from ....vision.optotypes.seeds import with_seed
from ...hints import view_of
from .outlining import left_out, panel_boxes
from .request import Request


@dataclass(frozen=True, eq=False)
class Found:
    small: Reduced
    markers: list[Sighting]
    layout: Layout
    panels: list[Layout]  # all that were accepted, from the left
    panel: int  # which of them the layout is, from one


def find_chart(picture: Picture, request: Request) -> Found:
    small = reduce(picture.codes, ROUGH_MEGAPIXELS[0])
    _require_contrast(small.grey)
    markers = find_markers(picture.codes, thorough=bool(request.reference.marker_mm))
    corners, graded = [seen.corners for seen in markers], len(set(request.names)) > 2
    bounds = replace(request.hints, seeds=())  # which choose among what is found
    seen = Search(picture.codes, small, corners, bounds, request.rules.is_near, graded).layouts()
    if not (panels := _from_the_left([layout for layout in seen if layout.standing == "chart"])):
        likeliest = max(seen, key=lambda own: (own.standing == "symbols", len(own.blobs)), default=None)
        shapes = left_out(likeliest.blobs if likeliest else [])
        refusal = _symbols(likeliest) if likeliest and likeliest.standing == "symbols" else _no_chart()
        raise refusal.showing(view_of(picture, request.hints, shapes))
    try:
        index = _chosen(panels, request)
        return Found(small, markers, _seeded(panels[index], picture, request), panels, index + 1)
    except Refusal as refusal:
        raise refusal.showing(view_of(picture, request.hints, panel_boxes(panels, 0))) from None


def _from_the_left(panels: list[Layout]) -> list[Layout]:
    """As the largest is read. Panels above each other go from the top."""
    if len(panels) < 2:
        return panels
    along = max(panels, key=lambda panel: len(panel.blobs)).rows[0].along
    return sorted(panels, key=lambda panel: panel.points.mean(axis=0) @ (along + 0.2 * turned(along)))


def _chosen(panels: list[Layout], request: Request) -> int:
    """The one that was named or seeded; else the nearest to the rows that are expected, the first of equals."""
    if request.panel and request.panel > len(panels):
        raise Refusal(
            f"panel {request.panel} was asked for, but {len(panels)} found. Mark it with --region.",
            f"指定了第 {request.panel} 个面板，但只找到 {len(panels)} 个。请用 --region 框出。",
        )
    seeds = np.reshape(request.hints.seeds, (-1, 2))
    merits = [(-panel.covers(seeds).sum(), abs(len(panel.rows) - len(request.names))) for panel in panels]
    return request.panel - 1 if request.panel else merits.index(min(merits))


def _seeded(layout: Layout, picture: Picture, request: Request) -> Layout:
    """A seed on the bare ground of a panel only chooses the panel."""
    for x, y in request.hints.seeds:
        if found := with_seed(layout, picture.codes, np.array([x, y])):
            layout = found
        elif not layout.covers(np.array([x, y])):
            raise Refusal(
                f"nothing was found at the seed {x:g},{y:g}. Put it on the optotype, or confirm the row's count.",
                f"指定点 {x:g},{y:g} 处未找到视标。请点在视标上，或确认该行的个数。",
            )
    return layout


def _no_chart() -> Refusal:
    return Refusal(
        "no rows of optotypes were found. Fill the picture with the chart, in focus and without glare, or mark it "
        "with --region.",
        "未找到视标行。请让视力表充满画面，对准焦点并避开反光，或用 --region 框出视力表。",
    )


def _symbols(layout: Layout) -> Refusal:
    return Refusal(
        f"this looks like a children's picture chart: {len(layout.rows)} rows of symbols that are no Es, rings or "
        "letters. JJG 1097 gives pictures no size to measure. Verify it by a job with picture_optotypes = true.",
        f"这像是儿童图形视力表：{len(layout.rows)} 行图形，不是 E 字、C 字或字母。JJG 1097 不检定图形视标的尺寸，"
        "请在任务文件中设置 picture_optotypes = true 进行检定。",
    )


def _require_contrast(grey: Codes) -> None:
    if int(grey.max()) < 24:
        raise Refusal("the picture is black. Light the chart and retake it.", "图片全黑，请照亮视力表后重拍。")
    if int(grey.max()) - int(grey.min()) < 16:
        raise Refusal("the picture is blank. Check the exposure and retake it.", "图片一片空白，请检查曝光后重拍。")
