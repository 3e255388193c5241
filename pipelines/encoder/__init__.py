"""The calibration of a shaft encoder (docs/encoder.md)."""

from ...standards.jjf1115 import terms
from ..job import Instrument
from .examples import blank_files, demo_files
from .keys import EncoderJob
from .procedure import calibrate
from .shots import shots

INSTRUMENT = Instrument(EncoderJob, calibrate, blank_files, demo_files, lambda job: terms(job.requirements), shots)
