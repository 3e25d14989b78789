// Christofides and Whitlock's search: cut the sheet from the outside in, depth first, at normal points only.
//
// A rectangle's strips are cut widest first, so that no pattern comes up again in another order. A branch ends when
// the uncapped tables, or the area of the pieces that are left, show that it cannot beat the best pattern.
#pragma once

#include "bottom_up.hpp"

namespace cutwright::patterns {

class DepthFirst {
 public:
  explicit DepthFirst(const Search& search) : s_(search), axes_(search.tables.axes), tally_(search.tallies.words) {}

  // Returns the most that a pattern which was not tried could be worth.
  i64 run() {
    if (!s_.tables.exact) return kHuge;
    for (int axis = 0; axis < (s_.task.stages ? 1 : 2); ++axis) {
      const Tables::Index whole = s_.tables.last();
      descend({{{}, whole, s_.task.top(), axis, whole[axis], 0, true}}, 0, 0, 0);
    }
    return s_.budget.spent() || too_deep_ ? kHuge : 0;
  }

 private:
  static constexpr int kDepth = 600;
  struct Rectangle {
    Pair at;
    Tables::Index size;
    int layer, axis, widest;  // the next strip is cut along `axis`, and is no wider than point `widest`
    size_t first_piece;
    bool is_sheet = false;
    int strips = 0;  // cut off so far
    bool matches_last = false;  // its piece must be as deep as the one placed before it, to keep their row even
  };

  i64 promise(const Rectangle& r) const { return s_.tables.cell(std::max(r.layer, 1), r.size).value; }
  i64 area(const Rectangle& r) const { return axes_[0].points[r.size[0]] * axes_[1].points[r.size[1]]; }

  void descend(std::initializer_list<Rectangle> more, i64 value, i64 promised, i64 room) {
    for (const Rectangle& r : more) promised += promise(r), room += area(r);
    s_.budget.spend(8);
    if (value + promised <= s_.keeper.bar() || !s_.budget.spend(30 + 2 * static_cast<i64>(s_.task.orders.size()))) return;
    if (value + s_.tallies.area_bound(tally_.data(), room) <= s_.keeper.bar()) return;
    if (value > s_.keeper.bar()) {
      Pattern copy = pattern_;
      s_.filler.finish(copy), s_.keeper.reach(value);
    }
    too_deep_ |= depth_ == kDepth;
    if (depth_ == kDepth || open_.size() + more.size() == 0) return;
    open_.insert(open_.end(), more);
    const Rectangle next = open_.back();
    open_.pop_back(), ++depth_;
    branch(next, value, promised - promise(next), room - area(next));
    open_.push_back(next), --depth_;
    open_.resize(open_.size() - more.size());
  }

  void branch(const Rectangle& r, i64 value, i64 promised, i64 room) {
    const int a = r.axis;
    if (!r.strips && !r.is_sheet) place_pieces(r, value, promised, room);
    const auto halves = [&](int width) {
      Rectangle strip{r.at, r.size, s_.task.stages ? r.layer - 1 : 1, 1 - a, r.size[1 - a], pattern_.size()}, rest = r;
      strip.size[a] = rest.widest = width, strip.matches_last = s_.task.even_rows(r.layer) && r.strips;
      rest.at[a] += axes_[a].points[width], ++rest.strips;
      rest.size[a] = axes_[a].down(axes_[a].points[r.size[a]] - axes_[a].points[width]);
      return std::pair{strip, rest};
    };
    std::vector<std::pair<i64, int>> cuts;
    for (int width = r.layer ? std::min(r.widest, r.size[a]) : 0; width > 0; --width) {
      const auto [strip, rest] = halves(width);
      const i64 worth = promise(strip) + promise(rest);
      const bool needs_rest = !r.strips && !r.is_sheet;
      if (promise(strip) && (promise(rest) || !needs_rest) && value + promised + worth > s_.keeper.bar())
        cuts.push_back({-worth, width});
    }
    s_.budget.spend(30 + 8 * r.widest + 20 * static_cast<i64>(cuts.size()));
    std::sort(cuts.begin(), cuts.end());
    for (const auto& cut : cuts) {
      const auto [strip, rest] = halves(cut.second);
      descend({rest, strip}, value, promised, room);
    }
    if (r.strips > 1 && is_tight(r)) descend({}, value, promised, room);
  }

  // Whether its pieces need all its depth. If not, or if it holds one strip only, other cuts give the same pattern.
  bool is_tight(const Rectangle& r) const {
    const int b = 1 - r.axis;
    return std::any_of(pattern_.begin() + r.first_piece, pattern_.end(), [&](const Placed& piece) {
      return axes_[b].up(piece.at[b] + s_.task.shapes[piece.shape].size[b] - r.at[b]) == r.size[b];
    });
  }

  // A strip may be a single piece, if no narrower strip would hold it.
  void place_pieces(const Rectangle& r, i64 value, i64 promised, i64 room) {
    const int a = r.axis;
    s_.budget.spend(2 * s_.task.shape_count());
    for (int shape = 0; shape < s_.task.shape_count(); ++shape) {
      const auto& [order, size] = s_.task.shapes[shape];
      const Tables::Index needs = s_.tables.up(size);
      if (needs[1 - a] != r.size[1 - a] || needs[a] > r.size[a]) continue;
      if (!s_.tallies.allow(tally_.data(), s_.tallies.unit(order))) continue;
      if (r.matches_last && s_.task.shapes[pattern_.back().shape].size[a] != size[a]) continue;
      pattern_.push_back({shape, r.at}), s_.tallies.add(tally_.data(), order);
      descend({}, value + s_.task.value(shape), promised, room);
      pattern_.pop_back(), s_.tallies.add(tally_.data(), order, -1);
    }
  }

  const Search s_;
  const std::array<Axis, 2>& axes_;
  std::vector<u64> tally_;
  std::vector<Rectangle> open_;
  Pattern pattern_;
  int depth_ = 0;
  bool too_deep_ = false;
};

}  // namespace cutwright::patterns
