// The most valuable setups of each order on one roll width, by depth-first search over lanes.
//
//     value = sum(lane values) - max(lane machine costs) - (change + penalties) / min(lane reaches)
//
// All are per tick. A lane's reach is the longest that it can run, so no run pays less for its change than this.
#pragma once

#include <tuple>

#include "job.hpp"
#include "rules.hpp"

namespace cutwright {

struct Lane {
  i64 order, outs, width, material;  // the width of all its outs; material 0 goes with any
  double value, machine, reach;
};

struct Web {
  i64 least, most, knives, outs;  // the width that the lanes may take, and how many orders and outs
  double change, floor;
};

class SetupSearch {
 public:
  using Lanes = std::array<i64, 2 * kKnives>;       // (order, outs) by rising order, then (-1, 0)
  using Found = std::tuple<double, Lanes, double>;  // value, lanes, penalty

  // `lanes` are by rising width.
  SetupSearch(std::vector<Lane> lanes, Rules rules, Web web, Budget& budget)
      : lanes_(std::move(lanes)), rules_(std::move(rules)), web_(web), budget_(budget) {
    for (const Lane& lane : lanes_) {
      best_within_.push_back(std::max(lane.value, best_within_.empty() ? 0 : best_within_.back()));
      density_ = std::max(density_, lane.value / lane.width);
    }
  }

  // Each order's `each` best setups above the floor; with `solos`, also all those of one order. Best first.
  std::vector<Found> run(size_t each, bool solos) {
    std::vector<const Lane*> anchors;
    for (const Lane& lane : lanes_) anchors.push_back(&lane);
    std::stable_sort(anchors.begin(), anchors.end(), [](auto a, auto b) { return a->order < b->order; });
    each_ = each, solos_ = solos;
    for (size_t at = 0; at < anchors.size(); ++at) {
      visit(*anchors[at], 0, lanes_.size(), {0, 0, 0, 0, 0, 0, kInfinity});
      if (at + 1 < anchors.size() && anchors[at + 1]->order == anchors[at]->order) continue;
      found_.insert(found_.end(), heap_.begin(), heap_.end());
      heap_.clear();
    }
    charge(budget_, 150 * found_.size());
    std::sort(found_.begin(), found_.end(), std::greater<>());
    found_.erase(
        std::unique(found_.begin(), found_.end(), [](auto& a, auto& b) { return std::get<1>(a) == std::get<1>(b); }),
        found_.end());
    return found_;
  }

 private:
  double floor() const { return heap_.size() < each_ ? web_.floor : std::get<0>(heap_.front()); }

  // Add a lane to the `count` chosen, whose totals are `sum`. Further lanes come from before `end`.
  void visit(const Lane& lane, int count, size_t end, Lane sum) {
    if (!charge(budget_, 6) || (sum.material && lane.material && sum.material != lane.material)) return;
    for (int l = 0; l < count; ++l)
      if (chosen_[l]->order == lane.order) return;
    sum = {0,
           sum.outs + lane.outs,
           sum.width + lane.width,
           std::max(sum.material, lane.material),
           sum.value + lane.value,
           std::max(sum.machine, lane.machine),
           std::min(sum.reach, lane.reach)};
    if (sum.outs > web_.outs) return;
    chosen_[count++] = &lane;
    const double value = sum.value - sum.machine - web_.change / sum.reach;
    if (sum.width >= web_.least && (value > floor() || (solos_ && count == 1))) offer(count);
    if (count == web_.knives) return;
    const i64 rest = web_.most - sum.width, more = web_.knives - count;
    auto narrower = [](i64 width, const Lane& other) { return width < other.width; };
    size_t at = std::upper_bound(lanes_.begin(), lanes_.begin() + end, rest, narrower) - lanes_.begin();
    charge(budget_, 30);
    while (at-- > 0 && sum.width + more * lanes_[at].width >= web_.least) {
      if (value + std::min(more * best_within_[at], density_ * rest) <= floor()) break;
      visit(lanes_[at], count, at, sum);
    }
  }

  // The value is summed anew by rising order, so that a setup has the same one whichever order found it.
  void offer(int count) {
    auto sorted = chosen_;
    for (int a = 1; a < count; ++a)
      for (int b = a; b > 0 && sorted[b]->order < sorted[b - 1]->order; --b) std::swap(sorted[b], sorted[b - 1]);
    Lanes lanes{-1, 0, -1, 0, -1, 0};
    double value = 0, machine = 0, reach = kInfinity;
    fill_.clear();
    for (int l = 0; l < count; ++l) {
      lanes[2 * l] = sorted[l]->order, lanes[2 * l + 1] = sorted[l]->outs, fill_.push_back({sorted[l]->order, sorted[l]->outs});
      value += sorted[l]->value, machine = std::max(machine, sorted[l]->machine),
                                 reach = std::min(reach, sorted[l]->reach);
    }
    const double penalty = rules_.of(fill_);
    charge(budget_, 80 + 4 * rules_.counting.size());
    value -= machine + (web_.change + penalty) / reach;
    if (penalty == kInfinity) return;
    if (solos_ && count == 1) return found_.push_back({value, lanes, penalty});
    if (value <= floor()) return;
    if (heap_.size() == each_) std::pop_heap(heap_.begin(), heap_.end(), std::greater<>()), heap_.pop_back();
    heap_.push_back({value, lanes, penalty});
    std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
  }

  const std::vector<Lane> lanes_;
  const Rules rules_;
  const Web web_;
  Budget& budget_;
  std::vector<double> best_within_;
  double density_ = 0;
  size_t each_ = 1;
  bool solos_ = false;
  std::array<const Lane*, kKnives> chosen_{};
  std::vector<std::pair<i64, i64>> fill_;
  std::vector<Found> heap_, found_;
};

}  // namespace cutwright
