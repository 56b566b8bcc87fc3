// Finds the BLAS and LAPACK routines: those that the caller provides, the system's, or none.

#include "numerics/linear/blas.hpp"

#include <atomic>
#include <mutex>

#include "numerics/precision/denormals.hpp"

#ifdef BURSTQ_SYSTEM_BLAS
#include <type_traits>

using Real = burstq::BlasRoutines<double>;
using Complex = burstq::BlasRoutines<std::complex<double>>;

extern "C" {
std::remove_pointer_t<decltype(Real::gemm)> dgemm_;
std::remove_pointer_t<decltype(Real::gemv)> dgemv_;
std::remove_pointer_t<decltype(Real::getrf)> dgetrf_;
std::remove_pointer_t<decltype(Real::getrs)> dgetrs_;
std::remove_pointer_t<decltype(Complex::gemm)> zgemm_;
std::remove_pointer_t<decltype(Complex::gemv)> zgemv_;
std::remove_pointer_t<decltype(Complex::getrf)> zgetrf_;
std::remove_pointer_t<decltype(Complex::getrs)> zgetrs_;
}
#endif

namespace burstq {
namespace {

#ifdef BURSTQ_SYSTEM_BLAS
constexpr Blas built_in{{dgemm_, dgemv_, dgetrf_, dgetrs_}, {zgemm_, zgemv_, zgetrf_, zgetrs_}};
#else
constexpr Blas built_in{};
#endif

std::atomic<Blas (*)()> loader{nullptr};
std::atomic<bool> loaded{false};
std::mutex table_mutex;
Blas table;

}  // namespace

void provide_blas(Blas (*load)()) { loader = load; }

const Blas& detail::blas_table() {
  if (loaded.load(std::memory_order_acquire)) return table;
  const auto load = loader.load();
  if (load == nullptr) return built_in;
  // No lock is held while loading, which may wait for Python's. Threads that the library starts inherit our
  // mode.
  const FlushDenormals standard_arithmetic(false);
  const Blas found = load();
  const std::scoped_lock lock(table_mutex);
  if (!loaded) table = found;
  loaded.store(true, std::memory_order_release);
  return table;
}

}  // namespace burstq
