"""What every instrument's job shares: its common keys, its way to files, and its place in the registry."""

import datetime
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

from ..datasets.files import read_bytes, source_of
from ..datasets.jobs import JobFile, read_toml
from ..datasets.tables import Column, Table, read_table
from ..errors import Language, Text, join
from ..standards.certification import Terms
from ..standards.results import Listing, Result, Source
from .entries import typed_job, typed_table
from .keys import (
    Date,
    FileName,
    Float,
    Line,
    NotNegative,
    Number,
    PassFail,
    Positive,
    PositiveFloat,
    Section,
    Verification,
    about,
    spelt,
)

if TYPE_CHECKING:
    from ..calibration.tone import Tone
    from ..datasets.images import Picture
    from .camera.correction import Calibration

__all__ = [
    "Date",
    "FileName",
    "Float",
    "Inputs",
    "Instrument",
    "Job",
    "Line",
    "NotNegative",
    "Number",
    "PassFail",
    "Positive",
    "PositiveFloat",
    "Section",
    "Shot",
    "Terms",
    "Verification",
    "about",
    "spelt",
]

FORMAT = 1
MAX_FILE_MB = 64


class Particulars(Section):
    """What the documents say of the customer, the instrument and the staff. A blank prints as a blank."""

    number: Annotated[Line, about("Certificate number", "证书编号")] = ""
    customer: Annotated[Line, about("Customer", "送检单位（委托方）")] = ""
    address: Annotated[Line, about("Customer's address", "委托方地址")] = ""
    instrument: Annotated[Line, about("Instrument's name, if not the usual one", "计量器具名称（默认用通用名称）")] = ""
    model: Annotated[Line, about("Model", "型号/规格")] = ""
    serial: Annotated[Line, about("Serial number", "出厂编号")] = ""
    asset: Annotated[Line, about("Customer's asset number", "设备编号")] = ""
    manufacturer: Annotated[Line, about("Manufacturer", "制造单位")] = ""
    received: Annotated[Date | None, about("Date of receipt", "接收日期")] = None
    place: Annotated[Line, about("Where the work was done", "检定（校准）地点")] = ""
    conditions: Annotated[Line, about("Other ambient conditions", "其他环境条件")] = ""
    deviations: Annotated[Line, about("Departures from the standard's method", "对规程（规范）的偏离")] = ""
    remarks: Annotated[Line, about("Remarks", "备注")] = ""
    operator: Annotated[Line, about("Who measured", "检定员（校准员）")] = ""
    checker: Annotated[Line, about("Who checked", "核验员")] = ""
    approver: Annotated[Line, about("Who approves, and their post", "批准人及职务")] = ""
    bilingual: Annotated[
        bool | None, about("Chinese and English, if not as in lab.toml", "是否中英文对照，默认按 lab.toml")
    ] = None
    interval_months: Annotated[
        int | None, about("Months until it is due again, if not the usual", "周期（月），默认按规程", ge=1, le=120)
    ] = None


class Job(Section):
    """The keys of every kind of job."""

    format: Annotated[int, about("Version of the job format", "任务文件的格式版本", ge=1, le=FORMAT)] = FORMAT
    kind: Annotated[str, about("The kind of instrument", "计量器具的种类")]
    date: Annotated[Date | None, about("Day of the work; today if left out", "检定（校准）日期，不填则为当天")] = None
    general: Annotated[
        PassFail | None,
        about('General requirements, checked by eye and hand: "pass" or "fail"', '通用技术要求："合格" 或 "不合格"'),
    ] = None
    temperature_c: Annotated[Number | None, about("Room temperature, °C", "环境温度，℃", ge=-50, le=100)] = None
    # 0.9, typed for 90 %, would be within any limit.
    humidity_percent: Annotated[Number | None, about("Relative humidity, %", "相对湿度，%", gt=1, le=100)] = None
    lab: Annotated[
        FileName | None,
        about(
            "The laboratory's file; lab.toml beside the job if left out", "实验室文件，不填则用同一文件夹的 lab.toml"
        ),
    ] = None
    camera: Annotated[
        FileName | None,
        about("The camera's file, from `graticule calibrate`", "相机文件，由 `graticule calibrate` 生成"),
    ] = None
    certificate: Annotated[Particulars, about("What the documents say", "证书和原始记录上的信息")] = Particulars()


@dataclass(frozen=True)
class Inputs:
    """A pipeline's only way to files. Names are relative to the job, and each file read is recorded."""

    folder: Path
    tone: str | float | None = None  # the user's option, which beats a job's own
    camera: str | os.PathLike[str] | None = None  # likewise
    opened: "Calibration | None" = None  # the camera file that applies to this job
    sources: dict[str, Source] = field(default_factory=dict)
    warnings: list[Text] = field(default_factory=list)
    entries: dict[str, Listing] = field(default_factory=dict)  # each job and table, as it was typed
    within: PurePosixPath = field(default_factory=PurePosixPath)  # where a job that another names lies
    today: datetime.date = field(default_factory=datetime.date.today)  # the day of a job that gives none

    def path(self, name: str) -> Path:
        """Where a file is, for messages."""
        return self.folder / self._name(name)

    def picture(self, name: str) -> "Picture":
        """As it was taken, to be shown."""
        from ..datasets.images import decode_picture, load_picture
        from ..vision.memory import count_pixels, remembered

        picture = load_picture(self.path(name), self._name(name), remembered(decode_picture))
        count_pixels(picture.codes.size)
        self._record(picture.source)
        return picture

    def developed(self, name: str, tone: str | float | None = None) -> tuple["Picture", "Tone"]:
        """To be measured. The tone is the option's, else the job's, else the camera file's, else the picture's."""
        return self.calibration.develop(self.picture(name), tone if self.tone is None else self.tone)

    @property
    def calibration(self) -> "Calibration":
        """It corrects nothing where there is no camera file."""
        from .camera.correction import Calibration

        return self.opened or Calibration()

    def through(self, name: str | None) -> "Inputs":
        """With the camera file of the option, or else the one that a job names."""
        if self.camera is None:
            return replace(self, opened=self._open(self.path(name), self._name(name))) if name else self
        path = Path(self.camera).absolute()
        on_one_drive = path.anchor == self.folder.absolute().anchor
        name = Path(os.path.relpath(path, self.folder) if on_one_drive else path).as_posix()
        return self if self.opened else replace(self, opened=self._open(self.camera, name))

    def table(self, name: str, columns: Sequence[Column], others: bool = False) -> Table:
        table = read_table(self.path(name), columns, self._name(name), others)
        self._record(table.source)
        self.entries.setdefault(table.source.name, typed_table(table))
        if table.ignored:
            headers = join(table.ignored)
            self.warnings.append(
                Text(f"{name}: these columns were not read: {headers}.", f"{name}：以下各列未读取：{headers.zh}。")
            )
        return table

    def toml(self, name: str) -> JobFile:
        file = read_toml(self.path(name), self._name(name))
        self._record(file.source)
        return file

    def job_keys(self, name: str) -> dict[str, Any]:
        file = self.toml(name)
        self.entries.setdefault(file.source.name, typed_job(file))
        return file.keys

    def file(self, name: str) -> bytes:
        data = read_bytes(self.path(name), MAX_FILE_MB)
        self._record(source_of(self._name(name), data))
        return data

    def beside(self, name: str) -> "Inputs":
        """For the files that another file names, relative to itself. They join the same record."""
        return replace(self, within=PurePosixPath(self._name(name)).parent)

    def _open(self, path: str | os.PathLike[str], name: str) -> "Calibration":
        from .camera.correction import Calibration

        camera = Calibration.read(path, name)
        assert camera.source
        self._record(camera.source)
        return camera

    def _name(self, name: str) -> str:
        name = name.replace("\\", "/")
        return name if Path(name).is_absolute() else str(self.within / name)

    def _record(self, source: Source) -> None:
        self.sources.setdefault(source.name, source)


@dataclass(frozen=True)
class Shot:
    """A picture that a job names, for `capture --job` to take."""

    path: Path
    instruction: Text
    find: "Callable[[Picture, Tone], object] | None" = None  # raises `Refusal` where the target is not in sight
    tone: str | None = None  # as the job states it
    has_edges: bool = True  # an even field has none to focus on


J = TypeVar("J", bound=Job)


@dataclass(frozen=True)
class Instrument(Generic[J]):
    """All that the commands need of one kind of instrument (docs/adding-an-instrument.md)."""

    job: type[J]
    run: Callable[[J, Inputs], Result]
    blank_files: Callable[[Language], dict[str, bytes]]  # job.toml and its tables
    demo_files: Callable[[], dict[str, bytes]]  # a simulated job.toml and all that it names
    terms: Callable[[J], Terms] | None = None  # without them, a job gets no documents
    shots: Callable[[J, Inputs], Iterable[Shot]] | None = None  # in the order in which to take them
    from_camera: "Callable[[dict[str, Any], Calibration], None] | None" = None  # fills in keys that a camera file knows
