// The mill's kernels: sets with parent rolls, and plans whose pieces weigh what their coil makes them.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "beam.hpp"

namespace cutwright {
namespace {

using Numbers = std::vector<double>;
using Sets = std::vector<std::pair<double, std::vector<int>>>;

std::set<Counts> as_set(std::vector<Counts> patterns) {
  for (Counts& counts : patterns) std::sort(counts.begin(), counts.end());
  return {patterns.begin(), patterns.end()};
}

std::tuple<Sets, double, bool> best_sets(const std::vector<i64>& widths, const Numbers& values, std::vector<i64> caps,
                                         const std::vector<i64>& s, double credit, double parent_cost, Table table, double unit,
                                         const std::vector<Counts>& barred, double floor, size_t limit, bool unlike, i64 allowance, Cells cells) {
  if (values.size() != widths.size() || caps.size() != widths.size() || s.size() != 11 || table.shape(1) != widths.size() + 3 || limit < 1)
    throw nb::value_error("the arrays do not match");
  nb::gil_scoped_release unlocked;
  Budget budget(cells);
  const SetShape shape{s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], s[8], s[9], s[10], credit, parent_cost};
  const Rules rules(table, unit);
  const std::set<Counts> refused = as_set(barred);
  if (shape.room <= 0) return {{}, floor, true};
  // A piece of no value helps only to bring the trim under its limit, or to keep a rule.
  if (unlike && rules.empty() && shape.spare >= shape.room && refused.empty() && floor >= credit * shape.room)
    for (size_t i = 0; i < caps.size(); ++i) caps[i] *= values[i] > 0;
  SetSearch search(widths, values, caps, shape, rules, refused, budget);
  const bool finished = search.find(floor, unlike ? 1 : limit, allowance);
  const double bound = std::max(floor, finished ? search.best_seen : search.relaxed());
  std::vector<FoundSet> found = search.found();
  // Unlike patterns move the LP further than near twins, so each further one does without an order of the last.
  while (unlike && !found.empty() && found.size() < limit && budget.used() < 2 * allowance) {
    const std::vector<int>& last = found.back().pieces;
    const auto share = [&](int i) { return values[i] * std::count(last.begin(), last.end(), i); };
    caps[*std::max_element(last.begin(), last.end(), [&](int a, int b) { return share(a) < share(b); })] = 0;
    SetSearch other(widths, values, caps, shape, rules, refused, budget);
    other.find(floor, 1, 300'000);
    if (other.found().empty()) break;
    found.push_back(other.found()[0]);
  }
  Sets sets;
  for (FoundSet& each : found) sets.push_back({each.value, std::move(each.pieces)});
  return {std::move(sets), bound, finished};
}

using RunTuple = std::tuple<int, i64, Counts, double>;

std::optional<std::pair<double, std::vector<RunTuple>>> complete(const CoilJob& job, const std::vector<RunTuple>& given, double cutoff,
                                                                 size_t width, size_t coils, size_t children, int last, double open,
                                                                 const Numbers& urge, std::uint64_t seed, Cells cells) {
  if (urge.size() != job.orders.size() || !width || !children) throw nb::value_error("the arrays do not match");
  nb::gil_scoped_release unlocked;
  Budget budget(cells);
  Random random(seed);
  CoilPlan kept, best;
  for (const auto& [coil, count, pieces, each] : given) kept.push_back({coil, count, pieces, each});
  const Course course{width, coils, children, last, open, urge};
  if (!Beam(job, course, random, budget).complete(kept, best, cutoff)) return std::nullopt;
  std::vector<RunTuple> runs;
  for (const CoilRun& run : best) runs.push_back({run.coil, run.count, run.pieces, run.each});
  return {{cutoff, runs}};
}

}  // namespace
}  // namespace cutwright

NB_MODULE(_mill, m) {
  using namespace cutwright;
  m.def("best_sets", &best_sets);
  nb::class_<CoilJob>(m, "CoilJob")
      .def(nb::new_([](i64 kerf, i64 max_pieces, i64 max_orders, i64 min_remnant, i64 min_run, i64 multiple, i64 max_runs, double setup) {
        return CoilJob{{}, {}, kerf, max_pieces, max_orders, min_remnant, min_run, multiple, max_runs, setup, {}};
      }))
      .def("rewind", [](CoilJob& job, i64 max_rolls, i64 min_roll, i64 max_parent, i64 rim, i64 per_parent, double cost) {
        job.winder = {max_rolls, min_roll, max_parent, rim, per_parent, cost};
      })
      .def("add_order", [](CoilJob& job, i64 width, double low, double target, double high, double price, double overrun, double underrun,
                           double shortage) { job.orders.push_back({width, low, target, high, price, overrun, underrun, shortage}); })
      .def("add_coil", [](CoilJob& job, i64 room, i64 available, i64 spare, double base, double credit, double change, double price,
                          const Numbers& amounts, const Numbers& costs, const std::vector<i64>& stretches, Table rules, double unit) {
        const size_t n = job.orders.size();
        if (amounts.size() != n || costs.size() != n || rules.shape(1) != n + 3) throw nb::value_error("the arrays do not match");
        job.coils.push_back({room, available, spare, base, credit, change, price, amounts, costs, stretches, Rules(rules, unit), {}});
      })
      .def("refuse", [](CoilJob& job, size_t coil, Counts pieces) { std::sort(pieces.begin(), pieces.end()), job.coils.at(coil).refused.insert(pieces); })
      .def("complete", &complete);
}
