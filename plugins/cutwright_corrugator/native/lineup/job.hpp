// The job as the kernels see it, and the cost of a chain: runs on one mount that finish all their orders.
#pragma once

#include <array>
#include <limits>
#include <utility>

#include "kernel.hpp"

namespace cutwright {

using RealTable = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Steps = std::vector<std::pair<int, i64>>;  // (setup, length)
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kKnives = 3;
constexpr double kWorkPerStep = 1;  // every charge in these kernels is in steps

inline bool charge(Budget& budget, double steps) { return budget.spend(static_cast<i64>(kWorkPerStep * steps)); }

struct Order {
  i64 length, low, target, high, goal;  // `goal` is where it most likely pays to stop
  double area, overrun, underrun, shortage, skip;
  bool running = false;  // in the last locked run, so it can only open a chain

  double finish(i64 made) const {
    const double lack = made < low ? shortage * (low - made) : 0;
    return lack + overrun * std::max<i64>(made - target, 0) + underrun * std::max<i64>(target - std::max(made, low), 0);
  }
};

struct Setup {
  int stock, mount, lanes, knives;
  std::array<int, kKnives> order, outs;  // by rising order
  double rate, fixed;                    // per tick and per run
  std::array<double, kKnives> yield{};   // pieces per tick
};

struct Chain {
  Steps steps;
  std::vector<int> orders;
  std::vector<double> use;     // of each row
  int stock = -1, mount = -1;  // an order that is left out is a chain with no steps, on no stock
  i64 length = 0;
  double cost = 0;
};

// Dual prices: what finishing an order is worth, and the toll on a tick of each stock and a unit of each row.
struct Prices {
  std::vector<double> order, stock, row;
  std::vector<double> mount{};  // the toll on a chain; may be empty

  double of_mount(int m) const { return m < 0 || mount.empty() ? 0 : mount[m]; }
  double toll(const Chain& chain) const {
    double sum = chain.stock < 0 ? 0 : stock[chain.stock] * chain.length + of_mount(chain.mount);
    for (size_t r = 0; r < row.size(); ++r) sum += row[r] * chain.use[r];
    return sum;
  }
  double reduced(const Chain& chain) const {
    double sum = chain.cost + toll(chain);
    for (int i : chain.orders) sum -= order[i];
    return sum;
  }
};

// What chains may still use: a length of each stock, an amount of each row, and how many chains share each mount.
struct Room {
  std::vector<i64> stock;
  std::vector<double> row;
  std::vector<int> sharing;
};

struct CorrugatorJob {
  std::vector<Order> orders;
  std::vector<Setup> setups;
  std::vector<std::vector<int>> setups_of;  // by order, the usable ones
  std::vector<std::vector<double>> piece;   // by stock and order
  std::vector<std::vector<double>> rows;    // a weight per tick of each stock, per piece of each order, and per run
  std::vector<double> change;               // by mount
  i64 min_run;
  double slitter;
  bool scaled;
  int most_runs, most_orders;                // in a chain
  bool shortages = false;                    // whether an order may stop short of its goal
  std::vector<int> unfinished{};             // the running orders that must go on, all in one run
  std::vector<std::vector<int>> siblings{};  // by setup: the other usable ones of the same orders and mount

  // What a piece of an order is worth at these prices, less the rows' tolls on it.
  double worth(int i, const Prices& prices) const {
    const Order& order = orders[i];
    return (prices.order[i] - order.finish(order.goal)) / std::max<i64>(order.goal, 1) -
           row_toll(piece.size() + i, prices);
  }
  double row_toll(size_t column, const Prices& prices) const {
    double sum = 0;
    for (size_t r = 0; r < rows.size(); ++r) sum += prices.row[r] * rows[r][column];
    return sum;
  }
  double tick_toll(int stock, const Prices& prices) const { return prices.stock[stock] + row_toll(stock, prices); }

  // The reduced cost per tick of running a setup, given the toll on a tick and the worth of each order's pieces.
  template <class Worth>
  double slope(const Setup& setup, double toll, Worth worth) const {
    double sum = setup.rate + toll;
    for (int l = 0; l < setup.lanes; ++l)
      sum += (piece[setup.stock][setup.order[l]] - worth(setup.order[l])) * setup.yield[l];
    return sum;
  }
  double slope(int s, const Prices& prices) const {
    return slope(setups[s], tick_toll(setups[s].stock, prices), [&](int i) { return worth(i, prices); });
  }

  // The knives that `next` leaves standing. Only the order at the web's edge keeps them: `edge` is that order in
  // `last`, or -1 if it is still free to choose, and becomes that of `next`.
  static int kept(const Setup& last, const Setup& next, int& edge) {
    int most = 0, chosen = -1;
    for (int a = 0; a < last.lanes; ++a)
      for (int b = 0; b < next.lanes; ++b)
        if (last.order[a] == next.order[b] && (edge < 0 || edge == next.order[b]))
          if (int both = std::min(last.outs[a], next.outs[b]); both > most) most = both, chosen = next.order[b];
    edge = chosen;
    return most;
  }

  Chain skipped(int order) const {
    return {{}, {order}, std::vector<double>(rows.size()), -1, -1, 0, orders[order].skip};
  }

  Chain chain(Steps steps) const {
    const Setup& first = setups.at(steps.at(0).first);
    Chain chain{std::move(steps), {}, {}, first.stock, first.mount};
    std::vector<i64> made;
    const Setup* last = nullptr;
    int edge = -1;
    for (auto [s, length] : chain.steps) {
      const Setup& setup = setups.at(s);
      chain.length += length;
      chain.cost +=
          setup.fixed + setup.rate * length + slitter * (setup.knives - (last ? kept(*last, setup, edge) : 0));
      last = &setup;
      for (int l = 0; l < setup.lanes; ++l) {
        const size_t at = std::find(chain.orders.begin(), chain.orders.end(), setup.order[l]) - chain.orders.begin();
        if (at == made.size()) chain.orders.push_back(setup.order[l]), made.push_back(0);
        made[at] += setup.outs[l] * (length / orders[setup.order[l]].length);
      }
    }
    double area = 0, most = 0;
    for (const auto& row : rows) chain.use.push_back(row[chain.stock] * chain.length + row.back() * chain.steps.size());
    for (size_t at = 0; at < made.size(); ++at) {
      const int i = chain.orders[at];
      chain.cost += piece[chain.stock][i] * made[at] + orders[i].finish(made[at]);
      area += orders[i].area * made[at], most += orders[i].area * orders[i].high;
      for (size_t r = 0; r < rows.size(); ++r) chain.use[r] += rows[r][piece.size() + i] * made[at];
    }
    if (scaled) chain.cost *= most / area;
    return chain;
  }

  bool fits(const Chain& chain, const Room& room) const {
    for (size_t r = 0; r < rows.size(); ++r)
      if (chain.use[r] > 0 && chain.use[r] > room.row[r]) return false;
    return chain.stock < 0 || chain.length <= room.stock[chain.stock];
  }

  // Put a chain into the room (sign 1) or take it out (-1). Returns the change in cost, the mount's included.
  double place(const Chain& chain, Room& room, int sign) const {
    if (chain.stock < 0) return sign * chain.cost;
    room.stock[chain.stock] -= sign * chain.length;
    for (size_t r = 0; r < rows.size(); ++r) room.row[r] -= sign * chain.use[r];
    const bool alone = (room.sharing[chain.mount] += sign) == (sign > 0);
    return sign * (chain.cost + alone * change[chain.mount]);
  }
};

}  // namespace cutwright
