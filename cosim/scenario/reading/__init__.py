"""Reads a scenario's files into plain data with the line of each entry, and writes them back."""
