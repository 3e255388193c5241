"""Pixels to geometry. Nothing here knows a millimetre, a standard or a file."""
