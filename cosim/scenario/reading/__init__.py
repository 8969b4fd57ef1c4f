"""Reads a scenario's files into plain data, with the file and line of each entry."""
