"""What a run watches: balances, limits, summary figures, valid ranges and warnings."""
