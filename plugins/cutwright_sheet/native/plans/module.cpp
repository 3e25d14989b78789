// Whole plans for sheet jobs. See _plans.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "search.hpp"

namespace cutwright {
namespace {

using Placed = std::array<int, 5>;  // order, x, y, width, length
using Cutting = std::tuple<int, i64, vector<Placed>>;

// Other kernels may bind `Rules`, and one type can have only one binding.
struct StockRules : Rules { using Rules::Rules; };

vector<Box> to_boxes(const vector<Placed>& pieces) {
  vector<Box> boxes;
  for (auto [order, x, y, width, length] : pieces) boxes.push_back({{x, y}, {x + width, y + length}, order});
  return boxes;
}

vector<Placed> from_boxes(const vector<Box>& boxes) {
  vector<Placed> pieces;
  for (const Box& box : boxes) pieces.push_back({box.tag, box.lo[0], box.lo[1], box.size()[0], box.size()[1]});
  return pieces;
}

void load(Plan& plan, const vector<Cutting>& runs) {
  for (const auto& [stock, count, pieces] : runs) plan.adopt(stock, count, to_boxes(pieces));
}

vector<Cutting> unload(Plan& plan) {
  vector<Cutting> runs;
  for (Run& run : plan.runs) runs.emplace_back(run.stock, run.count, from_boxes(run.sheet.pieces()));
  return runs;
}

vector<Cutting> first_plan(const SheetJob& job, const vector<Cutting>& runs, std::uint64_t seed, const Cells& cells) {
  Budget budget(cells);
  Plan plan(job, seed, budget);
  plan.noise = seed ? 1 : 0;
  load(plan, runs), complete(plan);
  return unload(plan);
}

// The job of some of a plan's runs: they must make the same pieces, and take nothing that the others might want.
SheetJob confine(SheetJob job, const vector<Cutting>& runs) {
  vector<i64> used(job.stocks.size()), drawn(used);
  for (Order& order : job.orders) order.level = {};
  for (const auto& [stock, count, pieces] : runs) {
    used[job.stocks[stock].source] += count;
    Tally tally = job.stocks[stock].fixed;
    int length = 0;
    for (const Placed& piece : pieces) {
      const Stock& on = job.stocks[stock];
      tally.push_back({piece[0], 1});
      length = std::max(length, piece[2] + piece[4] + std::max(0, on.margin[piece[0]] - on.stretch.end_trim));
    }
    drawn[job.stocks[stock].source] += count * (length + job.stocks[stock].stretch.ends);
    for (auto [order, n] : tally)
      for (i64& level : job.orders[order].level) level += n * count;
  }
  for (Stock& stock : job.stocks) {
    if (stock.available < kUnlimited) stock.available = used[stock.source];
    if (stock.stretch.supply < kUnlimited) stock.stretch.supply = drawn[stock.source];
  }
  if (job.max_runs < kUnlimited) job.max_runs = i64(runs.size());
  job.shortage = false;
  return job;
}

std::tuple<double, double, double, vector<Cutting>> improve(const SheetJob& whole, const vector<Cutting>& runs, double goal,
                                                            bool plain, bool polish, bool confined, std::uint64_t seed,
                                                            const Cells& cells) {
  Budget budget(cells);
  const SheetJob part = confined ? confine(whole, runs) : SheetJob{};
  const SheetJob& job = confined ? part : whole;
  Search search(job, seed, budget);
  search.polishing = polish;
  load(search, runs), search.improve(goal, plain);
  const auto [fault, cost, tidiness] = search.score();
  return {fault, cost, -tidiness, unload(search)};
}

vector<Placed> remnants(const Saw& saw, Pair size, const vector<Box>& flaws, const vector<Placed>& pieces) {
  Stock stock{};
  stock.flaws = flaws;
  vector<Box> found;
  if (!pieces.empty()) find_remnants(saw, stock, size, to_boxes(pieces), found);
  return from_boxes(found);
}

}  // namespace

NB_MODULE(_plans, m) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<Box>(m, "Flaw").def(nb::init<Pair, Pair, int>());
  nb::class_<Member>(m, "Member").def(nb::init<int, Pair>());
  nb::class_<Order>(m, "Order")
      .def(nb::init<Pair, bool, int, std::array<i64, 3>, std::array<double, 3>, vector<Member>>());
  nb::class_<StockRules>(m, "StockRules").def(nb::init<const Table&, double>());
  nb::class_<Stretch>(m, "Stretch").def(nb::init<bool, double, int, int, int, i64>());
  nb::class_<Stock>(m, "Stock")
      .def(nb::init<int, Pair, i64, double, double, double, double, double, Stretch, vector<double>, vector<int>,
                    vector<Box>, StockRules, Tally>());
  nb::class_<Saw>(m, "Saw").def(nb::init<bool, bool, int, int, int, Pair, int, int, int, int, i64, double, double>());
  nb::class_<SheetJob>(m, "SheetJob").def(
      nb::init<vector<Order>, vector<Stock>, Saw, int, int, i64, i64, i64, double, bool, vector<Tally>, bool, bool>());
  m.def("first_plan", &first_plan, Unlocked());
  m.def("improve", &improve, Unlocked());
  m.def("remnants", &remnants, Unlocked());
}

}  // namespace cutwright
