"""Sensors, controllers and the sequencer."""
