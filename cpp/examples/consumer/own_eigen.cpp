// A program may use Eigen itself, with any instruction set: burstq's Eigen never meets it.

#include <Eigen/Dense>
#include <burstq/chains.hpp>
#include <cstdio>

int main() {
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  constexpr int phases = 40;

  RowMajor moves = RowMajor::Random(phases, phases).cwiseAbs();
  moves.array().colwise() /= moves.rowwise().sum().array().eval();
  const RowMajor down = 0.5 * moves;
  const RowMajor local = 0.1 * RowMajor::Identity(phases, phases);
  const RowMajor up = 0.4 * moves * moves;

  const auto block = [](const RowMajor& a) { return burstq::Matrix(a.rows(), a.cols(), a.data()); };
  const auto solution = burstq::chains::QBD(block(down), block(local), block(up)).solve();

  // G = (I - local - up G)^-1 down, by this program's own products and LU.
  const Eigen::Map<const RowMajor> G(solution.G().data(), phases, phases);
  const RowMajor again = (RowMajor::Identity(phases, phases) - local - up * G).partialPivLu().solve(down);
  std::printf("residual of G: %.3g\n", (again - G).cwiseAbs().maxCoeff());
  std::printf("mean level: %.10g\n", solution.level().mean());
}
