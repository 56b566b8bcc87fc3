"""Laws on the integers, and laws of a service time."""

from burstq._laws.coerce import LawLike, as_law
from burstq._laws.geometric import Geometric, SkewLaplace
from burstq._laws.law import Law
from burstq._laws.mittag_leffler import MittagLeffler
from burstq._laws.phase_type import PhaseType
from burstq._laws.tabulated import Tabulated

__all__ = ["Geometric", "Law", "LawLike", "MittagLeffler", "PhaseType", "SkewLaplace", "Tabulated", "as_law"]
