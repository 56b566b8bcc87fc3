// Tries the parts of sizing that no public call shows. Each line gives the cases that went wrong, of those
// tried.

#include <burstq/burstq.hpp>
#include <cmath>
#include <cstdio>
#include <set>

#include "sizing/bounds.hpp"
#include "sizing/search.hpp"
#include "sizing/secant_search.hpp"

namespace {

using namespace burstq;
using namespace burstq::detail;
using namespace burstq::detail::sizing;

class Tally {
 public:
  explicit Tally(const char* name) : name_(name) {}
  ~Tally() { std::printf("%s: %d of %d\n", name_, wrong_, tried_); }
  void expect(bool holds) {
    wrong_ += holds ? 0 : 1;
    ++tried_;
  }

 private:
  const char* name_;
  int wrong_ = 0;
  int tried_ = 0;
};

void try_least_size() {
  Tally tally("least size");
  for (const Int most : {Int{0}, Int{3}, Int{150}, largest_count}) {
    for (const Int guess : {Int{-4}, Int{3}, Int{70}, Int{149}, largest_count}) {
      for (const Int turn : {Int{0}, Int{3}, Int{4}, Int{70}, Int{150}, Int{151}, largest_count - 2}) {
        std::set<Int> asked;
        bool is_sound = true;
        const auto found = least_size(3, most, guess, [&](Int n) {
          is_sound &= n >= 3 && n <= most && asked.insert(n).second;
          return n >= turn;
        });
        const Int least = std::max<Int>(turn, 3);
        tally.expect(is_sound && asked.size() <= 122 && (least > most ? !found : found == least));
      }
    }
  }
}

/// The answer, or -1 if the search is refused.
template <class Refuses>
Int searched(Int turn, double cost_rises_from, const Refuses& refuses) {
  SearchPlan plan;
  plan.ends = {2, largest_count};
  plan.start = 5;
  plan.cost_rises_from = cost_rises_from;
  SecantSearch search("size", plan, [&](Int n) {
    if (refuses(n)) throw LimitError("Too large.");
    return Judgement{n >= turn, "", std::sqrt(real(turn) - 0.5) - std::sqrt(real(n))};
  });
  try {
    return search.run();
  } catch (const LimitError&) {
    return -1;
  }
}

void try_refusals() {
  Tally tally("refusals");
  for (Int turn = 4; turn < 40; ++turn) {
    for (Int refused = 3; refused < 50; ++refused) {
      const Int found = searched(turn, infinity, [&](Int n) { return n == refused; });
      const bool is_next_to_turn = refused == turn || refused == turn - 1;
      // A refusal never gives a wrong answer, and one on the dear side never keeps the right one from being
      // found.
      tally.expect(is_next_to_turn ? found == -1 : found == turn || (found == -1 && refused > turn));
    }
    tally.expect(searched(turn, 0, [&](Int n) { return n > turn; }) == turn);
    tally.expect(searched(turn, 0, [&](Int n) { return n >= turn; }) == -1);
  }
}

void try_dar_bound() {
  Tally tally("bound on a DAR");
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    Table law;
    for (int count = 0; count < 3 + trial % 7; ++count) law.weights.push_back(0.03 + random.uniform());
    const Dar source(Distribution(law), 0.98 * random.uniform());
    SlottedQueue queue;
    queue.servers = static_cast<Int>(source.rate() + 0.1) + 1 + trial % 3;
    const double waits = solve(source, queue).waiting.sf(0), bound = dar_waiting_bound(source, queue);
    tally.expect(waits <= bound * (1 + 1e-9) && bound != 1);
  }
}

void try_chernoff_bound() {
  Tally tally("bound on many sources");
  const std::pair<Int, Distribution> shapes[] = {
      {1, Distribution(1)}, {3, Distribution(1)}, {1, Distribution(2)}, {1, tabulated({1, 3}, {0.5, 0.5})}};
  for (const Dbmap& source : {Dbmap::on_off(0.002, 5, 50), Dbmap::on_off(0.2, 2, 3000)}) {
    const Superposition all({{std::make_shared<Dbmap>(source), 60}});
    for (const auto& [servers, service] : shapes) {
      const SlottedQueue queue{servers, service, 8, std::nullopt};
      const double loss = solve(all, queue).loss_ratio, bound = chernoff_overflow_bound(all, queue, 8);
      tally.expect(0 < loss && loss < bound && bound < 0.1);
    }
  }
}

}  // namespace

int main() {
  try_least_size();
  try_refusals();
  try_dar_bound();
  try_chernoff_bound();
}
