// Find chains of low reduced cost, by a beam search over runs.
//
// A label is the start of a chain, with the orders that it has begun and not finished. The next run must carry all of
// those, which is what keeps an order's runs adjacent. For given setups the best lengths are a vertex of a small LP,
// so a run ends where an order reaches a limit of its range, at the minimum run, or where a second setup of the same
// two orders would finish both.
#pragma once

#include <unordered_map>

#include "job.hpp"

namespace cutwright {

struct Beam {
  int width;      // labels kept per open order and mount at each depth; 0 keeps all, depth first
  size_t labels;  // kept in all at each depth
  double cutoff;  // on the reduced cost of a chain, and of its start
  size_t limit;   // chains wanted
  size_t each;    // of those, one is dropped if all its orders are in so many better ones
  bool thorough;  // also keep orders open beyond their goal, and try every length of a very short run
  int orders = std::numeric_limits<int>::max();  // in a chain, if fewer than the job allows
};

class Chainer {
 public:
  Chainer(const CorrugatorJob& job, Budget& budget);

  // Chains of these orders, each the cheapest found for its orders and mount, by rising reduced cost.
  std::vector<Chain> search(const std::vector<int>& orders, const Prices& prices, const Room& room, Beam beam);

 private:
  struct Label {
    int parent = -1, setup = -1, runs = 0, orders = 0, open = 0, edge = -1;
    bool idle = false;  // its last run finished no order
    std::array<int, kKnives> order{};
    std::array<i64, kKnives> made{};
    i64 run = 0, length = 0;
    std::uint64_t seen = 0, set = 0, key = 0;  // a bit per order modulo 64; a hash of the orders; of the whole state
    double cost = 0, credit = 0, area = 0, most = 0, score = 0;
  };
  struct Found {
    double reduced;
    std::uint64_t key;
    Steps steps;
  };
  using Made = std::array<i64, kKnives>;

  std::vector<int> lay_menus(const std::vector<int>& orders);
  std::vector<Chain> harvest(size_t orders);
  void extend(int at);
  void run(int at, int s);
  bool hopeless(const Label& from, int s, const Made& made) const;
  void balances(const Label& from, int s, const Made& made, std::vector<i64>& found) const;
  void lengths(const Label& from, int s, const Made& made, i64 least, i64 top, std::vector<i64>& found) const;
  void settle(const Label& ran, const Made& made, unsigned closing);
  void keep(const Label& label);
  void record(const Label& label);
  void prune();
  bool holds(int at, int order) const;
  bool every_vertex() const { return beam_.thorough || !beam_.width; }
  int bucket(int order, int mount) const { return local_[order] * static_cast<int>(job_.change.size()) + mount; }

  const CorrugatorJob& job_;
  Budget& budget_;
  std::vector<double> tick_toll_, piece_toll_, worth_, slope_;
  double run_toll_ = 0;
  std::vector<std::uint64_t> hash_;

  const Prices* prices_ = nullptr;
  const Room* room_ = nullptr;
  Beam beam_{};
  i64 end_ = 0;  // of the work for this search
  std::vector<int> local_, filled_;
  std::vector<std::vector<int>> candidates_;     // by bucket, as is
  std::vector<std::vector<Label>> next_;   // the next depth
  std::vector<std::vector<i64>> scratch_;  // by depth
  std::vector<Label> labels_;
  std::vector<Found> found_;
  std::unordered_map<std::uint64_t, size_t> index_;
};

}  // namespace cutwright
