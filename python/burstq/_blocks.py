"""Turns what a user passes into the matrices of the core. The core checks the values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from burstq._convert import Floats, as_floats
from burstq._errors import LimitError, ModelError
from burstq._value import brief

_LARGEST_SPARSE = 8192


def as_matrix(value: Any, name: str) -> Floats:
    """A dense or sparse matrix; a number stands for a matrix of one entry."""
    if hasattr(value, "toarray") and max(value.shape) > _LARGEST_SPARSE:
        raise LimitError(
            f"{name} has shape {value.shape}. A sparse matrix is made dense, up to {_LARGEST_SPARSE} rows. "
            "Use fewer states, or give the blocks of a level to QBD or MG1Chain."
        )
    matrix = as_floats(value.toarray() if hasattr(value, "toarray") else value, name)
    if matrix.ndim == 0:
        return matrix.reshape(1, 1)
    if matrix.ndim != 2 or matrix.size == 0:
        raise ModelError(f"{name} has shape {matrix.shape}. Give a square matrix, as a list of its rows.")
    return matrix


def as_blocks(values: Any, name: str) -> list[Floats]:
    """One or more matrices, from a sequence of them or an array of three dimensions."""
    ordered = isinstance(values, Iterable) and not isinstance(values, Mapping | Set | str | bytes)
    if not ordered or getattr(values, "ndim", 1) not in (1, 3):
        raise ModelError(
            f"{name} is {brief(values)}. Give a list of square matrices; "
            "numpy.hsplit makes one from blocks that stand side by side."
        )
    blocks = [as_matrix(block, f"{name}[{k}]") for k, block in enumerate(values)]
    if not blocks:
        raise ModelError(f"{name} is empty. Give at least one square block.")
    return blocks
