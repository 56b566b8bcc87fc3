// The law of a slot's count by starting phase, D_k 1, and its tail, the sum of D_j 1 over j > k.

#include "queues/slotted/matrix_analytic/queue.hpp"

namespace burstq::detail {

Matrix count_kernel(const std::vector<Matrix>& blocks) {
  Matrix kernel(length(blocks), blocks[0].rows());
  for (Int k = 0; k < length(blocks); ++k) assign(View(kernel).row_range(k, 1), as_row(row_sums(blocks[k])));
  return kernel;
}

Matrix place_kernel(const std::vector<Matrix>& blocks) {
  const Matrix counts = count_kernel(blocks);
  Matrix kernel(counts.rows(), counts.cols());
  for (Int k = counts.rows() - 2; k >= 0; --k) {
    for (Int i = 0; i < counts.cols(); ++i) kernel(k, i) = kernel(k + 1, i) + counts(k + 1, i);
  }
  return kernel;
}

}  // namespace burstq::detail
