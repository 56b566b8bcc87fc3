"""The family that is fitted: a chain of phases, each with its own share of the trace's counts.

The counts are sorted into groups. The parameters are the logarithms, up to scaling, of the flows between the
phases and of each group's split among them. Whatever they are, the model's marginal is the trace's own.
"""

from __future__ import annotations

import numpy as np

from burstq import _core
from burstq._arrivals import DBMAP
from burstq._convert import Floats, Ints

# Groups hold a twelfth of the slots each, up to the highest 30%, and then shrink by a third each.
_BODY_GROUPS = 12
_TAIL_SHARE = 0.3
_GROUPS_PER_E_FOLD = 2.5


class Groups:
    """The trace's marginal, as a mixture of the laws of some 25 ranges of counts."""

    def __init__(self, counts: Ints) -> None:
        self.values, place, times = np.unique(counts, return_inverse=True, return_counts=True)
        probabilities = times / counts.size
        at_least = np.cumsum(probabilities[::-1])[::-1]
        ranks = (1 - np.maximum(at_least, _TAIL_SHARE)) * _BODY_GROUPS
        ranks += np.log(_TAIL_SHARE / np.minimum(at_least, _TAIL_SHARE)) * _GROUPS_PER_E_FOLD
        group = np.unique(np.floor(np.maximum(ranks, 0)), return_inverse=True)[1]
        self.shares = np.bincount(group, probabilities)
        self.laws = (group == np.arange(self.shares.size)[:, None]) * probabilities / self.shares[:, None]
        self.of_slot = group[place]

    def parameters_from(self, labels: Ints, phases: int) -> Floats:
        """The parameters of the chain whose phase in each slot is its label, smoothed to rule nothing out."""
        flows = _contingency_table(labels, np.roll(labels, -1), phases, phases)
        splits = _contingency_table(labels, self.of_slot, phases, self.shares.size)
        shares = (flows.sum(1) + 1) / (labels.size + phases)
        flows = (flows + 2 * np.outer(shares, shares) + 0.02) / labels.size
        splits = splits + 0.03 * labels.size * np.outer(shares, self.shares)
        logs: Floats = np.log(np.concatenate([flows.ravel(), splits.ravel()]))
        return logs


class HiddenMarkovModel:
    """The member of the family that has these parameters."""

    def __init__(self, groups: Groups, phases: int, parameters: Floats) -> None:
        self._groups, self.phases, self.parameters = groups, phases, parameters
        logits = parameters[phases**2 :].reshape(phases, -1)
        weights = np.exp(logits - logits.max(0))
        self._splits = weights / weights.sum(0)
        self._joint = self._splits * groups.shares
        self._shares = self._joint.sum(1)
        unscaled = np.exp(parameters[: phases**2]).reshape(phases, phases)
        self._free_flows = _core.queue_fit.balanced_flows(unscaled, self._shares.tolist())
        # The phase is drawn afresh once in the length of the trace, which cannot show a longer stay.
        self._renewal = 1 / groups.of_slot.size
        fresh = np.outer(self._shares, self._shares)
        self.flows = (1 - self._renewal) * self._free_flows + self._renewal * fresh
        self.mixes = self._joint / self._shares[:, None]

    def moved(self, step: Floats) -> HiddenMarkovModel:
        return HiddenMarkovModel(self._groups, self.phases, self.parameters + step)

    def by_parameters(self, gradients: Floats) -> Floats:
        """Gradients by the parameters, from those by the flows and the mixes; a row each."""
        m, rows = self.phases, len(gradients)
        by_flows, by_mixes = (
            gradients[:, : m * m].reshape(rows, m, m),
            gradients[:, m * m :].reshape(rows, m, -1),
        )
        # The balancing takes back whatever would change a row's or a column's sum.
        direct = (1 - self._renewal) * by_flows * self._free_flows
        taken = _core.queue_fit.margin_factors(self._free_flows, np.hstack([direct.sum(2), direct.sum(1)]))
        by_logs = direct - self._free_flows * (taken[:, :m, None] + taken[:, None, m:])
        by_shares = taken[:, :m] + taken[:, m:]
        by_shares += self._renewal * (by_flows + by_flows.transpose(0, 2, 1)) @ self._shares
        by_joint = (by_mixes - (by_mixes * self.mixes).sum(2, keepdims=True)) / self._shares[:, None]
        by_joint += by_shares[:, :, None]
        by_logits = self._joint * (by_joint - (by_joint * self._splits).sum(1, keepdims=True))
        return np.hstack([by_logs.reshape(rows, -1), by_logits.reshape(rows, -1)])

    def to_dbmap(self) -> DBMAP:
        """With the phases in order of their mean counts."""
        values, laws = self._groups.values, self.mixes @ self._groups.laws
        order = np.argsort(laws @ values, kind="stable")
        moves = (self.flows / self.flows.sum(1, keepdims=True))[np.ix_(order, order)]
        blocks = np.zeros((values[-1] + 1, self.phases, self.phases))
        blocks[values] = laws[order].T[:, :, None] * moves
        return DBMAP(blocks)


def _contingency_table(rows: Ints, columns: Ints, height: int, width: int) -> Floats:
    return np.bincount(rows * width + columns, minlength=height * width).reshape(height, width).astype(float)
