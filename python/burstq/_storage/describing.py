"""From a model to a document of plain values, in the types of kinds.py."""

from __future__ import annotations

from typing import Any

from burstq._arrivals import BMAP, DAR, DBMAP, OnOff, SlottedArrivals, Trains
from burstq._arrivals.on_off import _ListedBursts
from burstq._arrivals.slotted import Superposition
from burstq._errors import ModelError
from burstq._laws import Geometric, Law, MittagLeffler, PhaseType, SkewLaplace, Tabulated
from burstq._laws.scipy_law import SciPyLaw
from burstq._laws.service_time import SciPyTime, TabulatedTime
from burstq._queues import ContinuousQueue, SlottedQueue
from burstq._storage.matrices import describe_blocks, describe_matrix
from burstq._storage.scipy_kinds import describe_scipy

Document = dict[str, Any]


def describe(model: object) -> Document:
    match model:
        case SlottedQueue():
            options = {"servers": model.servers, "service": _part(model.service), "capacity": model.capacity}
            return _typed(
                "SlottedQueue", **options, max_removed=model.max_removed, arrivals=_part(model.arrivals)
            )
        case ContinuousQueue():
            options = {"service": _time(model.service), "capacity": model.capacity}
            return _typed("ContinuousQueue", **options, arrivals=_part(model.arrivals))
        case BMAP():
            return _typed("BMAP", blocks=describe_blocks(model.blocks))
        case SlottedArrivals():
            return _slotted(model)
        case Law():
            return _law(model)
    raise _not_a_model(model)


def _slotted(model: SlottedArrivals) -> Document:
    match model:
        case DAR():
            lags = None if model.lags == (1,) else list(model.lags)
            return _typed("DAR", beta=model.beta, lags=lags, marginal=_part(model.marginal))
        case DBMAP(_on_off=(rate, mean_on, mean_off)):
            return _typed("DBMAP.on_off", rate=rate, mean_on=mean_on, mean_off=mean_off)
        case DBMAP():
            return _typed("DBMAP", blocks=describe_blocks(dict(enumerate(model.blocks))))
        case Trains():
            return _typed("Trains", sessions=_part(model.sessions), length=_part(model.length))
        case _ListedBursts():
            return _typed("OnOff.from_bursts", mean_off=model.mean_off, bursts=model._bursts)
        case OnOff():
            return _typed(
                "OnOff", mean_off=model.mean_off, length=_part(model.length), size=_part(model.size)
            )
        case Superposition():
            sources = [
                describe(source) if n == 1 else _typed("copies", n=n, source=describe(source))
                for source, n in model.parts
            ]
            return sources[0] if len(sources) == 1 else _typed("superpose", sources=sources)
    raise _not_a_model(model)


def _law(law: Law) -> Document:
    match law:
        case Geometric():
            # mean() is worked out from the ratio, and may differ from the argument in its last bit.
            return _typed("Geometric", mean=law._mean, start=law.start or None)
        case SkewLaplace():
            return _typed("SkewLaplace", p=law.p, q=law.q)
        case MittagLeffler():
            return _typed("MittagLeffler", alpha=law.alpha, c=law.c)
        case Tabulated():
            return _table(dict(zip(law._values.tolist(), law._shares.tolist(), strict=True)))
        case SciPyLaw():
            return describe_scipy(law._frozen)
    raise _not_a_model(law)


def _time(service: object) -> Any:
    match service:
        case TabulatedTime():
            return (
                next(iter(service._table)) if list(service._table.values()) == [1] else _table(service._table)
            )
        case PhaseType():
            return _typed("PhaseType", alpha=service.alpha.tolist(), T=describe_matrix(service.T))
        case SciPyTime():
            return describe_scipy(service._frozen)
    raise _not_a_model(service)


def _part(model: object) -> Any:
    """Inside a model, a constant is a bare number."""
    if isinstance(model, Tabulated) and model._shares.tolist() == [1]:
        return model._values.item()
    return describe(model)


def _table(probabilities: dict[Any, float]) -> Document:
    return _typed("Tabulated", probabilities={repr(value): share for value, share in probabilities.items()})


def _typed(name: str, /, **keys: Any) -> Document:
    """Without nulls, which TOML could not repeat."""
    return {"type": name} | {key: value for key, value in keys.items() if value is not None}


def _not_a_model(item: object) -> ModelError:
    return ModelError(f"An object of type {type(item).__name__} is not a model. Give arrivals or a queue.")
