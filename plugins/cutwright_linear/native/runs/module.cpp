// The exact searches for plans of few runs, as Python sees them. `_runs.pyi` describes the arguments.
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "by_counts.hpp"
#include "by_patterns.hpp"

using namespace cutwright;
using namespace cutwright::runs;
using Doubles = std::vector<double>;
using Columns = std::vector<std::pair<std::vector<std::pair<int, double>>, double>>;

static std::vector<Column> columns_of(const Columns& given) {
  std::vector<Column> columns;
  for (const auto& [entries, most] : given) columns.push_back({entries, most});
  return columns;
}

static auto choose(const Columns& patterns, const Columns& slacks, const Doubles& rhs, double least, int runs, Cells cells) {
  Budget budget(cells);
  PatternSearch search(columns_of(patterns), columns_of(slacks), rhs, least, budget);
  auto counts = search.solve(runs);
  return std::pair{search.finished && !counts, counts};
}

static void make_search(CountSearch* search, const std::vector<std::pair<i64, Doubles>>& orders,
                        const std::vector<std::tuple<i64, double, Doubles>>& stocks, std::array<i64, 7> limits) {
  std::vector<Order> own_orders;
  std::vector<Stock> own_stocks;
  for (const auto& [width, finish] : orders) own_orders.push_back({width, finish});
  for (const auto& [room, remnant, piece] : stocks) own_stocks.push_back({room, remnant, piece});
  const Limits own{limits[0], limits[1], limits[2], limits[3], limits[4], limits[5], limits[6]};
  new (search) CountSearch(std::move(own_orders), std::move(own_stocks), own);
}

static auto refute(CountSearch& search, std::vector<i64> mix, int runs, double cutoff, i64 next, i64 stride, Cells cells) {
  Budget budget(cells);
  const bool refuted = search.refute(std::move(mix), runs, cutoff, next, stride, budget);
  std::vector<std::tuple<int, i64, std::vector<i64>>> found;
  for (const Run& run : search.found) found.push_back({run.stock, run.count, run.pieces});
  return std::tuple{refuted, next, search.found_cost, found};
}

NB_MODULE(_runs, module) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  module.def("choose", &choose, Unlocked());
  nb::class_<CountSearch>(module, "CountSearch").def("__init__", &make_search).def("refute", &refute, Unlocked());
}
