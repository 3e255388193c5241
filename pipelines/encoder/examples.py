"""A blank job to fill in, and a simulated one to try."""

from ...datasets.files import SIMULATED
from ...datasets.tables import Column, write_table
from ...errors import Language
from ...standards.angles import write_angle
from ..blanks import blank_job
from .division import POLYGON, RUNS
from .keys import EncoderJob
from .readings import REPEATABILITY, REVERSAL

_BLANK = """
# class = 3
# absolute_zero = false
# resolution_arcsec = 0.1
# subdivision_period_arcsec = 60
# coupling = false
# drift_c_per_h = 0.3
# agreed_points = 12

[division]
method = "polygon"
readings = "division.csv"
# subdivision = ["at-peak.csv", "at-valley.csv"]
# limit_arcsec = 5
# closure_limit_arcsec = 1

[repeatability]
readings = "repeatability.csv"
# limit_arcsec = 1

[reversal]
# readings = "reversal.csv"
# limit_arcsec = 1

[zero]
# readings = []
# limit_arcsec = 1

[polygon]
# U_arcsec = 0.5

[turntable]
# error_pv_arcsec = 1

[autocollimator]
# error_pv_arcsec = 0.2
# arcsec_per_px = 0.25
# scale_U_percent = 0.5
# direction = "right"
# polarity = "bright"
# tone = "linear"
"""

_DEMO = f"""\
# Made by the {SIMULATED}: a class 3 encoder with a slightly eccentric disc.
kind = "encoder"
class = 3
absolute_zero = false
resolution_arcsec = 0.1
general = "pass"
temperature_c = 20.4
drift_c_per_h = 0.2

[division]
method = "polygon"
readings = "division.csv"

[repeatability]
readings = "repeatability.csv"

[reversal]
readings = "reversal.csv"

[polygon]
U_arcsec = 0.5

[autocollimator]
error_pv_arcsec = 0.2
arcsec_per_px = 0.25
tone = "srgb"

[certificate]
number = "DEMO-ENCODER"
"""


def blank_files(lang: Language) -> dict[str, bytes]:
    faces = [Column(str(face)) for face in range(1, 24)]
    return {
        "job.toml": blank_job(EncoderJob, "encoder", _BLANK, lang),
        "division.csv": write_table(POLYGON, lang=lang),
        "runs.csv": write_table([RUNS[0], *faces, RUNS[1]], [[run] for run in range(1, 24)], lang),
        "repeatability.csv": write_table(REPEATABILITY, lang=lang),
        "reversal.csv": write_table(REVERSAL, lang=lang),
    }


def demo_files() -> dict[str, bytes]:
    from ...datasets.autocollimator import CrossScene, EncoderBench
    from ...datasets.sensor import Sensor, encode

    bench = EncoderBench()
    faces = [*range(bench.faces), 0]
    pictures = {
        f"{number:02}.png": encode(CrossScene((160 + reading / 0.25, 120)).photograph(Sensor(), seed=number))
        for number, reading in enumerate([*bench.turn(seed=1), bench.turn(seed=2)[0]], 1)
    }
    rows = [
        (write_angle(bench.position(face)), write_angle(bench.polygon_angle(face)), name)
        for face, name in zip(faces, pictures, strict=True)
    ]
    first, second, back = ([f"{reading:.1f}" for reading in bench.turn(seed)] for seed in (3, 4, 5))
    return pictures | {
        "job.toml": _DEMO.encode(),
        "division.csv": write_table(POLYGON, rows),
        "repeatability.csv": write_table(REPEATABILITY, zip(first, second, strict=True)),
        "reversal.csv": write_table(REVERSAL, zip(second, back, strict=True)),
    }
