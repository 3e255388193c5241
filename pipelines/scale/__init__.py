"""Line scales: JJG 170 from frames and readings, and stage micrometers."""

from ..job import Instrument
from .blanks import blank_files
from .camera import pixel_size_from, shots
from .demo import demo_files
from .job import ScaleJob
from .verification import terms, verify

INSTRUMENT = Instrument(ScaleJob, verify, blank_files, demo_files, terms, shots, pixel_size_from)
