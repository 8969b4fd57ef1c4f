"""Finds a plant's steady state, with its design specifications and its sensitivities."""
