"""The model that queues as a trace does, and how closely it does."""

from burstq._fidelity import Fidelity
from burstq._fitting.choosing import fit
from burstq._fitting.comparing import fidelity
from burstq._fitting.goodness import goodness_of_fit

__all__ = ["Fidelity", "fidelity", "fit", "goodness_of_fit"]
