// The guillotine pricing kernels' entry points. _patterns.pyi describes their arguments.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "area_first.hpp"
#include "correction.hpp"
#include "christofides_whitlock.hpp"

namespace cutwright::patterns {
namespace {

enum Method { kGreedy, kRecursion, kBound, kBestFirst, kWang, kDepthFirst, kAreaFirst };

void require(bool holds, const char* fault) {
  if (!holds) throw std::invalid_argument(fault);
}

Task read_task(const Ints& sheet, const Table& orders, const Table& shapes, const Table& rules, const Table& flaws) {
  const size_t n = orders.shape(0);
  require(sheet.shape(0) == 6 && n && orders.shape(1) == 4 && shapes.shape(1) == 3 && rules.shape(1) == n + 3 &&
          flaws.shape(1) == 5, "an array has the wrong shape");
  Task task{{sheet(0), sheet(1)}, static_cast<int>(sheet(2)), static_cast<int>(sheet(4)), sheet(3) != 0,
            sheet(5) ? sheet(5) : kHuge, {}, {}, {}, Rules(rules).counting};
  Random hashes(0);
  for (size_t at = 0; at < n; ++at) task.orders.push_back({orders(at, 0), orders(at, 1), orders(at, 2), orders(at, 3), 0, hashes.next()});
  for (size_t at = 0; at < shapes.shape(0); ++at) {
    const Shape shape{static_cast<int>(shapes(at, 0)), {shapes(at, 1), shapes(at, 2)}};
    require(static_cast<size_t>(shape.order) < n, "a shape has no order");
    for (int a : {0, 1}) require(shape.size[a] > 0 && shape.size[a] <= task.sheet[a], "a shape does not fit the sheet");
    i64& area = task.orders[shape.order].area;
    area = std::min(area ? area : kHuge, shape.size[0] * shape.size[1]);
    task.shapes.push_back(shape);
  }
  for (Order& order : task.orders) {
    require(order.area && order.value > 0 && order.cap > 0, "an order lacks a shape, a value or a cap");
    order.cap = std::min(order.cap, task.area() / order.area);
  }
  for (const Restriction& rule : task.rules)
    for (int order = 0; order < static_cast<int>(n) && rule.monotone; ++order) {
      const std::pair<int, int> alone{order, 1};
      require(!rule.broken(&alone, &alone + 1), "an order breaks a rule alone");
    }
  for (size_t at = 0; at < flaws.shape(0); ++at)
    task.flaws.push_back({{flaws(at, 0), flaws(at, 1)}, {flaws(at, 2), flaws(at, 3)}, flaws(at, 4)});
  return task;
}

// Offer the tables' best pattern, the best that start with other strips, and one that starts with each order.
void harvest(const Task& task, const Tables& tables, Filler& filler, Meter& budget) {
  const int top = task.top();
  filler.finish(tables.builds, tables.cell(top, tables.last()).build);
  std::vector<std::tuple<i64, int, int, int>> starts;
  for (int axis : {0, 1}) {
    if (!tables.parts(top, axis) || task.even_rows(top)) continue;
    for (int strip : tables.strips(top, axis, tables.last()[1 - axis])) {
      Pair room = task.sheet;
      room[axis] -= tables.builds[strip].size[axis];
      const Tables::Cell& rest = tables.within(top, room);
      starts.push_back({-tables.builds[strip].value - rest.value, strip, rest.build, axis});
    }
  }
  std::sort(starts.begin(), starts.end());
  starts.resize(std::min<size_t>(starts.size(), 24));
  for (const auto& [loss, strip, rest, axis] : starts) filler.finish(tables.builds, strip, rest, axis);
  const int stride = 1 + task.shape_count() / 64;
  for (int piece = 1; piece <= task.shape_count() && !budget.spent(); piece += stride) filler.finish(tables.builds, piece);
}

// A bound for sizes too finely divided for exact tables: whatever fits still does when all is rounded down to a grid.
i64 coarse_bound(Task task, const Tallies& tallies, int points, Meter& budget) {
  for (int a : {0, 1}) {
    for (Shape& shape : task.shapes)
      if (!(shape.size[a] = shape.size[a] * points / task.sheet[a])) return kHuge;
    task.sheet[a] = points;
  }
  task.trimming = true;
  const Tables tables(task, tallies, false, points, budget);
  return tables.exact ? tables.cell(task.top(), tables.last()).value : kHuge;
}

// Returns the most that a pattern which the keeper has not seen could be worth.
i64 run(const Task& task, int method, int points, i64 trials, Keeper& keeper, Random& random, Meter& budget) {
  const Tallies tallies(task);
  i64 bound = tallies.area_bound(std::vector<u64>(tallies.words).data(), task.area());
  if (bound <= keeper.bar()) return bound;
  if (method == kAreaFirst) return area_first(task, tallies, points, keeper, random, budget), bound;
  if (method == kGreedy) {
    Filler filler(task, tallies, nullptr, keeper, random, budget);
    Pattern pattern;
    return filler.finish(pattern), filler.improve(trials), bound;
  }
  if (method != kRecursion && !(Axis(task, 0, points, budget).exact && Axis(task, 1, points, budget).exact)) {
    bound = std::min(bound, coarse_bound(task, tallies, points, budget));
    points = std::min(points, 150);
  }
  const Tables tables(task, tallies, method == kRecursion, points, budget);
  if (tables.exact) bound = std::min(bound, tables.cell(task.top(), tables.last()).value);
  Filler filler(task, tallies, &tables, keeper, random, budget);
  if (method <= kBound || trials) harvest(task, tables, filler, budget);
  if (method == kRecursion || bound > keeper.bar()) filler.improve(trials);
  if (method <= kBound || bound <= keeper.bar()) return bound;
  const Search search{task, tallies, tables, keeper, filler, budget};
  return std::min(bound, method == kWang ? wang(search) : method == kBestFirst ? best_first(search) : DepthFirst(search).run());
}

std::vector<i64> flat(const Pattern& pattern) {
  std::vector<i64> row;
  for (const Placed& piece : pattern) row.insert(row.end(), {piece.shape, piece.at[0], piece.at[1]});
  return row;
}

std::pair<std::vector<std::vector<i64>>, i64> search(
    int method, const Ints& sheet, const Table& orders, const Table& shapes, const Table& rules, const Table& flaws,
    const Table& refused, i64 floor, size_t limit, int points, i64 trials, u64 seed, const Cells& cells) {
  const Task task = read_task(sheet, orders, shapes, rules, flaws);
  require(refused.shape(1) == task.orders.size() && points > 0, "refused or points is out of range");
  Meter budget(cells);
  Random random(seed);
  Keeper keeper(task, floor);
  for (size_t row = 0; row < refused.shape(0); ++row) {
    u64 hash = 0;
    for (size_t at = 0; at < task.orders.size(); ++at) hash += refused(row, at) * task.orders[at].hash;
    keeper.refuse(hash);
  }
  const i64 unseen = run(task, method, points, trials, keeper, random, budget);
  std::stable_sort(keeper.places.begin(), keeper.places.end(), [](const auto& a, const auto& b) { return a.value > b.value; });
  std::vector<std::vector<i64>> found;
  for (const Keeper::Kept& kept : keeper.places) {
    if (kept.value <= std::max<i64>(floor, 0) || found.size() == limit) break;
    found.push_back(flat(kept.pattern));
  }
  return {found, std::max(unseen, keeper.ceiling())};
}

using Doubles = std::vector<double>;
using GivenSource = std::tuple<Ints, Table, Table, Table, Table, std::vector<int>, Doubles, int, double, double>;
using GivenRun = std::tuple<int, i64, double, double, Counts>;
using FoundRun = std::tuple<int, int, i64, std::vector<i64>>;

std::tuple<double, double, double, std::vector<FoundRun>, Doubles> correct(
    const std::vector<std::tuple<i64, i64, i64, double, double, double, double>>& needs,
    const std::vector<std::tuple<i64, double, double, double>>& stocks, const std::tuple<double, i64, i64, i64>& limits,
    const Saw& saw, const std::vector<GivenSource>& given, const std::vector<GivenRun>& runs, const Doubles& prices, Doubles weights,
    bool quick, double goal, u64 seed, const Cells& cells) {
  Terms terms;
  std::tie(terms.change, terms.min_run, terms.multiple, terms.max_runs) = limits;
  terms.saw = saw;
  for (const auto& need : needs) terms.needs.push_back(std::apply([](auto... fields) { return Need{fields...}; }, need));
  for (const auto& stock : stocks) terms.stocks.push_back(std::apply([](auto... fields) { return Stock{fields...}; }, stock));
  require(terms.min_run > 0 && terms.multiple > 0 && !given.empty() && weights.size() == needs.size() &&
          (prices.empty() || prices.size() == needs.size()), "a limit or the length of a list is out of range");
  Meter budget(cells);
  std::vector<Source> sources;
  for (const auto& [sheet, orders, shapes, rules, flaws, indexes, piece_costs, stock, cost, cycle] : given) {
    require(indexes.size() == orders.shape(0) && piece_costs.size() == indexes.size() &&
            static_cast<size_t>(stock) < stocks.size(), "a source does not match the job");
    for (size_t order : indexes) require(order < needs.size(), "a source has an unknown order");
    sources.push_back({read_task(sheet, orders, shapes, rules, flaws), indexes, piece_costs, stock, cost, cycle});
  }
  Ledger plan(terms);
  for (size_t at = 0; at < runs.size(); ++at) {
    const auto& [stock, count, cost, sawing, counts] = runs[at];
    require(static_cast<size_t>(stock) < stocks.size() && count > 0 && !counts.empty(), "a run does not match the job");
    for (auto [order, pieces] : counts) require(static_cast<size_t>(order) < needs.size() && pieces > 0, "a run has an unknown order");
    plan.cut(std::make_shared<const Layout>(Layout{stock, cost, sawing, terms.cover(counts), counts, static_cast<int>(at)}), count);
  }
  Random random(seed);
  Correction correction(terms, sources, prices, weights, random, budget);
  plan = quick ? correction.complete(plan) : correction.improve(plan, goal);
  std::vector<FoundRun> found;
  for (const auto& [layout, count] : plan.runs) found.push_back({layout->origin, layout->source, count, flat(layout->pattern)});
  const Score score = plan.score();
  return {score.fault, score.cost, -score.fullness, found, weights};
}

}  // namespace
}  // namespace cutwright::patterns

NB_MODULE(_patterns, module) {
  module.def("search", &cutwright::patterns::search, nanobind::call_guard<nanobind::gil_scoped_release>());
  module.def("correct", &cutwright::patterns::correct, nanobind::call_guard<nanobind::gil_scoped_release>());
}
