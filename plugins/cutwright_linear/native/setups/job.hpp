// A linear job as the search for fewer changes sees it, and the hole that taking some runs out of a plan leaves.
#pragma once

#include <cmath>
#include <map>

#include "arranging.hpp"

namespace cutwright {

constexpr double kNever = 1e300;
using Pieces = std::vector<int>;  // one order index per piece

struct Order {
  i64 width, low, target, high;  // the width includes one kerf
  double price, underrun;        // the LP's dual price, and the charge per piece between low and target
};

struct Stock {
  i64 width, room, available, machine;  // room: the usable width and one kerf
  double base, change, remnant;
  std::vector<double> piece;  // by order: what a piece adds to the cost, or kNever
  Rules rules;
};

struct Cut {
  int stock;
  i64 count;
  Pieces pieces;
  double cost;                   // per stock
  int pinned = -1;               // its place in the input, if its layout must stay as it is
  std::vector<i64> knives = {};  // ascending, from the usable edge, each one kerf on
};
using Cuts = std::vector<Cut>;

struct Job {
  std::vector<Order> orders;
  std::vector<Stock> stocks;
  std::vector<std::vector<i64>> standing;  // by machine
  i64 kerf, max_trim, max_pieces, max_orders, min_remnant, min_run, step, max_runs;
  double setup, knife, overrun, shortage;
  double breach;  // more than any change could save; a forbidden shortage costs more still
  bool varied;    // whether the same number of stocks can cost more or less
  std::vector<i64> widths = {};  // by order
  std::map<std::pair<int, Pieces>, double> known = {};  // by stock and sorted pieces: costs that plugins have changed

  // The cost per stock of a pattern, or kNever. Pieces of one order must be adjacent.
  double cost(int k, const Pieces& pieces) const {
    const Stock& stock = stocks[k];
    const i64 n = static_cast<i64>(pieces.size());
    i64 used = 0, kinds = 0;
    double total = stock.base;
    for (i64 p = 0; p < n; ++p) {
      used += orders[pieces[p]].width;
      total += stock.piece[pieces[p]];
      kinds += !p || pieces[p] != pieces[p - 1];
    }
    const i64 rest = stock.room - kerf - used, kept = rest >= min_remnant ? rest : 0;
    if (!n || n > max_pieces || kinds > max_orders || used > stock.room) return kNever;
    if (stock.width - used + n * kerf - kept > max_trim) return kNever;
    if (!stock.rules.empty() && total < kNever) total += penalties(stock, pieces);
    if (total >= kNever) return kNever;
    const auto other = known.empty() ? known.end() : known.find({k, sorted(pieces)});
    return other == known.end() ? total - stock.remnant * kept : other->second;
  }

  double penalties(const Stock& stock, const Pieces& pieces) const {
    thread_local std::vector<std::pair<int, int>> fill;
    fill.clear();
    for (int i : pieces) fill.empty() || fill.back().first != i ? fill.push_back({i, 1}) : void(++fill.back().second);
    const double sum = stock.rules.of(fill);
    return sum == kForbidden || stock.rules.placing.empty() ? sum : sum + Arranger(stock.rules, widths, stock.room).arrange(pieces).penalty;
  }

  static Pieces sorted(Pieces pieces) { return std::sort(pieces.begin(), pieces.end()), pieces; }

  // The most room that a pattern may leave.
  i64 most_waste(int k) const { return min_remnant <= stocks[k].room ? stocks[k].room : std::min(max_trim, stocks[k].room); }

  double deviation(int i, i64 made) const {
    const Order& o = orders[i];
    return overrun * std::max<i64>(made - o.target, 0) + shortage * std::max<i64>(o.low - made, 0) +
           o.underrun * std::max<i64>(o.target - std::max(made, o.low), 0);
  }

  double reduced(const Pieces& pieces, double cost) const {
    for (int i : pieces) cost -= orders[i].price;
    return cost;
  }
};

struct Hole {
  const Job& job;
  Cuts old = {};
  std::vector<int> orders = {};          // those that may be cut, widest first
  std::vector<i64> made = {}, used = {};  // by the runs that stay
  std::vector<int> stocks = {};  // those that may be cut
  i64 runs = 0;                          // how many stay
  double limit = 0;                      // the most that a filling may cost
  double slack = 0;                      // the most reduced cost that a filling can afford
  double excuse = 0;  // the most that it can pay for short runs
  double tolerance = 0;
  double penalty = 0;  // for each run too many, and each that is too short

  i64 shortest() const { return excuse >= penalty ? job.step : job.min_run; }
  i64 low(int i) const { return job.orders[i].low - made[i]; }
  i64 high(int i) const { return job.orders[i].high - made[i]; }

  // The part of the plan's cost, knives aside, that depends on how the hole is filled.
  double cost(const Cuts& cuts) {
    double total = penalty * std::max<i64>(runs + static_cast<i64>(cuts.size()) - job.max_runs, 0);
    for (const Cut& cut : cuts) {
      total += cut.cost * cut.count + job.setup + (used[cut.stock] ? 0 : job.stocks[cut.stock].change);
      if (cut.count < job.min_run || cut.count % job.step) total += penalty;
      add(cut, 1);
      if (used[cut.stock] > job.stocks[cut.stock].available) total = kNever;
    }
    for (int i : orders) total += high(i) < 0 ? kNever : job.deviation(i, made[i]);
    for (const Cut& cut : cuts) add(cut, -1);
    return total;
  }

  void add(const Cut& cut, int sign) {
    used[cut.stock] += sign * cut.count;
    for (int i : cut.pieces) made[i] += sign * cut.count;
  }

  // Whether these are just the runs that were taken out.
  bool same(const Cuts& cuts) const {
    return std::is_permutation(cuts.begin(), cuts.end(), old.begin(), old.end(), [](const Cut& a, const Cut& b) {
      return a.count == b.count && a.stock == b.stock &&
             std::is_permutation(a.pieces.begin(), a.pieces.end(), b.pieces.begin(), b.pieces.end());
    });
  }
};

}  // namespace cutwright
