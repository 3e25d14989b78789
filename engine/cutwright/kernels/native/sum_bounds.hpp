// Bounds on a fill under hard limits on sums, which the table of widths knows nothing of.
//
// One table charges each piece a toll for what it uses of the limits (Lagrange). Another is the knapsack of the limit
// that binds most, with the widths left out. Each is exact where the other is weak.
#pragma once

#include "rules.hpp"
#include "suffix_table.hpp"

namespace cutwright {

class SumBounds {
 public:
  // Items have id, width, value and cap. `spare` is the most that a tick left unused can earn. Returns the work done.
  template <class Item>
  i64 build(const std::vector<Item>& items, const Rules& rules, i64 room, i64 most_pieces, i64 spare) {
    for (const Restriction& rule : rules.counting)
      if (rule.sort == Restriction::kSum && rule.monotone && rule.penalty == kForbidden && rule.limit > 0 && sums_.size() < kMost)
        sums_.push_back({&rule, 0, rule.limit});
    if (sums_.empty() || items.empty()) return sums_.clear(), 0;
    i64 work = 0;
    for (size_t turn = 0; turn < (sums_.size() > 1 ? 2 : 1) * sums_.size(); ++turn) work += set_toll(sums_[turn % sums_.size()], items, room);
    sums_.erase(std::remove_if(sums_.begin(), sums_.end(), [](const Sum& sum) { return !sum.toll; }), sums_.end());
    if (sums_.empty()) return work;
    std::stable_sort(sums_.begin(), sums_.end(), [](auto& a, auto& b) { return 1.0 * a.toll * a.left > 1.0 * b.toll * b.left; });
    std::vector<Item> tolled = items, weighed = items;
    for (size_t j = 0; j < items.size(); ++j) tolled[j].value = static_cast<i64>(net(items[j])), weighed[j].width = sums_[0].rule->tags[items[j].id];
    const i64 n = static_cast<i64>(items.size()), limit = sums_[0].left;
    spare_ = spare;
    work += tolled_.build(tolled, room, most_pieces, SuffixTable::shift_for(n, room, kCells), [&](i64, i64 most) { return 1.0 * spare * most; });
    return work + weighed_.build(weighed, limit, most_pieces, SuffixTable::shift_for(n, limit, kCells), [](i64, i64) { return 0.0; });
  }

  bool active() const { return !sums_.empty(); }
  bool allow(i64 id, i64 pieces) const {
    return std::all_of(sums_.begin(), sums_.end(), [&](const Sum& sum) { return 1.0 * pieces * sum.rule->tags[id] <= sum.left; });
  }
  void take(i64 id, i64 pieces) {
    for (Sum& sum : sums_) sum.left -= pieces * sum.rule->tags[id];
  }
  // The most that items `first` and later can add, within what is left of the limits.
  double best(i64 first, i64 room) const {
    double credit = 0;
    for (const Sum& sum : sums_) credit += 1.0 * sum.toll * sum.left;
    return std::min(tolled_.best(first, room) + credit, weighed_.best(first, sums_[0].left) + 1.0 * spare_ * room);
  }

 private:
  static constexpr size_t kMost = 4;
  static constexpr i64 kCells = 250'000;
  struct Sum { const Restriction* rule; i64 toll, left; };

  template <class Item>
  double net(const Item& item) const {
    double value = static_cast<double>(item.value);
    for (const Sum& sum : sums_) value -= 1.0 * sum.toll * sum.rule->tags[item.id];
    return std::max(value, -0x1p52);
  }

  // By bisection, the toll at which the best fill of divisible pieces just keeps the limit. Sums stay exact.
  template <class Item>
  i64 set_toll(Sum& sum, const std::vector<Item>& items, i64 room) {
    std::vector<std::pair<double, const Item*>> ranked;
    i64 work = 0;
    const auto exceeds = [&](i64 toll) {
      sum.toll = toll, ranked.clear(), work += 25 * static_cast<i64>(items.size());
      for (const Item& item : items)
        if (const double value = net(item); value > 0) ranked.push_back({-value / item.width, &item});
      std::sort(ranked.begin(), ranked.end());
      double left = static_cast<double>(room), used = 0;
      for (size_t at = 0; at < ranked.size() && left > 0; ++at) {
        const Item& item = *ranked[at].second;
        const double pieces = std::min<double>(item.cap, left / item.width);
        left -= pieces * item.width, used += pieces * sum.rule->tags[item.id];
      }
      return used > sum.left;
    };
    if (!exceeds(0)) return work;
    i64 low = 0, high = 0;
    for (const Item& item : items)
      if (const i64 tag = sum.rule->tags[item.id]) high = std::max(high, item.value / tag + 1);
    high = std::min(high, (i64{1} << 50) / sum.left);
    for (int step = 0; step < 14; ++step) (exceeds((low + high) / 2) ? low : high) = (low + high) / 2;
    return sum.toll = high, work;
  }

  std::vector<Sum> sums_;
  SuffixTable tolled_, weighed_;
  i64 spare_ = 0;
};

}  // namespace cutwright
