"""Pixels go in, and geometry in pixels comes out. Nothing here knows a millimetre, a standard or a file.

There is a folder for each thing seen: optotypes/, lines/, bars/, grids/ and field/. On top is what they share: read
arrays.py and light.py first, then fitting.py and strips.py, which locate an edge, or rays.py for round things.
memory.py spares a second run of the same pictures what the first worked out.
"""
