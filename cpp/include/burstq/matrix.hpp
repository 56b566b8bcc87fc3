#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "burstq/errors.hpp"

namespace burstq {

/// A dense matrix, stored row after row.
template <class T>
class BasicMatrix {
 public:
  BasicMatrix() = default;
  /// All zeros.
  BasicMatrix(std::int64_t rows, std::int64_t cols) : rows_(rows), cols_(cols), entries_(count(rows, cols)) {}
  /// A copy of rows * cols entries.
  BasicMatrix(std::int64_t rows, std::int64_t cols, const T* entries)
      : rows_(rows), cols_(cols), entries_(entries, entries + count(rows, cols)) {}
  /// From its rows: {{0.9, 0.1}, {0.5, 0.5}}.
  BasicMatrix(std::initializer_list<std::initializer_list<T>> rows) {
    for (const auto& row : rows) {
      const auto cols = static_cast<std::int64_t>(row.size());
      if (rows_ > 0 && cols != cols_) {
        throw ModelError("Row " + std::to_string(rows_) + " of a matrix has " + std::to_string(cols) +
                         " entries and row 0 has " + std::to_string(cols_) + ". Give rows of equal length.");
      }
      entries_.insert(entries_.end(), row);
      cols_ = cols;
      ++rows_;
    }
  }

  std::int64_t rows() const { return rows_; }
  std::int64_t cols() const { return cols_; }
  std::int64_t size() const { return rows_ * cols_; }

  T& operator()(std::int64_t row, std::int64_t col) { return data()[row * cols_ + col]; }
  const T& operator()(std::int64_t row, std::int64_t col) const { return data()[row * cols_ + col]; }

  T* data() { return entries_.data(); }
  const T* data() const { return entries_.data(); }
  T* begin() { return data(); }
  const T* begin() const { return data(); }
  T* end() { return data() + entries_.size(); }
  const T* end() const { return data() + entries_.size(); }

 private:
  static std::size_t count(std::int64_t rows, std::int64_t cols) {
    if (rows < 0 || cols < 0 || (cols > 0 && rows > INT64_MAX / cols)) {
      throw ModelError("No matrix has " + std::to_string(rows) + " rows and " + std::to_string(cols) +
                       " columns. Give sizes of 0 or more that fit in memory.");
    }
    return static_cast<std::size_t>(rows * cols);
  }

  std::int64_t rows_ = 0;
  std::int64_t cols_ = 0;
  std::vector<T> entries_;
};

using Matrix = BasicMatrix<double>;

}  // namespace burstq
