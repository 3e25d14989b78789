// A sheet job as the plan search sees it. Sizes are folded: kerf and edge trim are already in them.
#pragma once

#include <array>
#include <cmath>

#include "../saw.hpp"
#include "rules.hpp"

namespace cutwright {

using std::vector;
using Pair = std::array<int, 2>;  // along x, along y
constexpr i64 kUnlimited = i64(1) << 60;
constexpr int kDefect = std::numeric_limits<int>::max();

inline double area(Pair size) { return double(size[0]) * size[1]; }
inline bool within(Pair size, Pair room) { return size[0] <= room[0] && size[1] <= room[1]; }

struct Box {
  Pair lo, hi;
  int tag;  // a piece's order, or a flaw's grade; on the border that a margin keeps free, that margin negated
  Pair size() const { return {hi[0] - lo[0], hi[1] - lo[1]}; }
  bool meets(const Box& other, int axis) const { return lo[axis] < other.hi[axis] && other.lo[axis] < hi[axis]; }
  bool meets(const Box& other) const { return meets(other, 0) && meets(other, 1); }
};

using Tally = vector<Pair>;  // order and pieces

// One of the job's orders within a grain-matched set.
struct Member {
  int order;
  Pair size;
};

struct Order {
  Pair size;
  bool turns;
  int grade;
  std::array<i64, 3> level;    // the least, the ordered and the most pieces
  std::array<double, 3> gain;  // what a piece below each level saves
  vector<Member> members;      // if it stands for a whole set, whose pieces lie end to end along size[1]
};

// How a sheet's cost depends on the length that its pieces take: on a roll, or a long sheet whose rest is credited.
struct Stretch {
  bool roll;
  double rate;  // per tick of length; 0 for an ordinary sheet
  int width;    // unfolded
  int ends;     // what the length that a roll gives exceeds the folded one by
  int end_trim;
  i64 supply;  // the length of the roll
};

// A sheet to cut. Several may be one stock of the job, the `source`, with different tilted pieces on it.
struct Stock {
  int source;
  Pair size;
  i64 available;
  double cost, change, remnant;  // per sheet (a roll: of no length), for using it at all, and saved per area kept
  double cycle;                  // per book, before the cuts between its pieces
  double least_used;             // the area that pieces and remnants must cover (a roll: besides its own)
  Stretch stretch;
  vector<double> piece;  // by order: its cost here, or kNever
  vector<int> margin;    // by order
  vector<Box> flaws;
  Rules rules;
  Tally fixed;  // the pieces that lie on it already, hidden under flaws

  bool stretches() const { return stretch.roll || stretch.rate > 0; }
  // What a sheet costs if its pieces take this length.
  double price(int length) const { return cost + stretch.rate * (length - (stretch.roll ? 0 : size[1])); }
};

struct SheetJob {
  vector<Order> orders;
  vector<Stock> stocks;
  Saw saw;
  int max_pieces, max_orders;
  i64 min_run, run_multiple, max_runs;
  double setup;
  bool shortage;           // whether a plan may stay below the least quantities
  vector<Tally> refused;  // patterns to avoid, by the job's own orders
  bool sets;               // whether any order has members
  bool crowded;            // whether sheets hold so many pieces that a plan must get by with few patterns

  // Whether a cut tree that fits may still be one that the saw cannot cut.
  bool fussy() const { return saw.guillotine && (saw.limited() || (sets && saw.stages)); }
};

}  // namespace cutwright
