"""Geometry in pixels goes in, and comes out in the object's units, with the uncertainty that each step adds.

Read estimate.py and least_squares.py first. Then by subject: light (tone, tone_curve, marker_tone, flat_field); a
camera's lens (lens, lens_fit); a flat target (plane/); an endoscope (concentric, optics, dot_grid) and its bar targets
(ladder, type_a, usaf); a microscope (pixel_size, line_widths).
"""
