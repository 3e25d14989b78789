// A problem as the schedule's kernel sees it, and one run of a plan. `shop.py` fills these in, and describes the units.
#pragma once

#include <array>
#include <cmath>
#include <limits>

#include "kernel.hpp"

namespace cutwright {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNoFault = 1e-6;
using Pieces = std::vector<std::pair<int, i64>>;  // orders, each with its number of pieces or outs

template <class T>
int length_of(const std::vector<T>& items) { return static_cast<int>(items.size()); }

// A price, and how far the hard limits are overstepped.
struct Score {
  double cost = 0, fault = 0;
  Score& operator+=(const Score& other) { return cost += other.cost, fault += other.fault, *this; }
  Score& operator-=(const Score& other) { return cost -= other.cost, fault -= other.fault, *this; }
  double at(double weight) const { return cost + weight * fault; }
  bool valid() const { return fault < kNoFault; }
  bool better(const Score& other) const {
    if (std::abs(fault - other.fault) >= kNoFault) return fault < other.fault;
    return cost < other.cost - 1e-11 * std::abs(other.cost);
  }
};

struct RunLimit { i64 most; double penalty; };  // a penalty below 0 makes it hard

struct Order {
  i64 width, length, low, aim, target, high;  // `aim` is how many are worth their share of the stock
  int material;
  double release, due, late;  // `late` is per minute, or below 0 if it may not be late
  double share, underrun;     // `share` is what a piece's size costs on the cheapest stock
  bool rotates;
  std::vector<RunLimit> limits;
  double least_piece = kInfinity;  // the least of its costs in `Stock::piece`
};

struct Sheet { i64 x, y, width, length; };  // the usable part, with one kerf added to each side

struct Stock {
  int machine, material;
  i64 room, available, spare, remnant;  // `spare` is the most of the room that may stay empty
  double base, credit, change, minutes;
  Sheet sheet;
  std::vector<double> piece;  // by order; infinite if it may not be cut here
  bool holds(int order) const { return piece[order] < kInfinity; }
};

struct Machine {
  double free;
  std::vector<std::pair<double, double>> stops;
  std::vector<i64> standing;
  std::vector<int> begun;  // the orders that past runs left open, should they go on
  int peak, mount;         // of the past runs; the mount is -1 for none
};

struct Row { double limit; std::vector<double> stocks, orders; };

using Block = std::array<i64, 6>;  // order, x, y, rotated, columns, rows

struct Run {
  int tag = -1;  // the caller's number for its pattern, or -1 if the kernel made it
  int stock = 0, mount = 0;
  i64 count = 0;
  Pieces pieces;
  std::vector<int> laid;  // an order for each piece or lane, from the edge; empty if the layout must stay
  std::vector<i64> knives;
  double each = 0, once = 0;  // its cost for each of its count, and besides
  double empty = 0;           // the share of a stock that is trim
  std::vector<Block> placed;  // of a sheet that the kernel made
  double minutes = 0, release = 0, due = 0;
  i64 serial = 0;
  mutable i64 follows = -1, moved = 0;  // the serial of the run before it when its knives were last counted
  double cost() const { return each * count + once; }
};

struct Shop {
  std::vector<Order> orders;
  std::vector<Stock> stocks;
  std::vector<Machine> machines;
  std::vector<Row> rows;
  std::vector<std::vector<double>> changes;  // what plugins charge from one tag to the next, or empty
  bool web = false, timed = false;           // `web`: a corrugator
  double setup = 0, knife = 0, peak = 0, spread = 0, overrun = 0, shortage = -1, hourly = 0;
  double per_run = 0, per_knife = 0, speed = 0, cuts_per_minute = 0;
  i64 max_open = 0, max_runs = 0, max_pieces = 0, max_orders = 0, min_run = 1, multiple = 1;
  double unit = 1, unit_minutes = 1;  // a typical step of cost, and of time
  int materials = 1;
  bool flat = false, third_stage = false;  // `flat`: sheets
  int first_cut = 0;                       // any, along the length, or along the width
  i64 kerf = 0;

  // A search in haste dislikes setups, and pieces that are made with others due much sooner: both take urgent time.
  double haste = 0, horizon = 1;
  double untimely(int i, double due) const { return orders[i].due > due ? haste * std::min(1.0, (orders[i].due - due) / horizon) : 0; }

  bool counts_knives() const { return knife > 0 || (timed && per_knife > 0); }
  bool counts_open() const { return peak > 0 || spread > 0 || max_open < length_of(orders); }
  bool links() const { return counts_knives() || !changes.empty(); }

  i64 made(const Run& run, int order, i64 n) const { return n * (web ? run.count / orders[order].length : run.count); }

  Score quantity(int i, i64 made) const {
    const Order& order = orders[i];
    Score score{overrun * std::max<i64>(made - order.target, 0) + order.underrun * std::max<i64>(order.target - std::max(made, order.low), 0)};
    if (made < order.low && shortage >= 0) score.cost += shortage * (order.low - made);
    if (made < order.low && shortage < 0) score.fault = 5 + 20 * order.share * (order.low - made) / unit;
    return score;
  }

  Score scatter(int i, i64 runs) const {
    Score score;
    for (const RunLimit& limit : orders[i].limits) {
      if (runs <= limit.most) continue;
      (limit.penalty < 0 ? score.fault : score.cost) += (limit.penalty < 0 ? 1 : limit.penalty) * (runs - limit.most);
    }
    return score;
  }

  // What one more piece of an order that has reached its aim saves, its own cost aside.
  double spare_gain(int i, i64 made) const {
    return made < orders[i].low ? shortage : made < orders[i].target ? orders[i].underrun : -overrun;
  }

  double web_minutes(i64 length, i64 shortest) const {
    return speed > 0 ? length / (cuts_per_minute > 0 ? std::min(speed, cuts_per_minute * shortest) : speed) : 0;
  }

  // Work out what follows from the run's stock, pieces and count.
  void settle(Run& run) const {
    int material = stocks[run.stock].material;
    i64 shortest = std::numeric_limits<i64>::max();
    run.release = -kInfinity, run.due = kInfinity;
    for (const auto& [i, n] : run.pieces) {
      const Order& order = orders[i];
      run.release = std::max(run.release, order.release), run.due = std::min(run.due, order.due);
      material = std::max(material, order.material), shortest = std::min(shortest, order.length);
    }
    run.mount = run.stock * materials + material;
    run.minutes = per_run + (web ? web_minutes(run.count, shortest) : run.count * stocks[run.stock].minutes);
  }

  void set_knives(Run& run) const {
    run.knives.clear();
    if (!counts_knives()) return;
    i64 x = 0;
    for (int i : run.laid) {
      i64 outs = 1;
      if (web) outs = std::find_if(run.pieces.begin(), run.pieces.end(), [&](const auto& lane) { return lane.first == i; })->second;
      while (outs--) run.knives.push_back(x += orders[i].width);
    }
  }
};

}  // namespace cutwright
