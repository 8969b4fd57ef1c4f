"""Reads a scenario's sections into a plant and its studies, with about one module for each section."""
