"""A dense grid beside discorpy."""

import sys
import time
import warnings

import numpy as np

from graticule.datasets.images import load_picture
from graticule.datasets.simulated import endoscope_targets as targets
from graticule.datasets.simulated.endoscope import Endoscope, Pose
from graticule.pipelines.endoscope.measure import measure_dots


def dense_grid():
    """About 4400 dots that fill a 1280 × 800 frame, with the mild distortion that discorpy is made for."""
    scope = Endoscope(field_deg=24, projection=0, vignetting=0.3, size_px=(1280, 800), radius_px=780)
    return scope.photograph(targets.dot_grid(0.42), Pose(100, turn_deg=0.5))


def with_graticule(codes):
    result = measure_dots(codes)
    return result.item("dots").value, result.item("residual").value


def with_discorpy(codes):
    """The basic recipe of its documentation, with five coefficients."""
    from discorpy.post import postprocessing as post
    from discorpy.prep import preprocessing as prep
    from discorpy.proc import processing as proc

    binary = prep.binarization(codes.astype(np.float32))
    size, pitch = prep.calc_size_distance(binary)
    binary = prep.select_dots_based_ratio(prep.select_dots_based_size(binary, size))
    row_slope, column_slope = prep.calc_hor_slope(binary), prep.calc_ver_slope(binary)
    rows = prep.remove_residual_dots_hor(prep.group_dots_hor_lines(binary, row_slope, pitch), row_slope)
    columns = prep.remove_residual_dots_ver(prep.group_dots_ver_lines(binary, column_slope, pitch), column_slope)
    centre = proc.find_cod_coarse(rows, columns)
    model = (*centre, proc.calc_coef_backward(rows, columns, *centre, 5))
    misses = [
        post.calc_residual_hor(post.unwarp_line_backward(rows, *model), *centre)[:, 1],
        post.calc_residual_ver(post.unwarp_line_backward(columns, *model), *centre)[:, 1],
    ]
    return sum(map(len, rows)), float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))


def best_time(method, codes):
    """The best of three, in CPU seconds, which leaves imports out."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            dots, residual = method(codes)
        seconds.append(time.process_time() - start)
    print(f"  {method.__name__[5:]:10} {dots:5.0f} dots  residual {residual:.3f} px  {min(seconds):.2f} s")
    return min(seconds)


def main(picture=None):
    codes = load_picture(picture).codes if picture else dense_grid()
    print("Dense grid:")
    own = best_time(with_graticule, codes)
    try:
        print(f"  graticule takes {own / best_time(with_discorpy, codes):.3f} of discorpy's time (at most 0.1)")
    except ImportError:
        print("  discorpy is not installed, so there is no baseline")


if __name__ == "__main__":
    main(*sys.argv[1:])
