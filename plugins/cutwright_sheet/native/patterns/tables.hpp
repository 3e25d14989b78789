// Gilmore and Gomory's recursion (the survey's equation 38) on normal points, with one table for each layer.
//
// With two layers these are the two knapsacks, 31 to 37. Uncapped tables on a full grid are exact, and so bound
// every capped pattern. Capped tables join only what the caps allow: each cell is then valid, but maybe not best.
#pragma once

#include "task.hpp"

namespace cutwright::patterns {

// The places for a cut along one axis. Of Beasley's normal points, the sums of sizes, only the last that still
// leaves room for each other sum is needed. If they are more than `most`, they are thinned and `exact` is false.
class Axis {
 public:
  Axis(const Task& task, int axis, int most, Meter& budget) {
    const i64 side = task.sheet[axis];
    while (side >> shift_ > 24 * most) ++shift_;
    std::vector<i64> sizes, normal, least((side >> shift_) + 1, kHuge);
    for (const Shape& shape : task.shapes) sizes.push_back(shape.size[axis]);
    std::sort(sizes.begin(), sizes.end());
    sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
    least[0] = 0;
    for (size_t slot = 0; slot < least.size(); ++slot) {
      const i64 point = least[slot];
      if (point == kHuge) continue;
      normal.push_back(point);
      for (size_t s = 0; s < sizes.size() && point + sizes[s] <= side; ++s) {
        i64& next = least[(point + sizes[s]) >> shift_];
        exact &= next == kHuge || next == point + sizes[s];
        next = std::min(next, point + sizes[s]);
      }
    }
    budget.spend(static_cast<i64>(normal.size() * sizes.size() + 5 * least.size()));
    std::vector<i64> needed;
    auto room = normal.rbegin();
    for (i64 point : normal) {
      while (*room > side - point) ++room;
      if (*room && (needed.empty() || needed.back() != *room)) needed.push_back(*room);
    }
    const size_t count = std::min<size_t>(needed.size(), most);
    exact &= count == needed.size();
    for (size_t at = count; at-- > 1;) points.push_back(needed[at * needed.size() / count]);
    points.push_back(side);
    for (i64 slot = 0, at = 0; slot <= side >> shift_; ++slot) {
      while (points[at] < slot << shift_) ++at;
      first_.push_back(static_cast<int>(at));
    }
  }

  int up(i64 size) const {
    int at = first_[size >> shift_];
    while (points[at] < size) ++at;
    return at;
  }
  int down(i64 size) const {
    const int at = up(size);
    return at - (points[at] > size);
  }
  int count() const { return static_cast<int>(points.size()); }

  std::vector<i64> points{0};
  bool exact = true;

 private:
  int shift_ = 0;
  std::vector<int> first_;
};

class Tables {
 public:
  using Index = std::array<int, 2>;
  struct Cell { i64 value = 0; int build = 0; };

  Tables(const Task& task, const Tallies& tallies, bool capped, int points, Meter& budget)
      : axes{Axis(task, 0, points, budget), Axis(task, 1, points, budget)},
        builds(task, tallies, capped), task_(task), tallies_(tallies), capped_(capped),
        stride_{1, axes[0].count()}, layers_(task.top()) {
    for (int layer = 1; layer <= task.top(); ++layer) fill(layer, budget);
    exact = !capped && axes[0].exact && axes[1].exact && !budget.spent();
  }

  const Cell& cell(int layer, Index at) const { return layers_[layer - 1][offset(at)]; }
  Index last() const { return {axes[0].count() - 1, axes[1].count() - 1}; }
  Index up(const Pair& size) const { return {axes[0].up(size[0]), axes[1].up(size[1])}; }

  // The best build that is known to fit. A thinned grid loses little, since builds keep their true sizes.
  const Cell& within(int layer, const Pair& size) const {
    for (Index at = up(size);;) {
      const Cell& found = cell(layer, at);
      const Pair& taken = builds[found.build].size;
      if (taken[0] <= size[0] && taken[1] <= size[1]) return found;
      --at[taken[0] <= size[0]];
    }
  }

  // The builds from which every best row of this layer along `axis`, up to `line` across, can be made.
  std::vector<int> strips(int layer, int axis, int line) const {
    std::vector<int> found;
    Index at{line, line};
    i64 value = 0;
    for (at[axis] = 1; at[axis] < axes[axis].count(); ++at[axis]) {
      const Cell& here = cell(layer, at);
      if (here.value > value && !is_row(here.build, layer, axis)) found.push_back(here.build);
      value = here.value;
    }
    return found;
  }

  bool parts(int layer, int axis) const { return !task_.stages || task_.axis(layer) == axis; }
  // The first stage always cuts the whole sheet, so its layer needs the last line only.
  int first_line(int layer) const { return layer == task_.stages ? last()[1] : 1; }
  size_t offset(Index at) const { return at[0] + static_cast<size_t>(at[1]) * stride_[1]; }
  size_t cell_count() const { return offset(last()) + 1; }

  std::array<Axis, 2> axes;
  Builds builds;
  bool exact = false;

 private:
  struct Strip { i64 size, value; int build; };
  using Strips = std::vector<Strip>;

  bool is_row(int build, int layer, int axis) const { return builds[build].layer == layer && builds[build].axis == axis; }
  Strip strip(int build, int axis) const { return {builds[build].size[axis], builds[build].value, build}; }
  static void raise(Cell& cell, const Cell& other) {
    if (other.value > cell.value) cell = other;
  }

  // Improve the cell at point `at` of a line by one of the strips and the best of what room is left.
  void extend(Cell* line, int stride, int at, const Strips& strips, int axis, int layer) {
    const Axis& along = axes[axis];
    Cell& here = line[static_cast<size_t>(at) * stride];
    i64 best = here.value;
    int first = 0, second = 0;
    for (const Strip& strip : strips) {
      const i64 room = along.points[at] - strip.size;
      if (room <= 0) continue;
      const Cell* rest = line + static_cast<size_t>(along.up(room)) * stride;
      if (strip.value + rest->value <= best) continue;
      if (builds[rest->build].size[axis] > room) rest -= stride;
      if (strip.value + rest->value <= best || !rest->build) continue;
      work_ += 10;
      if (capped_ && !tallies_.allow(builds.tally(strip.build), builds.tally(rest->build))) continue;
      best = strip.value + rest->value, first = strip.build, second = rest->build;
    }
    work_ += 4 * static_cast<i64>(strips.size());
    if (first) here = {best, builds.join(first, second, axis, layer)}, work_ += 40;
  }

  // Layer 1 starts from the pieces. Without trimming it is complete with the rows of pieces that are equally deep.
  void seed(std::vector<Cell>& table, std::array<std::vector<Strips>, 2>& born) {
    const int axis = task_.axis(1), lowest = first_line(1);
    const auto put = [&](int build) {
      Index at = up(builds[build].size);
      at[1] = std::max(at[1], lowest);
      raise(table[offset(at)], {builds[build].value, build});
      return at;
    };
    std::vector<bool> done(task_.shape_count() + 1);
    for (int piece = 1; piece <= task_.shape_count(); ++piece) {
      const Index at = put(piece);
      if (!task_.even_rows(1)) {
        // Under caps a piece is needed even where a better one fits, for when that one runs out.
        for (int a : {0, 1})
          if (capped_ && parts(1, a)) born[a][at[1 - a]].push_back(strip(piece, a));
      } else if (!done[piece]) {
        std::vector<Cell> line(axes[axis].count());
        Strips alike;
        for (int other = piece; other <= task_.shape_count(); ++other) {
          if (builds[other].size[1 - axis] != builds[piece].size[1 - axis]) continue;
          done[other] = true, alike.push_back(strip(other, axis));
          raise(line[axes[axis].up(alike.back().size)], {alike.back().value, other});
        }
        for (int point = 1; point < axes[axis].count(); ++point) {
          raise(line[point], line[point - 1]);
          extend(line.data(), 1, point, alike, axis, 1);
          if (line[point].build) put(line[point].build);
        }
      }
    }
  }

  // A row that beats the line before it holds a strip that is new in its line, so only those are tried.
  void fill(int layer, Meter& budget) {
    std::vector<Cell>& table = layers_[layer - 1];
    std::array<std::vector<Strips>, 2> born{std::vector<Strips>(axes[1].count()), std::vector<Strips>(axes[0].count())};
    table.resize(cell_count());
    if (layer == 1) seed(table, born);
    const bool joins[2] = {parts(layer, 0) && !task_.even_rows(layer), parts(layer, 1) && !task_.even_rows(layer)};
    work_ += 3 * static_cast<i64>(table.size());
    for (Index at{0, first_line(layer)}; at[1] <= last()[1] && budget.spend(std::exchange(work_, 0)); ++at[1]) {
      for (at[0] = 1; at[0] <= last()[0]; ++at[0]) {
        Cell& here = table[offset(at)];
        Cell inherited = *(&here - stride_[1]);
        raise(inherited, *(&here - 1));
        if (layer > 1 && (layer < task_.top() || !capped_ || axes[0].points[at[0]] <= task_.widest_strip))
          raise(here, cell(layer - 1, at));
        if (inherited.value >= here.value) here = inherited;
        for (int a : {0, 1})
          if (joins[a] && !born[a][at[1 - a]].empty())
            extend(&here - static_cast<size_t>(at[a]) * stride_[a], stride_[a], at[a], born[a][at[1 - a]], a, layer);
        if (here.value == inherited.value || (capped_ && layer == 1 && builds[here.build].axis < 0)) continue;
        for (int a : {0, 1})
          if (joins[a] && !is_row(here.build, layer, a)) born[a][at[1 - a]].push_back(strip(here.build, a));
      }
      work_ += 8 * last()[0];
    }
  }

  const Task& task_;
  const Tallies& tallies_;
  bool capped_;
  std::array<int, 2> stride_;
  std::vector<std::vector<Cell>> layers_;
  i64 work_ = 0;
};

// Viswanathan and Bagchi's bound: the most that the rest of the sheet can add to a build, caps aside.
class Surround {
 public:
  Surround(const Task& task, const Tables& tables, Meter& budget) : tables_(tables), layers_(task.top()) {
    const Tables::Index last = tables.last();
    for (int layer = task.top(); layer >= 1 && tables.exact; --layer) {
      std::vector<i64>& table = layers_[layer - 1];
      table = layer < task.top() ? layers_[layer] : std::vector<i64>(tables.cell_count());
      std::array<std::vector<std::vector<std::pair<i64, i64>>>, 2> strips;
      for (int a : {0, 1}) {
        strips[a].resize(last[1 - a] + 1);
        for (int line = 1; line <= last[1 - a] && tables.parts(layer, a); ++line)
          for (int build : tables.strips(layer, a, line))
            strips[a][line].push_back({tables.builds[build].size[a], tables.builds[build].value});
      }
      i64 work = 12 * static_cast<i64>(table.size());
      for (Tables::Index at = last; at[1] >= 1 && budget.spend(std::exchange(work, 0)); --at[1]) {
        for (at[0] = last[0]; at[0] >= 1; --at[0]) {
          i64& here = table[tables.offset(at)];
          for (int a : {0, 1}) {
            if (at[a] == last[a]) continue;
            Tables::Index next = at;
            ++next[a];
            here = std::max(here, table[tables.offset(next)]);
            for (auto [size, value] : strips[a][at[1 - a]]) {
              const i64 end = tables.axes[a].points[at[a]] + size;
              if (end > task.sheet[a]) break;
              next[a] = tables.axes[a].up(end);
              here = std::max(here, value + table[tables.offset(next)]), work += 4;
            }
          }
        }
      }
    }
    known_ = tables.exact && !budget.spent();
  }

  i64 operator()(int layer, const Pair& size) const {
    return known_ ? layers_[std::max(layer, 1) - 1][tables_.offset(tables_.up(size))] : kHuge;
  }

 private:
  const Tables& tables_;
  std::vector<std::vector<i64>> layers_;
  bool known_;
};

}  // namespace cutwright::patterns
