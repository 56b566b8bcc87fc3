// Draws service times by composition and rejection, with a guide table to find the strip (Devroye,
// Non-Uniform Random Variate Generation, 1986).

#include "service/service_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "support/ziggurat.hpp"

namespace burstq::detail {

ServiceSampler::ServiceSampler(const ServiceLaw& law, PowerTail tail)
    : tail_(tail), end_(law.pieces().back().to) {
  if (law.phases && law.phases->exits.size() == 1) {
    exponential_mean_ = 1 / law.phases->exits[0];
    return;
  }
  for (const Piece& piece : law.pieces()) {
    if (piece.is_atom()) {
      strips_.push_back({piece.to, 0, piece.above, 0, 1, 0});
    } else {
      densities_.push_back(piece.log_density);
      const int parts = piece.mass > 1e-3 ? 32 : 1;
      const double width = (piece.to - piece.from) / parts;
      for (int i = 1; i < parts; ++i) {
        const double to = piece.from + i * width;
        add_strip(piece.from + (i - 1) * width, to, piece.above + integrate(piece, to));
      }
      add_strip(piece.from + (parts - 1) * width, piece.to, piece.above);
    }
    if (piece.above < epsilon / 4) break;  // no uniform draw is so small
  }
  Int strip = 0;
  for (int i = guides - 1; i >= 0; --i) {
    while (strip < length(strips_) && strips_[strip].above > (i + 1.0) / guides) ++strip;
    first_strip_[i] = strip;
  }
}

void ServiceSampler::add_strip(double from, double to, double above) {
  constexpr int gaps = 16;
  std::array<double, gaps + 1> logs{};
  for (int i = 0; i <= gaps; ++i) logs[i] = densities_.back()(from + (to - from) * i / gaps);
  // Between its points, a smooth curve strays by an eighth of its second difference.
  double margin = 0;
  for (int i = 1; i < gaps; ++i) margin = std::max(margin, std::abs(logs[i - 1] - 2 * logs[i] + logs[i + 1]));
  const auto [least, most] = std::minmax_element(logs.begin(), logs.end());
  const double sure = portable::exp(*least - *most - 2 * margin);
  strips_.push_back({from, to - from, above, *most + margin, sure, length(densities_) - 1});
}

double ServiceSampler::draw(Random& random) const {
  if (exponential_mean_ > 0) return exponential_mean_ * Ziggurat::shared().draw(random);
  const double level = random.uniform();
  auto strip = strips_.begin() + first_strip_[static_cast<int>(level * guides)];
  while (strip != strips_.end() && strip->above > level) ++strip;
  if (strip == strips_.end()) return end_ * portable::pow(level / tail_.mass, -1 / tail_.index);
  if (strip->width == 0) return strip->from;
  for (;;) {
    const double time = strip->from + strip->width * random.uniform();
    const double height = random.uniform();
    if (height <= strip->sure) return time;
    if (portable::log_of_normal(height) <= densities_[strip->density](time) - strip->ceiling) return time;
  }
}

}  // namespace burstq::detail
