"""A line scale's job of five microscope frames, and a stage micrometer."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from graticule import run_job

from .eyepiece import EyepieceCamera, drawn_optics, usual_or_worse
from .micrometer import micrometer_readings
from .trials import Draw, Reading, Trial, outcome

SHARES = np.linspace(0, 1, 5)  # of the scale's length, at which the frames are taken
ALPHA, ALPHA_U = 11.5e-6, 0.03e-6
RAIL_GAP_UM = 200


@dataclass(frozen=True)
class Scale:
    """The truth, with one entry for each line, in µm and minutes of arc."""

    length_mm: int
    deviations: np.ndarray
    widths: np.ndarray
    tapers: np.ndarray  # from one end of a line to the other
    lengths: np.ndarray
    leans: np.ndarray
    bend: np.ndarray
    rail_width: float

    @classmethod
    def drawn(cls, random, near_limit):
        """Near a limit, every quantity lies within about 15 % of its tolerance from it, on either side."""

        def extreme(limit):
            return limit * (random.uniform(0.85, 1.15) if near_limit else random.uniform(0.05, 0.6))

        def up_to(largest):
            shares = random.uniform(-1, 1, len(SHARES))
            return largest * shares / np.abs(shares).max()

        spread, rail_width = random.uniform(0, 1, len(SHARES)), random.uniform(6, 9)
        bend = random.choice([-1, 1]) * 4 * SHARES * (1 - SHARES) + random.normal(0, 0.2, len(SHARES))
        bend -= np.interp(SHARES, (0, 1), bend[[0, -1]])
        return cls(
            length_mm=int(random.choice([100, 200, 500, 1000])),
            deviations=np.append(0, random.normal(0, 1, len(SHARES) - 1)),
            widths=8 + random.choice([-1, 1]) * extreme(2) + extreme(1) * (spread - spread.mean()) / np.ptp(spread),
            tapers=up_to(extreme(1)),
            lengths=(random.uniform(995, 1008) if near_limit else random.uniform(1050, 1150)) + up_to(3),
            leans=up_to(extreme(3)),
            bend=bend / np.ptp(bend) * extreme(min(15, 2 * rail_width)),
            rail_width=rail_width,
        )

    def truths(self):
        """By item: the quantity, its unit, its true value and its limits."""
        lines = (SHARES * self.length_mm).astype(int)
        return {
            **{f"width/{n}": ("width", "µm", w, (6, 10)) for n, w in zip(lines, self.widths, strict=True)},
            "width_spread": ("spread of widths", "µm", np.ptp(self.widths), (None, 1)),
            "width_uniformity": ("uniformity", "µm", np.abs(self.tapers).max(), (None, 1)),
            "line_length": ("length", "mm", self.lengths.min() / 1000, (1, None)),
            "perpendicularity": ("perpendicularity", "′", np.abs(self.leans).max(), (None, 3)),
            "straightness": ("straightness", "µm", np.ptp(self.bend), (None, min(15, 2 * self.rail_width))),
            **{
                f"deviation/{line}": ("deviation", "µm", deviation, (None, None))
                for line, deviation in zip(lines[1:], self.deviations[1:], strict=True)
            },
        }


def trial(seed):
    draw = Draw(seed)
    random = draw.random()
    scale = Scale.drawn(random, draw.near_limit)
    with tempfile.TemporaryDirectory() as name:
        conditions = _write_job(Path(name), scale, random, draw.advised)
        items, refusal = outcome(lambda: run_job(name))
        slide_readings, slide_refusal, slide = micrometer_readings(draw, random, Path(name))
    readings = [
        Reading(quantity, unit, truth, items.get(item_id), limits)
        for item_id, (quantity, unit, truth, limits) in scale.truths().items()
    ]
    return Trial(draw, readings + slide_readings, refusal + slide_refusal, {**conditions, "micrometer": slide})


def _write_job(folder, scale, random, advised):
    """Every reference is wrong by an error drawn from the distribution that the job's defaults state."""
    pixel_um = usual_or_worse(random, advised, random.uniform(0.6, scale.widths.min() / 6), 1, 2)
    turn = random.normal(0, 1) if random.random() < 0.8 else random.uniform(-8, 8)
    height = round(1250 / pixel_um)
    camera = EyepieceCamera.drawn(
        random, (round(random.uniform(240, 400) + height * abs(np.radians(turn))), height), advised
    )
    optics, dark_field = drawn_optics(random, advised), random.random() < 0.3
    warmer = random.uniform(-0.3, 0.3) if random.random() < 0.3 else 0
    growth = random.normal(ALPHA, ALPHA_U / 3) * warmer
    sideways = scale.bend + random.uniform(-0.5, 0.5) * 4 * SHARES * (1 - SHARES) + random.uniform(-10, 10) * SHARES
    rows, plane = ["image,line_mm,stage_mm"], camera.axes(turn)
    for index, line_mm in enumerate((SHARES * scale.length_mm).astype(int)):
        stop_um = random.uniform(-20, 20)
        focused = replace(optics, defocus=optics.defocus * random.uniform(0.5, 1))
        ink = _graduation(scale, index, plane, (stop_um, sideways[index]), pixel_um, focused)
        picture = camera.photograph(0.06 + 0.94 * ink if dark_field else 1 - 0.88 * ink, random)
        (folder / f"{line_mm}{camera.suffix}").write_bytes(picture)
        stage_um = (1000 * line_mm + scale.deviations[index]) * (1 + growth) - stop_um
        stage_um += random.normal(0, (0.02 + 0.07 * line_mm / 1000) / 2) if line_mm else 0
        rows.append(f"{line_mm}{camera.suffix},{line_mm},{stage_um / 1000:.6f}")
    keys = {"frames": "'frames.csv'", "pixel_um": f"{pixel_um * random.normal(1, 0.001):.6f}"}
    if advised or random.random() < 0.5:
        keys["tone"] = f"'{camera.tone}'"
    if abs(camera.distortion) > 0.002:  # `measure lines` then reports the pitch's variation in its U
        keys["pixel_U_percent"] = f"{np.hypot(0.2, 180 * camera.distortion):.2f}"
    if warmer:
        keys["scale_c"] = f"{random.normal(20 + warmer, 0.02 / 3):.4f}"
    top = f"kind = 'line-scale'\ngrade = 1\nlength_mm = {scale.length_mm}\n"
    top += f"expansion_per_c = {ALPHA}\nexpansion_U_per_c = {ALPHA_U}\n[microscope]\n"
    (folder / "job.toml").write_text(top + "\n".join(f"{key} = {value}" for key, value in keys.items()))
    (folder / "frames.csv").write_text("\n".join(rows))
    return {**keys, "turn": turn, "dark field": dark_field, "camera": camera, "optics": optics}


def _graduation(scale, index, plane, place_um, pixel_um, optics):
    """The share of each pixel that is ruled."""
    along, across = (axis - float(place / pixel_um) for axis, place in zip(plane, place_um, strict=True))
    width, taper, length = (float(each[index] / pixel_um) for each in (scale.widths, scale.tapers, scale.lengths))
    along = along + across * float(np.radians(scale.leans[index] / 60))
    line = optics.band(along, width + taper / length * across) * optics.band(across, length)
    rails = optics.band(np.abs(across) - float(RAIL_GAP_UM / 2 / pixel_um), float(scale.rail_width / pixel_um))
    return line + rails - line * rails
