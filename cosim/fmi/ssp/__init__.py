"""Writes SSP archives. Reading one gives a scenario, so that is in the lower layer ``cosim.scenario``."""
