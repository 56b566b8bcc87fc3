#include "queues/continuous/many_servers/busy_servers.hpp"

#include <cmath>
#include <map>

#include "numerics/analysis/matrix_exponential.hpp"
#include "numerics/linear/gth.hpp"

namespace burstq::detail {

Vector times_in_phases(const PhaseForm& form) {
  Vector times = form.alpha;
  GthFactors(form.T, form.exits).solve_right(as_row(times));
  return times;
}

PhaseForm visited_phases(const PhaseForm& form) {
  const Vector times = times_in_phases(form);
  std::vector<Int> kept;
  PhaseForm visited;
  for (Int i = 0; i < length(times); ++i) {
    if (times[i] == 0) continue;
    kept.push_back(i);
    visited.alpha.push_back(form.alpha[i]);
    visited.exits.push_back(form.exits[i]);
  }
  visited.T = submatrix(form.T, kept, kept);
  return visited;
}

double count_states(Int phases, Int busy) {
  double states = 1;
  for (Int i = 1; i < phases; ++i) states = std::round(states * (real(busy) + real(i)) / real(i));
  return states;
}

BusyServers::BusyServers(PhaseForm form, Int servers, std::optional<Int> degree)
    : form_(std::move(form)), phases_(length(form_.alpha)), signed_(degree), fastest_(fastest_rate(form_.T)) {
  if (signed_) change_basis();
  list_states(phases_ == 1 ? 0 : std::min(servers, degree.value_or(servers)));
}

void BusyServers::change_basis() {
  Vector root = times_in_phases(form_);
  const double mean = sum(root);
  for (double& entry : root) entry = std::sqrt(entry / mean);
  // Householder's reflection that takes -e_0 to sqrt(p), negated.
  Vector normal = root;
  normal[0] += 1;
  Matrix basis(phases_, phases_), inverse(phases_, phases_);
  for (Int i = 0; i < phases_; ++i) {
    for (Int j = 0; j < phases_; ++j) {
      const double entry = normal[i] * normal[j] / normal[0] - (i == j ? 1 : 0);
      basis(i, j) = entry * root[j];
      inverse(j, i) = entry / root[j];
    }
  }
  form_ = {product(form_.alpha, inverse), product(product(basis, form_.T), inverse),
           product(basis, form_.exits)};
}

void BusyServers::list_states(Int most) {
  const auto total = static_cast<Int>(count_states(phases_, most));
  counts_ = raised_ = lowered_ = BasicMatrix<Int>(total, phases_);
  std::fill(raised_.begin(), raised_.end(), -1);
  std::fill(lowered_.begin(), lowered_.end(), -1);
  for (Int state = 0; state < total; ++state) raised_(state, 0) = lowered_(state, 0) = state;
  ends_ = {1};
  for (Int from = 0, listed = 1; length(ends_) <= most; ends_.push_back(listed)) {
    std::map<std::vector<Int>, Int> numbers;
    for (; from < ends_.back(); ++from) {
      for (Int phase = 1; phase < phases_; ++phase) {
        std::vector<Int> counts(&counts_(from, 0), &counts_(from, 0) + phases_);
        ++counts[0];
        ++counts[phase];
        const auto [entry, is_new] = numbers.try_emplace(counts, listed);
        if (is_new) std::copy(counts.begin(), counts.end(), &counts_(listed++, 0));
        raised_(from, phase) = entry->second;
        lowered_(entry->second, phase) = from;
      }
    }
  }
}

Int BusyServers::count(Int state, Int phase, Int busy) const {
  return phase == 0 ? busy - counts_(state, 0) : counts_(state, phase);
}

double BusyServers::weight(Int taken, Int joined) const {
  return signed_ ? std::sqrt(real(taken) * real(joined)) : real(taken);
}

Transitions BusyServers::starts(Int busy) const {
  Transitions moves;
  for (Int from = 0; from < states(busy); ++from) {
    for (Int i = 0; i < phases_; ++i) {
      if (form_.alpha[i] == 0 || raised_(from, i) < 0) continue;
      const double share = signed_ ? std::sqrt(real(count(from, i, busy) + 1) / real(busy + 1)) : 1;
      moves.push_back({from, raised_(from, i), form_.alpha[i] * share});
    }
  }
  return moves;
}

Transitions BusyServers::ends(Int busy) const {
  Transitions moves;
  for (Int from = 0; from < states(busy); ++from) {
    for (Int i = 0; i < phases_; ++i) {
      const Int in_phase = count(from, i, busy);
      if (in_phase > 0 && form_.exits[i] != 0)
        moves.push_back({from, lowered_(from, i), form_.exits[i] * weight(in_phase, busy)});
    }
  }
  return moves;
}

Transitions BusyServers::shifts(const Matrix& rates, Int busy) const {
  Transitions moves;
  for (Int from = 0; from < states(busy); ++from) {
    double staying = 0;
    for (Int i = 0; i < phases_; ++i) {
      const Int in_phase = count(from, i, busy);
      if (in_phase == 0) continue;
      staying += real(in_phase) * rates(i, i);
      for (Int j = 0; j < phases_; ++j) {
        const Int to = raised_(lowered_(from, i), j);
        if (j != i && to >= 0 && rates(i, j) != 0)
          moves.push_back({from, to, rates(i, j) * weight(in_phase, count(from, j, busy) + 1)});
      }
    }
    moves.push_back({from, from, staying});
  }
  return moves;
}

Transitions BusyServers::changes(Int busy) const { return shifts(form_.T, busy); }

Transitions BusyServers::restarts(Int busy) const {
  return shifts(product(as_column(form_.exits), as_row(form_.alpha)), busy);
}

}  // namespace burstq::detail
