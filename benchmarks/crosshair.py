"""How near the cross-hair's centre comes to the truth, whether its U covers that, and how long a picture takes."""

import time

import numpy as np

from graticule import Refusal
from graticule.datasets.autocollimator import CrossScene
from graticule.datasets.sensor import Sensor
from graticule.pipelines.encoder.crosshair import measure_crosshair

SCENES = 50


def draw(random):
    """A 320 × 240 scene of either polarity, from clean to dim, dusty and unevenly lit."""
    arms = random.choice([80, 999])
    scene = CrossScene(
        centre=(random.uniform(100, 220), random.uniform(90, 150)),
        width_px=random.uniform(1.5, 10),
        arms_px=(arms, arms),
        roll_deg=random.choice([0, random.uniform(-45, 45)]),
        dark=random.random() < 0.5,
        contrast=random.uniform(0.4, 0.95),
        vignetting=random.choice([0, 1]),
        dust=random.choice([0, 8]),
        hot_pixels=random.choice([0, 20]),
    )
    return scene, Sensor(blur_px=random.uniform(0.7, 2.5), noise=random.choice([0.005, 0.015, 0.04]))


def centroid(codes, dark):
    """The baseline: the centroid of a thresholded picture."""
    middle = np.mean(np.percentile(codes, [1, 99]))
    y, x = np.nonzero(codes < middle if dark else codes > middle)
    return x.mean(), y.mean()


def main():
    random = np.random.default_rng(0)
    errors, U, baseline, seconds = [], [], [], []
    for seed in range(SCENES):
        scene, sensor = draw(random)
        codes = scene.photograph(sensor, seed)
        start = time.process_time()
        try:
            x, y = measure_crosshair(codes, tone="srgb").items[:2]
        except Refusal:
            continue
        seconds.append(time.process_time() - start)
        errors += list(np.abs(np.subtract((x.value, y.value), scene.centre)))
        baseline += list(np.abs(np.subtract(centroid(codes, scene.dark), scene.centre)))
        U += [x.U, y.U]
    print(f"cross-hair: {len(seconds)} of {SCENES} scenes measured, {np.median(seconds):.2f} CPU s each")
    print(f"  median error {np.median(errors):.3f} px (baseline, a thresholded centroid: {np.median(baseline):.1f} px)")
    print(f"  largest error {max(errors):.2f} px, median U {np.median(U):.3f} px")
    print(f"  errors within U: {np.mean(np.less(errors, U)):.0%} (baseline, k = 2: 95%)")


if __name__ == "__main__":
    main()
