// What is left of a sheet around pieces whose places are known.
#pragma once

#include "job.hpp"

namespace cutwright {

// Take a box out of a list of maximal empty rectangles, dropping those with a side under `least`.
inline void occupy(vector<Box>& spaces, const Box& box, int least) {
  const int before = int(spaces.size());
  int kept = 0;
  for (int i = 0; i < before; ++i) {
    const Box space = spaces[i];
    if (!space.meets(box)) {
      spaces[kept++] = space;
      continue;
    }
    for (int axis : {0, 1}) {
      if (i64(box.lo[axis]) - space.lo[axis] >= least) spaces.push_back(space), spaces.back().hi[axis] = box.lo[axis];
      if (i64(space.hi[axis]) - box.hi[axis] >= least) spaces.push_back(space), spaces.back().lo[axis] = box.hi[axis];
    }
  }
  for (int i = before, end = int(spaces.size()); i < end; ++i) {
    const Box part = spaces[i];
    const auto covers = [&](const Box& other) { return within(other.lo, part.lo) && within(part.hi, other.hi); };
    if (std::none_of(spaces.begin(), spaces.begin() + kept, covers) &&
        std::none_of(spaces.begin() + i + 1, spaces.end(), covers))
      spaces[kept++] = part;
  }
  spaces.resize(kept);
}

inline void clear_of_defects(vector<Box>& spaces, const Box& panel, const Stock& stock, int least) {
  spaces.assign(1, panel);
  for (const Box& flaw : stock.flaws)
    if (flaw.tag == kDefect) occupy(spaces, flaw, least);
}

// Saw a panel wherever a cut fits. `part(stage, box, order)` sees each part in turn: a piece, a panel that is cut
// further (order -1) or a leftover that may be kept (order -2). False if the saw cannot part the pieces.
template <class Visitor>
bool carve(const Saw& saw, Box* first, Box* last, Box panel, int axis, int stage, Visitor&& part) {
  if (!saw.reaches(stage)) return last - first == 1;
  sort_along(first, last, axis);
  const int across = 1 - axis, end = panel.hi[axis];
  if (saw.exact(stage)) panel.lo[across] = first->lo[across], panel.hi[across] = first->hi[across];
  Box strip = panel;
  strip.hi[axis] = panel.lo[axis];
  for (Box *from = first, *to = first;; from = to) {
    strip.lo[axis] = strip.hi[axis];
    strip.hi[axis] = from == last ? end : from->lo[axis];
    if (strip.lo[axis] < strip.hi[axis]) part(stage, strip, -2);
    if (from == last) return true;
    strip.lo[axis] = from->lo[axis], strip.hi[axis] = from->hi[axis];
    if (stage == 1) strip.hi[axis] = std::min(end, std::max(strip.hi[axis], strip.lo[axis] + saw.min_strip));
    for (; to != last && to->lo[axis] < strip.hi[axis]; ++to) strip.hi[axis] = std::max(strip.hi[axis], to->hi[axis]);
    if (saw.exact(stage) && (from->lo[across] != panel.lo[across] || from->hi[across] != panel.hi[across]))
      return false;
    if (to - from == 1) {
      part(stage, *from, from->tag);
      Box before = strip, beyond = strip;
      before.hi[across] = from->lo[across], beyond.lo[across] = from->hi[across];
      for (const Box& rest : {before, beyond})
        if (saw.reaches(stage + 1) && rest.lo[across] < rest.hi[across]) part(stage + 1, rest, -2);
      continue;
    }
    if (stage > 1 && to - from == last - first) return false;
    part(stage, strip, -1);
    if (!carve(saw, from, to, strip, across, stage + 1, part)) return false;
  }
}

// The remnants to keep beside these pieces, and their area.
inline double find_remnants(const Saw& saw, const Stock& stock, Pair size, vector<Box> pieces, vector<Box>& found) {
  const int least = saw.least_remnant[0];
  const Box sheet{{0, 0}, size, 0};
  vector<Box> spaces, kept;
  double total = 0, most = 0;
  const auto keep_largest = [&] {
    const Box* best = nullptr;
    for (const Box& space : spaces) {
      const auto [width, length] = space.size();
      if (within(saw.least_remnant, {std::min(width, length), std::max(width, length)}) &&
          (!best || saw.net(space.size()) > saw.net(best->size())))
        best = &space;
    }
    if (best) kept.push_back(*best), total += saw.net(best->size());
    return best != nullptr;
  };
  found.clear();
  if (!saw.guillotine) {
    clear_of_defects(spaces, sheet, stock, least);
    for (const Box& piece : pieces) occupy(spaces, piece, least);
    while (keep_largest()) occupy(spaces, kept.back(), least);
    found = kept;
    return total;
  }
  for (int axis : {0, 1}) {
    if (saw.stages && saw.first_axis == 1 - axis) continue;
    kept.clear(), total = 0;
    const auto part = [&](int stage, const Box& box, int order) {
      if (order != -2) return;
      clear_of_defects(spaces, box, stock, least);
      if (!saw.exact(stage) || (spaces.size() == 1 && spaces[0].size() == box.size())) keep_largest();
    };
    const bool sawn = carve(saw, pieces.data(), pieces.data() + pieces.size(), sheet, axis, 1, part);
    if (sawn && (total > most || (total == most && kept.size() < found.size()))) most = total, found = kept;
  }
  return most;
}

}  // namespace cutwright
