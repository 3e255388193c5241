"""What a live view can look for, before any job has said how large it is. Each search refuses with advice."""

from dataclasses import dataclass

from ...calibration.tone import Tone, choose_tone
from ...cameras.device import Device, Frame
from ...datasets.images import Picture
from ...datasets.stored_sets import Settings
from ...errors import Refusal, Text
from ...vision.combs import find_comb
from ...vision.crosshair import find_crosshair
from ...vision.dots import find_dots
from ...vision.graduations import measure_graduation
from ...vision.gratings import find_gratings
from ...vision.slanted_edge import find_edge
from ...vision.tribars import find_tribars
from ..chart.survey import survey_chart
from ..endoscope.frames import Frame as Field
from ..endoscope.sightings import rings_in
from .checks import Check, Finder, check_frame, check_target, picture_of

LEAST_DOTS, LEAST_PATCHES = 4, 6
LINE_WIDTHS = (0.004, 0.012, 0.036)  # as shares of the frame's width


@dataclass(frozen=True)
class Target:
    title: Text
    find: Finder | None = None
    has_edges: bool = True

    def exposure_and_focus(self, frame: Frame) -> list[Check]:
        return check_frame(*_developed(frame), has_edges=self.has_edges)

    def search(self, frame: Frame) -> Check | None:
        return self.find and check_target(*_developed(frame), self.find)


def expose(device: Device, exposure_ms: float | None, gain: float | None) -> list[Text]:
    """Set what is given, and say what the device lacks or changed."""
    return device.configure(Settings(exposure_ms, gain))


def _developed(frame: Frame) -> tuple[Picture, Tone]:
    picture = picture_of(frame)
    return picture, choose_tone(None, picture.profile, picture.white)


def _require(found: object, what: Text) -> None:
    if not found:
        raise Refusal(f"no {what} was found. Aim at it, and focus.", f"未找到{what.zh}，请对准并调焦。")


def _dots(picture: Picture, tone: Tone) -> None:
    field = Field.of(picture, tone)
    _require(len(find_dots(field.light, field.stop).centres) >= LEAST_DOTS, Text("pattern of dots", "圆斑"))


def _bars(picture: Picture, tone: Tone) -> None:
    field = Field.of(picture, tone)
    seen = len(find_gratings(field.light)) >= LEAST_PATCHES
    _require(seen or len(find_tribars(field.light, field.stop)) >= LEAST_PATCHES, Text("bar target", "分辨力板"))


def _edge(picture: Picture, tone: Tone) -> None:
    field = Field.of(picture, tone)
    _require(find_edge(field.light, field.stop), Text("straight edge", "直边"))


def _graduation(picture: Picture, tone: Tone) -> None:
    light = tone.light(picture.codes)
    tries = ((own, share * own.shape[1]) for own in (light, light.T.copy()) for share in LINE_WIDTHS)
    found = any(measure_graduation(own, width_px, own.shape[1] / 2, width_px / 4) for own, width_px in tries)
    _require(found, Text("graduation", "刻线"))


def _lines(picture: Picture, tone: Tone) -> None:
    _require(find_comb(tone.light(picture.codes)), Text("scale of even lines", "等间距刻线"))


TARGETS = {
    "chart": Target(Text("Eye chart", "视力表"), lambda picture, tone: survey_chart(picture, tone, "none")),
    "rings": Target(Text("Rings", "同心圆"), lambda picture, tone: rings_in(Field.of(picture, tone))),
    "dots": Target(Text("Dots", "圆斑或点阵"), _dots),
    "bars": Target(Text("Resolution target", "分辨力板"), _bars),
    "edge": Target(Text("Slanted edge", "斜边"), _edge),
    "graduation": Target(Text("One graduation", "单条刻线"), _graduation),
    "lines": Target(Text("Stage micrometer", "测微尺"), _lines),
    "crosshair": Target(Text("Cross-hair", "十字线"), lambda picture, tone: find_crosshair(tone.light(picture.codes))),
    "field": Target(Text("Even field", "均匀光场"), has_edges=False),
    "any": Target(Text("Nothing in particular", "不指定")),
}
