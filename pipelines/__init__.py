"""A job goes in, and the values that its standard judges come out, as a result.

Read job.py and registry.py, then one instrument's folder; phoropter/ is the shortest. Each has job.py (its keys),
procedure.py (job to result), blanks.py (`init`), demo.py and, if it takes pictures, shots.py. camera/ captures frames
and calibrates cameras. sharing.py spreads one job over several cores, by threads or by processes.py.
"""
