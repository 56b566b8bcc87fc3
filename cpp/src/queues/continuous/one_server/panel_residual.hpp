#pragma once

// The measures r_j of wait_table.hpp where j is a panel of time and a polynomial P_n of Legendre on it. With
// g(u) = E[e^(-s (S - u)); S > u], the transform of r_j is the integral of P_n g. Since g' = s g - F', these
// integrals, over x from -1 to 1, satisfy
//
//   (2 n + 1) y_n + w (y_(n+1) - y_(n-1)) = F_(n+1) - F_(n-1),    w = s width / 2,    F_n = integral of P_n
//   dF,
//
// whatever atoms or jumps the law has. The moments satisfy the derivatives of that in s.

#include <vector>

#include "numerics/analysis/time_panel.hpp"
#include "queues/continuous/one_server/waiting.hpp"

namespace burstq::detail {

/// Holds on to the service law.
class PanelResidual {
 public:
  PanelResidual(const ServiceLaw& service, std::vector<TimePanel> panels);

  const std::vector<TimePanel>& panels() const { return panels_; }
  Int size() const { return length(panels_) * TimePanel::nodes; }

  /// (p, j): the moment p of r_j, in mean services.
  Matrix moments(int order) const;
  /// As WaitTable::RestTransforms.
  Matrix transforms(const ServiceTransform* points, Int count) const;

 private:
  /// E[e^(-s (S - from)); from < S <= to] at each point.
  std::vector<Complex> ending_within(double from, double to, const ServiceTransform* points, Int count) const;

  const ServiceLaw& service_;
  std::vector<TimePanel> panels_;
  Matrix endings_;  // F_n, in a row for each panel
};

}  // namespace burstq::detail
