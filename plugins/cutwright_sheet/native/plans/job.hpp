// A sheet job as the plan search sees it. Sizes are folded: kerf and edge trim are already in them.
#pragma once

#include <array>
#include <cmath>
#include <limits>

#include "kernel.hpp"

namespace cutwright {

using std::vector;
using Pair = std::array<int, 2>;  // along x, along y
constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr i64 kUnlimited = i64(1) << 60;
constexpr int kDefect = std::numeric_limits<int>::max();

inline double area(Pair size) { return double(size[0]) * size[1]; }
inline bool within(Pair size, Pair room) { return size[0] <= room[0] && size[1] <= room[1]; }

struct Box {
  Pair lo, hi;
  int tag;  // a piece's order, or a flaw's grade
  Pair size() const { return {hi[0] - lo[0], hi[1] - lo[1]}; }
  bool meets(const Box& other, int axis) const { return lo[axis] < other.hi[axis] && other.lo[axis] < hi[axis]; }
  bool meets(const Box& other) const { return meets(other, 0) && meets(other, 1); }
};

struct Order {
  Pair size;
  bool turns;
  int grade, material;         // material 0 goes with any
  std::array<i64, 3> level;    // the least, the ordered and the most pieces
  std::array<double, 3> gain;  // what a piece below each level saves
};

// Each order is in the groups whose bits it has. At most `limit` pieces are in any or, if that is -1, one group is met.
struct Rule {
  int limit;
  double penalty;
  vector<i64> groups;
};

using Tally = vector<Pair>;  // order and pieces

// A sheet to cut. Several may be one stock of the job, the `source`, with different tilted pieces on it.
struct Stock {
  int source;
  Pair size;
  i64 available;
  double cost, change, remnant;  // per sheet, for using it at all, and saved per unit of area kept
  double least_used;             // the area that pieces and remnants must cover
  vector<double> piece;          // by order: its cost here, or kNever
  vector<Box> flaws;
  vector<Rule> rules;
  Tally fixed;  // the pieces that lie on it already, hidden under flaws
};

struct Saw {
  bool guillotine, trimming;
  int stages, first_axis;  // 0 stages is no limit, and axis -1 is either
  int kerf;
  Pair least_remnant;  // the shorter side first; zeros if none is kept
  bool reaches(int stage) const { return !stages || stage <= stages; }
  bool exact(int stage) const { return stage == stages && !trimming; }
  double net(Pair size) const { return area({size[0] - kerf, size[1] - kerf}); }
};

// Pieces that the gate refused on a stock: just these or, unless `exact`, any pattern that includes them.
struct Refusal {
  int stock;
  bool exact;
  Tally pieces;
};

struct SheetJob {
  vector<Order> orders;
  vector<Stock> stocks;
  Saw saw;
  int max_pieces, max_orders;
  i64 min_run, run_multiple, max_runs;
  double setup;
  bool shortage;  // whether a plan may stay below the least quantities
  vector<Refusal> refusals;
};

}  // namespace cutwright
