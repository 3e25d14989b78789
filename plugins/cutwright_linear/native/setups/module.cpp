// The Python face of the search for fewer pattern and slitter changes. _setups.pyi describes the arguments.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "balance.hpp"
#include "search.hpp"

namespace cutwright {
namespace {

using Numbers = std::vector<i64>;
using OrderRow = std::tuple<i64, i64, i64, i64, double, double>;
using StockRow = std::tuple<i64, i64, i64, i64, double, double, double, std::vector<double>, Table, double>;
using Limits = std::tuple<i64, i64, i64, i64, i64, i64, i64, i64>;
using Rates = std::tuple<double, double, double, double, double, bool>;
using CutRow = std::tuple<int, i64, Pieces, double, int, Numbers>;
using Rows = std::vector<CutRow>;

template <class T, class Row>
T make(const Row& row) {
  return std::apply([](const auto&... fields) { return T{fields...}; }, row);
}

Job make_job(const std::vector<OrderRow>& orders, const std::vector<StockRow>& stocks, const std::vector<Numbers>& standing,
             const Limits& limits, const Rates& rates) {
  Job job = make<Job>(std::tuple_cat(std::tuple(std::vector<Order>(), std::vector<Stock>(), standing), limits, rates));
  for (const OrderRow& row : orders) job.orders.push_back(make<Order>(row)), job.widths.push_back(job.orders.back().width);
  for (const auto& [width, room, available, machine, base, change, remnant, piece, rules, unit] : stocks) {
    job.stocks.push_back({width, room, available, machine, base, change, remnant, piece, Rules(rules, unit)});
  }
  return job;
}

Cuts to_cuts(const Rows& rows) {
  Cuts cuts;
  for (const CutRow& row : rows) cuts.push_back(make<Cut>(row));
  return cuts;
}

Rows to_rows(const Cuts& cuts) {
  Rows rows;
  for (const Cut& cut : cuts) rows.emplace_back(cut.stock, cut.count, cut.pieces, cut.cost, cut.pinned, cut.knives);
  return rows;
}

std::pair<double, Rows> improve(const Job& job, const Rows& rows, double penalty, i64 changes, double floor, i64 seed,
                                const Cells& cells) {
  Budget budget(cells);
  Search search(job, to_cuts(rows), penalty, seed, budget);
  search.improve(changes, floor);
  return {search.best_cost, to_rows(search.best)};
}

std::pair<double, Rows> balance(const Job& job, const Rows& rows, i64 step, i64 seed, const Cells& cells) {
  Budget budget(cells);
  Balance search(job, step, seed, budget);
  search.search(to_cuts(rows));
  return {search.least_fault, to_rows(search.best)};
}

}  // namespace

NB_MODULE(_setups, module) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<Job>(module, "Job")
      .def(nb::new_(&make_job))
      .def("learn", [](Job& job, int k, const Pieces& pieces, double cost) { job.known[{k, Job::sorted(pieces)}] = cost; })
      .def("improve", &improve, Unlocked())
      .def("balance", &balance, Unlocked());
}

}  // namespace cutwright
