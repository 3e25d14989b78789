// Set partitioning over at most 64 orders: the cheapest chains that finish each order once, within the room.
//
// Subgradient steps and a dual ascent give prices under which no chain has a negative reduced cost. A depth-first
// search then branches on the order with the fewest chains left, and prunes on the sum of reduced costs.
#pragma once

#include "job.hpp"

namespace cutwright {

class Cover {
 public:
  Cover(const CorrugatorJob& job, const Prices& prices, const std::vector<int>& orders, const std::vector<Chain>& chains,
        Room room, Budget& budget)
      : job_(job), chains_(chains), room_(std::move(room)), budget_(budget), live_(orders.size() + 2) {
    std::vector<int> local(job.orders.size());
    for (int i : orders) local[i] = static_cast<int>(duals_.size()), duals_.push_back(prices.order[i]);
    for (size_t j = 0; j < chains.size(); ++j) {
      Column column{0, chains[j].cost + prices.toll(chains[j]), 0, static_cast<int>(j), 0};
      for (int i : chains[j].orders) column.orders |= 1ULL << local[i], ++column.size;
      live_[0].push_back(column);
    }
    for (size_t k = 0; k < prices.stock.size(); ++k) refund_ += prices.stock[k] * room_.stock[k];
    for (size_t r = 0; r < prices.row.size(); ++r) refund_ += prices.row[r] * room_.row[r];
  }

  // The positions of the best chains found that cost less than `ceiling` together, or none. `step` is about how far
  // an order's price may be off.
  std::vector<int> solve(double ceiling, double step, i64 work) {
    best_cost_ = ceiling;
    double bound = tighten(step) - refund_;
    std::stable_sort(live_[0].begin(), live_[0].end(), [](auto& a, auto& b) { return a.reduced < b.reduced; });
    end_ = budget_.used() + work;
    branch(0, duals_.size() == 64 ? 0 : ~0ULL << duals_.size(), bound, 0);
    return best_;
  }

 private:
  struct Column {
    std::uint64_t orders;
    double cost, reduced;
    int chain, size;
  };

  template <class Visit>
  static void each(std::uint64_t orders, Visit visit) {
    // De Bruijn's multiplication finds the lowest bit on any compiler.
    static constexpr std::uint64_t kSequence = 0x03f79d71b4cb0a89ULL;
    static constexpr auto kBit = [] {
      std::array<char, 64> bit{};
      for (int i = 0; i < 64; ++i) bit[(kSequence << i) >> 58] = static_cast<char>(i);
      return bit;
    }();
    for (; orders; orders &= orders - 1) visit(int{kBit[((orders & (0 - orders)) * kSequence) >> 58]});
  }

  double reduce(Column& column) const {
    double sum = column.cost;
    each(column.orders, [&](int i) { sum -= duals_[i]; });
    return column.reduced = sum;
  }

  double tighten(double step) {
    std::vector<Column>& columns = live_[0];
    const int rounds = 10 + 2 * static_cast<int>(duals_.size());
    std::vector<double> best = duals_, drift(duals_.size());
    double highest = -kInfinity;
    for (int round = 0; round < rounds; ++round, step *= 1 - 3.5 / rounds) {
      std::vector<int> slack(duals_.size(), 1);
      double value = 0, norm = 0;
      for (Column& column : columns)
        if (reduce(column) < 0) value += column.reduced, each(column.orders, [&](int i) { --slack[i]; });
      for (size_t i = 0; i < duals_.size(); ++i)
        value += duals_[i], drift[i] = 0.6 * drift[i] + slack[i], norm += std::abs(drift[i]);
      if (value > highest) highest = value, best = duals_;
      if (norm == 0) break;
      for (size_t i = 0; i < duals_.size(); ++i) duals_[i] += step * drift[i] * duals_.size() / norm;
    }
    duals_ = best;
    for (Column& column : columns)
      if (reduce(column) < 0) each(column.orders, [&](int i) { duals_[i] += column.reduced / column.size; });
    for (Column& column : columns) reduce(column);
    double sum = 0;
    for (size_t i = 0; i < duals_.size(); ++i) {
      double rise = kInfinity;
      for (const Column& column : columns)
        if (column.orders >> i & 1) rise = std::min(rise, column.reduced);
      for (Column& column : columns) column.reduced -= (column.orders >> i & 1) * rise;
      sum += duals_[i] + rise;
    }
    charge(budget_, columns.size() * (9 * rounds + 3 * duals_.size() + 100));
    return sum;
  }

  void branch(size_t depth, std::uint64_t done, double bound, double cost) {
    if (!~done) {
      if (cost < best_cost_) best_cost_ = cost, best_ = path_;
      return;
    }
    std::vector<Column>& live = live_[depth + 1];
    std::array<int, 64> count{};
    std::array<double, 64> share;
    share.fill(kInfinity), live.clear();
    i64 scanned = 0;
    for (const Column& column : live_[depth]) {
      if (bound + column.reduced >= best_cost_) break;
      if (++scanned, column.orders & done) continue;
      live.push_back(column);
      const double part = column.reduced / column.size;
      each(column.orders, [&](int i) { ++count[i], share[i] = std::min(share[i], part); });
    }
    if (!charge(budget_, 90 + 2 * scanned + 14 * live.size()) || budget_.used() > end_) return;
    int scarcest = -1;
    double ahead = 0;
    each(~done,
         [&](int i) { ahead += share[i], scarcest = scarcest < 0 || count[i] < count[scarcest] ? i : scarcest; });
    for (const Column& column : live) {
      if (bound + std::max(ahead, column.reduced) >= best_cost_ || budget_.used() > end_) break;
      const Chain& chain = chains_[column.chain];
      if (!(column.orders >> scarcest & 1) || !job_.fits(chain, room_)) continue;
      const double added = job_.place(chain, room_, 1);
      path_.push_back(column.chain);
      branch(depth + 1, done | column.orders, bound + column.reduced + added - chain.cost, cost + added);
      path_.pop_back();
      job_.place(chain, room_, -1);
    }
  }

  const CorrugatorJob& job_;
  const std::vector<Chain>& chains_;
  Room room_;
  Budget& budget_;
  std::vector<std::vector<Column>> live_;  // by depth
  std::vector<double> duals_;
  std::vector<int> path_, best_;
  double refund_ = 0, best_cost_ = 0;
  i64 end_ = 0;
};

}  // namespace cutwright
