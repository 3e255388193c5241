"""A picture taken through the endoscope, in linear light, with its field stop."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ....calibration.tone import Tone
from ....datasets.images import Picture
from ....errors import Refusal, Text, naming
from ....standards.results import Shape, Verdict, View
from ....vision.arrays import Codes, ComplexPoints, Light, Values
from ....vision.bars.gratings import pixels_near
from ....vision.bars.honeycomb import core_frequency, without_cores
from ....vision.field.stop import FieldStop, find_field_stop
from ....vision.grain import fine_grain
from ....vision.hints import Hints
from ....vision.memory import remembered
from ....vision.rays import compass, pairs
from ...hints import looking_at, view_of

NO_HINTS = Hints()
MAX_MEGAPIXELS = 50
CLIPPED = 0.985  # of the largest code; luma stays a little below it when one colour clips
HALO = 0.01  # of the field stop's edge, above which the camera sharpens
GRAIN = 1.3  # the same, of fine noise over coarse
UNSEEN_SHARPENING = 0.5  # in a soft, compressed picture, a gain of a half may show in neither
SAME_FIELD = 0.015  # relative difference of radius
# The standard uncertainty of the tone's exponent, relative. Cameras that claim sRGB have gammas of 2.0 to 2.4.
U_TONE = {"assumed": 0.053, "profile": 0.02, "option": 0.01}
# A lens or a flat field that was calibrated through the endoscope would correct away the faults that are sought.
OWN_OPTICS = (("lens", "flat"), Text("the optics are what is being measured", "光学系统本身是被测对象"))


@dataclass(frozen=True, eq=False)
class Frame:
    picture: Picture
    tone: Tone
    light: Light
    stop: FieldStop
    hints: Hints = NO_HINTS
    cores_per_px: float | None = None  # rows of a fibre bundle's cores, once they have been taken out of the light

    @classmethod
    def of(cls, picture: Picture, tone: Tone, hints: Hints = NO_HINTS) -> Self:
        if picture.codes.size > MAX_MEGAPIXELS * 10**6:
            raise Refusal(
                f"an endoscope's picture may have at most {MAX_MEGAPIXELS} megapixels. Crop it to the field.",
                f"内窥镜图片不得超过 {MAX_MEGAPIXELS * 100} 万像素，请裁剪至视场。",
            ).about(picture.source.name)
        with naming(picture.source.name), looking_at(picture, hints):
            return cls(picture, tone, *_light_and_stop(picture.codes, tone), hints)

    def descreened(self) -> Self:
        """Without the honeycomb of a fibre bundle, if it has one."""
        cores = core_frequency(self.light, self.stop.mask(self.light.shape))
        return replace(self, light=without_cores(self.light, cores), cores_per_px=cores) if cores else self

    @property
    def name(self) -> str:
        return self.picture.source.name

    @property
    def u_tone(self) -> float:
        return self.tone.u_power or U_TONE[self.tone.origin]

    @cached_property
    def is_sharpened(self) -> bool:
        if self.cores_per_px:  # they leave no plain edge or noise to tell by
            return False
        return self.stop.halo > HALO or fine_grain(self.picture.codes, self.stop.mask(self.light.shape, 4)) > GRAIN

    @property
    def sharpening(self) -> float:
        """How much to allow for, from 0 to 1. A camera of unknown tone may also sharpen too little for it to show."""
        faint = 0 if self.cores_per_px else self.stop.halo / HALO  # a halo too slight to warn of
        return 1 if self.is_sharpened else max(faint, UNSEEN_SHARPENING * (self.tone.origin == "assumed"))

    def refusal(self, en: str, zh: str, shapes: Iterable[Shape] = ()) -> Refusal:
        """Nothing was used, so all that was seen is drawn as left out."""
        return Refusal(en, zh).about(self.name).showing(self.view("annotated", map(left_out, shapes)))

    def clearance(self, points: ComplexPoints) -> Values:
        """How far inside the field each point lies, or -1 where the operator ruled it out."""
        return np.where(self.hints.allows(pairs(points)), self.stop.clearance(points), -1)

    def in_field(self, points: ComplexPoints | complex) -> ComplexPoints:
        """From the centre of the field, in its radii."""
        return np.asarray((points - self.stop.centre) / self.stop.radius)

    def is_clipped(self, discs: Iterable[tuple[complex, float]]) -> bool:
        codes = np.concatenate([pixels_near(self.picture.codes, centre, radius)[1] for centre, radius in discs])
        return bool(np.mean(codes >= CLIPPED * self.picture.white) > 0.02)

    def tone_warnings(self) -> list[Text]:
        if self.tone.origin != "assumed":
            return []
        return [
            Text(
                f"{self.name}: the camera's gamma is not known, and {self.tone.name} was assumed. "
                "The result depends on it: state the tone.",
                f"{self.name}：相机的伽马未知，已假定为 {self.tone.name}。结果与之有关，请指定灰度响应（tone）。",
            )
        ]

    def view(self, name: str, shapes: Iterable[Shape]) -> View:
        field = [] if self.stop.shape == "frame" else [outline(self.stop.outline[::3])]
        view, gain = (
            view_of(self.picture, self.hints, (*field, *shapes), name),
            self.picture.white // max(int(self.picture.codes.max()), 1),
        )
        return view.replace(pixels=self.picture.codes * gain) if gain > 1 else view  # too dark to check by eye


@remembered
def _light_and_stop(codes: Codes, tone: Tone) -> tuple[Light, FieldStop]:
    light = tone.light(codes)
    return light, find_field_stop(light)


def outline(points: ComplexPoints, label: str = "", verdict: Verdict = "measured", closed: bool = True) -> Shape:
    corners = tuple(map(tuple, pairs(points).astype(float).round(2).tolist()))
    return Shape(points=corners, label=label, verdict=verdict, closed=closed)


def left_out(shape: Shape) -> Shape:
    return shape.replace(role="left-out")


def circle(centre: complex, radius: float, label: str = "", verdict: Verdict = "measured") -> Shape:
    return outline(centre + radius * compass(int(np.clip(radius, 8, 48))), label, verdict)


def in_one_field(frames: Sequence[Frame]) -> list[Frame]:
    """The frames with the best view of their one field stop. A line that lies on a stop makes it small and ragged."""
    seen = [frame for frame in frames if frame.stop.shape != "frame"] or list(frames)
    best = max(seen, key=lambda frame: frame.stop.radius - 3 * frame.stop.u_radius)
    for frame in frames:
        ragged = min(np.hypot(frame.stop.u_radius, best.stop.u_radius) / best.stop.radius, SAME_FIELD)
        alike = abs(frame.stop.radius / best.stop.radius - 1) < SAME_FIELD + ragged
        if not (alike if frame in seen else frame.light.shape == best.light.shape):
            raise Refusal(
                f"{frame.name} and {best.name} contradict each other: their fields differ in size. "
                "Take all pictures with one camera and zoom, and with the edge of the field lit.",
                f"{frame.name} 与 {best.name} 相互矛盾：视场大小不同。请用同一相机、同一倍率拍摄，并照亮视场边缘。",
            )
    unexplained = [max(abs(frame.stop.radius - best.stop.radius) - 2 * frame.stop.u_radius, 0) for frame in seen]
    u_radius = float(np.sqrt(best.stop.u_radius**2 + np.mean(np.square(unexplained))))

    def stop_of(frame: Frame) -> FieldStop:
        # The field moves in the picture when the endoscope turns in its coupler.
        # A line that eats into one side of the stop moves it too, by about as much as it shrinks it.
        doubt = 3 * np.hypot(frame.stop.u_radius, best.stop.u_radius) + 1.5 * abs(frame.stop.radius - best.stop.radius)
        moved = frame in seen and abs(frame.stop.centre - best.stop.centre) > doubt
        return replace(frame.stop if moved else best.stop, radius=best.stop.radius, u_radius=u_radius)

    return [replace(frame, stop=stop_of(frame)) for frame in frames]
