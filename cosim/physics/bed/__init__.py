"""The packed-bed reactor: the unit in ``packed_bed``, and its parts."""
