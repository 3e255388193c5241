"""A phoropter's blank job, and a simulated one."""

import random
from decimal import Decimal

from ...datasets.files import SIMULATED
from ...datasets.tables import write_table
from ...errors import Language
from ...standards.jjg1097_phoropter import COUNTED, Quantity, Setting, dioptres
from ...standards.jjg1097_points import usual_settings
from ..blanks import blank_job
from .job import PhoropterJob
from .readings import COLUMNS

_KEYS = """
# verification = "subsequent"
readings = "readings.csv"
# chart = "chart/job.toml"

# [reference_plane]
# sphere = 15.00
# left = 15.00
# right = 15.00
# left_prism = 0.00
# right_prism = 0.00

# [range]
# sphere = [-19, 16.75]
# cylinder = [-6, 0]
# step = 0.25
# axis_deg = [0, 180]
# axis_step_deg = 5

[bench]
# focal_length_mm = 100
# power_U = 0.08
"""
_DEMO = f"""\
# Made by the {SIMULATED}.
kind = "phoropter"
verification = "subsequent"
general = "pass"
temperature_c = 22.4
humidity_percent = 47
readings = "readings.csv"

[reference_plane]
left = 15.01
right = 14.98
left_prism = 0.02
right_prism = 0.03

[range]
sphere = [-19, 16.75]
cylinder = [-6, 0]
step = 0.25
axis_deg = [0, 180]
axis_step_deg = 5

[certificate]
number = "DEMO-PHOROPTER"
"""


def blank_files(lang: Language) -> dict[str, bytes]:
    rows = [[*_nominals(setting, lang), "", "", "", ""] for setting in usual_settings()]
    return {
        "job.toml": blank_job(PhoropterJob, "phoropter", _KEYS, lang),
        "readings.csv": write_table(COLUMNS, rows, lang),
    }


def demo_files() -> dict[str, bytes]:
    """A sound phoropter with a few lenses out."""
    chance = random.Random(1097)
    measured: tuple[Quantity, ...] = ("sphere", "cylinder", "axis", "centre")
    rows = [
        [*_nominals(setting, "en"), *(_simulated(setting, quantity, chance) for quantity in measured)]
        for setting in usual_settings()
    ]
    return {"job.toml": _DEMO.encode(), "readings.csv": write_table(COLUMNS, rows)}


def _nominals(setting: Setting, lang: Language) -> list[str]:
    side = {"left": "左", "right": "右"}[setting.side] if lang == "zh" else setting.side
    powers = [dioptres(power) if power else "" for power in (setting.sphere, setting.cylinder)]
    return [side, *powers, "" if setting.axis is None else str(setting.axis)]


def _simulated(setting: Setting, quantity: Quantity, chance: random.Random) -> str:
    if quantity not in COUNTED[setting.form]:
        return ""
    value = setting.nominal(quantity) + Decimal(chance.gauss(0, 0.48)) * (setting.permitted(quantity) or 0)
    if quantity == "axis":
        return str(round(value) % 180)
    return f"{abs(value):.2f}" if quantity == "centre" else f"{value:+.2f}"
