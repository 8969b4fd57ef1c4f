import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cosim.report.run_data import RunData
from cosim.report.thinning import thinned
from cosim.results.rows import Rows


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=300), st.integers(6, 50))
def test_thinning_keeps_the_ends_and_the_extremes(values, max_points):
    rows = Rows(["time", "x"])
    rows.append(np.column_stack([np.arange(len(values)), values]))
    times, kept = thinned(RunData(rows, rows.count, {}, {}), ["x"], max_points)
    assert len(times) <= max_points
    assert (np.diff(times) >= 0).all()
    assert (kept[0, 0], kept[-1, 0], kept.min(), kept.max()) == (values[0], values[-1], min(values), max(values))
