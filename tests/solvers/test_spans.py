import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from obnoxgeo.solvers.spans import Spans

rows = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 6), st.integers(0, 3)), max_size=6)


def spans(triples):
    edge, low, width = np.array(triples, dtype=int).reshape(-1, 3).T
    return Spans(edge, 1.0 * low, 1.0 * (low + width))


def points(some, margin=0):
    """The whole and half offsets that the spans hold."""
    triples = zip(some.edge, some.low + margin, some.high - margin, strict=True)
    return {(e, t) for e, low, high in triples for t in np.arange(low, high + 0.25, 0.5)}


@given(rows, rows)
def test_set_operations(first, second):
    a, b = spans(first), spans(second)
    assert points(a.merged()) == points(a)
    assert points(a.within(b)) == points(a) & points(b)
    assert points(a.without(b)) == points(a) - points(b, margin=0.5)


@given(rows)
def test_results_are_disjoint_and_in_order(triples):
    merged = spans(triples).merged()
    same_edge = np.diff(merged.edge) == 0
    assert (np.diff(merged.edge) >= 0).all()
    assert (merged.low[1:] > merged.high[:-1])[same_edge].all()
