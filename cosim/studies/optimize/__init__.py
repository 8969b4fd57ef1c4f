"""Optimisation, with or without gradients."""
