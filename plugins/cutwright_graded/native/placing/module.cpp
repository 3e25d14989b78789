// The Python face of the search for patterns on a flawed roll. See _placing.pyi.
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "search.hpp"

namespace cutwright {
namespace {

constexpr i64 kDefect = i64{1} << 60;  // the grade that nothing accepts

// The stretches of at least `width` that lie clear of all flaws worse than `grade`. Flaws come sorted by x.
std::vector<Span> stretches(const Roll& roll, const Table& flaws, i64 grade, i64 width) {
  std::vector<Span> clear;
  i64 start = roll.edge;
  const auto close = [&](i64 end) {
    end = std::min(end, roll.width - roll.edge);
    if (end - start >= width) clear.push_back({start, end});
  };
  for (size_t f = 0; f < flaws.shape(0); ++f) {
    if (flaws(f, 2) <= grade) continue;
    close(flaws(f, 0));
    start = std::max(start, flaws(f, 1));
  }
  close(roll.width);
  return clear;
}

Roll read_roll(const std::array<i64, 8>& limits, const Table& pieces, const Table& flaws) {
  const auto [width, edge, kerf, max_trim, max_pieces, max_orders, min_remnant, remnant_value] = limits;
  Roll roll{width, edge, kerf, max_trim, max_pieces, max_orders, 0, {}, {min_remnant, remnant_value, 0, {}}, true};
  for (const i64 size : {width, edge, kerf, min_remnant}) roll.grid = std::gcd(roll.grid, size);
  for (size_t i = 0; i < pieces.shape(0); ++i) {
    roll.pieces.push_back({pieces(i, 0), pieces(i, 1), pieces(i, 2), stretches(roll, flaws, pieces(i, 3), pieces(i, 0))});
    roll.grid = std::gcd(roll.grid, pieces(i, 0));
  }
  if (min_remnant) roll.remnant.stretches = stretches(roll, flaws, kDefect - 1, min_remnant);
  for (size_t f = 0; f < flaws.shape(0); ++f) {
    roll.grid = std::gcd(roll.grid, std::gcd(flaws(f, 0), flaws(f, 1)));
    // A remnant may have to stop short for a piece to clear a zone, or for its kerf to end where a thin defect does.
    if (min_remnant && (flaws(f, 2) < kDefect || flaws(f, 1) - flaws(f, 0) < kerf)) roll.remnants_last = false;
  }
  return roll;
}

std::pair<std::vector<std::vector<Placed>>, std::optional<i64>> place(
    const std::array<i64, 8>& limits, const Table& pieces, const Table& flaws, const Table& rule_table,
    const Table& refused, i64 floor, size_t limit, i64 patience, bool thorough, const Cells& cells) {
  Budget budget(cells);
  const Rules rules(rule_table);
  Roll roll = read_roll(limits, pieces, flaws);
  for (const Restriction& rule : rules.placing) {
    if (rule.sort != Restriction::kMargin) continue;
    roll.grid = std::gcd(roll.grid, rule.limit);
    roll.remnants_last &= roll.remnant.stretches.empty();  // a remnant may fill a margin
  }
  budget.spend(100 * pieces.shape(0));
  const ValueTable table(roll, budget);
  if (budget.spent()) return {};
  Search search(roll, table, rules, floor, std::max<size_t>(limit, 1), budget);
  for (size_t r = 0; r < refused.shape(0); ++r) search.refuse(refused.data() + r * refused.shape(1));
  const i64 hope = table.at(roll.edge, roll.max_pieces);
  bool exact = search.run(patience, false) && roll.remnants_last;
  if (thorough && !roll.remnants_last && (search.found.empty() ? floor : search.found[0].value) < hope) {
    exact = search.run(patience, true) && table.cell() == roll.grid;
  }
  std::vector<std::vector<Placed>> layouts;
  for (Found& found : search.found) layouts.push_back(std::move(found.layout));
  return {layouts, exact ? search.best : std::max(hope, floor)};
}

}  // namespace
}  // namespace cutwright

NB_MODULE(_placing, module) {
  module.def("place", &cutwright::place, nanobind::call_guard<nanobind::gil_scoped_release>());
}
