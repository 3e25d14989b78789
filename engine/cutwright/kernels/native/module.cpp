// The knapsack toolkit's binding to Python.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "fill_search.hpp"

namespace cutwright {
namespace {

std::tuple<std::vector<Found>, double, bool> fills(Ints widths, Ints values, Ints caps, Ints sizes, Table rule_table,
                                                   const std::vector<Fill>& refused, double floor, size_t limit,
                                                   i64 spread, Cells cells) {
  const size_t n = widths.shape(0);
  if (values.shape(0) != n || caps.shape(0) != n || sizes.shape(0) != 7 || rule_table.shape(1) != n + 3 || limit < 1)
    throw nb::value_error("the arrays do not match");
  nb::gil_scoped_release unlocked;
  Budget budget(cells);
  const FillShape shape{sizes(0), sizes(1), sizes(2), sizes(3), sizes(4), sizes(5), sizes(6)};
  if (shape.room <= 0 || shape.spare < 0) return {{}, floor, true};
  const Rules rules(rule_table);
  std::vector<FillItem> items;
  for (size_t i = 0; i < n; ++i) {
    // A piece of no value helps only to bring the trim under its limit, or to keep a rule.
    const i64 cap = widths(i) > 0 ? std::min({caps(i), shape.room / widths(i), shape.max_pieces}) : 0;
    if (cap > 0 && (values(i) > 0 || !rules.monotone() || shape.spare < shape.room || floor < 1.0 * shape.credit * shape.room || spread == 0))
      items.push_back({static_cast<i64>(i), widths(i), values(i), cap});
  }
  const std::vector<i64> all_widths = to_vector(widths);
  std::vector<Found> found;
  double bound = floor;
  bool finished = true;
  const auto run = [&](const Rules& obeyed, double handicap) {
    FillSearch search(items, shape, obeyed, all_widths, refused, budget);
    search.handicap = handicap;
    const bool ended = search.find_best(floor, spread ? 1 : limit);
    bound = std::max(bound, ended ? search.best_seen : search.relaxed()), finished &= ended && search.settled;
    if (spread && !search.found.empty()) search.add_unlike(floor, limit, spread);
    std::sort(search.found.begin(), search.found.end(), std::greater<>());
    for (Found& each : search.found) found.push_back({each.first, search.named(std::move(each.second))});
  };
  // A penalty that shows only at the end prunes nothing, so the fills that pay none are searched apart from the others.
  const double late = rules.least_late_penalty();
  if (late > 0 && late < kForbidden) run(rules, late), run(rules.hardened(), 0);
  else run(rules, 0);
  std::stable_sort(found.begin(), found.end(), [](const Found& a, const Found& b) { return a.first > b.first; });
  found.resize(std::min(found.size(), limit));
  return {std::move(found), bound, finished};
}

struct Placer {
  Rules rules;
  std::vector<i64> widths;
  i64 room;

  std::vector<std::pair<int, i64>> lay(const std::vector<int>& pieces) const {
    Arranger arranger(rules, widths, room);
    std::vector<std::pair<int, i64>> placed;
    if (arranger.arrange(pieces).penalty == kForbidden) return placed;
    for (size_t at = 0; at < pieces.size(); ++at) placed.push_back({arranger.pieces[at], arranger.xs[at]});
    return placed;
  }
};

}  // namespace
}  // namespace cutwright

NB_MODULE(_native, m) {
  // An object that the host still holds at exit is no leak, and we may not print. This holds for all our kernels,
  // and for no one else's, since they have a domain of their own.
  nanobind::set_leak_warnings(false);
  using namespace cutwright;
  m.def("fills", &fills);
  nb::class_<Placer>(m, "Placer")
      .def(nb::new_([](Table rules, Ints widths, i64 room) { return Placer{Rules(rules), to_vector(widths), room}; }))
      .def("lay", &Placer::lay);
}
