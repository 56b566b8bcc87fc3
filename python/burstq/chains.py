"""Markov chains: the stationary vector of a matrix, and block chains on levels 0, 1, 2, ...

Blocks hold probabilities, or the rates of a generator, which is known by its negative diagonal. Entry [i][j]
leads from phase i to phase j. Rounded rows are repaired. The labels of a DataFrame name its states, which
are in the order of its rows.

References: Grassmann, Taksar and Heyman (1985) for the elimination; Ramaswami (1988) for the levels; Bini,
Latouche and Meini, Numerical Methods for Structured Markov Chains (2005), for G and R.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from burstq._blocks import StateOrder, as_matrix
from burstq._convert import Floats, as_int
from burstq._core import chains as core_chains
from burstq._diagnostics import Diagnostics, report
from burstq._distribution import Distribution
from burstq._errors import ModelError
from burstq._reach import Allowance
from burstq._value import Arguments, Immutable, Value, brief

__all__ = [
    "QBD",
    "GM1Chain",
    "LevelDependentQBD",
    "LevelDependentSolution",
    "MG1Chain",
    "Solution",
    "stationary",
]


def stationary(P: ArrayLike) -> Floats:
    """The stationary vector of a stochastic matrix or a generator, with every entry to relative accuracy.

    The chain may be periodic, and transient states get 0. Several closed classes are a `ModelError`.
    """
    return core_chains.stationary(as_matrix(P, "P"))


class Solution(Immutable):
    """The steady state of a block chain. Probabilities are worked out when they are first asked for."""

    def __init__(self, chain: _Chain, core: core_chains.Solution) -> None:
        self._chain = chain
        self._core = core
        self._diagnostics = report(core.diagnostics)

    @cached_property
    def G(self) -> Floats:
        """G[i][j] is the probability that from phase i the level below is first entered in phase j."""
        return self._matrix(self._core.G, "A GM1Chain can skip levels on its way down, and has no G. Use R.")

    @cached_property
    def R(self) -> Floats:
        """The matrix with pi[n + 1] = pi[n] @ R."""
        return self._matrix(self._core.R, "An MG1Chain can skip levels on its way up, and has no R. Use G.")

    @cached_property
    def pi(self) -> Floats:
        """Levels by phases, as far as the levels beyond hold 1e-16 of the probability above level 0."""
        return _frozen(self._core.pi())

    def pi_at(self, level: int) -> Floats:
        """The row of `pi` for one level, which may lie past the end of `pi`."""
        return self._core.pi_at(as_int(level, "level"))

    @cached_property
    def level(self) -> Distribution:
        """The distribution of the level."""
        return Distribution(self._core.level)

    @property
    def diagnostics(self) -> Diagnostics:
        """How G or R was found, and the residual of its equation."""
        return self._diagnostics

    def __repr__(self) -> str:
        kind, mean = type(self._chain).__name__, Allowance().shown(self.level.mean)
        return f"<Solution of {kind} with mean level {mean}, by {self.diagnostics.method}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._chain.solve, ()

    @staticmethod
    def _matrix(matrix: Floats, if_absent: str) -> Floats:
        if matrix.size == 0:
            raise AttributeError(if_absent)
        return _frozen(matrix)


class _Chain(Value):
    _core: core_chains.MG1Chain | core_chains.GM1Chain | core_chains.QBD

    def solve(self) -> Solution:
        """The steady state. Raises `UnstableQueueError` unless the level drifts down."""
        return Solution(self, self._core.solve())


class _BlockChain(_Chain):
    _kind: ClassVar[type[core_chains.MG1Chain | core_chains.GM1Chain]]
    _core: core_chains.MG1Chain | core_chains.GM1Chain

    def __init__(self, A: Iterable[ArrayLike], B: Iterable[ArrayLike] | None = None) -> None:
        phases = StateOrder()
        self._core = self._kind(phases.blocks(A, "A"), [] if B is None else phases.blocks(B, "B"))

    @cached_property
    def A(self) -> Floats:
        """The repeating blocks, as repaired."""
        return _frozen(np.array(self._core.A))

    @cached_property
    def B(self) -> Floats | None:
        """The boundary blocks, as repaired, or None if none were given."""
        blocks = self._core.B
        return _frozen(np.array(blocks)) if blocks else None

    def _arguments(self) -> Arguments:
        return (self.A,) if self.B is None else (self.A, self.B), {}


class MG1Chain(_BlockChain):
    """A chain of M/G/1 type, which goes down one level at a time::

        B[0]  B[1]  B[2]  ...
        A[0]  A[1]  A[2]  ...
              A[0]  A[1]  ...

    B defaults to A. For a generator, where that would put the negative diagonal of A[1] between two levels,
    it defaults to A[0] + A[1], A[2], A[3], ... The solution has G = A[0] + A[1] G + A[2] G^2 + ...
    """

    _kind = core_chains.MG1Chain


class GM1Chain(_BlockChain):
    """A chain of GI/M/1 type, which goes up one level at a time::

        B[0]  A[0]
        B[1]  A[1]  A[0]
        B[2]  A[2]  A[1]  A[0]

    By default a move past level 0 stops there: B[n] = A[n+1] + A[n+2] + ... The solution has
    R = A[0] + R A[1] + R^2 A[2] + ...
    """

    _kind = core_chains.GM1Chain


class QBD(_Chain):
    """A quasi-birth-death chain, which moves one level at a time::

        boundary  up
        down      local  up
                  down   local  up

    `boundary` defaults to down + local. The solution has both G and R.
    """

    _core: core_chains.QBD

    def __init__(
        self, down: ArrayLike, local: ArrayLike, up: ArrayLike, *, boundary: ArrayLike | None = None
    ) -> None:
        phases = StateOrder()
        falling, staying, rising = map(phases.matrix, (down, local, up), ("down", "local", "up"))
        lowest = np.empty((0, 0)) if boundary is None else phases.matrix(boundary, "boundary")
        self._core = core_chains.QBD(falling, staying, rising, lowest)

    @property
    def down(self) -> Floats:
        """The block to the level below, as repaired."""
        return _frozen(self._core.down)

    @property
    def local(self) -> Floats:
        """The block within a level, as repaired."""
        return _frozen(self._core.local)

    @property
    def up(self) -> Floats:
        """The block to the level above, as repaired."""
        return _frozen(self._core.up)

    @property
    def boundary(self) -> Floats | None:
        """The block within level 0, as repaired, or None if none was given."""
        block = self._core.boundary
        return _frozen(block) if block.size else None

    def _arguments(self) -> Arguments:
        return (self.down, self.local, self.up), {} if self.boundary is None else {"boundary": self.boundary}


class LevelDependentQBD(Value):
    """A quasi-birth-death chain whose blocks, and numbers of phases, may differ from level to level::

        local[0]  up[0]
        down[0]   local[1]  up[1]
                  down[1]   local[2]

    Args:
        down: For each level but level 0, the block to the level below.
        local: For each level, the block within it.
        up: For each level but the last, the block to the level above.
        repeats: Whether the chain goes on for ever, with every higher level moving as the last one does.
            `up` then has a block for the last level too.

    >>> two_servers = LevelDependentQBD(down=[1, 2], local=[-1, -2, -3], up=[1, 1, 1], repeats=True)
    >>> round(two_servers.solve().level.mean(), 6)
    1.333333
    """

    def __init__(
        self,
        down: Iterable[ArrayLike],
        local: Iterable[ArrayLike],
        up: Iterable[ArrayLike],
        *,
        repeats: bool = False,
    ) -> None:
        falls, stays, rises = _by_level(down, "down"), _by_level(local, "local"), _by_level(up, "up")
        phases = [StateOrder() for _ in range(max(len(stays), len(falls) + 1, len(rises) + 1))]
        if repeats and stays:
            phases[len(stays) :] = [phases[len(stays) - 1]] * (len(phases) - len(stays))
        within = [phases[n].matrix(block, f"local[{n}]") for n, block in enumerate(stays)]
        below = [phases[n + 1].moves_to(phases[n], block, f"down[{n}]") for n, block in enumerate(falls)]
        above = [phases[n].moves_to(phases[n + 1], block, f"up[{n}]") for n, block in enumerate(rises)]
        self._core = core_chains.LevelDependentQBD(below, within, above, bool(repeats))

    @cached_property
    def down(self) -> tuple[Floats, ...]:
        """The blocks to the level below, as repaired."""
        return tuple(map(_frozen, self._core.down))

    @cached_property
    def local(self) -> tuple[Floats, ...]:
        """The blocks within a level, as repaired."""
        return tuple(map(_frozen, self._core.local))

    @cached_property
    def up(self) -> tuple[Floats, ...]:
        """The blocks to the level above, as repaired."""
        return tuple(map(_frozen, self._core.up))

    @property
    def repeats(self) -> bool:
        """Whether the last level repeats for ever."""
        return self._core.repeats

    def solve(self) -> LevelDependentSolution:
        """The steady state. Every state must lead to the last level, and repeating levels must drift down."""
        return LevelDependentSolution(self, self._core.solve())

    def _arguments(self) -> Arguments:
        return (self.down, self.local, self.up), {"repeats": True} if self.repeats else {}


class LevelDependentSolution(Immutable):
    """The steady state of a LevelDependentQBD."""

    def __init__(self, chain: LevelDependentQBD, core: core_chains.LevelDependentSolution) -> None:
        self._chain, self._core, self._diagnostics = chain, core, report(core.diagnostics)

    @cached_property
    def pi(self) -> tuple[Floats, ...]:
        """For each level that the chain lists, the probability of that level and each of its phases."""
        return tuple(_frozen(self._core.pi_at(level)) for level in range(len(self._chain.local)))

    def pi_at(self, level: int) -> Floats:
        """The same for one level, which may be however high if the last level repeats."""
        return self._core.pi_at(as_int(level, "level"))

    @cached_property
    def level(self) -> Distribution:
        """The distribution of the level."""
        return Distribution(self._core.level)

    @property
    def diagnostics(self) -> Diagnostics:
        """How well the flows between the levels balance."""
        return self._diagnostics

    def __repr__(self) -> str:
        return f"<Solution of LevelDependentQBD with mean level {self.level.mean():.6g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._chain.solve, ()


def _by_level(blocks: Iterable[ArrayLike], name: str) -> list[ArrayLike]:
    if isinstance(blocks, str | Mapping) or not np.iterable(blocks):
        raise ModelError(f"{name} is {brief(blocks)}. Give a list with a block for each level.")
    return list(blocks)


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
