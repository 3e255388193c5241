"""Capturing frames, and calibrating the camera that takes them."""
