// Whether a pattern's pieces can be wound and kept clear of defects, by rules simple enough for a search's inner loop.
// Only pieces that are too narrow for the winder go in parents, the widest first. Widths include one kerf each.
#pragma once

#include "sets.hpp"

namespace cutwright {

struct Winder {
  i64 max_rolls = INT64_MAX, min_roll = 0, max_parent = 0, rim = 0, per_parent = 0;
  double parent_cost = 0;
};

class Rolls {
 public:
  i64 parents = 0, load = 0, work = 0;

  // `stretches` are the sound parts of the stock, if it has defects.
  bool lay(const Counts& pieces, const std::vector<i64>& widths, const Winder& winder, const std::vector<i64>& stretches) {
    rolls_.clear(), narrow_.clear(), parents = 0;
    for (auto [i, n] : pieces) {
      std::vector<i64>& sort = widths[i] < winder.min_roll ? narrow_ : rolls_;
      sort.insert(sort.end(), n, widths[i]), work += 20 + 8 * n;
    }
    std::sort(narrow_.begin(), narrow_.end(), std::greater<>());
    for (size_t at = 0; at < narrow_.size(); ++parents) {
      i64 width = winder.rim, held = 0;
      while (at < narrow_.size() && held < winder.per_parent && width + narrow_[at] <= winder.max_parent) width += narrow_[at++], ++held;
      if (!held) return false;
      rolls_.push_back(std::max(width, winder.min_roll));
    }
    load = std::accumulate(rolls_.begin(), rolls_.end(), i64{0});
    if (static_cast<i64>(rolls_.size()) > winder.max_rolls) return false;
    if (stretches.empty()) return true;
    std::sort(rolls_.begin(), rolls_.end(), std::greater<>());
    left_ = stretches, tries_ = kTries;
    return place(0, 0);
  }

 private:
  static constexpr int kTries = 120;

  bool place(size_t at, size_t first) {
    if (at == rolls_.size()) return true;
    for (size_t s = at && rolls_[at] == rolls_[at - 1] ? first : 0; s < left_.size() && tries_ > 0; ++s) {
      if (left_[s] < rolls_[at]) continue;
      left_[s] -= rolls_[at], --tries_, work += 8;
      if (place(at + 1, s)) return true;
      left_[s] += rolls_[at];
    }
    return false;
  }

  std::vector<i64> rolls_, narrow_, left_;
  int tries_ = 0;
};

}  // namespace cutwright
