#pragma once

#include <complex>

namespace burstq {

/// The BLAS and LAPACK routines for one kind of number, in Fortran's calling convention with 32-bit integers.
/// Eigen stands in for any that is null; getrf and getrs are used only together.
template <class T>
struct BlasRoutines {
  void (*gemm)(const char* trans_a, const char* trans_b, const int* m, const int* n, const int* k,
               const T* alpha, const T* a, const int* lda, const T* b, const int* ldb, const T* beta, T* c,
               const int* ldc) = nullptr;
  void (*gemv)(const char* trans, const int* m, const int* n, const T* alpha, const T* a, const int* lda,
               const T* x, const int* inc_x, const T* beta, T* y, const int* inc_y) = nullptr;
  void (*getrf)(const int* m, const int* n, T* a, const int* lda, int* pivots, int* info) = nullptr;
  void (*getrs)(const char* trans, const int* n, const int* columns, const T* a, const int* lda,
                const int* pivots, T* b, const int* ldb, int* info) = nullptr;
};

struct Blas {
  BlasRoutines<double> real;
  BlasRoutines<std::complex<double>> complex;
};

/// Lends burstq a BLAS, which makes blocks of 64 phases and more several times faster than in a portable
/// build. Call it before any solver. `load` runs when a matrix is first large enough to gain, perhaps on
/// several threads at once; whatever it throws reaches the solver's caller.
void provide_blas(Blas (*load)());

}  // namespace burstq
