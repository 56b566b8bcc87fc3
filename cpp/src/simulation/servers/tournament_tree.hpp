// The earliest of a changing set of times, by a tournament tree (Knuth, The Art of Computer Programming,
// vol. 3, 5.4.1). The path from a leaf is known in advance, so unlike a heap's it needs no branch.

#pragma once

#include <algorithm>
#include <vector>

#include "support/numbers.hpp"
#include "support/portable_math.hpp"

namespace burstq::detail {

/// Its times are +0 or more.
class TournamentTree {
 public:
  TournamentTree() : TournamentTree(0) {}
  /// With so many times of 0.
  explicit TournamentTree(Int zeros) { rebuild(std::vector<Node>(zeros, Node{0})); }

  Int size() const { return leaves() - length(vacant_); }
  /// Infinity if there is none.
  double earliest() const { return portable::from_bits(first_.time); }

  void replace_earliest(double time) { set(first_.leaf, time); }
  void push(double time) {
    if (vacant_.empty()) rebuild({nodes_.begin() + leaves(), nodes_.end()});
    set(vacant_.back(), time);
    vacant_.pop_back();
  }
  void pop() {
    vacant_.push_back(first_.leaf);
    replace_earliest(infinity);
  }
  /// Makes `time` the new 0.
  void subtract(double time) {
    const auto move = [time](Node& node) {
      node.time = portable::bits_of(std::max(portable::from_bits(node.time) - time, 0.0));
    };
    std::for_each(nodes_.begin(), nodes_.end(), move);
    move(first_);
  }

 private:
  struct Node {
    Int time = portable::bits_of(infinity);  // the bits of such a double are in its order, and compare faster
    Int leaf = 1;
  };

  Int leaves() const { return length(nodes_) / 2; }

  void set(Int leaf, double time) {
    Int least = portable::bits_of(time);
    Node* const nodes = nodes_.data();
    for (Int at = leaf; at > 1; at >>= 1) {
      nodes[at] = {least, leaf};
      const Node rival = nodes[at ^ 1];
      // A mask, since compilers turn a second conditional into a branch that cannot be predicted.
      leaf ^= (leaf ^ rival.leaf) & -static_cast<Int>(rival.time < least);
      least = rival.time < least ? rival.time : least;
    }
    first_ = {least, leaf};
  }

  /// With these times, and room for at least one more.
  void rebuild(const std::vector<Node>& kept) {
    Int count = 2;
    while (count <= length(kept)) count *= 2;
    nodes_.assign(2 * count, Node());
    for (Int i = 0; i < count; ++i) {
      nodes_[count + i].leaf = count + i;
      if (i < length(kept)) nodes_[count + i].time = kept[i].time;
      if (i >= length(kept)) vacant_.push_back(count + i);
    }
    for (Int i = count - 1; i > 0; --i) {
      nodes_[i] = nodes_[2 * i + (nodes_[2 * i + 1].time < nodes_[2 * i].time ? 1 : 0)];
    }
    first_ = nodes_[1];
  }

  std::vector<Node> nodes_;
  std::vector<Int> vacant_;
  Node first_;
};

}  // namespace burstq::detail
