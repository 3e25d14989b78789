// A plan as value correction sees it: runs of known counts, and what they cost. Remnants are left out.
#pragma once

#include <memory>

#include "task.hpp"

namespace cutwright::patterns {

struct Need {
  i64 low, target, high;
  double size;                         // as a share of the largest sheet
  double shortage, underrun, overrun;  // per piece; `shortage` is negative if none is allowed

  double cost(i64 made) const {
    if (made >= target) return overrun * (made - target);
    return underrun * (target - std::max(made, low)) + std::max(shortage, 0.0) * std::max<i64>(low - made, 0);
  }
};

struct Stock { i64 available; double size, change, least_cover; };

using Counts = std::vector<std::pair<int, i64>>;  // order, pieces; by order

struct Terms {
  std::vector<Need> needs;
  std::vector<Stock> stocks;
  double change;
  i64 min_run, multiple, max_runs;
  Saw saw;

  i64 round_up(i64 count) const { return std::max(min_run, (count + multiple - 1) / multiple * multiple); }
  i64 round_down(i64 count) const { return count < min_run ? 0 : count / multiple * multiple; }
  double cover(const Counts& counts) const {
    double total = 0;
    for (auto [order, pieces] : counts) total += needs[order].size * pieces;
    return total;
  }
};

struct Layout {
  int stock;
  double cost, sawing, cover;  // `sawing` is the cost of a cycle
  Counts counts;
  int origin;  // the place of the given run that it is, or else -1 and the source that it was found on
  int source = -1;
  Pattern pattern{};
};

struct Run { std::shared_ptr<const Layout> layout; i64 count; };

// `fault` weighs the pieces that must be made and are not. `fullness` grows as the waste gathers on few sheets.
struct Score {
  double fault, cost, fullness;

  bool beats(const Score& other) const {
    if (std::abs(fault - other.fault) > 1e-9) return fault < other.fault;
    return std::abs(cost - other.cost) > 1e-11 * std::abs(cost) ? cost < other.cost : fullness >= other.fullness;
  }
};

class Ledger {
 public:
  explicit Ledger(const Terms& terms) : made(terms.needs.size()), used(terms.stocks.size()), terms_(&terms) {}

  // Cut the layout `count` more times, or fewer. Sheets with the same pieces are one run.
  void cut(std::shared_ptr<const Layout> layout, i64 count) {
    const int at = find(*layout);
    for (auto [order, pieces] : layout->counts) made[order] += pieces * count;
    used[layout->stock] += count;
    if (at < 0) return runs.push_back({std::move(layout), count});
    if (layout->sawing < runs[at].layout->sawing) runs[at].layout = std::move(layout);
    if (!(runs[at].count += count)) runs.erase(runs.begin() + at);
  }
  int find(const Layout& layout) const {
    for (int at = static_cast<int>(runs.size()); at--;) {
      const Layout& other = *runs[at].layout;
      if (other.cover == layout.cover && other.stock == layout.stock && other.counts == layout.counts) return at;
    }
    return -1;
  }

  i64 lacking(int order) const { return std::max<i64>(terms_->needs[order].low - made[order], 0); }
  i64 room(int order) const { return terms_->needs[order].high - made[order]; }
  i64 stock_left(int stock) const { return terms_->stocks[stock].available - used[stock]; }

  Score score() const {
    Score total{0, terms_->change * runs.size(), 0};
    for (const Run& run : runs) {
      const double size = terms_->stocks[run.layout->stock].size;
      total.cost += run.layout->cost * run.count + run.layout->sawing * terms_->saw.cycles(run.count);
      total.fullness += run.layout->cover * run.layout->cover / size * run.count;
    }
    for (size_t k = 0; k < used.size(); ++k) total.cost += used[k] ? terms_->stocks[k].change : 0;
    for (size_t i = 0; i < made.size(); ++i) {
      const Need& need = terms_->needs[i];
      total.cost += need.cost(made[i]);
      if (need.shortage < 0 && made[i] < need.low) total.fault += 0.01 + need.size * (need.low - made[i]);
    }
    return total;
  }

  std::vector<Run> runs;
  std::vector<i64> made, used;

 private:
  const Terms* terms_;
};

}  // namespace cutwright::patterns
