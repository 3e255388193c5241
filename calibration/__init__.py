"""Geometry to units: tone, lens and plane, and the uncertainty of each."""
