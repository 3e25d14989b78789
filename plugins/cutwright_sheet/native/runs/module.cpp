// Few runs for large quantities on sheets. See _runs.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "search.hpp"

namespace cutwright::runs {
namespace {

using Placed = std::tuple<int, int, int, bool>;  // order, x, y, and whether it is turned
using Cutting = std::tuple<int, i64, vector<Placed>>;

// The widest strips come first, and in each the widest stacks, so that what is left over lies together.
vector<Placed> lay_out(const Job& job, Run run) {
  const auto rank = [&](const Stack& stack) {
    const Strip& strip = run.strips[stack.strip];
    return std::tuple(-strip.width, -strip.length, stack.strip, -stack.width, -stack.length, stack.order, stack.copies);
  };
  std::sort(run.stacks.begin(), run.stacks.end(), [&](const Stack& a, const Stack& b) { return rank(a) < rank(b); });
  vector<Placed> pieces;
  int strip = -1, near = 0, along = 0;
  for (const Stack& stack : run.stacks) {
    if (stack.strip != strip) near += strip < 0 ? 0 : run.strips[strip].width, along = 0, strip = stack.strip;
    const int width = stack.width / stack.copies;
    const bool turned = width != job.orders[stack.order].size[run.axis];
    for (int at = near; at < near + stack.width; at += width)
      pieces.emplace_back(stack.order, run.axis ? along : at, run.axis ? at : along, turned);
    along += stack.length;
  }
  return pieces;
}

vector<Cutting> cuttings(const Search& search) {
  vector<Cutting> found;
  for (const Run& run : search.best.runs) found.emplace_back(run.stock, run.count, lay_out(search.job, run));
  return found;
}

}  // namespace

NB_MODULE(_runs, m) {
  nb::class_<Order>(m, "Order").def(nb::init<Pair, bool, i64, i64>());
  nb::class_<Stock>(m, "Stock")
      .def("__init__", [](Stock* self, Pair size, i64 available, double cost, double change, double least_used,
                          const vector<bool>& allowed, const Table& rules) {
        new (self) Stock{size, available, cost, change, least_used, {allowed.begin(), allowed.end()}, Rules(rules)};
      });
  nb::class_<Job>(m, "Job").def(nb::init<vector<Order>, vector<Stock>, int, int, bool, bool, int, int, i64, i64, double>());
  nb::class_<Search>(m, "Search")
      .def(nb::init<const Job&, i64, std::uint64_t>())
      .def_ro("cost", &Search::best_cost)
      .def("runs", &cuttings)
      .def("follow", &Search::follow)
      .def(
          "advance",
          [](Search& search, double goal, const Cells& cells) {
            Budget budget(cells);
            return search.advance(goal, budget);
          },
          nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace cutwright::runs
