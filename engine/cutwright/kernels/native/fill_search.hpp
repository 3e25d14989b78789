// The one-dimensional knapsack with a plant's side constraints:
//
//     max  sum(value[i] * a[i]) + credit * remnant - penalties   subject to   sum(width[i] * a[i]) <= room
//
// A depth-first search, widest item first, enforces caps, limits and rules, and prunes by the suffix table. Values are
// whole numbers whose sums stay below 2^53, so the doubles that hold them are exact.
#pragma once

#include <set>
#include <utility>

#include "arranging.hpp"
#include "sum_bounds.hpp"

namespace cutwright {

constexpr double kNever = -1e300;
using Fill = std::vector<std::pair<i64, i64>>;  // (item, pieces)
using Found = std::pair<double, Fill>;

struct FillItem {
  i64 id, width, value, cap;
};
// Widths and room include one kerf each. `spare` is the most trim; a negative `min_remnant` keeps none.
struct FillShape {
  i64 room, kerf, spare, max_pieces, max_orders, min_remnant, credit;
};

class FillSearch {
 public:
  FillSearch(std::vector<FillItem> items, FillShape shape, const Rules& rules, const std::vector<i64>& widths,
             const std::vector<Fill>& refused, Budget& budget)
      : items_(std::move(items)), shape_(shape), rules_(rules), arranger_(rules, widths, shape.room), budget_(budget), n_(items_.size()) {
    for (Fill fill : refused) std::sort(fill.begin(), fill.end()), refused_.insert(fill);
    std::stable_sort(items_.begin(), items_.end(), [](const FillItem& a, const FillItem& b) { return a.width > b.width; });
    if (n_) shape_.max_pieces = std::min(shape_.max_pieces, shape_.room / items_.back().width);
    // Where a hard step bears on every piece, they can be laid if and only if no gap between their sorted tags exceeds it.
    for (const Restriction& rule : rules.placing)
      if (rule.sort == Restriction::kStep && rule.penalty == kForbidden &&
          std::all_of(items_.begin(), items_.end(), [&](const FillItem& item) { return rule.tags[item.id]; }))
        step_ = &rule;
    if (step_) std::stable_sort(items_.begin(), items_.end(), [&](auto& a, auto& b) { return step_->tags[a.id] > step_->tags[b.id]; });
    top_value_.assign(n_ + 1, 0), top_density_.assign(n_ + 1, 0), uses_.assign(n_, 0);
    for (i64 j = n_ - 1; j >= 0; --j) {
      top_value_[j] = std::max<double>(top_value_[j + 1], items_[j].value);
      top_density_[j] = std::max(top_density_[j + 1], (1 + 1e-12) * items_[j].value / items_[j].width);
    }
  }

  // Find the `limit` best fills worth more than `floor`. False if the budget ran out first.
  // A coarse table serves most calls, so start there and refine whenever the search costs more than a table would.
  bool find_best(double floor, size_t limit) {
    budget_.spend(sums_.build(items_, rules_, shape_.room, shape_.max_pieces, shape_.credit));
    const int finest = SuffixTable::shift_for(n_, shape_.room, 12'000'000);
    for (int shift = SuffixTable::shift_for(n_, shape_.room, 250'000);; shift = std::max(finest, shift - 3)) {
      const i64 work = table_.build(items_, shape_.room, shape_.max_pieces, shift, [&](i64 least, i64 most) {
        return keeps(most) ? 1.0 * shape_.credit * (most - shape_.kerf) : least <= shape_.spare ? 0 : kNever;
      });
      budget_.spend(work);
      begin(floor, limit, shift == finest ? INT64_MAX / 2 : 6 * work + 100 * static_cast<i64>(limit));
      extend(0, n_, shape_.room, 0, 0);
      if (!stopped()) return true;
      if (budget_.spent()) return false;
    }
  }

  // Add the best fill that each item leads, most promising first, with no item in more than `spread` of them.
  void add_unlike(double floor, size_t limit, i64 spread) {
    std::vector<Found> all = std::move(found);
    spread_ = spread;
    std::vector<std::pair<double, i64>> leads;
    for (i64 j = 0; j < n_; ++j) {
      double promise = kNever;
      for (i64 k = 1; k <= std::min<i64>(items_[j].cap, 64); ++k)
        promise = std::max(promise, 1.0 * k * items_[j].value + table_.best(j + 1, shape_.room - k * items_[j].width));
      if (promise - handicap > floor) leads.push_back({-promise, j});
    }
    std::sort(leads.begin(), leads.end());
    for (size_t at = 0; at < std::min(leads.size(), 4 * limit) && all.size() < limit && !budget_.spent(); ++at) {
      begin(floor, 1, 30'000);
      extend(leads[at].second, leads[at].second + 1, shape_.room, 0, 0);
      if (found.empty() || found[0].second == all[0].second) continue;
      for (auto [j, pieces] : found[0].second) ++uses_[j];
      all.push_back(std::move(found[0]));
    }
    found = std::move(all);
  }

  Fill named(Fill fill) const {
    for (auto& entry : fill) entry.first = items_[entry.first].id;
    return fill;
  }
  double relaxed() const { return promise(0, shape_.room, shape_.max_pieces); }

  std::vector<Found> found;  // a heap with the worst on top, while searching
  double best_seen = kNever;  // refused fills included
  double handicap = 0;        // if set, only fills that pay at least this once they are finished are wanted
  bool settled = true;        // false if a fill was left out that some arrangement might allow

 private:
  void begin(double floor, size_t limit, i64 allowance) {
    found.clear(), floor_ = floor, limit_ = limit, give_up_ = budget_.used() + allowance;
  }
  bool stopped() const { return budget_.spent() || budget_.used() > give_up_; }
  bool keeps(i64 room) const { return shape_.min_remnant >= 0 && room - shape_.kerf >= shape_.min_remnant; }

  double promise(i64 first, i64 room, i64 pieces_left) const {
    const double simple = std::min(top_value_[first] * pieces_left, top_density_[first] * room);
    const double most = std::min(table_.best(first, room), simple + 1.0 * shape_.credit * room);
    return (sums_.active() ? std::min(most, sums_.best(first, room)) : most) - handicap;
  }

  // Try each item from `first` to before `last` as the next one in the fill.
  void extend(i64 first, i64 last, i64 room, i64 pieces, double value) {
    const auto too_wide = [&](const FillItem& item) { return item.width > room; };
    i64 j = step_ ? first : std::partition_point(items_.begin() + first, items_.begin() + last, too_wide) - items_.begin(), work = 20;
    const i64 left = shape_.max_pieces - pieces, depth = fill_.size();
    for (; j < last && value + promise(j, room, left) > floor_ && !stopped(); ++j, work += 3) {
      const FillItem& item = items_[j];
      if (step_ && depth && step_->bars_neighbours(named_.back().first, item.id)) break;
      if (uses_[j] >= spread_ || item.width > room) continue;
      for (i64 k = item.cap == 1 ? 1 : std::min({item.cap, left, room / item.width}); k > 0; --k, work += 3) {
        const i64 rest = room - k * item.width;
        const bool full = k == left || depth + 1 == shape_.max_orders;
        double worth = value + 1.0 * k * item.value;
        if (worth + promise(full ? n_ : j + 1, rest, left - k) <= floor_ || !sums_.allow(item.id, k)) continue;
        fill_.push_back({j, k});
        if (!rules_.empty()) named_.push_back({item.id, k}), worth -= rules_.added(named_), work += rules_.bearing_on(item.id) * (3 + depth);
        if (worth > kNever) {
          record(rest, pieces + k, worth);
          if (!full) sums_.take(item.id, k), extend(j + 1, n_, rest, pieces + k, worth), sums_.take(item.id, -k);
        }
        fill_.pop_back();
        if (!rules_.empty()) named_.pop_back();
      }
    }
    budget_.spend(work);
  }

  Arrangement arrange() {
    if (rules_.placing.empty()) return {0, 0};
    sequence_.clear();
    for (auto [id, pieces] : named_) sequence_.insert(sequence_.end(), pieces, static_cast<int>(id));
    const Arrangement placed = arranger_.arrange(sequence_);
    return budget_.spend(std::exchange(arranger_.work, 0)), placed;
  }

  void record(i64 room, i64 pieces, double value) {
    if (keeps(room) ? pieces * shape_.kerf > shape_.spare : room + (pieces - 1) * shape_.kerf > shape_.spare) return;
    if (keeps(room)) value += 1.0 * shape_.credit * (room - shape_.kerf);
    if (value - handicap <= floor_) return;
    const double late = rules_.finished(named_);
    if ((value -= late) <= floor_) return;
    const Arrangement placed = arrange();
    if (late + placed.penalty < handicap) return;
    best_seen = std::max(best_seen, value - placed.least);
    if ((value -= placed.penalty) <= floor_) return settled &= placed.least == placed.penalty, void();
    budget_.spend(100);
    if (!refused_.empty()) {
      Fill key = named(fill_);
      std::sort(key.begin(), key.end());
      if (refused_.count(key)) return;
    }
    found.push_back({value, fill_});
    std::push_heap(found.begin(), found.end(), std::greater<>());
    if (found.size() > limit_) std::pop_heap(found.begin(), found.end(), std::greater<>()), found.pop_back();
    if (found.size() == limit_) floor_ = found[0].first;
  }

  std::vector<FillItem> items_;
  FillShape shape_;
  const Rules& rules_;
  Arranger arranger_;
  const Restriction* step_ = nullptr;  // if set, the items are sorted by its tags and not by width
  Budget& budget_;
  i64 n_, give_up_ = 0, spread_ = INT64_MAX;
  std::set<Fill> refused_;
  SuffixTable table_;
  SumBounds sums_;
  std::vector<double> top_value_, top_density_;
  std::vector<i64> uses_;
  Fill fill_, named_;  // by place in `items_`; and, where there are rules, by id
  std::vector<int> sequence_;
  double floor_ = 0;
  size_t limit_ = 1;
};

}  // namespace cutwright
