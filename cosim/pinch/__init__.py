"""Pinch analysis: heating curves, the heat cascade and a network of exchangers."""
