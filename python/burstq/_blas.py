"""Finds SciPy's BLAS and LAPACK for the core, which asks when a matrix is first large enough to gain."""

from __future__ import annotations

import importlib


def find_routine(name: str) -> object | None:
    """The capsule that holds a routine, or None where the core must fall back on Eigen."""
    library = "cython_blas" if name[1:] in ("gemm", "gemv") else "cython_lapack"
    try:
        module = importlib.import_module(f"scipy.linalg.{library}")
    except ImportError:
        return None
    capsule: object = getattr(module, "__pyx_capi__", {}).get(name)
    # A capsule is named after the routine's C signature. The core passes 32-bit integers.
    return capsule if "int *, int *" in repr(capsule) and "long" not in repr(capsule) else None
