// The steady state of a Markov-modulated random walk, level' = max(level + step, 0).
//
// A chain that can fall d levels at once is of M/G/1 type when d levels are grouped into one. But the grouped
// G is fixed by its first rows, G_d ... G_1, where G_j is the first fall below a level landing j under it.
// From those,
//
//     Abar_k = A_k + sum over j >= 1, k + j >= 1, of Abar_(k+j) G_j
//
// is the first move from a level to k above it or lower, landing there. Then G_j = N Abar_-j and R_k = Abar_k
// N, with N = (I - Abar_0)^-1: Ramaswami's recursion, without the grouping.

#include "chains/skip_free/reflected.hpp"

#include <cmath>

#include "burstq/errors.hpp"
#include "chains/finite/band_gth.hpp"
#include "chains/skip_free/g_matrix.hpp"
#include "chains/skip_free/shifted_product.hpp"
#include "chains/skip_free/skip_free.hpp"
#include "numerics/linear/gth.hpp"
#include "numerics/precision/denormals.hpp"
#include "support/interrupt.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace burstq::detail {
namespace {

constexpr Int max_grouped_order = 2048;
constexpr double max_multiplications = 5e12;
constexpr const char* remedy = "Use fewer phases, count in larger units, or simulate.";

// From a fall of this many levels, several levels are folded at once.
constexpr Int long_fall = 128;
constexpr Int folded_columns = 64;

/// Turns the A_k, side by side from A_-d, into the Abar_k.
void fold_falls(View all, const Matrix& G, Int down, Int up) {
  const Int m = G.rows();
  const Int run = down >= long_fall && 4 * m < folded_columns ? folded_columns / m : 1;
  Matrix padded(run > 1 ? m : 0, (run + down) * m);
  if (run > 1) assign(View(padded).col_range(run * m, down * m), G);
  for (Int high = up; high >= 1; high -= run) {
    if (run > 1 || high % 64 == 0) check_interrupt();
    const Int low = std::max<Int>(high - run + 1, 1);
    // First the falls that end within the run, and then all that end below it.
    for (Int k = high; k > low; --k) {
      add_product(all.col_range((low + down) * m, (k - low) * m), all.col_range((k + down) * m, m),
                  ConstView(G).col_range((down - k + low) * m, (k - low) * m));
    }
    const View below = all.col_range(low * m, down * m);
    const ConstView folded = all.col_range((low + down) * m, (high - low + 1) * m);
    if (run > 1) {
      add_shifted_products(below, folded, ConstView(padded).col_range(run * m, down * m));
    } else {
      add_product(below, folded, G);
    }
  }
}

class FoldingStep {
 public:
  explicit FoldingStep(const ReflectedChain& chain)
      : m_(chain.phases()), down_(chain.down), up_(chain.up()), falling_(m_, (down_ + 1) * m_) {
    Vector climbs(m_);
    for (Int k = down_ + 1; k < length(chain.blocks); ++k) add_row_sums(climbs, chain.blocks[k]);
    for (Int i = 0; i < m_; ++i) {
      if (climbs[i] > 0) climbers_.push_back(i);
    }
    moves_ = Matrix(length(climbers_), length(chain.blocks) * m_);
    for (Int k = 0; k < length(chain.blocks); ++k) {
      if (k <= down_) assign(View(falling_).col_range(k * m_, m_), chain.blocks[k]);
      for (Int c = 0; c < length(climbers_); ++c)
        std::copy_n(&chain.blocks[k](climbers_[c], 0), m_, &moves_(c, k * m_));
    }
  }

  const std::vector<Int>& climbers() const { return climbers_; }
  /// Abar_-d ... Abar_0, for every phase.
  const Matrix& falling() const { return falling_; }
  /// Abar_1, Abar_2, ..., for the phases that climb.
  ConstView rising() const { return ConstView(returns_).col_range((down_ + 1) * m_, up_ * m_); }
  double multiplications() const {
    return real(up_) * (real(length(climbers_)) * real(down_ * m_ * m_) + 100) + real(down_ * m_ * m_ * m_);
  }

  /// Works out Abar from G, and returns the G that follows from that.
  Matrix operator()(const Matrix& G) {
    returns_ = moves_;
    const View all = returns_;
    fold_falls(all, G, down_, up_);
    for (Int c = 0; c < length(climbers_); ++c)
      std::copy_n(all.row(c), falling_.cols(), &falling_(climbers_[c], 0));
    Matrix next = copy_of(ConstView(falling_).col_range(0, down_ * m_));
    visits().solve(next);
    make_stochastic(next);
    return next;
  }

  GthFactors visits() const {
    Vector exits = row_sums(ConstView(falling_).col_range(0, down_ * m_));
    // While G lacks some of its entries, a phase may seem to have no way down.
    for (double& exit : exits) exit += 1e-200;
    return {copy_of(ConstView(falling_).col_range(down_ * m_, m_)), std::move(exits)};
  }

 private:
  Int m_;
  Int down_;
  Int up_;
  std::vector<Int> climbers_;
  Matrix moves_;
  Matrix returns_;
  Matrix falling_;
};

GMatrix g_by_reblocking(const ReflectedChain& chain) {
  const Int m = chain.phases();
  const Int d = chain.down;
  const Int count = (length(chain.blocks) + d - 2) / d + 1;
  check_entries(3 * real(count) * real(d * m) * real(d * m),
                text("Grouping ", d, " levels of ", m, " phases"), remedy);
  std::vector<Matrix> grouped(count, Matrix(d * m, d * m));
  for (Int from = 0; from < d; ++from) {
    for (Int k = 0; k < length(chain.blocks); ++k) {
      assign(View(grouped[(from + k) / d]).block(from * m, (from + k) % d * m, m, m), chain.blocks[k]);
    }
  }
  GMatrix g_matrix = solve_g(grouped);
  g_matrix.G = copy_of(ConstView(g_matrix.full()).row_range(0, m));
  return g_matrix;
}

/// Sweeps while that is cheaper than grouping, whose solver converges on any chain.
GMatrix find_g(const ReflectedChain& chain, FoldingStep& folding) {
  if (chain.down == 1) return g_by_reblocking(chain);
  const Int order = chain.down * chain.phases();
  const bool can_group = order <= max_grouped_order;
  const double grouping = 30 * (real(chain.up() / chain.down) + 3) * std::pow(real(order), 3);
  const double steps =
      std::min((can_group ? grouping : max_multiplications) / folding.multiplications(), 20'000.0);
  if (!can_group && steps < 50) {
    throw LimitError(text("A chain of ", chain.phases(), " phases that falls up to ", chain.down,
                          " levels and climbs up to ", chain.up(), " is too large. ", remedy));
  }
  const Matrix start = folding(Matrix(chain.phases(), order));
  const auto step = [&](const Matrix& G, double /*slack*/) { return Iterate{folding(G)}; };
  if (auto g_matrix = iterate_to_fixed_point(start, step, static_cast<Int>(steps)))
    return *std::move(g_matrix);
  if (can_group) return g_by_reblocking(chain);
  throw ConvergenceError(
      text("The iteration for G did not converge in ", std::floor(steps), " steps. ", remedy));
}

/// Drops the zero blocks at either end.
void narrow(ReflectedChain& chain) {
  std::vector<Matrix>& blocks = chain.blocks;
  while (is_zero(blocks.back())) blocks.pop_back();
  const auto first = std::find_if_not(blocks.begin(), blocks.end(), is_zero);
  chain.down -= first - blocks.begin();
  blocks.erase(blocks.begin(), first);
}

}  // namespace

ReflectedLaw solve_reflected(ReflectedChain chain) {
  const FlushDenormals flush;
  narrow(chain);
  ReflectedLaw law;
  if (chain.up() <= 0) {
    law.boundary = boundary_vector(sum_of(chain.blocks));
    return law;
  }
  const Int m = chain.phases();
  check_entries(real(chain.down) * real(m) * real(m) * 64,
                text("A fall of ", chain.down, " levels of ", m, " phases"), remedy);
  FoldingStep folding(chain);
  const GMatrix g_matrix = find_g(chain, folding);
  Matrix imbalance = folding(g_matrix.G);
  add(imbalance, g_matrix.G, -1);

  // Whatever would fall below 0 lands on it.
  Matrix censored(m, m);
  for (Int k = 0; k <= chain.down; ++k) add(censored, ConstView(folding.falling()).col_range(k * m, m));
  law.boundary = boundary_vector(censored);

  const std::vector<Int>& climbers = folding.climbers();
  const Int c = length(climbers);
  const Int up = chain.up();
  law.rates = copy_of(folding.rising());
  folding.visits().solve_right(View(law.rates.data(), c * up, m, m));
  Vector first(c);
  Recursion recursion{Matrix(up, c), Matrix(up * c, c)};
  for (Int i = 0; i < c; ++i) {
    first[i] = law.boundary[climbers[i]];
    for (Int k = 0; k < up; ++k) {
      double* const row = &recursion.rates((up - 1 - k) * c + i, 0);
      for (Int j = 0; j < c; ++j) row[j] = law.rates(i, k * m + climbers[j]);
      add_scaled(&recursion.inflow(k, 0), first[i], row, c);
    }
  }
  law.climbers = std::make_shared<const Levels>(first, std::move(recursion));
  scale(law.boundary.data(), sum(law.climbers->boundary()) / sum(first), m);
  law.diagnostics = diagnose(g_matrix, imbalance, {1}, *law.climbers);
  return law;
}

Matrix solve_reflected(const ReflectedChain& chain, Int top) {
  const Int m = chain.phases();
  const Int last = length(chain.blocks) - 1;
  const double band = real(std::min(chain.down, top)) * real(std::min(chain.up(), top));
  if (real(top) * band * real(m) * real(m) * real(m) > max_multiplications) {
    throw LimitError(text("A buffer of ", top, " levels of ", m, " phases, which falls by up to ", chain.down,
                          " and climbs by up to ", chain.up(),
                          ", is too much work. Use a smaller capacity or fewer phases, or simulate."));
  }
  // The sums of the blocks up to k, and from k on: what the two walls gather.
  std::vector<Matrix> up_to = chain.blocks;
  std::vector<Matrix> from = chain.blocks;
  for (Int k = 1; k <= last; ++k) {
    add(up_to[k], up_to[k - 1]);
    add(from[last - k], from[last - k + 1]);
  }
  const auto fill = [&](Int level, Int first, View row) {
    for (Int n = first; n < first + row.cols / m; ++n) {
      const Int k = n - level + chain.down;
      const View block = row.col_range((n - first) * m, m);
      if (n == 0) {
        assign(block, top == 0 ? from[0] : up_to[std::min(k, last)]);
      } else if (k <= last) {
        assign(block, n == top ? from[k] : chain.blocks[k]);
      }
    }
  };
  return solve_finite({top, m, chain.down, std::max<Int>(chain.up(), 0), 0, fill});
}

}  // namespace burstq::detail
