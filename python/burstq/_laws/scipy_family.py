"""What defines a frozen distribution of SciPy, discrete or continuous."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from burstq._errors import ModelError
from burstq._laws.scipy_variable import RandomVariable, as_frozen, is_random_variable

# The filters are global, and two threads that each saved and restored them could leave ours in place.
_FILTERS = threading.RLock()


def is_scipy_distribution(law: object) -> bool:
    """Whether this is any distribution of SciPy, frozen or not. Does not import SciPy."""
    family = getattr(law, "dist", law)
    return any(kind.__name__ == "rv_generic" for kind in type(family).__mro__) or is_random_variable(law)


def freeze(law: Any, name: str) -> Any:
    """Any such distribution with its parameters set. One in float32 gives what the equal float does."""
    if is_random_variable(law):
        with probing():
            law = as_frozen(law)
    if isinstance(law, RandomVariable):
        return law
    if not hasattr(law, "dist"):
        if law.numargs:
            raise ModelError(
                f"{name} is scipy.stats.{law.name} itself. Give its parameters: {law.name}({law.shapes})."
            )
        return law()
    given = [*law.args, *law.kwds.values()]
    if all(np.asarray(parameter).dtype in (np.float64, np.int64) for parameter in given):
        return law
    return law.dist(**parameters_of(law))


def is_stock(frozen: Any) -> bool:
    """Whether this is one of SciPy's named families, which have no mode hidden beyond a gap."""
    return getattr(type(frozen.dist), "__module__", "").startswith("scipy.") and not table_of(frozen.dist)


def identity_of(frozen: Any) -> tuple[Any, ...]:
    """What tells a law from another with the same parameters."""
    family = frozen.dist
    if isinstance(family, RandomVariable):
        return (family.variable,)
    return type(family), table_of(family)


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


@contextmanager
def probing() -> Iterator[None]:
    """Silences what SciPy says of the far tails, and nothing that another thread has to say."""
    with _FILTERS, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", module=r"(scipy|numpy|burstq\._laws)\b")
        yield
