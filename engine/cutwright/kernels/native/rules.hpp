// A stock's restrictions, as `cutwright.sdk.restriction_table` states them: what a pattern pays for those that it breaks.
//
// A `fill` is any range of (order, pieces) pairs, in which an order may come more than once.
#pragma once

#include <cstdlib>
#include <limits>

#include "kernel.hpp"

namespace cutwright {

constexpr double kForbidden = std::numeric_limits<double>::infinity();

struct Restriction {
  // A tag of 0 leaves an order out. The sorts from kStep on are about where pieces lie.
  enum Sort {
    kSum,        // the pieces' tags add up to at most the limit
    kGroups,     // at most so many different tags, and none of -1
    kRange,      // no two tags differ by more than the limit
    kNeeds,      // with a piece that has bit 1, at least so many that have bit 2
    kStep,       // no two neighbours' tags differ by more than the limit
    kNotBeside,  // no piece with bit 1 is beside one with bit 2
    kInside,     // a tagged piece is never the first or last
    kOutside,    // it is only the first or last
    kMargin,     // it keeps the limit, in ticks, from a line's usable edges or from a sheet's own
    kUnturned,   // it is not turned
  };
  Sort sort;
  i64 limit;
  double penalty;  // kForbidden for a hard rule
  std::vector<i64> tags;
  bool monotone;  // whether more pieces can never mend it

  template <class It>
  bool broken(It first, It last) const {
    if (sort == kGroups) return too_many_groups(first, last);
    double sum = 0;
    i64 least = INT64_MAX, most = 0;
    for (; first != last; ++first) {
      const auto& [order, pieces] = *first;
      const i64 tag = tags[order];
      if (!tag) continue;
      sum += 1.0 * pieces * (sort == kNeeds ? tag >> 1 : tag);
      least = std::min(least, tag), most = std::max(most, sort == kNeeds ? tag & 1 : tag);
    }
    return sort == kSum ? sum > limit : sort == kRange ? most - least > limit : sort == kNeeds && most && sum < limit;
  }

  bool bars_neighbours(i64 a, i64 b) const {
    const i64 p = tags[a], q = tags[b];
    return sort == kStep ? p && q && std::abs(p - q) > limit : sort == kNotBeside && ((p & q >> 1) | (q & p >> 1)) & 1;
  }
  bool bars_place(i64 order, bool at_an_end) const { return tags[order] && sort == (at_an_end ? kInside : kOutside); }
  i64 margin(i64 order) const { return sort == kMargin && tags[order] ? limit : 0; }

 private:
  template <class It>
  bool too_many_groups(It first, It last) const {
    const auto tag_at = [&](It at) { return tags[std::get<0>(*at)]; };
    i64 groups = 0;
    for (It at = first; at != last; ++at) {
      const i64 tag = tag_at(at);
      if (!tag) continue;
      It twin = first;
      while (tag_at(twin) != tag) ++twin;
      if (tag < 0 || (twin == at && ++groups > limit)) return true;
    }
    return false;
  }
};

class Rules {
 public:
  std::vector<Restriction> counting, placing;

  Rules() = default;
  // The table's penalties are multiplied by `unit`.
  explicit Rules(const Table& table, double unit = 1) {
    const size_t columns = table.shape(1);
    for (size_t r = 0; r < table.shape(0); ++r) {
      const i64* row = table.data() + r * columns;
      add(static_cast<Restriction::Sort>(row[0]), row[1], row[2] < 0 ? kForbidden : unit * row[2], {row + 3, row + columns});
    }
  }

  void add(Restriction::Sort sort, i64 limit, double penalty, std::vector<i64> tags) {
    if (sort == Restriction::kOutside && penalty == kForbidden) add(Restriction::kSum, 2, penalty, tags);  // there are two ends
    const bool counts = sort < Restriction::kStep;
    const bool monotone = counts && sort != Restriction::kNeeds &&
                          (sort != Restriction::kSum || std::all_of(tags.begin(), tags.end(), [](i64 tag) { return tag >= 0; }));
    monotone_ &= monotone;
    if (monotone) bearing_.resize(tags.size());
    for (size_t i = 0; monotone && i < tags.size(); ++i)
      if (tags[i]) bearing_[i].push_back(counting.size());
    (counts ? counting : placing).push_back({sort, limit, penalty, std::move(tags), monotone});
  }

  // The least penalty of a soft rule that shows only in a finished pattern, or kForbidden if there is none.
  double least_late_penalty() const {
    double least = kForbidden;
    for (const auto* rules : {&counting, &placing})
      for (const Restriction& rule : *rules) least = rule.monotone ? least : std::min(least, rule.penalty);
    return least;
  }
  // The same with those rules made hard.
  Rules hardened() const {
    Rules hard;
    for (const auto* rules : {&counting, &placing})
      for (const Restriction& rule : *rules) hard.add(rule.sort, rule.limit, rule.monotone ? rule.penalty : kForbidden, rule.tags);
    return hard;
  }

  bool empty() const { return counting.empty() && placing.empty(); }
  // False if a pattern may need a piece for the rules' sake alone.
  bool monotone() const { return monotone_; }
  // About the work that `added` does, per entry of the fill.
  i64 bearing_on(i64 order) const { return bearing_.empty() ? 0 : static_cast<i64>(bearing_[order].size()); }

  // What the last entry of a growing fill adds for good. These add up, with `finished`, to `of`.
  template <class Fill>
  double added(const Fill& fill) const {
    double sum = 0;
    if (bearing_.empty()) return sum;
    for (size_t r : bearing_[std::get<0>(fill.back())]) {
      const Restriction& rule = counting[r];
      if (!rule.broken(fill.begin(), fill.end())) continue;
      if (rule.penalty == kForbidden) return kForbidden;
      if (!rule.broken(fill.begin(), fill.end() - 1)) sum += rule.penalty;
    }
    return sum;
  }
  // What shows only once a fill is complete.
  template <class Fill>
  double finished(const Fill& fill) const { return monotone_ ? 0 : total(fill, false); }
  // What a complete fill pays, its pieces' places aside.
  template <class Fill>
  double of(const Fill& fill) const { return total(fill, true); }

 private:
  template <class Fill>
  double total(const Fill& fill, bool all) const {
    double sum = 0;
    for (const Restriction& rule : counting)
      if ((all || !rule.monotone) && rule.broken(fill.begin(), fill.end()) && (sum += rule.penalty) == kForbidden) break;
    return sum;
  }

  std::vector<std::vector<size_t>> bearing_;  // by order: the monotone rules that tag it
  bool monotone_ = true;
};

}  // namespace cutwright
