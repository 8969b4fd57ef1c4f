"""Turns the sections of a scenario into a plant and its studies."""
