"""Building blocks for the equations of units."""
