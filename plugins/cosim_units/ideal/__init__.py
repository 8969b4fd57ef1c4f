"""Units without hold-up or heat loss, as in a steady flowsheet simulator."""
