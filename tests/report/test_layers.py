from hypothesis import given
from hypothesis import strategies as st

from cosim.report.layers import lay_out


@given(st.lists(st.lists(st.sampled_from("abcdefgh"), min_size=2, max_size=2, unique=True).map(sorted), max_size=14))
def test_boxes_never_overlap_and_arrows_run_down(edges):
    nodes = lay_out(dict.fromkeys("abcdefgh", 50.0), edges, gap=10.0).nodes
    assert all(nodes[top][1] < nodes[bottom][1] for top, bottom in edges)
    assert all(
        a == b or row != other or abs(x - y) > 59.9 for a, (x, row) in nodes.items() for b, (y, other) in nodes.items()
    )
