// A sheet job as the search for few runs sees it. Sizes are folded: kerf and edge trim are already in them.
#pragma once

#include <array>
#include <cmath>

#include "rules.hpp"

namespace cutwright::runs {

using std::vector;
using Pair = std::array<int, 2>;  // along x, along y
constexpr double kNever = kForbidden;

struct Order {
  Pair size;
  bool turns;
  i64 low, high;

  int ways() const { return turns && size[0] != size[1] ? 2 : 1; }
  double area() const { return double(size[0]) * size[1]; }
};

struct Stock {
  Pair size;
  i64 available;
  double cost, change;   // per sheet, and for using it at all
  double least_used;     // the area, without kerf, that the pieces must cover
  vector<char> allowed;  // by order
  Rules rules;           // a soft one is kept like a hard one

  double area() const { return double(size[0]) * size[1]; }
};

struct Job {
  vector<Order> orders;
  vector<Stock> stocks;
  int kerf;
  int first_axis;  // along which the strips lie side by side; -1 is either
  bool stacks;     // whether like pieces may lie side by side within a strip, which takes a third stage
  bool exact;      // whether a piece must be as wide as its strip
  int max_pieces, max_orders;  // 0 is no limit
  i64 min_run, max_runs;
  double setup;

  double net_area(int order) const { return double(orders[order].size[0] - kerf) * (orders[order].size[1] - kerf); }
  bool takes(int stock, int order) const { return stocks[stock].allowed[order]; }
};

}  // namespace cutwright::runs
