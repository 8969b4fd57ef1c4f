"""Runs an FMU as a unit."""
