// A run whose sheet is a row of strips, which may be too long or too many. Its misfit is the area that hangs over.
#pragma once

#include "job.hpp"
#include "tuning.hpp"

namespace cutwright::runs {

// Like pieces side by side across a strip. The width is that of them all.
struct Stack {
  int order, copies, strip;
  int width, length;
};

struct Strip {
  int width = 0;
  int next = 0;        // its width without its widest stack
  double length = 0;   // of its stacks, end to end
  double covered = 0;

  Strip with(int wide, int along) const {
    return {std::max(width, wide), std::max(next, std::min(width, wide)), length + along, covered + double(wide) * along};
  }
  // The result's `next` is not known.
  Strip without(const Stack& stack) const {
    return {stack.width == width ? next : width, 0, length - stack.length, covered - double(stack.width) * stack.length};
  }
  double gaps() const { return width * length - covered; }
};

struct Run {
  int stock = 0, axis = 0;
  i64 count = 0;
  double weight = 1;  // the price of its misfit
  vector<Stack> stacks;
  // The rest follows from the stacks, by `Gauge::measure`.
  vector<Strip> strips;  // at least one is empty
  double width = 0, length = 0;  // of the sheet: across the strips and along them
  double taken = 0, used = 0;    // the width of the strips, and the pieces' area without kerf
  int pieces = 0;
  double shape = 0, mix = 0;  // the misfit of its strips, and of its choice of pieces
  double gaps = 0;            // beside stacks that are narrower than their strips

  double fault() const { return shape + mix; }
};

// Measures runs. All figures are areas.
class Gauge {
 public:
  Gauge(const Job& job, Budget& budget) : job_(job), budget_(budget) {
    double pieces = 0;
    for (const Order& order : job.orders) piece += order.area() * double(order.low), pieces += double(order.low);
    piece /= std::max(pieces, 1.0), least_ = kLeastMisfit * piece;
  }

  double piece = 0;  // the mean

  double overhang(const Run& run, const Strip& strip) const {
    const double over = strip.length > run.length ? least_ + (strip.length - run.length) * strip.width : 0;
    return job_.exact && strip.gaps() > 0 ? over + least_ + strip.gaps() : over;
  }

  // What hangs over the sheet's side if the strips take this width, with the best of them last.
  double overhang(const Run& run, double taken) const {
    const double over = taken - run.width;
    if (over <= 0) return 0;
    double spared = 0;
    for (const Strip& strip : run.strips)
      spared = std::max(spared, std::min<double>(strip.width, over) * (run.length - strip.length));
    return least_ + over * run.length - spared;
  }

  double excess_trim(const Run& run, double used) const {
    const double lack = job_.stocks[run.stock].least_used - used;
    return lack > 0 ? least_ + kTrimPrice * lack : 0;
  }

  // How far the run, with so many more pieces of an order, is from the limits and rules on what a pattern holds.
  double mix(const Run& run, int order = 0, int more = 0) {
    double sum = excess_trim(run, run.used + more * job_.net_area(order));
    if (job_.max_pieces) sum += piece * std::max(run.pieces + more - job_.max_pieces, 0);
    const vector<Restriction>& rules = job_.stocks[run.stock].rules.counting;
    if (rules.empty() && !job_.max_orders) return sum;
    fill_.clear();
    for (const Stack& stack : run.stacks) note(stack.order, stack.copies);
    if (more) note(order, more);
    if (job_.max_orders) sum += piece * std::max(int(fill_.size()) - job_.max_orders, 0);
    for (const Restriction& rule : rules) sum += piece * breach(rule);
    budget_.spend(i64(fill_.size() * (2 * run.stacks.size() + 6 * rules.size())));
    return sum;
  }

  void measure(Run& run) {
    const Pair size = job_.stocks[run.stock].size;
    run.width = size[run.axis], run.length = size[1 - run.axis];
    std::fill(run.strips.begin(), run.strips.end(), Strip{});
    run.taken = run.used = run.shape = run.gaps = 0, run.pieces = 0;
    for (const Stack& stack : run.stacks) {
      run.strips[stack.strip] = run.strips[stack.strip].with(stack.width, stack.length);
      run.pieces += stack.copies, run.used += stack.copies * job_.net_area(stack.order);
    }
    while (run.strips.size() > 1 && !run.strips.back().width && !run.strips.end()[-2].width) run.strips.pop_back();
    if (run.strips.empty() || run.strips.back().width) run.strips.emplace_back();
    for (const Strip& strip : run.strips)
      run.taken += strip.width, run.shape += overhang(run, strip), run.gaps += strip.gaps();
    run.shape += overhang(run, run.taken), run.mix = mix(run);
    budget_.spend(30 + 5 * i64(run.stacks.size() + run.strips.size()));
  }

 private:
  void note(int order, int more) {
    const auto entry = std::find_if(fill_.begin(), fill_.end(), [&](Pair each) { return each[0] == order; });
    if (entry == fill_.end())
      fill_.push_back({order, more});
    else
      (*entry)[1] += more;
  }

  // In pieces. It grows with the number that the rule is about, so that taking one off counts as progress.
  double breach(const Restriction& rule) const {
    if (!rule.broken(fill_.begin(), fill_.end())) return 0;
    double tagged = 0;
    for (auto [order, n] : fill_) tagged += rule.monotone && rule.tags[order] ? n : 0;
    return 0.5 + 0.25 * tagged;
  }

  const Job& job_;
  Budget& budget_;
  double least_;  // what any misfit costs, however slight
  vector<Pair> fill_;
};

}  // namespace cutwright::runs
