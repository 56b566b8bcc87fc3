"""Turns what a user passes into the types of the core. The core checks the values."""

from __future__ import annotations

import numbers
import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from burstq._core import largest_count
from burstq._errors import LimitError, ModelError
from burstq._value import brief

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Seed: TypeAlias = "int | np.random.Generator | None"

# What a few sums and products of doubles near 1 may be off by.
_NOISE = 16 * 2.0**-52
_ONLY_WHOLE = "Give whole numbers only."


def as_float(value: object, name: str) -> float:
    return value if type(value) is float else float(_number(value, name, "a number"))


def as_within(value: object, name: str, least: float = 0, most: float = 1) -> float:
    """A number that may have passed a bound by rounding alone, as 1 - 0.8 - 0.2 has."""
    number = as_float(value, name)
    if least <= number <= most:
        return number
    held = min(max(number, least), most)
    return float(held) if abs(held - number) <= _NOISE else number


def as_repaired(probabilities: Floats) -> Floats:
    """Probabilities that the core has accepted, in a form that it takes again without a warning."""
    kept = np.maximum(probabilities, 0.0)
    total = float(np.add.reduce(kept))
    return kept / total if abs(total - 1) > 1.9e-6 else kept


def as_int(value: object, name: str) -> int:
    """A whole number; 3.0 and 1e6 serve too."""
    if type(value) is int and abs(value) <= largest_count:
        return value
    number = _number(value, name, "a whole number")
    if not isinstance(number, numbers.Integral):
        if not is_whole(float(number)):
            raise ModelError(f"{name} is {number}. Give a whole number.")
        number = np.rint(float(number))
    if abs(number) > largest_count:
        raise LimitError(f"{name} is {number}, past the limit of {largest_count}. Count in larger units.")
    return int(number)


def is_whole(values: float | Floats) -> Any:
    """But for rounding: 0.3 / 0.1 is 3."""
    with np.errstate(invalid="ignore"):
        return np.abs(values - np.rint(values)) <= np.minimum(_NOISE * np.abs(values), 1e-6)


def as_bound(value: object, name: str) -> int | None:
    """A whole number, or None for no bound."""
    if isinstance(value, float) and value == np.inf:
        raise ModelError(f"{name} is inf. For no limit, give None or leave it out.")
    return None if value is None else as_int(value, name)


def as_floats(values: object, name: str) -> Floats:
    """An array of any shape, without NaN."""
    if (type(values) is float and values == values) or (type(values) is int and abs(values) <= largest_count):
        return np.array(float(values))  # the checks below take ten times as long as a small answer
    array = _numbers(values, name).astype(np.float64, copy=False)
    refuse(np.isnan(array), array, name, "Give numbers only: remove or fill in the missing ones.")
    return array


def as_ints(values: object, name: str, remedy: str = _ONLY_WHOLE) -> Ints:
    """An array of any shape, of whole numbers."""
    array = _numbers(values, name)
    if array.dtype.kind == "f":
        array = as_floats(array, name)
        if np.isinf(array).any() or (array != np.floor(array)).any():
            refuse(~is_whole(array), array, name, remedy)
            array = np.rint(array)
    if array.size and max(int(array.max()), -int(array.min())) > largest_count:
        too_large = (array > largest_count) | (array < -largest_count)
        refuse(too_large, array, name, f"The limit is {largest_count}. Count in larger units.", LimitError)
    return array.astype(np.int64, copy=False)


def as_counts(values: ArrayLike, name: str = "counts", remedy: str = _ONLY_WHOLE) -> Ints:
    """A series of whole numbers: a list, an array, one column of a table, or a trace of counts."""
    if isinstance(values, str | os.PathLike):
        raise ModelError(
            f'{name} is {brief(values)}. Give numbers, such as those of read_trace(path).counts("1s").'
        )
    of_trace = getattr(values, "counts", None)
    array = as_ints(of_trace() if callable(of_trace) else values, name, remedy)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1 or array.size == 0:
        raise ModelError(f"{name} has shape {array.shape}. Give a flat series of at least one whole number.")
    return array


def as_seed(seed: Seed) -> int:
    """The 64 bits that start the core's generator; fresh ones where there is no seed."""
    if seed is None:
        return int.from_bytes(os.urandom(8))
    if isinstance(seed, numbers.Integral) and 0 <= int(seed) < 2**64:
        return int(seed)
    if isinstance(seed, np.random.Generator):
        return int.from_bytes(seed.bytes(8))
    raise ModelError(f"seed is {brief(seed)}. Give a whole number from 0 to 2**64 - 1, or a NumPy Generator.")


def shaped_like(results: Floats, inputs: NDArray[Any]) -> Any:
    """A float for a scalar input, and an array of the input's shape otherwise."""
    return results.reshape(inputs.shape) if inputs.ndim else float(results[0])


def read_only(array: ArrayLike) -> NDArray[Any]:
    """A copy that neither its giver nor its reader can change."""
    copy = np.array(array)
    copy.flags.writeable = False
    return copy


def _number(value: object, name: str, wanted: str) -> Any:
    if type(value) is int:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ModelError(f"{name} is {brief(value)}. Give {wanted}.")
    return value


def _numbers(values: object, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "Ob":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        array = None
    # numpy.ma is slow to import, and only what has a mask needs it.
    is_masked = hasattr(values, "_mask") and np.ma.is_masked(values)
    if array is None or array.dtype.kind not in "iuf" or is_masked:
        raise ModelError(f"{name} is {brief(values)}. Give numbers, in rows of equal length.")
    return array


def refuse(
    bad: NDArray[np.bool_], array: NDArray[Any], name: str, remedy: str, error: type[Exception] = ModelError
) -> None:
    if bad.any():
        index = np.unravel_index(np.argmax(bad), array.shape)
        place = "".join(f"[{i}]" for i in index)
        raise error(f"{name}{place} is {array[index]}. {remedy}")
