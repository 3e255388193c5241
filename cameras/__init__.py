"""Frames in: GenICam, USB video, replay and the simulator, behind one interface."""
