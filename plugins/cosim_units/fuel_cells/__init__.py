"""The PEM stack and its voltage law."""
