"""Random models for the property tests."""

import numpy as np
from hypothesis import strategies as st

betas = st.sampled_from([0, 0.1, 0.5, 0.8, 0.9])
_weights = st.one_of(st.floats(0.05, 1), st.sampled_from([1e-3, 1e-7]))


@st.composite
def tables(draw, least=0, most=7, *, min_size=2, max_size=5):
    """A law as {value: probability}, some of whose values are rare."""
    weights = draw(st.dictionaries(st.integers(least, most), _weights, min_size=min_size, max_size=max_size))
    total = sum(weights.values())
    return {value: weight / total for value, weight in sorted(weights.items())}


@st.composite
def dbmap_blocks(draw, *, most_phases=3, most_count=4, rate=None):
    """A sparse, perhaps sticky, irreducible D-BMAP. With `rate`, no phase sends more on average."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    phases, counts = draw(st.integers(1, most_phases)), draw(st.integers(1, most_count)) + 1
    blocks = random.random((counts, phases, phases)) ** 3 * (random.random((counts, phases, phases)) < 0.6)
    blocks[0] += 0.1 * np.roll(np.eye(phases), 1, axis=1)
    blocks[-1, -1, -1] += 0.1
    blocks *= np.where(np.eye(phases), 1, draw(st.sampled_from([1, 0.05])))
    blocks /= blocks.sum(axis=(0, 2))[:, None]
    if rate is not None:
        kept = min(1, rate / (np.arange(counts) @ blocks.sum(axis=2)).max())
        blocks[0] += (1 - kept) * blocks[1:].sum(axis=0)
        blocks[1:] *= kept
    return blocks
