// Price a set for a winder that feeds a rewinder: a knapsack of rolls, each a piece or a knapsack of pieces.
//
//     parent(s) = max value of pieces whose widths add up to s, less the cost of a parent
//     set       = max value of at most so many rolls, parents or single pieces, within the usable width
//
// Two tables solve these with most caps and all rules left out. A depth-first search, roll by roll and then piece by
// piece, enforces the rest and prunes by the tables. Widths and rooms include one kerf each.
#pragma once

#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "rules.hpp"

namespace cutwright {

constexpr double kNothing = -1e300;
using Counts = std::vector<std::pair<int, i64>>;  // (order, pieces), by rising order

struct SetShape {
  i64 room, kerf, spare, max_rolls, max_orders, min_remnant;  // `spare` is the most trim; below 0, no remnant is kept
  i64 min_roll, max_parent, rim, per_parent;                  // `rim` is both edge trims of a parent
  i64 cells;                                                  // about the most in a row of the tables
  double credit, parent_cost;
};

struct FoundSet {
  double value;
  std::vector<int> pieces;  // an order for each, roll after roll
};

CUTWRIGHT_VECTORISED static void raise_to(double* __restrict to, const double* __restrict from, double add, i64 n) {
  for (i64 i = 0; i < n; ++i) to[i] = std::max(to[i], from[i] + add);
}

class SetSearch {
 public:
  SetSearch(const std::vector<i64>& widths, const std::vector<double>& values, std::vector<i64> caps, SetShape shape,
            const Rules& rules, const std::set<Counts>& refused, Budget& budget)
      : widths_(widths), values_(values), left_(std::move(caps)), held_(widths.size()), shape_(shape), rules_(rules), refused_(refused), budget_(budget) {
    shape_.max_parent = std::min(shape_.max_parent, shape_.room);
    for (size_t i = 0; i < widths.size(); ++i) {
      const bool rewound = left_[i] > 0 && std::max(widths[i] + shape_.rim, shape_.min_roll) <= shape_.max_parent;
      const bool single = left_[i] > 0 && widths[i] >= shape_.min_roll && widths[i] <= shape_.room;
      if (rewound) inner_.push_back(i);
      if (single) singles_.push_back(i);
      if (rewound || single) dense_.push_back(i), narrowest_ = std::min(narrowest_, widths[i]), grid_ = std::gcd(grid_, widths[i]);
    }
    if (dense_.empty()) return;
    std::stable_sort(dense_.begin(), dense_.end(), [&](int a, int b) { return values[a] / widths[a] > values[b] / widths[b]; });
    std::stable_sort(inner_.begin(), inner_.end(), [&](int a, int b) { return widths[a] > widths[b]; });
    choose_grid(), tabulate_parents(), tabulate_sets();
  }

  // No set is worth more than this.
  double relaxed() const { return dense_.empty() ? kNothing : std::min(promise(shape_.max_rolls, shape_.room), fractional(shape_.room)); }

  // Find the `limit` best sets worth more than `floor`. False if it took more work than allowed.
  bool find(double floor, size_t limit, i64 allowance) {
    give_up_ = budget_.used() + allowance, limit_ = limit;
    const double top = relaxed();
    if (top <= floor) return true;
    // The tables prune only under a high floor, so lower it by steps.
    for (double drop : {3e-4, 3e-3, 3e-2, 1e300}) {
      const double tried = std::max(floor, top - drop * std::max(std::abs(top), 1e-9));
      pause_ = tried == floor ? give_up_ : budget_.used() + allowance / 5;
      floor_ = ranked_.size() == limit ? std::max(tried, ranked_.begin()->first) : tried;
      add_rolls(0, shape_.room, shape_.max_rolls, 0);
      if (!stopped() && (tried == floor || ranked_.size() == limit)) return true;
      if (tried == floor) break;
    }
    return false;
  }

  std::vector<FoundSet> found() const {
    std::vector<FoundSet> best;
    for (auto at = ranked_.rbegin(); at != ranked_.rend(); ++at) best.push_back(found_.at(at->second));
    return best;
  }
  double best_seen = kNothing;  // refused sets included

 private:
  static constexpr i64 kMostCells = 120'000, kInnerCells = 3'000'000, kLayers = 24;
  struct Roll {
    int order;  // or -1 for a parent
    i64 load, cells;  // a parent's pieces together, and the roll itself
    double value;
  };

  // On a coarse grid widths are rounded down, so the tables still bound every set.
  void choose_grid() {
    grid_ = std::gcd(grid_, std::gcd(shape_.rim, shape_.min_roll));
    const i64 span = std::max<i64>(shape_.max_parent - shape_.rim, 0);
    counted_ = shape_.per_parent < span / narrowest_ && shape_.per_parent <= kLayers;
    inner_layers_ = counted_ ? shape_.per_parent + 1 : 1;
    const i64 loads = std::max<i64>(64, kInnerCells / (inner_layers_ * static_cast<i64>(inner_.size() + 1)));
    grid_ = std::max({grid_, std::min(narrowest_, std::max(shape_.room / shape_.cells, span / loads)), shape_.room / kMostCells});
    loads_ = span / grid_ + 1, cells_ = shape_.room / grid_ + 1;
  }

  double* parents(size_t first, i64 pieces) { return &parents_[(first * inner_layers_ + (counted_ ? pieces : 0)) * loads_]; }

  // The best value of each exact load, from the items from `first` on and with at most so many pieces.
  void tabulate_parents() {
    parents_.assign((inner_.size() + 1) * inner_layers_ * loads_, kNothing);
    for (i64 m = 0; m < inner_layers_; ++m) parents(inner_.size(), m)[0] = 0;
    for (size_t j = inner_.size(); j-- > 0;) {
      const int i = inner_[j];
      const i64 cells = widths_[i] / grid_, most = std::min({left_[i], shape_.per_parent, shape_.max_parent / widths_[i]});
      for (i64 m = 0; m < inner_layers_; ++m)
        for (i64 n = 0; n <= (counted_ ? std::min(m, most) : most) && n * cells < loads_; ++n)
          raise_to(parents(j, m) + n * cells, parents(j + 1, m - n), n * values_[i], loads_ - n * cells), work_ += 10 + loads_ / 2;
    }
  }

  void tabulate_sets() {
    const i64 most = std::min(shape_.max_rolls, shape_.room / std::max(narrowest_, shape_.min_roll));
    layers_ = most == shape_.max_rolls && most <= kLayers ? most + 1 : 1;
    sets_.assign(layers_ * cells_, 0);
    for (i64 c = 0; shape_.min_remnant >= 0 && c < cells_; ++c) {
      const i64 rest = (c + 1) * grid_ - 1 - shape_.kerf;
      for (i64 r = 0; r < layers_ && rest >= shape_.min_remnant; ++r) sets_[r * cells_ + c] = shape_.credit * rest;
    }
    for (int i : singles_) {
      rolls_.push_back({i, 0, widths_[i] / grid_, values_[i]});
      offer(rolls_.back(), std::min({left_[i], most, shape_.room / widths_[i]}));
    }
    double best = 0;
    for (i64 load = 0; load < loads_ && !inner_.empty(); ++load) {
      const double value = parents(0, shape_.per_parent)[load];
      if (value < kNothing / 2 || (!load && narrowest_ >= grid_)) continue;
      rolls_.push_back({-1, load, std::max(load + shape_.rim / grid_, shape_.min_roll / grid_), value - shape_.parent_cost});
      if (rolls_.back().value > best) best = rolls_.back().value, offer(rolls_.back(), most, true);
    }
    const double rate = promise(shape_.max_rolls, shape_.room) / cells_;
    std::stable_sort(rolls_.begin(), rolls_.end(), [&](const Roll& a, const Roll& b) { return a.value - rate * a.cells > b.value - rate * b.cells; });
    budget_.spend(std::exchange(work_, 0) + 100 * static_cast<i64>(rolls_.size()));
  }

  // Let the table of sets take up to so many of this roll, or any number.
  void offer(const Roll& roll, i64 copies, bool plenty = false) {
    if (roll.value <= 0 || roll.cells >= cells_) return;
    const i64 n = cells_ - roll.cells;
    plenty = (plenty && roll.cells) || (layers_ > 1 && copies >= layers_ - 1) || (roll.cells && copies >= (cells_ - 1) / roll.cells);
    for (i64 copy = 0; copy < (plenty ? 1 : copies); ++copy, work_ += n * std::max<i64>(layers_ / 2, 2)) {
      for (i64 step = 1; step < layers_; ++step) {
        const i64 r = plenty ? step : layers_ - step;
        raise_to(&sets_[r * cells_ + roll.cells], &sets_[(r - 1) * cells_], roll.value, n);
      }
      for (i64 step = 0; layers_ == 1 && step < n; ++step) {
        const i64 c = plenty ? step : n - 1 - step;
        sets_[c + roll.cells] = std::max(sets_[c + roll.cells], sets_[c] + roll.value);
      }
    }
  }

  const double* sets(i64 rolls) const { return &sets_[std::min(rolls, layers_ - 1) * cells_]; }
  double promise(i64 rolls, i64 room) const { return sets(rolls)[room / grid_]; }

  // A second limit, which sees the caps: the densest pieces that are left, the last of them in part.
  double fractional(i64 room) const {
    const double credit = shape_.min_remnant >= 0 ? shape_.credit : 0;
    double total = 0, rest = room;
    for (size_t j = 0; j < dense_.size() && rest > 0 && values_[dense_[j]] > credit * widths_[dense_[j]]; ++j) {
      const int i = dense_[j];
      const double taken = std::min(rest, 1.0 * left_[i] * widths_[i]);
      total += taken * values_[i] / widths_[i], rest -= taken;
    }
    return total + credit * rest;
  }

  bool stopped() const { return budget_.spent() || budget_.used() > pause_; }

  // Returns the penalty that the pieces add.
  double push(int i, i64 n) {
    orders_ += !held_[i], held_[i] += n, left_[i] -= n, load_ += n * widths_[i], pieces_ += n;
    fill_.push_back({i, n});
    return orders_ > shape_.max_orders ? kForbidden : rules_.added(fill_);
  }
  void pop() {
    const auto [i, n] = fill_.back();
    held_[i] -= n, left_[i] += n, orders_ -= !held_[i], load_ -= n * widths_[i], pieces_ -= n;
    fill_.pop_back();
  }

  void add_rolls(size_t first, i64 room, i64 rolls, double value) {
    if (!fill_.empty()) record(room, value);
    if (!rolls || !budget_.spend(40 + 2 * static_cast<i64>(dense_.size())) || value + fractional(room) <= floor_) return;
    const double* after = sets(rolls - 1);
    const i64 cells = room / grid_;
    budget_.spend(2 * static_cast<i64>(rolls_.size() - first));
    for (size_t at = first; at < rolls_.size(); ++at) {
      const Roll& roll = rolls_[at];
      if (roll.cells > cells || value + roll.value + after[cells - roll.cells] <= floor_) continue;
      if (stopped()) return;
      if (roll.order < 0) {
        const Parent parent{at, room, rolls - 1, after[cells - roll.cells]};
        fill_parent(parent, 0, roll.load, shape_.per_parent, 0, value - shape_.parent_cost);
      } else if (left_[roll.order] && widths_[roll.order] <= room) {
        const double penalty = push(roll.order, 1);
        if (penalty < kForbidden) add_rolls(at, room - widths_[roll.order], rolls - 1, value + roll.value - penalty);
        pop();
      }
    }
  }

  struct Parent {
    size_t roll;
    i64 room, rolls;
    double rest;  // what the rolls after it can add
  };

  // Add pieces of exactly `load` more cells to a parent that holds `width` so far.
  void fill_parent(const Parent& parent, size_t first, i64 load, i64 pieces, i64 width, double value) {
    const i64 roll = std::max(width + shape_.rim, shape_.min_roll);
    if (roll > std::min(shape_.max_parent, parent.room)) return;
    const bool needless = pieces == shape_.per_parent - 1 && width >= shape_.min_roll;
    if (!load && width && !needless) add_rolls(parent.roll, parent.room - roll, parent.rolls, value);
    for (size_t j = first; j < inner_.size() && pieces && !stopped(); ++j) {
      const double reach = parents(j, pieces)[load];
      if (reach < kNothing / 2 || value + reach + parent.rest <= floor_) return;
      const int i = inner_[j];
      const i64 cells = widths_[i] / grid_;
      budget_.spend(12);
      for (i64 n = std::min({left_[i], pieces, cells ? load / cells : shape_.max_parent / widths_[i]}); n > 0; --n) {
        const double more = parents(j + 1, pieces - n)[load - n * cells];
        if (more < kNothing / 2 || value + n * values_[i] + more + parent.rest <= floor_) continue;
        const double penalty = push(i, n);
        if (penalty < kForbidden) fill_parent(parent, j + 1, load - n * cells, pieces - n, width + n * widths_[i], value + n * values_[i] - penalty);
        pop();
      }
    }
  }

  void record(i64 room, double value) {
    const i64 kept = shape_.min_remnant >= 0 && room - shape_.kerf >= shape_.min_remnant ? room - shape_.kerf : 0;
    if (shape_.room - shape_.kerf - (load_ - pieces_ * shape_.kerf) - kept > shape_.spare) return;
    if ((value += shape_.credit * kept) <= floor_ || (value -= rules_.finished(fill_)) <= floor_) return;
    best_seen = std::max(best_seen, value);
    budget_.spend(600);
    Counts key;
    for (auto [i, n] : fill_) key.push_back({i, held_[i]});
    std::sort(key.begin(), key.end());
    key.erase(std::unique(key.begin(), key.end()), key.end());
    if (refused_.count(key)) return;
    if (const auto known = found_.find(key); known != found_.end()) {
      if (known->second.value >= value) return;
      ranked_.erase({known->second.value, key});
    }
    FoundSet& set = found_[key] = {value, {}};
    for (auto [i, n] : fill_) set.pieces.insert(set.pieces.end(), n, i);
    ranked_.insert({value, std::move(key)});
    if (ranked_.size() > limit_) found_.erase(ranked_.begin()->second), ranked_.erase(ranked_.begin());
    if (ranked_.size() == limit_) floor_ = std::max(floor_, ranked_.begin()->first + 1e-12 * std::abs(value));
  }

  const std::vector<i64>& widths_;
  const std::vector<double>& values_;
  std::vector<i64> left_, held_;
  SetShape shape_;
  const Rules& rules_;
  const std::set<Counts>& refused_;
  Budget& budget_;
  std::vector<int> inner_, singles_, dense_;
  std::vector<double> parents_, sets_;
  std::vector<Roll> rolls_;
  Counts fill_;
  std::map<Counts, FoundSet> found_;
  std::set<std::pair<double, Counts>> ranked_;
  i64 narrowest_ = INT64_MAX, grid_ = 0, loads_ = 0, cells_ = 0, inner_layers_ = 1, layers_ = 1;
  i64 orders_ = 0, load_ = 0, pieces_ = 0, work_ = 0, give_up_ = 0, pause_ = 0;
  bool counted_ = false;
  double floor_ = 0;
  size_t limit_ = 1;
};

}  // namespace cutwright
