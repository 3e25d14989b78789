// A quick pattern for a plain sheet: strips from edge to edge, each cut across into pieces.
//
// The walk tries thousands of small refills, which the pricers are too thorough for. Each strip width gets its most
// valuable strip by a short search, and strips are taken greedily, with an eye on the width that they leave.
#pragma once

#include "shop.hpp"

namespace cutwright {

class Strips {
 public:
  struct Want { int order; i64 cap; double value; bool whole; };  // `whole`: once begun, it should reach its cap

  Strips(const Shop& shop, Random& random, Budget& budget) : shop_(shop), random_(random), budget_(budget) {}

  // Set the run's pieces and their places. The first strip holds the first order wanted. False if that fits nowhere.
  bool fill(Run& run, const std::vector<Want>& wants) {
    const Sheet& sheet = shop_.stocks[run.stock].sheet;
    const bool along_length = shop_.first_cut == kAny ? random_.below(2) : shop_.first_cut == kAlongLength;
    const i64 breadth = along_length ? sheet.width : sheet.length;
    wants_ = wants, span_ = along_length ? sheet.length : sheet.width;
    list_ways(along_length, breadth);
    run.pieces.clear(), run.placed.clear();
    double rate = 0;
    for (const Way& way : ways_) rate = std::max(rate, wants_[way.want].value / way.across / way.along);
    rate *= span_ * (0.8 + 0.15 * random_.unit());
    for (i64 at = 0;;) {
      const Strip* best = nullptr;
      double top = -kInfinity;
      list_fillable(breadth - at);
      for (Strip& strip : strips_) {
        if (strip.width > breadth - at) continue;
        if (strip.stale || !within_caps(strip)) pack(strip, at == 0);
        strip.stale = at == 0;
        const double score = (strip.value - rate * unfillable(breadth - at - strip.width)) / strip.width * (1 + 0.02 * random_.unit());
        if (!strip.cuts.empty() && score > top) top = score, best = &strip;
      }
      if (!best) return !run.pieces.empty();
      place(*best, at, along_length, sheet, run), at += best->width;
    }
  }

 private:
  enum { kAny, kAlongLength };
  static constexpr int kNodes = 60, kWidths = 12;
  struct Way { int want; i64 across, along; bool rotated; };  // sizes include one kerf
  struct Cut { int way; i64 abreast, times; double value, density; };
  struct Strip { i64 width; double value; bool stale; std::vector<Cut> cuts; };

  void list_ways(bool along_length, i64 breadth) {
    ways_.clear(), widths_.clear();
    for (int w = 0; w < length_of(wants_); ++w) {
      const Order& order = shop_.orders[wants_[w].order];
      for (int rotated = 0; rotated <= (order.rotates && order.width != order.length); ++rotated) {
        const bool upright = along_length != static_cast<bool>(rotated);
        const i64 across = (upright ? order.width : order.length) + shop_.kerf, along = (upright ? order.length : order.width) + shop_.kerf;
        if (across > breadth || along > span_ || wants_[w].value <= 0) continue;
        ways_.push_back({w, across, along, static_cast<bool>(rotated)});
        if (std::find(widths_.begin(), widths_.end(), across) == widths_.end()) widths_.push_back(across);
      }
    }
    while (length_of(widths_) > kWidths) widths_.erase(widths_.begin() + 2 + random_.below(length_of(widths_) - 2));
    std::sort(widths_.begin(), widths_.end());
    strips_.resize(widths_.size());
    for (std::size_t s = 0; s < strips_.size(); ++s) strips_[s].width = widths_[s], strips_[s].stale = true;
  }

  // The widths that up to three good strips could fill together.
  void list_fillable(i64 most) {
    good_.clear();
    for (const Strip& strip : strips_) {
      double area = 0;
      for (const Way& way : ways_) {
        if (way.across <= strip.width && way.across > 0.93 * strip.width) area += static_cast<double>(wants_[way.want].cap) * way.along;
      }
      if (strip.width <= most && area > 0.8 * span_) good_.push_back(strip.width);
    }
    budget_.spend(30 + length_of(strips_) * length_of(ways_));
  }

  i64 unfillable(i64 left) {
    if (good_.empty()) return widths_[0] > left ? left : left / 4;
    if (left >= 4 * good_[0]) return good_[0] / 16;
    i64 least = left;
    for (std::size_t a = 0; a < good_.size() && good_[a] <= left; ++a) {
      least = std::min(least, left - good_[a]);
      for (std::size_t b = a; b < good_.size() && good_[a] + good_[b] <= left; ++b) {
        const i64 rest = left - good_[a] - good_[b];
        least = std::min(least, rest), budget_.spend(8);
        for (std::size_t c = b; c < good_.size() && good_[c] <= rest; ++c) least = std::min(least, rest - good_[c]);
      }
    }
    return least;
  }

  bool within_caps(const Strip& strip) {
    taken_.assign(wants_.size(), 0);
    for (const Cut& cut : strip.cuts) {
      const int w = ways_[cut.way].want;
      if ((taken_[w] += cut.abreast * cut.times) > wants_[w].cap) return false;
    }
    return true;
  }

  // Where the saw has a third stage, pieces of one order may lie abreast.
  void pack(Strip& strip, bool leading) {
    options_.clear(), path_.clear(), strip.cuts.clear(), strip.value = 0, nodes_ = 0;
    for (int w = 0; w < length_of(ways_); ++w) {
      const Way& way = ways_[w];
      if (way.across > strip.width || !wants_[way.want].cap) continue;
      const i64 abreast = shop_.third_stage ? std::min(strip.width / way.across, wants_[way.want].cap) : 1;
      const double value = abreast * wants_[way.want].value;
      options_.push_back({w, abreast, 0, value, value / way.along});
    }
    const auto key = [&](const Cut& cut) { return std::tuple(leading && ways_[cut.way].want == 0, cut.density, cut.way); };
    std::sort(options_.begin(), options_.end(), [&](const Cut& a, const Cut& b) { return key(a) > key(b); });
    taken_.assign(wants_.size(), 0);
    if (leading && (options_.empty() || ways_[options_[0].way].want)) return;
    descend(strip, 0, span_, 0, leading);
    budget_.spend(200 + 50 * length_of(options_) + 24 * nodes_);
  }

  void descend(Strip& strip, int from, i64 free, double value, bool leading) {
    if (value > strip.value) strip.value = value, strip.cuts = path_;
    for (int at = from; at < (leading ? 1 : length_of(options_)); ++at) {
      Cut cut = options_[at];
      const Way& way = ways_[cut.way];
      if (way.along > free) continue;
      if (!leading && at > 1 && value + cut.density * free <= strip.value) return;
      cut.times = std::min(free / way.along, (wants_[way.want].cap - taken_[way.want]) / cut.abreast);
      for (int tried = 0; cut.times > 0 && tried < 4; --cut.times, ++tried) {
        if (++nodes_ > kNodes) return;
        path_.push_back(cut), taken_[way.want] += cut.abreast * cut.times;
        descend(strip, at + 1, free - cut.times * way.along, value + cut.times * cut.value, false);
        path_.pop_back(), taken_[way.want] -= cut.abreast * cut.times;
      }
    }
  }

  void place(const Strip& strip, i64 at, bool along_length, const Sheet& sheet, Run& run) {
    i64 down = 0;
    for (const Cut& cut : strip.cuts) {
      const Way& way = ways_[cut.way];
      Want& want = wants_[way.want];
      const i64 columns = along_length ? cut.abreast : cut.times, rows = along_length ? cut.times : cut.abreast;
      run.placed.push_back({want.order, sheet.x + (along_length ? at : down), sheet.y + (along_length ? down : at), way.rotated, columns, rows});
      auto held = std::find_if(run.pieces.begin(), run.pieces.end(), [&](const auto& each) { return each.first == want.order; });
      if (held == run.pieces.end()) held = run.pieces.emplace(held, want.order, 0);
      held->second += columns * rows, want.cap -= columns * rows, down += cut.times * way.along;
      if (!want.whole || !want.cap) continue;
      want.whole = false, want.value *= 1.15;
      for (Strip& other : strips_) other.stale = true;
    }
  }

  const Shop& shop_;
  Random& random_;
  Budget& budget_;
  i64 span_ = 0;
  int nodes_ = 0;
  std::vector<Want> wants_;
  std::vector<Way> ways_;
  std::vector<Strip> strips_;
  std::vector<Cut> options_, path_;
  std::vector<i64> widths_, good_, taken_;
};

}  // namespace cutwright
