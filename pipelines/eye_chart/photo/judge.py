"""Judge: each row's height, growth and count, as the standard's items."""

from itertools import pairwise

from ....calibration.estimate import Estimate
from ....errors import Text
from ....standards.eye_chart.verdict import with_members
from ....standards.results import Item
from .naming import DAMAGED, TOO_SMALL, NamedRow
from .scale import Extents, Reading, measured

UNNAMED = Text("not all rows were seen, so name them with --rows", "未看到全部视标行，请用 --rows 指明")
CONFIRMED = Text("counted by the operator", "由操作者清点")


def row_items(reading: Reading) -> list[Item]:
    """Where rows are unseen and were not named, the names are a guess, which condemns no chart."""
    heights = [size_item(reading, "height", row, reading.heights) for row in reading.rows]
    growths = [_growth_item(reading, upper, lower) for upper, lower in pairwise(reading.rows)]
    items = [*heights, *growths, *(_count_item(reading, row) for row in reading.rows)]
    if reading.request.rows is None and not reading.rows[-1].lines:
        return [item.replace(verdict="undecided", note=UNNAMED) if item.verdict == "fail" else item for item in items]
    return items


def size_item(reading: Reading, name: str, row: NamedRow, extents: Extents) -> Item:
    """An operator who has counted a row has looked at it, so those of its optotypes that are hidden block nothing."""

    def judge(item_id: str, length: Estimate | None) -> Item:
        return reading.rules.standard.judge_size(item_id, row.name, reading.rules.distance_m, reading.in_mm(length))

    item_id, counted = f"{name}/{row.name}", row.name in reading.request.confirmed
    numbered = [(n, own) for n, own in enumerate(row.optotypes, 1) if own in extents or not counted]
    members = [judge(f"{item_id}/{n}", extents.get(own)) for n, own in numbered]
    whole = reading.row_heights[row.name] if extents is reading.heights else reading.row_mean(row, extents)
    item = with_members(judge(item_id, whole), members)
    return item if reading.row_heights[row.name] else item.replace(note=TOO_SMALL if row.too_small else DAMAGED)


def _growth_item(reading: Reading, upper: NamedRow, lower: NamedRow) -> Item:
    above, below = reading.row_heights[upper.name], reading.row_heights[lower.name]
    ratio = measured(above / below) if above and below else None
    return reading.rules.standard.judge_growth(upper.name, lower.name, ratio)


def _count_item(reading: Reading, row: NamedRow) -> Item:
    judge, count = reading.rules.standard.judge_count, len(row.optotypes) or None
    doubt: str = TOO_SMALL if row.too_small else ""
    if not doubt and (row.obscured or any(optotype.flaw == "damaged" for optotype in row.optotypes)):
        doubt = DAMAGED
    if row.name in reading.request.confirmed:
        return _confirmed(reading, row, is_open=bool(doubt or row.may_lack))
    item = judge(row.name, count, doubt)
    return judge(row.name, count, row.may_lack) if item.verdict == "fail" or (row.has_gap and not doubt) else item


def _confirmed(reading: Reading, row: NamedRow, is_open: bool) -> Item:
    """The operator settles a doubt, and does not overrule what the picture plainly shows."""
    count, sound = reading.request.confirmed[row.name], sum(not optotype.flaw for optotype in row.optotypes)
    if count < sound or (count != len(row.optotypes) and not is_open):
        doubt = Text(
            f"the operator counted {count}, and the picture shows {sound}. Seed or exclude the difference",
            f"操作者清点为 {count} 个，图片中为 {sound} 个。请指定或排除有出入的视标",
        )
        return reading.rules.standard.judge_count(row.name, sound, doubt)
    item = reading.rules.standard.judge_count(row.name, count)
    return item.replace(note=item.note or CONFIRMED)
