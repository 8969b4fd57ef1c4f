"""The study of one steady state."""
