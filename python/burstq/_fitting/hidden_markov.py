"""The family that is fitted: a chain of phases, each with its own share of the trace's counts.

The counts are sorted into groups. The parameters are the logarithms, up to scaling, of the flows between the
phases and of each group's split among them. Whatever they are, the model's marginal is the trace's own.
"""

from __future__ import annotations

import numpy as np

from burstq import _core
from burstq._convert import Floats, Ints
from burstq._fitting.chain import Chain
from burstq._fitting.series import Series

# Groups hold a twelfth of the slots each, up to the highest 30%, and then shrink by a third each.
_BODY_GROUPS = 12
_TAIL_SHARE = 0.3
_GROUPS_PER_E_FOLD = 2.5


class Groups:
    """The trace's marginal, as a mixture of the laws of some 25 ranges of counts."""

    def __init__(self, series: Series) -> None:
        self.values, times = np.unique(series.counts, return_counts=True)
        if empty := series.slots - series.counts.size:
            if self.values[0]:
                self.values, times = np.append(0, self.values), np.append(0, times)
            times[0] += empty
        probabilities = times / series.slots
        at_least = np.cumsum(probabilities[::-1])[::-1]
        ranks = (1 - np.maximum(at_least, _TAIL_SHARE)) * _BODY_GROUPS
        ranks += np.log(_TAIL_SHARE / np.minimum(at_least, _TAIL_SHARE)) * _GROUPS_PER_E_FOLD
        group = np.unique(np.floor(np.maximum(ranks, 0)), return_inverse=True)[1]
        self.shares = np.bincount(group, probabilities)
        self.laws = (group == np.arange(self.shares.size)[:, None]) * probabilities / self.shares[:, None]
        self.slots, self._places = series.slots, series.places
        self._of_count = group[np.searchsorted(self.values, series.counts)]

    def parameters_from(self, labels: Ints, phases: int, block: int = 1) -> Floats:
        """Of the chain whose phase in each block of slots is its label, smoothed to rule nothing out."""
        flows = _contingency_table(labels, np.roll(labels, -1), phases, phases)
        flows += np.diag(flows.sum(1) * (block - 1))
        splits = _contingency_table(labels[self._places // block], self._of_count, phases, self.shares.size)
        splits[:, 0] += flows.sum(1) - splits.sum(1)  # the empty slots
        shares = (flows.sum(1) + 1) / (self.slots + phases)
        flows = (flows + 2 * np.outer(shares, shares) + 0.02) / self.slots
        splits = splits + 0.03 * self.slots * np.outer(shares, self.shares)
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
        self._renewal = 1 / groups.slots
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

    def to_chain(self) -> Chain:
        """With the phases in order of their mean counts."""
        values, laws = self._groups.values, self.mixes @ self._groups.laws
        order = np.argsort(laws @ values, kind="stable")
        moves = (self.flows / self.flows.sum(1, keepdims=True))[np.ix_(order, order)]
        return Chain(values.astype(float), laws[order], moves, self._shares[order])


def _contingency_table(rows: Ints, columns: Ints, height: int, width: int) -> Floats:
    return np.bincount(rows * width + columns, minlength=height * width).reshape(height, width).astype(float)
