"""An autocollimator's cross-hair in one picture. Its place has no limit of its own."""

import numpy as np

from graticule import measure_crosshair

from .eyepiece import EyepieceCamera, drawn_optics
from .trials import Draw, Reading, Trial, measured_file, outcome

SIZE = (320, 240)


def trial(seed):
    draw = Draw(seed)
    random = draw.random()
    camera, optics = EyepieceCamera.drawn(random, SIZE, draw.advised), drawn_optics(random, draw.advised)
    cross = {
        "centre": random.uniform(-0.25, 0.25, 2) * SIZE,
        "width": random.uniform(1.5, 10),
        "arm": random.choice([random.uniform(60, 100), 999]),
        "roll": random.normal(0, 0.5) if draw.advised else random.uniform(-44, 44),
        "dark": random.random() < 0.5,
        "contrast": random.uniform(0.4, 0.95),
        "ghost": 0 if draw.advised or random.random() < 0.6 else random.uniform(0.03, 0.2),
        "ghost_shift": random.uniform(-12, 12, 2),
    }
    tone = camera.tone if random.random() < 0.5 else None
    picture = camera.photograph(_scene(camera, optics, **cross), random)
    items, refusal = outcome(lambda: measured_file(measure_crosshair, picture, f"cross{camera.suffix}", tone=tone))
    x, y = cross["centre"] + (np.array(SIZE) - 1) / 2
    readings = [Reading("centre", "px", x, items.get("x")), Reading("centre", "px", y, items.get("y"))]
    readings.append(Reading("roll", "°", cross["roll"], items.get("roll")))
    return Trial(draw, readings, refusal, {**cross, "stated tone": tone, "camera": camera, "optics": optics})


def _scene(camera, optics, centre, width, arm, roll, dark, contrast, ghost, ghost_shift):
    def cover(place):
        across, down = camera.axes(roll, camera.undistorted(*place))
        narrow, long = ([optics.band(axis, size) for axis in (across, down)] for size in (width, 2 * float(arm)))
        return narrow[0] * long[1] + narrow[1] * long[0] - narrow[0] * narrow[1]

    seen = contrast * ((1 - ghost) * cover(centre) + (ghost and ghost * cover(centre + ghost_shift)))
    return 1 - seen if dark else 1 - contrast + seen
