// The schedule kernel's binding to Python. `_native.pyi` describes the arguments.
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <map>

#include "closing.hpp"
#include "walk.hpp"

namespace cutwright {
namespace {

using Doubles = std::vector<double>;
using OrderRow = std::tuple<i64, i64, i64, i64, i64, i64, int, double, double, double, double, double, bool, std::vector<std::pair<i64, double>>>;
using StockRow = std::tuple<int, int, i64, i64, i64, i64, double, double, double, double, std::array<i64, 4>, Doubles>;
using MachineRow = std::tuple<double, std::vector<std::pair<double, double>>, std::vector<i64>, std::vector<int>, int, int>;
using RunRow = std::tuple<int, int, i64, Pieces, std::vector<int>, std::vector<i64>, double, double, double, std::vector<Block>>;
using Outcome = std::tuple<std::vector<RunRow>, double, std::vector<RunRow>, double, double>;

void require(bool holds) {
  if (!holds) throw nb::value_error("the kernel's arguments do not match");
}

bool within(int index, std::size_t size) { return index >= 0 && static_cast<std::size_t>(index) < size; }

Shop make_shop(const std::vector<OrderRow>& orders, const std::vector<StockRow>& stocks, const std::vector<MachineRow>& machines,
               const std::vector<std::tuple<double, Doubles, Doubles>>& rows, const nb::dict& settings) {
  Shop shop;
  const auto read = [&](const char* name, auto& field) { field = nb::cast<std::decay_t<decltype(field)>>(settings[name]); };
  read("web", shop.web), read("timed", shop.timed), read("materials", shop.materials);
  read("setup", shop.setup), read("knife", shop.knife), read("peak", shop.peak), read("spread", shop.spread);
  read("overrun", shop.overrun), read("shortage", shop.shortage), read("hourly", shop.hourly);
  read("per_run", shop.per_run), read("per_knife", shop.per_knife), read("speed", shop.speed), read("cuts_per_minute", shop.cuts_per_minute);
  read("max_open", shop.max_open), read("max_runs", shop.max_runs), read("max_pieces", shop.max_pieces), read("max_orders", shop.max_orders);
  read("min_run", shop.min_run), read("multiple", shop.multiple), read("unit", shop.unit), read("unit_minutes", shop.unit_minutes);
  read("flat", shop.flat), read("third_stage", shop.third_stage), read("first_cut", shop.first_cut), read("kerf", shop.kerf), read("horizon", shop.horizon);
  require(!orders.empty() && !stocks.empty() && shop.multiple > 0 && shop.min_run > 0 && shop.max_pieces > 0);
  for (const auto& [width, length, low, aim, target, high, material, release, due, late, share, underrun, rotates, limits] : orders) {
    require(width > 0 && length > 0 && within(material, shop.materials));
    shop.orders.push_back({width, length, low, aim, target, high, material, release, due, late, share, underrun, rotates, {}});
    for (const auto& [most, penalty] : limits) shop.orders.back().limits.push_back({most, penalty});
  }
  for (const auto& [machine, material, room, available, spare, remnant, base, credit, change, minutes, sheet, piece] : stocks) {
    require(within(machine, machines.size()) && within(material, shop.materials) && piece.size() == orders.size());
    shop.stocks.push_back({machine, material, room, available, spare, remnant, base, credit, change, minutes, {sheet[0], sheet[1], sheet[2], sheet[3]}, piece});
    for (std::size_t i = 0; i < piece.size(); ++i) shop.orders[i].least_piece = std::min(shop.orders[i].least_piece, piece[i]);
  }
  for (Order& order : shop.orders) order.least_piece = order.least_piece < kInfinity ? order.least_piece : 0;
  for (const auto& [free, stops, standing, begun, peak, mount] : machines) {
    for (int i : begun) require(within(i, orders.size()));
    shop.machines.push_back({free, stops, standing, begun, peak, mount});
  }
  for (const auto& [limit, by_stock, by_order] : rows) {
    require(by_stock.size() == stocks.size() && by_order.size() == orders.size());
    shop.rows.push_back({limit, by_stock, by_order});
  }
  return shop;
}

void read_run(const Shop& shop, const RunRow& row, Run& run) {
  std::tie(run.tag, run.stock, run.count, run.pieces, run.laid, run.knives, run.each, run.once, run.empty, run.placed) = row;
  require(within(run.stock, shop.stocks.size()) && !run.pieces.empty());
  for (const auto& [i, n] : run.pieces) require(within(i, shop.orders.size()) && n > 0);
  for (int i : run.laid) require(std::any_of(run.pieces.begin(), run.pieces.end(), [&](const auto& each) { return each.first == i; }));
}

std::vector<RunRow> rows_of(const std::vector<Run>& runs) {
  std::vector<RunRow> rows;
  for (const Run& run : runs) rows.emplace_back(run.tag, run.stock, run.count, run.pieces, run.laid, run.knives, run.each, run.once, run.empty, run.placed);
  return rows;
}

Outcome walk(const Shop& shop, const std::vector<RunRow>& rows, bool build, bool recreate, double hot, double cold, double weight,
             i64 steps, std::uint64_t seed, Cells cells, nb::object price, nb::object admit) {
  std::vector<Run> runs(rows.size());
  for (std::size_t r = 0; r < rows.size(); ++r) read_run(shop, rows[r], runs[r]);
  Oracle oracle;
  std::map<std::pair<int, Pieces>, double> verdicts;
  if (!price.is_none()) {
    oracle.price = [&](Run& run, const Pieces& caps, const Doubles& values) {
      const auto found = nb::cast<std::optional<RunRow>>(price(run.stock, run.count, caps, values));
      if (found) read_run(shop, *found, run);
      return found.has_value();
    };
  }
  if (!admit.is_none()) {
    oracle.admit = [&](int stock, const Pieces& lanes) {
      const auto [known, fresh] = verdicts.try_emplace({stock, lanes});
      return fresh ? known->second = nb::cast<double>(admit(stock, lanes)) : known->second;
    };
  }
  std::optional<nb::gil_scoped_release> unlocked;
  if (!oracle.price && !oracle.admit) unlocked.emplace();
  Budget budget(cells);
  Walk walk(shop, runs, oracle, seed, budget);
  if (build) walk.build(weight);
  walk.go({hot, cold, weight, steps, recreate});
  walk.plan.copy_to(runs);
  return {rows_of(runs), walk.valid_share(), rows_of(walk.best), walk.best_score.valid() ? 0 : walk.best_score.fault, walk.best_score.cost};
}

std::pair<std::vector<int>, bool> close_orders(const std::vector<std::vector<int>>& runs, int orders, const std::vector<int>& begun,
                                               int most, std::size_t width, std::uint64_t seed, Cells cells) {
  require(orders > 0 && width > 0);
  for (int i : begun) require(within(i, orders));
  for (const auto& run : runs) {
    for (int i : run) require(within(i, orders));
  }
  nb::gil_scoped_release unlocked;
  Budget budget(cells);
  bool proved = false;
  std::vector<int> found = Closing(runs, orders, begun, seed, budget).search(most, width, proved);
  return {found, proved && found.empty()};
}

}  // namespace
}  // namespace cutwright

NB_MODULE(_native, m) {
  namespace nb = nanobind;
  using namespace cutwright;
  using namespace nb::literals;
  nb::set_leak_warnings(false);
  nb::class_<Shop>(m, "KernelShop").def_rw("changes", &Shop::changes).def_rw("haste", &Shop::haste);
  m.def("make_shop", &make_shop);
  m.def("walk", &walk, "shop"_a, "runs"_a, "build"_a, "recreate"_a, "hot"_a, "cold"_a, "weight"_a, "steps"_a, "seed"_a, "cells"_a,
        "price"_a.none() = nb::none(), "admit"_a.none() = nb::none());
  m.def("close_orders", &close_orders);
}
