#pragma once

// The earliest time at which one of c servers is free, by a tournament tree (Knuth, The Art of Computer
// Programming, vol. 3, 5.4.1). The path from a leaf is known in advance, so unlike a heap's it needs no
// branch.

#include <cstdint>
#include <cstring>
#include <vector>

#include "support/numbers.hpp"

namespace burstq::detail {

class FreeTimes {
 public:
  /// All are free from time 0.
  explicit FreeTimes(Int servers) {
    while (leaves_ < static_cast<std::uint64_t>(servers)) leaves_ *= 2;
    nodes_.resize(2 * leaves_);
    for (std::uint64_t i = 0; i < leaves_; ++i) {
      nodes_[leaves_ + i] = {bits_of(i < static_cast<std::uint64_t>(servers) ? 0 : infinity), leaves_ + i};
    }
    for (std::uint64_t i = leaves_ - 1; i > 0; --i) nodes_[i] = nodes_[2 * i];
    first_ = nodes_[1];
  }

  double earliest() const {
    double time = 0;
    std::memcpy(&time, &first_.time, sizeof time);
    return time;
  }

  /// The server that is free first is now busy until `time`, which is +0 or more.
  void replace_earliest(double time) {
    std::uint64_t least = bits_of(time);
    std::uint64_t leaf = first_.leaf;
    Node* const nodes = nodes_.data();
    for (std::uint64_t at = leaf; at > 1; at /= 2) {
      nodes[at] = {least, leaf};
      const Node rival = nodes[at ^ 1];
      // A mask, since compilers turn a second conditional into a branch that cannot be predicted.
      leaf ^= (leaf ^ rival.leaf) & (0 - static_cast<std::uint64_t>(rival.time < least));
      least = rival.time < least ? rival.time : least;
    }
    first_ = {least, leaf};
  }

 private:
  struct Node {
    std::uint64_t time;  // the bits of a double without a sign are in its order, and compare faster
    std::uint64_t leaf;
  };

  static std::uint64_t bits_of(double time) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &time, sizeof bits);
    return bits;
  }

  std::uint64_t leaves_ = 1;
  std::vector<Node> nodes_;
  Node first_{};
};

}  // namespace burstq::detail
