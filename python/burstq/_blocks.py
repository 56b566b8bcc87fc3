"""Turns what a user passes into the matrices of the core. The core checks the values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from burstq._convert import Floats, as_floats
from burstq._errors import LimitError, ModelError
from burstq._value import brief

_LARGEST_SPARSE = 8192


class StateOrder:
    """Reads the matrices and vectors of one model, so that a label of pandas means one state in all of them.

    The states are in the order of the first labelled rows. What has no labels is taken as it stands.
    """

    def __init__(self) -> None:
        self._states: list[str] = []
        self._source = ""

    def matrix(self, value: Any, name: str) -> Floats:
        """A dense or sparse matrix, or a DataFrame; a number stands for a matrix of one entry."""
        matrix = _plain_matrix(value, name)
        return self._by_labels(value, matrix, name) if hasattr(value, "iloc") else matrix

    def moves_to(self, target: StateOrder, value: Any, name: str) -> Floats:
        """A matrix from these states to those of another order. Read it after a square matrix of each."""
        matrix = _plain_matrix(value, name)
        if not hasattr(value, "iloc"):
            return matrix
        return target._arranged(self._arranged(matrix, value.index, name).T, value.columns, name).T

    def blocks(self, values: Any, name: str) -> list[Floats]:
        """One or more matrices, from a sequence of them or an array of three dimensions."""
        ordered = isinstance(values, Iterable) and not isinstance(values, Mapping | Set | str | bytes)
        if not ordered or getattr(values, "ndim", 1) not in (1, 3):
            raise ModelError(
                f"{name} is {brief(values)}. Give a list of square matrices; "
                "numpy.hsplit makes one from blocks that stand side by side."
            )
        blocks = [self.matrix(block, f"{name}[{k}]") for k, block in enumerate(values)]
        if not blocks:
            raise ModelError(f"{name} is empty. Give at least one square block.")
        return blocks

    def vector(self, value: Any, name: str) -> Floats:
        """A number for each state. Read it after the matrices."""
        vector = as_floats(value, name)
        return self._arranged(vector, value.index, name) if hasattr(value, "iloc") else vector

    def _arranged(self, rows: Floats, axis: Any, name: str) -> Floats:
        labels = [_label(label) for label in axis]
        if not self._knows(axis, labels):
            return rows
        if len(labels) < len(self._states):
            raise ModelError(
                f"{name} has the labels {brief(labels)}, and {self._source} has {brief(self._states)}. "
                "Give numbers for each state."
            )
        ordered = np.zeros_like(rows)
        ordered[self._places(labels, name)] = rows
        return ordered

    def _by_labels(self, frame: Any, matrix: Floats, name: str) -> Floats:
        rows = labels_of(frame)
        given = columns = [_label(column) for column in frame.columns]
        # Labels on one side alone, or such as "from a" and "to a", say nothing about the order.
        if set(rows).isdisjoint(columns) or not _are_names(frame.columns, columns, rows):
            columns = rows if len(rows) == len(columns) else []
        elif not _are_names(frame.index, rows, columns):
            rows = columns if len(rows) == len(columns) else []
        if not rows or not columns:
            return matrix
        if not self._states:
            self._states, self._source = rows, name
        elif not self._knows(frame.index, rows) and not self._knows(frame.columns, given):
            return StateOrder()._by_labels(frame, matrix, name)
        ordered = np.zeros((len(self._states), len(self._states)))
        ordered[np.ix_(self._places(rows, name), self._places(columns, name))] = matrix
        return ordered

    def _knows(self, axis: Any, labels: list[str]) -> bool:
        return not set(labels).isdisjoint(self._states) and _are_names(axis, labels, self._states)

    def _places(self, labels: list[str], name: str) -> list[int]:
        places = {state: place for place, state in enumerate(self._states)}
        if len(set(labels)) < len(labels):
            raise ModelError(f"{name} has the labels {brief(labels)}. Give each state a label of its own.")
        for label in labels:
            if label not in places:
                raise ModelError(
                    f"{name} names the state {label!r}, and the rows of {self._source} are "
                    f"{brief(self._states)}. Give every state a row and a column, with the same label."
                )
        return [places[label] for label in labels]


def as_matrix(value: Any, name: str) -> Floats:
    """For a model that has one matrix."""
    return StateOrder().matrix(value, name)


def as_blocks(values: Any, name: str) -> list[Floats]:
    """For a model that has one list of matrices."""
    return StateOrder().blocks(values, name)


def labels_of(value: Any) -> list[str]:
    """The index of a Series or a DataFrame. Anything else has none."""
    return [_label(label) for label in value.index] if hasattr(value, "iloc") else []


def _plain_matrix(value: Any, name: str) -> Floats:
    if hasattr(value, "toarray") and max(value.shape) > _LARGEST_SPARSE:
        raise LimitError(
            f"{name} has shape {value.shape}. A sparse matrix is made dense, up to {_LARGEST_SPARSE} "
            "rows. Use fewer states, or give the blocks of a level to QBD or MG1Chain."
        )
    matrix = as_floats(value.toarray() if hasattr(value, "toarray") else value, name)
    if matrix.ndim == 0:
        return matrix.reshape(1, 1)
    if matrix.ndim != 2 or matrix.size == 0:
        raise ModelError(f"{name} has shape {matrix.shape}. Give a square matrix, as a list of its rows.")
    return matrix


def _label(label: Any) -> str:
    """As text, since read_csv makes 1 of a row's label and "1" of a column's."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _are_names(axis: Any, labels: list[str], others: list[str]) -> bool:
    """Whether these labels name states, and are not the numbers that pandas gives a bare axis."""
    is_default = type(axis).__name__ == "RangeIndex" and axis.start == 0 and axis.step == 1
    return not is_default or set(labels) == set(others)
