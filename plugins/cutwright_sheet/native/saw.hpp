// The saw as both kernels see it: its stages, its limits, and what its cuts cost. Sizes are folded.
//
// `Saw::cost` makes the cuts that the engine's layouts/sheet/guillotine.py lists, so the two must change together.
#pragma once

#include <array>
#include <limits>

#include "kernel.hpp"

namespace cutwright {

constexpr double kNever = std::numeric_limits<double>::infinity();

template <class Rect>
void sort_along(Rect* first, Rect* last, int axis) {
  std::sort(first, last, [axis](const Rect& a, const Rect& b) {
    return a.lo[axis] != b.lo[axis] ? a.lo[axis] < b.lo[axis] : a.lo[1 - axis] < b.lo[1 - axis];
  });
}

struct Saw {
  bool guillotine, trimming;
  int stages, first_axis;  // 0 stages is no limit, and axis -1 is either
  int kerf;
  std::array<int, 2> least_remnant;                    // the shorter side first; zeros if none is kept
  int min_waste, max_crosscut, min_strip, max_strip;  // 0 is no limit
  i64 book;
  double per_cut, per_length;

  bool reaches(int stage) const { return !stages || stage <= stages; }
  bool exact(int stage) const { return stage == stages && !trimming; }
  double net(std::array<int, 2> size) const { return double(size[0] - kerf) * (size[1] - kerf); }
  bool limited() const { return min_waste || max_crosscut || min_strip || max_strip; }
  bool costed() const { return per_cut > 0 || per_length > 0; }
  double cycles(i64 count) const { return double((count + book - 1) / book); }

  // What it costs to free these rectangles from a sheet, starting along `axis`, or kNever if a limit forbids that.
  template <class Rect, class Size>
  double cost(std::vector<Rect>& pieces, Size size, int axis) const {
    Rect sheet{};
    sheet.hi = size;
    return pieces.empty() ? 0 : part(pieces.data(), pieces.data() + pieces.size(), sheet, axis, 1, false);
  }

 private:
  template <class Rect>
  double part(Rect* first, Rect* last, const Rect& panel, int axis, int stage, bool stuck) const {
    const bool trims = !reaches(stage);
    if (trims && last - first > 1) return kNever;
    sort_along(first, last, axis);
    const i64 across = panel.hi[1 - axis] - panel.lo[1 - axis];
    const bool barred = (stage == 2 && max_crosscut && across > max_crosscut) ||
                        (trims && stage > stages + (trimming || stages == 1));
    const double each = barred ? kNever : per_cut + per_length * double(across - kerf);
    const auto waste = [&](i64 gap) { return gap > kerf && gap < min_waste ? kNever : 0; };
    double total = 0;
    Rect strip = panel;
    strip.hi[axis] = panel.lo[axis];
    for (Rect *from = first, *to = first; from != last && total < kNever; from = to) {
      if (const i64 gap = from->lo[axis] - strip.hi[axis]) total += each + waste(gap);
      strip.lo[axis] = from->lo[axis], strip.hi[axis] = from->hi[axis];
      if (stage == 1 && min_strip) {
        if (panel.hi[axis] - strip.lo[axis] < min_strip) return kNever;
        strip.hi[axis] = std::max(strip.hi[axis], strip.lo[axis] + min_strip);
      }
      for (; to != last && to->lo[axis] < strip.hi[axis]; ++to) strip.hi[axis] = std::max(strip.hi[axis], to->hi[axis]);
      if (stage == 1 && max_strip && strip.hi[axis] - strip.lo[axis] > max_strip) return kNever;
      if (strip.hi[axis] < panel.hi[axis]) total += each;
      const bool whole = to - from == last - first;
      if (whole && stuck && last - first > 1) return kNever;
      if (to - from > 1 || from->lo != strip.lo || from->hi != strip.hi)
        total += part(from, to, strip, 1 - axis, stage + 1, whole && stage > 1);
    }
    return total + waste(panel.hi[axis] - strip.hi[axis]);
  }
};

}  // namespace cutwright
