from typing import final

import numpy as np
from numpy.typing import NDArray

from burstq._core.arrivals import Process

@final
class WaitSummary:
    @property
    def mean(self) -> float: ...
    def beyond(self, wait: int, /) -> float: ...

@final
class Solution:
    def figures(self) -> NDArray[np.float64]: ...
    def gradients(self, weights: NDArray[np.float64], /) -> NDArray[np.float64]: ...

@final
class WaitGrid:
    def __init__(
        self,
        values: list[int],
        laws: NDArray[np.float64],
        servers: list[int],
        reaches: list[float],
        waits: list[int],
        /,
    ) -> None: ...
    def solve(self, flows: NDArray[np.float64], mixes: NDArray[np.float64], /) -> Solution: ...

def replay_waits(counts: NDArray[np.int64], servers: int, longest: int, /) -> WaitSummary: ...
def approximate_waits(arrivals: Process, servers: int, longest: int, /) -> WaitSummary: ...
def balanced_flows(flows: NDArray[np.float64], shares: list[float], /) -> NDArray[np.float64]: ...
def margin_factors(flows: NDArray[np.float64], changes: NDArray[np.float64], /) -> NDArray[np.float64]: ...
