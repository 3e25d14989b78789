// Make a valid pattern of any guillotine arrangement, and improve patterns by emptying and refilling parts of them.
//
// This is where flaws are heeded: a piece that lies on one or exceeds a cap is dropped, and the gaps are filled.
#pragma once

#include "tables.hpp"

namespace cutwright::patterns {

class Filler {
 public:
  // The tables, if any, estimate what a space is worth.
  Filler(const Task& task, const Tallies& tallies, const Tables* tables, Keeper& keeper, Random& random, Meter& budget)
      : task_(task), tallies_(tallies), tables_(tables), keeper_(keeper), random_(random), budget_(budget) {}

  // Repair, fill and offer the pattern. Returns its value.
  i64 finish(Pattern& pattern, bool noisy = false) {
    tally_.assign(tallies_.words, 0);
    size_t kept = 0;
    for (const Placed& piece : pattern)
      if (allowed(piece.shape) && !task_.spoilt(piece)) take(piece.shape), pattern[kept++] = piece;
    pattern.resize(kept);
    find_spaces(pattern, noisy);
    if (noisy) random_.shuffle(spaces_);
    const double doubt = noisy ? random_.unit() : 0;
    trust_ = 0.999 - 0.6 * doubt * doubt * doubt, blinks_ = noisy ? 1 + random_.below(3) : 0;
    // A first pattern is completed whatever the budget, so that there is always one.
    while (!spaces_.empty() && (budget_.spend(std::exchange(work_, 0)) || first_)) {
      const Space space = spaces_.back();
      spaces_.pop_back();
      fill(space, pattern);
    }
    first_ = false;
    budget_.spend(200 + 20 * static_cast<i64>(pattern.size()));
    keeper_.offer(pattern);
    i64 value = 0;
    for (const Placed& piece : pattern) value += task_.value(piece.shape);
    return value;
  }

  // Finish a build, in each corner of a flawed sheet.
  void finish(const Builds& builds, int build, int beside = 0, int axis = 0) {
    for (int corner = 0; corner < (task_.flaws.empty() ? 1 : 4); ++corner) {
      trial_.clear();
      Pair at{};
      at[axis] = builds[build].size[axis];
      builds.lay(beside, at, trial_), builds.lay(build, {}, trial_);
      mirror(trial_, corner);
      finish(trial_);
    }
  }

  // Short walks from the kept patterns, each step taken unless it loses more than a little.
  void improve(i64 trials) {
    Pattern current;
    i64 value = 0;
    const i64 walk = 8 + static_cast<i64>(std::sqrt(static_cast<double>(trials)));
    for (i64 trial = 0; trial < trials && !budget_.spent(); ++trial) {
      if (trial % walk == 0) {
        const auto pick = [&] { return &keeper_.places[random_.below(static_cast<int>(keeper_.places.size()))]; };
        const auto *a = pick(), *b = pick(), *start = a->value >= b->value ? a : b;
        current = start->pattern, value = start->value;
      }
      trial_ = current;
      if (task_.flaws.empty()) mirror(trial_, random_.below(4));
      for (int times = 1 + random_.below(2); times && !trial_.empty(); --times) ruin(trial_);
      const i64 found = finish(trial_, true);
      if (found >= value * (1 - 0.02 * random_.unit() * (walk - trial % walk) / walk)) current.swap(trial_), value = found;
    }
  }

 private:
  struct Space { Pair at, size; int layer; };
  struct Part { Space space; int axis; size_t begin, end; };

  const Pair& size(const Placed& piece) const { return task_.shapes[piece.shape].size; }
  bool allowed(int shape) const { return tallies_.allow(tally_.data(), tallies_.unit(task_.shapes[shape].order)); }
  void take(int shape) { tallies_.add(tally_.data(), task_.shapes[shape].order); }
  int inner(int layer) const { return task_.stages ? layer - 1 : layer; }
  static Space slice(Space space, int axis, i64 from, i64 to, int layer) {
    space.at[axis] = from, space.size[axis] = to - from, space.layer = layer;
    return space;
  }
  void open(const Space& space) {
    if (space.layer && space.size[0] > 0 && space.size[1] > 0) spaces_.push_back(space);
  }

  void mirror(Pattern& pattern, int axes) const {
    for (Placed& piece : pattern)
      for (int a : {0, 1})
        if (axes >> a & 1) piece.at[a] = task_.sheet[a] - piece.at[a] - size(piece)[a];
  }

  // Remove one piece, or all that are level with it along one axis, or all that lie beyond its corner.
  void ruin(Pattern& pattern) {
    const Placed centre = pattern[random_.below(static_cast<int>(pattern.size()))];
    const int way = random_.below(4);
    const auto hit = [&](const Placed& piece) {
      const auto beyond = [&](int a) { return piece.at[a] >= centre.at[a]; };
      if (way < 2) return beyond(way) && piece.at[way] < centre.at[way] + size(centre)[way];
      return way == 2 ? piece.at == centre.at : beyond(0) && beyond(1);
    };
    pattern.erase(std::remove_if(pattern.begin(), pattern.end(), hit), pattern.end());
  }

  // Saw the pattern and list the parts that are empty. On a sound sheet the pieces close up on the way.
  void find_spaces(Pattern& pattern, bool noisy) {
    spaces_.clear();
    parts_.assign(1, {{{}, task_.sheet, task_.top()}, task_.stages ? 0 : random_.below(2), 0, pattern.size()});
    while (!parts_.empty()) {
      const auto [space, axis, begin, end] = parts_.back();
      parts_.pop_back();
      const int a = axis;
      std::sort(pattern.begin() + begin, pattern.begin() + end, [a](const Placed& p, const Placed& q) {
        return std::tie(p.at[a], p.at[1 - a]) < std::tie(q.at[a], q.at[1 - a]);
      });
      work_ += 50 + 35 * static_cast<i64>(end - begin);
      const i64 far = space.at[a] + space.size[a];
      i64 cursor = space.at[a];
      for (size_t first = begin, next; first < end; first = next) {
        i64 from = pattern[first].at[a], to = from + 1;
        for (next = first; next < end && pattern[next].at[a] < to; ++next)
          to = std::max(to, pattern[next].at[a] + size(pattern[next])[a]);
        if (task_.flaws.empty()) {
          for (size_t at = first; at < next; ++at) pattern[at].at[a] -= from - cursor;
          to -= from - cursor, from = cursor;
        }
        open(slice(space, a, cursor, from, space.layer));
        // The last strip may take what is left too, which lets wider pieces into it.
        const bool may_widen = task_.stages ? space.layer > 1 && !task_.even_rows(space.layer - 1) : first > begin;
        const bool narrow = space.layer < task_.top() || far - from <= task_.widest_strip;
        cursor = noisy && may_widen && narrow && next == end && random_.below(3) == 0 ? far : to;
        const Space strip = slice(space, a, from, cursor, inner(space.layer));
        if (strip.layer && strip.size != size(pattern[first])) parts_.push_back({strip, 1 - a, first, next});
      }
      open(slice(space, a, cursor, far, space.layer));
    }
  }

  // What is left of a space once a piece is cut from it along `axis` first: the two ends, then the two sides.
  std::array<Space, 4> around(const Space& space, const Placed& piece, int axis) const {
    const int layer = task_.stages && task_.axis(space.layer) != axis ? space.layer - 1 : space.layer, b = 1 - axis;
    const Pair end{piece.at[0] + size(piece)[0], piece.at[1] + size(piece)[1]};
    const Space strip = slice(space, axis, piece.at[axis], end[axis], inner(layer));
    return {slice(space, axis, end[axis], space.at[axis] + space.size[axis], layer),
            slice(space, axis, space.at[axis], piece.at[axis], layer),
            slice(strip, b, end[b], space.at[b] + space.size[b], strip.layer),
            slice(strip, b, space.at[b], piece.at[b], strip.layer)};
  }

  bool keeps_row_even(const Space& space, const Placed& piece, const Pattern& pattern) const {
    const int b = 1 - task_.axis(1);
    if (task_.stages > 1) return size(piece)[b] == space.size[b];
    return pattern.empty() || (pattern[0].at[b] == piece.at[b] && size(pattern[0])[b] == size(piece)[b]);
  }

  // Cut from the space the piece that, with what the rest promises, is worth most.
  void fill(const Space& space, Pattern& pattern) {
    for (int a : {0, 1}) {
      starts_[a].assign(1, space.at[a]);
      for (const Flaw& flaw : task_.flaws)
        if (flaw.to[a] > space.at[a] && flaw.to[a] < space.at[a] + space.size[a] &&
            flaw.to[1 - a] > space.at[1 - a] && flaw.from[1 - a] < space.at[1 - a] + space.size[1 - a])
          starts_[a].push_back(flaw.to[a]);
    }
    Placed best{-1, {}};
    int best_axis = 0;
    std::pair<double, i64> best_score{-1, 0};
    work_ += 40 + 3 * task_.shape_count();
    for (int shape = 0; shape < task_.shape_count(); ++shape) {
      const Pair& sides = task_.shapes[shape].size;
      if (sides[0] > space.size[0] || sides[1] > space.size[1] || !allowed(shape)) continue;
      const double discount = blinks_ && random_.below(12) < blinks_ ? 0.5 : 1;
      for (i64 x : starts_[0])
        for (i64 y : starts_[1]) {
          const Placed piece{shape, {x, y}};
          work_ += 16 + 2 * static_cast<i64>(task_.flaws.size());
          if (x + sides[0] > space.at[0] + space.size[0] || y + sides[1] > space.at[1] + space.size[1]) continue;
          if (task_.spoilt(piece) || (task_.even_rows(space.layer) && !keeps_row_even(space, piece, pattern))) continue;
          for (int axis : {0, 1}) {
            if (task_.stages && task_.axis(space.layer) != axis && space.layer < 3) continue;
            if (space.layer == task_.stages && (axis ? space.size[0] : sides[0]) > task_.widest_strip) continue;
            // Left to choose, small pieces would spiral inwards through hundreds of stages. Strips are as full.
            if (!task_.stages && axis && !tables_ && space.size[0] / sides[0] * (space.size[1] / sides[1]) > 60) continue;
            i64 promise = 0, largest = 0;
            for (const Space& rest : around(space, piece, axis)) {
              if (!rest.layer || !rest.size[0] || !rest.size[1]) continue;
              if (tables_) promise += tables_->within(rest.layer, rest.size).value;
              largest = std::max(largest, rest.size[0] * rest.size[1]), work_ += 24;
            }
            const std::pair score{(task_.value(shape) + trust_ * promise) * discount, largest};
            if (score > best_score) best_score = score, best = piece, best_axis = axis;
          }
        }
    }
    if (best.shape < 0) return;
    take(best.shape), pattern.push_back(best);
    for (const Space& rest : around(space, best, best_axis)) open(rest);
  }

  const Task& task_;
  const Tallies& tallies_;
  const Tables* tables_;
  Keeper& keeper_;
  Random& random_;
  Meter& budget_;
  std::vector<u64> tally_;
  std::vector<Space> spaces_;
  std::vector<Part> parts_;
  std::array<std::vector<i64>, 2> starts_;
  Pattern trial_;
  double trust_ = 1;
  int blinks_ = 0;
  i64 work_ = 0;
  bool first_ = true;
};

}  // namespace cutwright::patterns
