// The bounded knapsack's dynamic programme, kept for every suffix of the items so that a tree search can prune by it.
//
// A wide stock would make the table too large, so widths and room are divided by 2^shift and rounded down. Whatever
// fits still fits, so every entry stays an upper bound, and the search closes the gap.
#pragma once

#include <memory>

#include "kernel.hpp"

namespace cutwright {

CUTWRIGHT_VECTORISED static void take_better(double* __restrict to, const double* keep, const double* add, double gain, i64 n) {
  for (i64 c = 0; c < n; ++c) to[c] = std::max(keep[c], add[c] + gain);
}

class SuffixTable {
 public:
  // The least shift that keeps the table within so many cells.
  static int shift_for(i64 items, i64 room, i64 cells) {
    int shift = 0;
    while ((room >> shift) > 16 && (items + 1) * (room >> shift) > cells) ++shift;
    return shift;
  }

  // Items have width, value and cap. `leftover(least, most)` bounds the value of leaving room in that range unused.
  // Returns the work done.
  template <class Item, class Leftover>
  i64 build(const std::vector<Item>& items, i64 room, i64 most_pieces, int shift, Leftover leftover) {
    shift_ = shift, stride_ = (room >> shift) + 1;
    const i64 n = static_cast<i64>(items.size()), step = i64{1} << shift;
    i64 work = 2 * stride_;
    if ((n + 2) * stride_ > capacity_) cells_.reset(new double[capacity_ = (n + 2) * stride_]), work += capacity_ / 2;
    const i64 lost = most_pieces < room / step ? most_pieces * (step - 1) : shift ? room : 0;
    for (i64 c = 0; c < stride_; ++c) row(n)[c] = leftover(c * step - lost, std::min(room, c * step + step - 1));
    for (i64 j = n - 1; j >= 0; --j) {
      const i64 width = items[j].width >> shift;
      const double value = static_cast<double>(items[j].value);
      int passes = 0;
      for (i64 cap = items[j].cap; cap > 0; cap >>= 1) ++passes;
      // Lots of 1, 2, 4, ... pieces, through a spare row so that the last pass lands in row j.
      const double* from = row(j + 1);
      for (i64 lot = 1, left = items[j].cap; passes-- > 0; left -= lot, lot *= 2) {
        double* to = passes % 2 ? row(n + 1) : row(j);
        const i64 pieces = std::min(lot, left), reach = std::min(pieces * width, stride_);
        std::copy(from, from + reach, to);
        take_better(to + reach, from + reach, from, value * static_cast<double>(pieces), stride_ - reach);
        from = to;
        work += 10 + stride_ / 5;
      }
    }
    return work;
  }

  // The most that items `first` and later can add in this room.
  double best(i64 first, i64 room) const { return cells_[first * stride_ + (room >> shift_)]; }

 private:
  double* row(i64 j) { return cells_.get() + j * stride_; }

  std::unique_ptr<double[]> cells_;
  i64 stride_ = 0, capacity_ = 0;
  int shift_ = 0;
};

}  // namespace cutwright
