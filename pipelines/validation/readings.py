"""The rows of a validation's tables. Each names a stored result and one of its items, or types the value and its U."""

import datetime
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from ...datasets.names import PIXEL_SUFFIXES, RESULT
from ...datasets.tables import Column, Row
from ...errors import naming
from ...standards.results import Item, Result
from ...standards.validation.proof import is_pictured, own_U
from ..job import Inputs
from ..keys import read_date
from .job import ValidationJob

MAX_ROWS = 5000
PICTURE = Column("picture", ("图片或结果", "图片", "照片", "结果", "result", "photo"))
ITEM = Column("item", ("项目", "视力", "row", "id"), required=False)
TYPED = (Column("value", ("测得值", "图像值"), required=False), Column("U", ("扩展不确定度",), required=False))
COMPARISON = (
    *(PICTURE, ITEM, Column("reference", ("标准值", "参考值"))),
    *(Column("reference_U", ("标准值的U", "标准器的U"), required=False), *TYPED),
)
REPEATABILITY = (PICTURE, ITEM, *TYPED)
REPRODUCIBILITY = (Column("group", ("人员或相机", "人员", "相机", "operator", "camera")), *REPEATABILITY)
STABILITY = (Column("date", ("日期",)), *REPEATABILITY)


@dataclass(frozen=True)
class Reading:
    row: Row
    picture: str  # the same for values that share their errors
    name: str  # of the thing, within the quantity
    value: float
    U: float

    @property
    def date(self) -> datetime.date:
        typed = self.row.required_text("date")
        with self.row.naming("date"):
            return read_date(typed)


@dataclass
class Reader:
    job: ValidationJob
    inputs: Inputs
    results: dict[str, Result] = field(default_factory=dict)

    def table(self, name: str | None, columns: tuple[Column, ...]) -> list[Reading]:
        """A row that names no picture is not filled in yet."""
        rows = [row for row in self.inputs.table(name, columns).rows if _is_begun(row)] if name else []
        if len(rows) > MAX_ROWS:
            raise rows[MAX_ROWS].refusal(None, f"over the limit of {MAX_ROWS} rows.", f"超过 {MAX_ROWS} 行的上限。")
        readings, seen = [self._reading(row) for row in rows], set()
        for reading in readings:
            if (reading.picture, reading.name) in seen:
                raise reading.row.refusal(
                    "picture",
                    "this value of this picture is there twice. Take another.",
                    "同一图片的这个值重复，请另拍一幅。",
                )
            seen.add((reading.picture, reading.name))
        return readings

    def _reading(self, row: Row) -> Reading:
        picture, name = row.required_text("picture"), row.text("item").removeprefix(self.job.quantity).lstrip("/")
        if row.text("value"):
            if (U := float(row.required_number("U"))) <= 0:
                raise row.refusal("U", "U must be more than 0.", "U 须大于 0。")
            return Reading(row, picture, name, float(row.required_number("value")), U)
        result = self._result(picture)
        item = self._item(row, result, name)
        # A picture that was measured twice, or copied, is still one picture.
        hashes = [
            sha for file, sha in result.provenance.inputs.items() if file.lower().endswith((*PIXEL_SUFFIXES, ".pdf"))
        ]
        own = "+".join(sorted(hashes or result.provenance.inputs.values())) or picture
        return Reading(row, own, item.id.partition("/")[2], item.value or 0, own_U(item))

    def _result(self, name: str) -> Result:
        name = name if name.lower().endswith(".json") else str(PurePosixPath(name.replace("\\", "/"), RESULT))
        if name not in self.results:
            data = self.inputs.file(name)
            with naming(self.inputs.path(name)):
                self.results[name] = Result.as_written(data)
        return self.results[name]

    def _item(self, row: Row, result: Result, name: str) -> Item:
        """A spreadsheet makes 4 of the row 4.0. An endoscope's item that was typed too ends in /picture."""
        head = "/".join(filter(None, (self.job.quantity, name)))
        by_id = {item.id: item for item in result.items if item.value is not None and is_pictured(item)}
        item = next((by_id[own] for own in (f"{head}/picture", head, f"{head}.0") if own in by_id), None)
        if item is None or item.unit != self.job.unit or not result.views:
            raise row.refusal(
                "item",
                f"that result has no {head} from a picture. Check both cells.",
                f"该结果中没有由图片测得的 {head}，请核对。",
            )
        return item


def _is_begun(row: Row) -> bool:
    return any(row.text(key) for key in ("picture", "value", "reference"))
