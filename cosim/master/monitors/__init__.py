"""The monitors of a run: balances, limits, summary figures, valid ranges and warnings."""
