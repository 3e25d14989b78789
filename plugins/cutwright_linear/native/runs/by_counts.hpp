// Whether so many stocks of each kind can be cut in exactly so many runs, for less than a cutoff. It lists no patterns.
//
// It tries every way to share the stocks among the runs. With the counts c known, an order's pieces a in the runs
// must meet  low <= sum(c[r] * a[r]) <= high,  which few do. So it deals out the orders one by one, widest first, and
// turns back once the room that the narrower orders could still fill is too little. Rules are not seen.
#pragma once

#include <bitset>
#include <limits>
#include <map>
#include <numeric>

#include "kernel.hpp"

namespace cutwright::runs {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
using Quantities = std::bitset<256>;

// Widths and rooms include one kerf each.
struct Order {
  i64 width;
  std::vector<double> finish;  // by the pieces made: the overrun, underrun and shortage, or infinity
};
struct Stock {
  i64 room;
  double remnant;             // the credit for a tick
  std::vector<double> piece;  // by order: its cost, or infinity if it is barred
};
// `spare` is the most trim within the usable width. A negative `min_remnant` keeps none.
struct Limits {
  i64 kerf, spare, max_pieces, max_orders, min_remnant, min_run, run_multiple;
};
struct Run {
  int stock;
  i64 count;
  std::vector<i64> pieces;  // by order
};

// The least cost of some orders for each total width that they may take: widths rise, and costs fall.
class Frontier {
 public:
  Frontier() : points_{{0, 0.0}} {}

  // With one more order, which costs `rate` more for each tick.
  Frontier with(const Order& order, double piece, double rate) const {
    std::vector<std::pair<i64, double>> all;
    for (i64 made = 0; made < static_cast<i64>(order.finish.size()); ++made) {
      const double own = order.finish[made] + (made ? made * (piece + rate * order.width) : 0);
      if (own < kInfinity)
        for (auto [width, cost] : points_) all.push_back({width + made * order.width, cost + own});
    }
    std::sort(all.begin(), all.end());
    Frontier next;
    next.points_.clear();
    // Points that lie close together become one, as narrow as the first and as cheap as the last.
    const i64 near = all.empty() ? 0 : (all.back().first - all.front().first) / kMostPoints;
    for (auto [width, cost] : all) {
      if (!next.points_.empty() && cost >= next.points_.back().second) continue;
      if (!next.points_.empty() && width <= next.points_.back().first + near) next.points_.back().second = cost;
      else next.points_.push_back({width, cost});
    }
    return next;
  }

  // The least width at which it costs no more than this, or -1.
  i64 width_for(double most) const {
    const auto at = std::partition_point(points_.begin(), points_.end(), [&](auto& point) { return point.second > most; });
    return at == points_.end() ? -1 : at->first;
  }

 private:
  static constexpr i64 kMostPoints = 1000;
  std::vector<std::pair<i64, double>> points_;
};

class CountSearch {
 public:
  // Orders come widest first, and none may have more than 255 pieces.
  CountSearch(std::vector<Order> orders, std::vector<Stock> stocks, Limits limits)
      : orders_(std::move(orders)), stocks_(std::move(stocks)), limits_(limits), n_(static_cast<int>(orders_.size())),
        plain_(n_ + 1), charged_(n_ + 1) {
    for (const Order& order : orders_) grid_ = std::gcd(grid_, order.width);
    for (const Stock& stock : stocks_) rate_ = std::max(rate_, limits.min_remnant < 0 ? 0 : stock.remnant);
    for (int i = n_ - 1; i >= 0; --i) {
      double piece = kInfinity;
      for (const Stock& stock : stocks_) piece = std::min(piece, stock.piece[i]);
      plain_[i] = plain_[i + 1].with(orders_[i], piece, 0), charged_[i] = charged_[i + 1].with(orders_[i], piece, rate_);
    }
  }

  // Try the ways to share out the stocks from number `next` on, in steps of `stride`, until one has a plan whose
  // pieces, quantities and remnants cost at most `cutoff`. True if none has; otherwise `next` is where to go on.
  bool refute(std::vector<i64> mix, int runs, double cutoff, i64& next, i64 stride, Budget& budget) {
    mix_ = std::move(mix), k_ = runs, cutoff_ = cutoff, next_ = next, stride_ = stride, number_ = 0, budget_ = &budget;
    lanes_.clear(), found.clear();
    reachable_.resize(static_cast<size_t>(n_) * (k_ + 1)), taken_.resize(static_cast<size_t>(n_) * k_);
    const bool ended = share(0, INT64_MAX);
    next = next_;
    return !ended;
  }

  std::vector<Run> found;
  double found_cost = 0;

 private:
  using Fills = std::vector<std::vector<std::uint16_t>>;  // by first order and free room: the most that can be filled
  struct Lane {
    int stock;
    i64 count, free, pieces, orders;
    bool twin;  // the same as the run before, so far
    const Fills* fills;
  };

  // Each function of the search returns true to end it.
  bool share(size_t stock, i64 longest) {
    for (; stock < mix_.size() && !mix_[stock]; ++stock) longest = INT64_MAX;
    const i64 left = k_ - static_cast<i64>(lanes_.size());
    if (stock == mix_.size()) return !left && number_++ == next_ && attempt();
    const i64 later = std::count_if(mix_.begin() + stock + 1, mix_.end(), [](i64 n) { return n > 0; }), rest = mix_[stock];
    if (!budget_->spend(12)) return true;
    const i64 top = std::min(longest, rest - (later ? 0 : (left - 1) * limits_.min_run));
    for (i64 count = top; count >= limits_.min_run && count * (left - later) >= rest; count -= limits_.run_multiple) {
      const int own = static_cast<int>(stock);
      const bool twin = !lanes_.empty() && lanes_.back().stock == own && lanes_.back().count == count;
      lanes_.push_back({own, count, stocks_[stock].room, 0, 0, twin, nullptr}), mix_[stock] -= count;
      const bool ended = share(stock, count);
      lanes_.pop_back(), mix_[stock] += count;
      if (ended) return true;
    }
    return false;
  }

  bool attempt() {
    bool possible = true;
    for (int i = n_ - 1; i >= 0 && possible; --i) possible = lay_quantities(i);
    for (Lane& lane : lanes_) lane.fills = possible ? &fills(lane.stock, lane.count) : nullptr;
    if ((possible && begin(0, 0)) || budget_->spent()) return true;
    next_ += stride_;
    return false;
  }

  i64 most_pieces(int i, int stock, i64 count) const {
    const i64 high = static_cast<i64>(orders_[i].finish.size()) - 1;
    if (stocks_[stock].piece[i] == kInfinity) return 0;
    return std::min({high / count, stocks_[stock].room / orders_[i].width, limits_.max_pieces});
  }

  // For each run, the numbers made before it from which the order can still be completed. False if 0 is none.
  bool lay_quantities(int i) {
    Quantities* reachable = &reachable_[i * (k_ + 1)];
    reachable[k_].reset();
    for (size_t made = orders_[i].finish.size(); made-- > 0 && orders_[i].finish[made] < kInfinity;) reachable[k_].set(made);
    for (int r = k_ - 1; r >= 0; --r) {
      reachable[r] = reachable[r + 1];
      const i64 most = most_pieces(i, lanes_[r].stock, lanes_[r].count);
      for (i64 a = 1; a <= most; ++a) reachable[r] |= reachable[r + 1] >> (a * lanes_[r].count);
      budget_->spend(15 + 10 * most);
    }
    return reachable[0][0];
  }

  const Fills& fills(int stock, i64 count) {
    Fills& table = fills_[{stock, count}];
    if (!table.empty()) return table;
    const i64 cells = stocks_[stock].room / grid_ + 1;
    table.assign(n_ + 1, std::vector<std::uint16_t>(cells));
    for (int i = n_ - 1; i >= 0; --i) {
      table[i] = table[i + 1];
      const i64 most = most_pieces(i, stock, count), width = orders_[i].width / grid_;
      for (i64 a = 1; a <= most; ++a)
        for (i64 x = a * width; x < cells; ++x)
          table[i][x] = std::max(table[i][x], static_cast<std::uint16_t>(table[i + 1][x - a * width] + a * width));
      budget_->spend(cells * (1 + most) / 2);
    }
    return table;
  }

  i64 fillable(const Lane& lane, int i, i64 free) const {
    return (*lane.fills)[i][static_cast<std::uint32_t>(free) / static_cast<std::uint32_t>(grid_)] * grid_;
  }
  bool keeps(i64 free) const { return limits_.min_remnant >= 0 && free - limits_.kerf >= limits_.min_remnant; }

  // Start on order i, with those before it dealt out at this cost.
  bool begin(int i, double cost) {
    if (i == n_) return finish(cost);
    if (!budget_->spend(30 + 6 * k_)) return true;
    i64 free = 0, room = 0, kept = 0, least_kept = INT64_MAX;
    for (const Lane& lane : lanes_) {
      free += lane.count * lane.free, room += lane.count * fillable(lane, i, lane.free);
      if (!keeps(lane.free)) continue;
      kept += lane.count * (lane.free - limits_.kerf);
      least_kept = std::min(least_kept, lane.count * (limits_.min_remnant + limits_.kerf));
    }
    i64 needed = plain_[i].width_for(cutoff_ - cost);
    if (kept) {
      // Remnants earn no more than all that is free in their runs, nor than all that the orders leave.
      const i64 a = plain_[i].width_for(cutoff_ - cost + rate_ * kept), b = charged_[i].width_for(cutoff_ - cost + rate_ * free);
      if (std::min(a, b) >= 0 && std::max(a, b) <= free - least_kept && (needed < 0 || std::max(a, b) < needed))
        needed = std::max(a, b);
    }
    return needed >= 0 && needed <= room && deal(i, 0, 0, room - needed, cost);
  }

  // Give run r its pieces of order i. `slack` is how much more room may be lost.
  bool deal(int i, int r, i64 made, i64 slack, double cost) {
    if (r == k_) return begin(i + 1, cost + orders_[i].finish[made]);
    Lane& lane = lanes_[r];
    const Lane before = lane;
    const i64 width = orders_[i].width, room = fillable(lane, i, lane.free);
    const i64 high = static_cast<i64>(orders_[i].finish.size()) - 1, last = r ? taken_[i * k_ + r - 1] : 0;
    const double piece = stocks_[lane.stock].piece[i];
    const bool shut = piece == kInfinity || lane.orders == limits_.max_orders;
    const i64 most = shut ? 0 : std::min(limits_.max_pieces - lane.pieces, lane.twin ? last : INT64_MAX);
    const Quantities& reachable = reachable_[i * (k_ + 1) + r + 1];
    i64 a = 0;
    for (i64 free = lane.free, total = made; a <= most && free >= 0 && total <= high; ++a, free -= width, total += lane.count) {
      if (!reachable[total]) continue;
      const i64 rest = fillable(lane, i + 1, free), lost = lane.count * (room - a * width - rest);
      if (lost > slack || (free - rest - limits_.kerf > limits_.spare && !keeps(free))) continue;
      lane.free = free, lane.pieces += a, lane.orders += a > 0, lane.twin &= a == last, taken_[i * k_ + r] = a;
      const bool ended = deal(i, r + 1, total, slack - lost, a ? cost + piece * (a * lane.count) : cost);
      lane = before;
      if (ended) return true;
    }
    return !budget_->spend(12 + 3 * a);
  }

  bool finish(double cost) {
    for (const Lane& lane : lanes_) {
      const i64 trim = lane.pieces * limits_.kerf + (keeps(lane.free) ? 0 : lane.free - limits_.kerf);
      if (!lane.pieces || trim > limits_.spare) return false;
      if (keeps(lane.free)) cost -= stocks_[lane.stock].remnant * (lane.count * (lane.free - limits_.kerf));
    }
    if (cost > cutoff_) return false;
    found_cost = cost;
    for (int r = 0; r < k_; ++r) {
      found.push_back({lanes_[r].stock, lanes_[r].count, {}});
      for (int i = 0; i < n_; ++i) found.back().pieces.push_back(taken_[i * k_ + r]);
    }
    return true;
  }

  std::vector<Order> orders_;
  std::vector<Stock> stocks_;
  Limits limits_;
  int n_, k_ = 0;
  std::vector<Frontier> plain_, charged_;  // by first order; `charged_` pays the remnant's rate for its width
  i64 grid_ = 0, next_ = 0, stride_ = 1, number_ = 0;
  double rate_ = 0, cutoff_ = 0;
  std::map<std::pair<int, i64>, Fills> fills_;
  std::vector<i64> mix_, taken_;
  std::vector<Lane> lanes_;
  std::vector<Quantities> reachable_;
  Budget* budget_ = nullptr;
};

}  // namespace cutwright::runs
