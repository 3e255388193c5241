"""Edge uniformity and the three efficacies, from flat fields (7.4, 7.5).

A picture of the lit screen is the illuminance times what the optics pass. A picture of a uniform source is what the
optics pass. So their ratio is the illuminance alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import cv2
import numpy as np

from ....errors import Refusal, Text, join
from ....standards.decision import Measured, rectangular
from ....standards.endoscope import draft as standard
from ....standards.results import Item, Listing, Plot, Series
from ....standards.rounding import rounded
from ....vision.arrays import ComplexPoints, Values
from ....vision.bars.gratings import pixels_near
from ....vision.fitting import robust_spread
from ....vision.light import median
from ....vision.memory import remembered
from ....vision.rays import compass, in_frame, reduce
from ..findings import Findings
from ..job import Lighting
from .frames import Frame, circle, in_one_field
from .geometry import Geometry

SPOT = 0.025  # the radius of each place that is read, in radii of the field
RIM = 0.95
U_PLACE = 0.015  # how far from 0.9 of the radius lenses put 0.9 of the angle
WIDEST_EDGE = standard.EDGE * math.radians(standard.WIDEST_FIELD_DEG / 2)
BLACK = Text("black level", "暗电平")
PLACE = Text("place in the field", "测量点位置")
ANGLE = Text("field angle", "视场角")
GLARE = Text("veiling glare", "杂光")
SCREEN = Text("tilt of the screen", "屏的倾斜")
NO_ANGLE = Text(
    "it needs the pupil field angle. Add pictures of the rings, or readings of that angle.",
    "需要入瞳视场角。请补充同心圆图片或该角的读数。",
)


@dataclass(frozen=True)
class Setup:
    """Where and how the pictures are read. Each field has an uncertainty, whose effect is found by changing it."""

    radius: float
    angle: float
    power: float = 1  # of the tone
    black: float = 1  # the share of the light outside the field that is taken off
    glare: float = 0  # the same of the field's mean light


def lighting(
    uniform: Sequence[Frame],
    lit: Sequence[Frame],
    settings: Lighting,
    field: Measured | None,
    geometry: Geometry | None,
) -> Findings:
    found = Findings(statements=[_convention(settings)])
    setup, changes = _setup(field, geometry, max(frame.u_tone for frame in (*uniform, *lit)))
    changes[GLARE] = replace(setup, glare=rectangular(settings.most_glare_percent / 100))
    repeats, fills = [], []
    for number in range(max(len(uniform), len(lit))):
        frames = _pair(uniform[number % len(uniform)], lit[number] if lit else None)
        spots = _spots(frames[0], setup.radius)
        found.warnings += [warning for frame in frames for warning in frame.tone_warnings()]
        shapes = [circle(at, SPOT * frames[0].stop.radius, f"E{n}") for n, at in enumerate(spots)]
        found.views.append(frames[-1].view(f"lighting-{number + 1}", shapes))
        advice = _fault(frames, spots, setup)
        repeats.append(_values(frames, setup, changes, settings, field is not None, advice))
        if lit and not advice:
            fills.append(_rim_percent(frames, setup))
            found.tables.append(_table(frames, setup, number + 1))
            found.plots += [] if found.plots else [_plot(frames, setup)]
    found.add_means(repeats)
    if fills:
        found.items.append(_filled(min(fills), settings.least_fill_percent, field is not None))
    return found


def _setup(field: Measured | None, geometry: Geometry | None, u_tone: float) -> tuple[Setup, dict[str, Setup]]:
    """The setup, and the same with each part of it off by its standard uncertainty."""
    angle, u_angle = (
        standard.EDGE * math.radians(full / 2) for full in ((field.value, field.U / field.k) if field else (0, 0))
    )
    radius, u_radius = standard.EDGE, U_PLACE
    if geometry:
        place = geometry.measure(
            lambda model, edge: float(model.lens.radius(standard.EDGE * geometry.half_field(model, edge)))
        )
        radius, u_radius = place.value, place.U / place.k
    setup = Setup(radius, angle)
    return setup, {
        PLACE: replace(setup, radius=radius - u_radius),
        ANGLE: replace(setup, angle=angle + u_angle),
        "tone": replace(setup, power=1 + u_tone),
        BLACK: replace(setup, black=0.5),
    }


def _pair(uniform: Frame, lit: Frame | None) -> list[Frame]:
    """The uniform source shows the stop, which the endoscope's own light may not reach."""
    require_flat(uniform)
    if lit is None:
        return [uniform]
    names = join([uniform.name, lit.name], " and ", " 与 ")
    if lit.picture.source.sha256 == uniform.picture.source.sha256:
        raise Refusal(f"{names} are the same picture. Take one of each kind.", f"{names.zh} 是同一幅图片，请分别拍摄。")
    sharp = lit.stop.shape == uniform.stop.shape == "round" and lit.stop.blur < 2 * uniform.stop.blur
    moved = abs(lit.stop.centre - uniform.stop.centre) + lit.stop.radius - uniform.stop.radius - lit.stop.u_radius
    if lit.light.shape != uniform.light.shape or (sharp and moved > 0.015 * uniform.stop.radius):
        raise Refusal(
            f"{names} contradict each other: the field has moved. Take both without touching the camera.",
            f"{names.zh} 相互矛盾：视场位置或大小不同。拍摄两图之间请勿触动相机。",
        )
    if sharp:
        in_one_field([uniform, lit])
    require_flat(lit := replace(lit, stop=uniform.stop))
    return [uniform, lit]


def require_flat(frame: Frame) -> None:
    small, factor = reduce(frame.light, 240)
    inside = frame.stop.mask(small.shape, 0.08 * frame.stop.radius, factor)
    ground = cv2.medianBlur(small, 5)
    level = float(np.percentile(ground[inside], 90))
    detail = np.abs(small - cv2.GaussianBlur(ground, (0, 0), 1.5))[inside]
    if level < 0.02 or np.mean(detail > 0.06 * level + min(2 * robust_spread(detail), 0.1 * level)) > 0.01:
        raise frame.refusal(
            "this is no flat field: it is dark or shows a pattern. Fill the field with a plain, well lit surface.",
            "这不是平场图像：过暗或含有图案。请使明亮的无图案表面充满视场。",
        )


def _spots(frame: Frame, radius: float) -> ComplexPoints:
    """The centre, then four places on the axes; on the diagonals where the frame cuts those off."""
    stop, (rows, columns) = frame.stop, frame.light.shape
    diagonal = complex(columns, rows) / math.hypot(columns, rows)
    for ways in (stop.quarters(), np.array([diagonal, -diagonal.conjugate(), -diagonal, diagonal.conjugate()])):
        reach = stop.radius if stop.shape == "round" else stop.clearance(stop.centre + ways) + 1
        spots = stop.centre + radius * reach * ways
        if in_frame(frame.light.shape, spots, SPOT * stop.radius / 2).all():
            return np.append(stop.centre, spots)
    raise frame.refusal("90 % of the field lies outside the picture. Zoom out.", "90 % 视场处在图片之外，请缩小倍率。")


@remembered
def _levels(frame: Frame, spots: ComplexPoints, setup: Setup) -> tuple[Values, Values]:
    """The light at each spot, and its relative standard uncertainty."""
    small, factor = reduce(frame.light, 120)
    outside = small[~frame.stop.mask(small.shape, -0.08 * frame.stop.radius, factor)]
    black = median(outside) if outside.size > 0.02 * small.size else 0
    pixels = [pixels_near(frame.light, spot, max(SPOT * frame.stop.radius, 2))[1] for spot in spots]
    # The mean of the middle half, for dust and hot pixels. Compression ties about four pixels together.
    levels = np.array([np.sort(own)[len(own) // 4 : len(own) - len(own) // 4].mean() for own in pixels])
    noise = np.array([(own[1:] - own[:-1]).std() * math.sqrt(2 / len(own)) for own in pixels])
    veil = setup.glare * small[frame.stop.mask(small.shape, 0, factor)].mean() if setup.glare else 0
    levels = np.maximum(levels**setup.power - setup.black * black**setup.power - veil, 1e-6)
    return levels, np.minimum(noise / levels, 1)


def _illuminance(frames: Sequence[Frame], spots: ComplexPoints, setup: Setup) -> Values:
    """Relative to the first spot."""
    passed, seen = (_levels(frame, spots, setup)[0] for frame in frames)
    return np.asarray(seen / passed / (seen[0] / passed[0]))


def _quantities(frames: Sequence[Frame], setup: Setup, settings: Lighting) -> dict[str, float]:
    spots, cosine = _spots(frames[0], setup.radius), math.cos(setup.angle)
    passed = _levels(frames[0], spots, setup)[0]
    imaging = float(passed[1:].mean() / passed[0] / cosine**settings.imaging_cosine_power)
    if len(frames) == 1:
        return {"imaging_efficacy": imaging}
    edge = _illuminance(frames, spots, setup)[1:]
    illumination = float(edge.mean() / cosine**settings.illumination_cosine_power)
    return {
        "edge_uniformity": float(standard.edge_uniformity([Decimal(level) for level in edge])),
        "illumination_efficacy": illumination,
        "imaging_efficacy": imaging,
        "overall_efficacy": illumination * imaging,
    }


def _values(
    frames: Sequence[Frame],
    setup: Setup,
    changes: dict[str, Setup],
    settings: Lighting,
    angled: bool,
    advice: Text | None,
) -> dict[str, Measured | Text]:
    central = _quantities(frames, setup, settings)
    changed = {name: _quantities(frames, other, settings) for name, other in changes.items()}
    noise = float(np.linalg.norm([_levels(frame, _spots(frame, setup.radius), setup)[1].mean() for frame in frames]))
    source = rectangular(standard.SOURCE_UNEVEN_PERCENT / 200)
    powers = {
        "illumination_efficacy": settings.illumination_cosine_power,
        "imaging_efficacy": settings.imaging_cosine_power,
    }
    powers["overall_efficacy"] = sum(powers.values())
    values: dict[str, Measured | Text] = {}
    for name, value in central.items():
        # Half the difference of two spots; or the mean of four over one.
        gain = 100 / math.sqrt(2) if name == "edge_uniformity" else value * math.sqrt(1.25)
        budget = {part: other[name] - value for part, other in changed.items()}
        if name == "edge_uniformity":  # a screen's illuminance goes as the cube of the cosine of incidence
            tilt = math.radians(rectangular(settings.screen_mpe_deg))
            budget[SCREEN] = 100 * 3 * math.tan(setup.angle or WIDEST_EDGE) * tilt
        measured = Measured.of(value, budget | {"scatter": gain * noise, "reference": gain * source})
        values[name] = advice or (NO_ANGLE if powers.get(name) and not angled else measured)
    return values


def _fault(frames: Sequence[Frame], spots: ComplexPoints, setup: Setup) -> Text | None:
    for frame in frames:
        if frame.is_clipped((spot, SPOT * frame.stop.radius) for spot in spots):
            return Text(f"{frame.name} is clipped. Lower the exposure.", f"{frame.name} 过曝，请降低曝光。")
    if len(frames) == 2 and _illuminance(frames, spots, setup)[1:].mean() > 1.05:
        return Text(
            "the screen seems brighter at the edge than at the centre. Check that uniform and lit are not swapped.",
            "屏的边缘比中心还亮。请检查 uniform 与 lit 是否填反。",
        )
    return None


def _around(frames: Sequence[Frame], radius: float, setup: Setup) -> tuple[Values, Values]:
    """Directions in degrees, anticlockwise from the right, and the illuminance in each that is in the picture."""
    stop, ways = frames[0].stop, compass(72).conj()
    spots = stop.centre + radius * ways * (stop.radius if stop.shape == "round" else stop.clearance(stop.centre + ways))
    seen = in_frame(frames[0].light.shape, spots)
    return np.arange(0, 360, 5)[seen], 100 * _illuminance(frames, np.append(stop.centre, spots[seen]), setup)[1:]


def _rim_percent(frames: Sequence[Frame], setup: Setup) -> float:
    """The dimmest part of the rim, against a Lambertian source. A notch in the stop is dark too, but narrow."""
    return float(np.percentile(_around(frames, RIM, setup)[1], 8) / math.cos(setup.angle * RIM / standard.EDGE) ** 4)


def _filled(percent: float, least: float, angled: bool) -> Item:
    if percent < least and not angled:  # a wide field has little light at its rim from any source
        return standard.unknown("light_fills_field", NO_ANGLE)
    note = Text("least illuminance at the rim, against a Lambertian source's", "视场边缘最低照度与余弦辐射体之比")
    item = standard.item_of("light_fills_field", Measured(value=round(percent, 1)))
    return item.replace(unit="%", limits=(least, None), note=note, verdict="pass" if percent >= least else "fail")


def _table(frames: Sequence[Frame], setup: Setup, number: int) -> Listing:
    levels = _illuminance(frames, _spots(frames[0], setup.radius), setup)
    return Listing(
        name=f"illuminance-{number}",
        title=join([Text("Illuminance, % of the centre's", "相对照度，中心的 %"), frames[1].name], ": ", "："),
        headers=("E1", "E2", "E3", "E4"),
        rows=(tuple(rounded(100 * level, 1) for level in levels[1:]),),
    )


def _plot(frames: Sequence[Frame], setup: Setup) -> Plot:
    degrees, levels = _around(frames, setup.radius, setup)
    return Plot(
        name="illuminance",
        title=Text("Illuminance at 90 % of the field angle", "90 % 视场角处的照度"),
        x_label=Text("Direction, anticlockwise from the right, °", "方位（自右侧起逆时针），°"),
        y_label=Text("% of the centre's", "中心照度的 %"),
        series=(Series(x=tuple(degrees), y=tuple(levels)),),
    )


def _convention(settings: Lighting) -> Text:
    first, second = f"{settings.illumination_cosine_power:g}", f"{settings.imaging_cosine_power:g}"
    return Text(
        "Efficacies are edge over centre, at 90 % of the pupil field angle, divided by a power of that angle's cosine: "
        f"{first} for illumination on a flat screen, and {second} for imaging of a uniform source.",
        "光效取入瞳视场角 90 % 处与中心之比，再除以该角余弦的幂："
        f"照明（平面屏）为 {first} 次方，成像（均匀光源）为 {second} 次方。",
    )
