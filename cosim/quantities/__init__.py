"""Physical units, the parsing of quantities, and formulas."""
