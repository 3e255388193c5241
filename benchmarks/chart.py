"""A 12 MP photo of a chart: in this process against its decode, and as a whole command (docs/speed.md)."""

import tempfile
import timeit
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from _timing import in_turn, row, timed

from graticule import measure_chart
from graticule.datasets.simulated.camera import Camera
from graticule.datasets.simulated.eye_chart import ChartScene
from graticule.datasets.simulated.sensor import Sensor, encode
from graticule.pipelines.eye_chart.demo import demo_files
from graticule.pipelines.processes import keep_memory

ROUNDS = 40


def grainy_photo(times=1):
    """The demo's scene, with so many times its pixels each way, and the grain that makes a phone's file 3 to 4 MB."""
    camera = Camera((3024 * times, 4032 * times), 4.2 * times, yaw_deg=12, pitch_deg=-5, roll_deg=2, barrel=0.02)
    sensor = Sensor(noise=0.025, contrast=0.2, sharpening=0.3)
    codes = ChartScene(scale=1.006, spread_mm=0.02, seed=1).photograph(camera, sensor)
    return encode(codes, "JPEG", round(camera.focal_35mm))


def seconds_of(call, *arguments, **keywords):
    return partial(timeit.timeit, partial(call, *arguments, **keywords), "import gc; gc.enable()", number=1)


def in_process(grainy, smooth):
    """From the file to the result, on one thread."""
    keep_memory()  # as the command and a batch's workers do
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    large, small = (seconds_of(measure_chart, path, marker_mm=50) for path in (grainy, smooth))
    decode = seconds_of(cv2.imdecode, np.fromfile(grainy, np.uint8), cv2.IMREAD_GRAYSCALE)
    large_mb, small_mb = (f"{path.stat().st_size / 1e6:.1f} MB" for path in (grainy, smooth))
    row(f"a 12 MP photo of {large_mb} / its grey decode", *in_turn(large, decode, ROUNDS), "at most 5")
    row(f"one of {small_mb} / the one of {large_mb}", *in_turn(small, large, ROUNDS), "at most 1")
    cv2.setNumThreads(threads)


def main():
    with tempfile.TemporaryDirectory() as folder:
        grainy, smooth = Path(folder, "grainy.jpg"), Path(folder, "photo.jpg")
        grainy.write_bytes(grainy_photo())
        smooth.write_bytes(demo_files()["photo.jpg"])
        in_process(grainy, smooth)
        decode = timed("-c", "import cv2, sys; cv2.imread(sys.argv[1], cv2.IMREAD_GRAYSCALE)", smooth)
        whole = timed("-m", "graticule", "chart", smooth, "--marker-size", 50)
    row("the whole command / Python only decoding: time", whole[0], decode[0], "at most 2 s")
    row("the whole command / Python only decoding: memory", whole[1], decode[1], "at most 600 MB", "MB")
