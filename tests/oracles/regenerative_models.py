"""Random zero-regenerative sources, each with the blocks of its plain chain."""

import numpy as np
from hypothesis import strategies as st

import burstq as bq
from oracles.markov_chain import dar_blocks
from oracles.regenerative_chain import burst_blocks, on_off_blocks, train_blocks
from strategies import tables

_betas = st.sampled_from([0, 0.2, 0.6])


def _mean(law):
    return sum(value * share for value, share in law.items())


def _thinned(law, mean):
    """The law on 1, 2, ..., with enough zeros to have this mean."""
    kept = mean / _mean(law)
    return {0: 1 - kept} | {value: kept * share for value, share in law.items()}


@st.composite
def dars(draw, rate):
    law, beta = _thinned(draw(tables(1, 3, min_size=1)), rate), draw(_betas)
    return bq.DAR(law, beta), dar_blocks([law.get(n, 0) for n in range(max(law) + 1)], beta, [1])


@st.composite
def trains(draw, rate, longest=3):
    length, beta = draw(tables(1, longest, min_size=1, max_size=3)), draw(_betas)
    sessions = _thinned(draw(tables(1, 2, min_size=1)), rate / _mean(length))
    return bq.Trains(bq.DAR(sessions, beta), length), train_blocks(sessions, beta, length)


@st.composite
def on_offs(draw, rate):
    length, size = draw(tables(1, 5, min_size=1)), draw(tables(1, 3, min_size=1))
    mean_off = max(_mean(length) * (_mean(size) / rate - 1), 1.1)
    return bq.OnOff(mean_off, length, size), on_off_blocks(mean_off, length, size)


@st.composite
def listed_bursts(draw, rate):
    bursts = draw(st.lists(st.lists(st.integers(1, 3), min_size=1, max_size=4), min_size=1, max_size=3))
    mean_off = max(np.mean([sum(burst) / rate - len(burst) for burst in bursts]), 1.1)
    chances = [(burst, 1 / len(bursts)) for burst in bursts]
    return bq.OnOff.from_bursts(bursts, mean_off), burst_blocks(chances, mean_off)


@st.composite
def dbmaps(draw, rate):
    """Any phase may be empty, and an empty slot leads to one law of the phase."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    phases = draw(st.integers(1, 3))
    blocks = random.random((4, phases, phases)) ** 3
    blocks *= rate / (np.arange(4) @ blocks.sum(axis=2)).max()
    blocks[0] = np.outer(1 - blocks[1:].sum(axis=(0, 2)), random.dirichlet(np.ones(phases)))
    return bq.DBMAP(blocks), blocks


def sources(rate, longest=3):
    """Of any kind, with at most this rate."""
    return st.one_of(dars(rate), trains(rate, longest), on_offs(rate), listed_bursts(rate), dbmaps(rate))
