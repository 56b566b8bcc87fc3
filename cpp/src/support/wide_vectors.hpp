#pragma once

// Marks a function of plain loops to be compiled for AVX2 as well, and chosen when the program loads. It must
// not call Eigen: two instruction sets of Eigen in one binary share weak symbols, and crash.
#include <cstdlib>  // for __GLIBC__, whose loader makes the choice

// Under ThreadSanitizer the choice would be made before its runtime is up, and crash.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && \
    __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define BURSTQ_HAS_WIDE_VECTORS
#define BURSTQ_WIDE_VECTORS __attribute__((target_clones("default", "arch=x86-64-v3")))
#else
#define BURSTQ_WIDE_VECTORS
#endif
