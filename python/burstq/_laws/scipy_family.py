"""What defines a frozen distribution of SciPy, discrete or continuous."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

# The filters are global, and two threads that each saved and restored them could leave ours in place.
_FILTERS = threading.RLock()


def is_scipy_distribution(law: object) -> bool:
    """Whether this is any distribution of SciPy, frozen or not. Does not import SciPy."""
    family = getattr(law, "dist", law)
    return any(kind.__name__ == "rv_generic" for kind in type(family).__mro__)


def shapes_of(family: Any) -> list[str]:
    """The names of the parameters that a family needs."""
    return str(family.shapes or "").replace(",", " ").split()


def parameters_of(frozen: Any) -> dict[str, Any]:
    """The parameters as plain numbers by name, whether they were given by name or by position."""
    names = [*shapes_of(frozen.dist), "loc", "scale"]
    given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return {name: np.asarray(given[name]).tolist() for name in names if name in given}


def table_of(family: Any) -> dict[str, Any]:
    """The arguments that build an rv_discrete of values or an rv_histogram. Other families have none."""
    if hasattr(family, "xk"):
        return {"values": [family.xk.tolist(), family.pk.tolist()]}
    if hasattr(family, "_histogram"):
        rows = [np.asarray(row).tolist() for row in family._histogram]
        return {"histogram": rows, "density": family._density is None or bool(family._density)}
    return {}


def in_full_precision(frozen: Any) -> Any:
    """The same law, such that a parameter in float32 gives what the equal float does."""
    given = [*frozen.args, *frozen.kwds.values()]
    if all(np.asarray(parameter).dtype in (np.float64, np.int64) for parameter in given):
        return frozen
    return frozen.dist(**parameters_of(frozen))


@contextmanager
def probing() -> Iterator[None]:
    """Silences what SciPy says of the far tails, and nothing that another thread has to say."""
    with _FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", module=r"(scipy|numpy|burstq\._laws)\b")
        yield
