"""The model that queues as a trace does, and how closely it does."""

from burstq._fidelity import Fidelity
from burstq._fitting.kolmogorov_smirnov import GoodnessOfFit, goodness_of_fit
from burstq._fitting.selection import fit
from burstq._fitting.validation import fidelity

__all__ = ["Fidelity", "GoodnessOfFit", "fidelity", "fit", "goodness_of_fit"]
