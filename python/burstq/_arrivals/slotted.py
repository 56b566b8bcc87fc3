"""What every slotted arrival process offers."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from burstq import _core
from burstq._convert import Ints, Seed, as_floats, as_int, as_ints, as_seed, shaped_like
from burstq._distribution import Distribution, checked_draws
from burstq._errors import ModelError, UnsupportedModelError
from burstq._value import Value

if TYPE_CHECKING:
    from burstq._arrivals.dbmap import DBMAP
    from burstq._fitting import Fidelity


class SlottedArrivals(Value):
    """A stationary series of counts, one for each slot."""

    _core: _core.arrivals.Process
    _fidelity: Fidelity | None = None

    @property
    def fidelity(self) -> Fidelity | None:
        """For a model from `fit`, how closely it queues as its trace does. It takes no part in equality."""
        return self._fidelity

    def __reduce__(self) -> tuple[Any, ...]:
        recipe = super().__reduce__()
        return recipe if self._fidelity is None else (*recipe, {"_fidelity": self._fidelity})

    @property
    def marginal(self) -> Distribution:
        """The law of one slot's count."""
        return Distribution(self._core.marginal())

    @property
    def rate(self) -> float:
        """The mean count in a slot."""
        return self.marginal.mean()

    def acf(self, lags: ArrayLike) -> Any:
        """The autocorrelation of the counts at these lags."""
        array = as_ints(lags, "lags")
        return shaped_like(self._core.acf(array), array)

    def idc(self, t: ArrayLike) -> Any:
        """The index of dispersion: the variance of the count in t slots, over its mean. t may be infinite."""
        windows = as_floats(t, "t")
        variances, rate = self._core.variance_rate(windows), self.rate
        if rate <= 0:
            raise ModelError(
                f"The mean count is {rate:.6g}, so there is no index of dispersion. Use acf instead."
            )
        return shaped_like(
            variances / rate if math.isfinite(rate) else np.full(windows.size, math.inf), windows
        )

    def sample(self, n: int, *, seed: Seed = None) -> Ints:
        """The counts of n slots, in the steady state from the first."""
        return checked_draws(self._core.sample(as_int(n, "n"), as_seed(seed)))

    def copies(self, n: int) -> SlottedArrivals:
        """The sum of n independent copies. A solver follows only how many are in each phase."""
        from burstq._arrivals.superposition import together

        return together([(self, as_int(n, "n"))])

    def to_dbmap(self) -> DBMAP:
        """The same counts as one D-BMAP, where they are bounded and its phases are few enough."""
        from burstq._arrivals.dbmap import DBMAP

        most = self.marginal.support()[1]
        if math.isinf(most):
            raise UnsupportedModelError(
                "These counts have no largest value, so no D-BMAP has them. Tabulate the law."
            )
        return DBMAP(self._core.as_dbmap(max(int(most), 0)).blocks())
