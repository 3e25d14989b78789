// A job whose pieces count for an amount that depends on their stock, as the beam search sees it.
//
// With the LP's prices, a plan's cost is a constant plus losses that are never negative: each run's reduced cost, and
// for each order what it pays for ending where it does. Widths and rooms include one kerf each.
#pragma once

#include <cmath>
#include <set>

#include "arranging.hpp"
#include "rolls.hpp"

namespace cutwright {

struct CoilOrder {
  i64 width;
  double low, target, high, price;
  double overrun, underrun, shortage;  // a shortage of kForbidden is not allowed

  double charge(double made) const {
    const double lack = low - made;
    return (lack > 0 ? shortage * lack : 0) + overrun * std::max(made - target, 0.0) + underrun * std::max(target - std::max(made, low), 0.0);
  }
};

struct Coil {
  i64 room, available, spare;
  double base, credit, change, price;
  std::vector<double> amounts, costs;  // of a piece, by order; an amount of 0 bars it
  std::vector<i64> stretches;           // its sound parts, if it has defects; `room` is then their sum
  Rules rules;
  std::set<Counts> refused;
};

struct CoilRun {
  int coil;
  i64 count;
  Counts pieces;
  double each;  // the cost of one cut
};
using CoilPlan = std::vector<CoilRun>;

struct CoilJob {
  std::vector<CoilOrder> orders;
  std::vector<Coil> coils;
  i64 kerf, max_pieces, max_orders, min_remnant, min_run, multiple, max_runs;
  double setup;
  Winder winder;
};

// What an order loses by ending at an amount, and the least that it can lose by going on from there.
class Ending {
 public:
  Ending(const CoilOrder& order, std::vector<double> amounts, Budget& budget) : order_(order) {
    for (double corner : {0.0, order.low, order.target, order.high})
      if (const double total = order.charge(corner) + order.price * corner; total < least) least = total, aim = corner;
    std::sort(amounts.begin(), amounts.end());
    if (amounts.empty()) return;
    start_ = std::max(0.0, aim - 4 * amounts.back());
    per_bin_ = kBins / std::max(std::min(order.high, aim + amounts.back()) - start_, 1e-9);
    std::vector<i64> steps;
    for (double amount : amounts) steps.push_back(std::max<i64>(1, std::llround(std::min(amount * per_bin_, 2.0 * kBins))));
    steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
    if (const size_t n = steps.size(); n > kSteps) {
      for (size_t s = 0; s < kSteps; ++s) steps[s] = steps[s * (n - 1) / (kSteps - 1)];
      steps.resize(kSteps);
    }
    std::vector<float> best(kBins + 2, kDead);
    onward_.assign(kBins + 2, kDead);
    for (i64 bin = kBins + 1; bin >= 0; --bin) {
      for (size_t s = 0; s < steps.size() && bin + steps[s] <= kBins + 1; ++s) onward_[bin] = std::min(onward_[bin], best[bin + steps[s]]);
      // A bin stands for its neighbours too, since the steps are rounded.
      const double here = std::clamp(aim, start_ + (bin - 1) / per_bin_, start_ + (bin + 1) / per_bin_);
      best[bin] = std::min<double>(onward_[bin], stop(here));
    }
    budget.spend(kBins * (8 + static_cast<i64>(steps.size()) / 2));
  }

  double stop(double made) const { return made > order_.high ? kForbidden : std::max(0.0, order_.charge(made) + order_.price * made - least); }
  double go_on(double made) const {
    if (onward_.empty()) return kForbidden;
    const double bin = (made - start_) * per_bin_ + 0.5;
    return bin < 0 ? 0 : bin >= kBins + 1 ? stop(made) : onward_[static_cast<size_t>(bin)];
  }

  double least = kForbidden, aim = 0;

 private:
  static constexpr i64 kBins = 1024;
  static constexpr size_t kSteps = 64;
  static constexpr float kDead = std::numeric_limits<float>::infinity();
  const CoilOrder& order_;
  double start_ = 0, per_bin_ = 1;
  std::vector<float> onward_;
};

}  // namespace cutwright
