"""Simulations in time: running, stepping, resuming, verifying and comparing them."""
