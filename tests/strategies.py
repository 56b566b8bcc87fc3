"""Random models for the property tests."""

from hypothesis import strategies as st

betas = st.sampled_from([0, 0.1, 0.5, 0.8, 0.9])
_weights = st.one_of(st.floats(0.05, 1), st.sampled_from([1e-3, 1e-7]))


@st.composite
def tables(draw, least=0, most=7, *, min_size=2, max_size=5):
    """A law as {value: probability}, some of whose values are rare."""
    weights = draw(st.dictionaries(st.integers(least, most), _weights, min_size=min_size, max_size=max_size))
    total = sum(weights.values())
    return {value: weight / total for value, weight in sorted(weights.items())}
