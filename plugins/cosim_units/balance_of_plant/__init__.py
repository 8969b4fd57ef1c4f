"""Feeds, machines, exchangers, valves and the burner."""
