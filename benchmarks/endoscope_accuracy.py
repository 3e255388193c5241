"""Errors against U, over simulated endoscopes of many kinds. The bench is exact, so U is the pictures' own."""

import math
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from graticule import cli, run_job  # noqa: F401 (the commands enter the endoscope in the registry)
from graticule.datasets import endoscope_targets as targets
from graticule.datasets.endoscope import Beam, Endoscope, Pose
from graticule.datasets.sensor import Sensor, encode

ENDOSCOPES = 20
JOB = """
kind = "endoscope"
tone = "srgb"
distance_mpe_mm = 0.005
{}
"""
RINGS = """
[rings]
diameters_mm = [10, 20, 30, 40, 50, 60]
stage_deg = 30
stage_mpe_deg = 0.01
increasing = "up"
frames = [{{ image = "0.jpg", distance_mm = {} }}, {{ image = "1.jpg", distance_mm = {} }}]
[lighting]
uniform = "2.jpg"
lit = "3.jpg"
"""
DOTS = 'pupil_distance_mm = {}\n[distortion]\nframes = [{{ image = "0.jpg", distance_mm = {} }}]'


def run(keys, pictures):
    with tempfile.TemporaryDirectory() as folder:
        for number, codes in enumerate(pictures):
            Path(folder, f"{number}.jpg").write_bytes(encode(codes, "JPEG"))
        Path(folder, "job.toml").write_text(JOB.format(keys))
        return run_job(folder)


def trial(random):
    """Items and their true values."""
    scope = Endoscope(
        field_deg=random.uniform(50, 120),
        pupil_mm=random.uniform(1, 6),
        projection=random.uniform(-1, 0.8),
        moustache=random.uniform(-0.02, 0.02),
        vignetting=random.uniform(0.1, 0.6),
        blur_px=random.uniform(0.6, 1.6),
        sensor=Sensor(blur_px=0, noise=random.uniform(0.004, 0.02)),
    )
    skew, offset, beam = random.uniform(-4, 4), complex(*random.uniform(-2, 2, 2)), Beam(5, random.uniform(0.05, 0.3))
    heights_mm = (random.uniform(15, 19), random.uniform(26, 33), random.uniform(25.5, 28))
    near, far, dots = (height / math.tan(scope.half_field) - scope.pupil_mm for height in heights_mm)
    rings = [
        scope.photograph(targets.rings(range(10, 70, 10)), scope.on_rail(mm, 1j * skew, offset)) for mm in (near, far)
    ]
    first = run(RINGS.format(near, far), [*rings, scope.flat_field(seed=1), scope.flat_field(beam)])
    four = scope.photograph(targets.four_dots(), Pose(dots, offset / 4, skew / 2, random.uniform(0, 90)))
    second = run(DOTS.format(scope.pupil_mm, dots), [four])
    edge = 0.9 * scope.half_field
    return [
        (first.item("pupil_field"), scope.field_deg),
        (first.item("pupil_distance"), scope.pupil_mm),
        (first.item("direction"), 30 + skew),
        (first.item("edge_uniformity"), 100 * beam.lopsided * scope.image_radius(edge)),
        (first.item("illumination_efficacy"), math.cos(edge)),
        *zip((second.item("distortion"), second.item("radial_distortion")), scope.distortions_percent(), strict=True),
    ]


def main():
    found = defaultdict(list)
    for seed in range(ENDOSCOPES):
        for item, truth in trial(np.random.default_rng(seed)):
            found[f"{item.id} {item.unit}"].append((abs(item.value - truth), item.U))
    print(f"{ENDOSCOPES} simulated endoscopes (at least 95 % should lie within U):")
    for name, pairs in found.items():
        errors, U = np.array(pairs).T
        shown = f"error: median {np.median(errors):.3f}, worst {errors.max():.3f}  median U {np.median(U):.3f}"
        print(f"  {name:24} {shown}  within U {np.mean(errors <= U):.0%}")


if __name__ == "__main__":
    main()
