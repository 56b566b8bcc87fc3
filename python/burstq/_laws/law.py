"""What the laws share."""

from __future__ import annotations

from numpy.typing import ArrayLike

from burstq._convert import Ints, as_counts
from burstq._distribution import Distribution
from burstq._errors import ModelError
from burstq._value import Value


class Law(Value, Distribution):
    """A distribution on the integers that its parameters define."""


def sample_from(start: int, sample: ArrayLike, family: str) -> Ints:
    """A sample for a family that has no values below `start`."""
    values = as_counts(sample, "sample")
    if (least := values.min()) < start:
        raise ModelError(
            f"The sample holds {least}, and a {family} law starts at {start}. "
            "Fit SkewLaplace or Tabulated instead."
        )
    return values
