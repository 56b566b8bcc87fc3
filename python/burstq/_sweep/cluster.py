"""What a sweep needs of Dask: a connection, and workers that have this burstq."""

from __future__ import annotations

import operator
import pickle
import pkgutil
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from burstq._errors import ModelError

_SECONDS_TO_CONNECT = 10
_VERSION = "burstq:__version__"


def connect(address: str) -> Any:
    """A client of the scheduler there. The caller closes it."""
    try:
        from distributed import Client
    except ImportError:
        raise ModelError(
            '--scheduler needs Dask. Install the cluster extra: pip install ".[cluster]" in a checkout.'
        ) from None
    _check_address(address)
    # A client that fails to connect must be closed too, or it holds up the exit.
    client: Any = Client.__new__(Client)
    try:
        client.__init__(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # Dask has no error of its own, and each protocol fails in another way
        with suppress(Exception):
            client.close()
        advice = "Give the address that `dask scheduler` printed."
        if address.startswith(("tls:", "wss:")):
            advice += " TLS also needs its certificates under distributed.comm.tls in Dask's configuration."
        cause = str(error).rstrip(".") or type(error).__name__
        raise ModelError(f"No Dask scheduler answers at {address!r}: {cause}. {advice}") from None
    return client


def check_workers(client: Any) -> None:
    """Asks by a function of the standard library, which a worker has whatever else it lacks."""
    ours = pkgutil.resolve_name(_VERSION)
    answers = client.run(pkgutil.resolve_name, _VERSION, on_error="return")
    # A worker that could not be reached is Dask's to replace.
    odd = {
        name: answer
        for name, answer in answers.items()
        if isinstance(answer, str | ImportError | AttributeError)
    }
    if odd := {name: answer for name, answer in odd.items() if answer != ours}:
        name, answer = next(iter(odd.items()))
        if isinstance(answer, ImportError):
            fault = f"cannot import burstq ({answer})"
        else:
            fault = f"has burstq {answer}" if isinstance(answer, str) else "has an older burstq"
        others = f", and {len(odd) - 1} more cannot be used either" if len(odd) > 1 else ""
        raise ModelError(
            f"The Dask worker at {name} {fault}{others}. Install burstq {ours} on every worker, and start "
            "them again."
        )


def sealed(work: Callable[[], Any]) -> Callable[[], Any]:
    """The same work, unpacked only as it runs.

    Dask unpacks a task on its scheduler and again as a worker receives it, and a missing module then ends
    that worker. Inside the task it is an ordinary error.
    """
    import cloudpickle

    return partial(
        pickle.loads, cloudpickle.dumps(_Call(partial(_run, pkgutil.resolve_name(_VERSION), work)))
    )


class _Call:
    """Unpickles as the result of the function."""

    def __init__(self, function: Callable[[], Any]) -> None:
        self._function = function

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.call, (self._function,)


def _run(version: str, work: Callable[[], Any]) -> Any:
    if pkgutil.resolve_name(_VERSION) != version:  # a worker that joined after the check
        raise ImportError(f"The sweep needs burstq {version}.")
    return work()


def _check_address(address: str) -> None:
    from urllib.parse import urlsplit

    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if parts.hostname and (parts.port or parts.scheme not in ("tcp", "tls")) and " " not in address:
            return
    raise ModelError(
        f"--scheduler is {address!r}. Give the address that `dask scheduler` printed, such as tcp://host:8786."
    )
