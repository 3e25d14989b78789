// The corrugator's kernels, as Python sees them. `_lineup.pyi` describes the arguments.
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "improve.hpp"
#include "setups.hpp"

using namespace cutwright;
using namespace nb::literals;
using Rows = std::vector<std::vector<double>>;

static CorrugatorJob make_job(Table quantities, RealTable charges, Table setups, RealTable rates, Rows piece, Rows rows,
                      std::vector<double> change, i64 min_run, double slitter, bool scaled, int most_runs,
                      int most_orders) {
  CorrugatorJob job{{},      {},      {},     std::move(piece), std::move(rows), std::move(change),
            min_run, slitter, scaled, most_runs,        most_orders};
  for (size_t i = 0; i < quantities.shape(0); ++i)
    job.orders.push_back({quantities(i, 0), quantities(i, 1), quantities(i, 2), quantities(i, 3), quantities(i, 4),
                           charges(i, 0), charges(i, 1), charges(i, 2), charges(i, 3), charges(i, 4)});
  for (size_t i = 0; i < quantities.shape(0) && quantities.shape(1) > 5; ++i) {
    job.orders[i].running = quantities(i, 5) > 0;
    if (quantities(i, 5) > 1) job.unfinished.push_back(static_cast<int>(i));
  }
  job.setups_of.resize(job.orders.size());
  std::vector<int> usable;
  for (size_t s = 0; s < setups.shape(0); ++s) {
    auto cell = [&](int column) { return static_cast<int>(setups(s, column)); };
    Setup setup{cell(0),     cell(7),    0, 0, {cell(1), cell(3), cell(5)}, {cell(2), cell(4), cell(6)},
                rates(s, 0), rates(s, 1)};
    for (int outs : setup.outs) setup.lanes += outs > 0, setup.knives += outs;
    for (int l = 0; l < setup.lanes; ++l) setup.yield[l] = 1.0 * setup.outs[l] / job.orders.at(setup.order[l]).length;
    job.setups.push_back(setup);
    if (cell(8)) usable.push_back(static_cast<int>(s));
  }
  auto family = [&](int s) { return std::tie(job.setups[s].order, job.setups[s].mount); };
  std::stable_sort(usable.begin(), usable.end(), [&](int a, int b) { return family(a) < family(b); });
  job.siblings.resize(job.setups.size());
  for (size_t a = 0; a < usable.size(); ++a)
    for (size_t b = a + 1; b < usable.size() && family(usable[a]) == family(usable[b]); ++b)
      job.siblings[usable[a]].push_back(usable[b]), job.siblings[usable[b]].push_back(usable[a]);
  for (const Order& order : job.orders) job.shortages |= order.shortage < kInfinity || order.low < order.goal;
  for (int s : usable)
    for (int l = 0; l < job.setups[s].lanes; ++l) job.setups_of.at(job.setups[s].order[l]).push_back(s);
  return job;
}

static auto best_setups(Table sizes, RealTable worth, Table rules, double unit, i64 least, i64 most,
                        i64 knives, i64 outs, double change, double floor, size_t each, bool solos, Cells cells) {
  Budget budget(cells);
  std::vector<Lane> lanes;
  for (size_t l = 0; l < sizes.shape(0); ++l)
    lanes.push_back({sizes(l, 0), sizes(l, 1), sizes(l, 2), sizes(l, 3), worth(l, 0), worth(l, 1), worth(l, 2)});
  const Web web{least, most, std::min<i64>(knives, kKnives), outs, change, floor};
  return SetupSearch(std::move(lanes), Rules(rules, unit), web, budget).run(each, solos);
}

NB_MODULE(_lineup, module) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  using Doubles = std::vector<double>;
  nb::class_<Chain>(module, "Chain")
      .def_ro("steps", &Chain::steps)
      .def_ro("orders", &Chain::orders)
      .def_ro("use", &Chain::use)
      .def_ro("stock", &Chain::stock)
      .def_ro("mount", &Chain::mount)
      .def_ro("length", &Chain::length)
      .def_ro("cost", &Chain::cost);
  nb::class_<Prices>(module, "Prices")
      .def(nb::init<Doubles, Doubles, Doubles>())
      .def_ro("order", &Prices::order)
      .def_ro("stock", &Prices::stock)
      .def_ro("row", &Prices::row)
      .def("reduced", &Prices::reduced);
  nb::class_<Room>(module, "Room").def(nb::init<std::vector<i64>, Doubles, std::vector<int>>());
  nb::class_<CorrugatorJob>(module, "CorrugatorJob").def("chain", &CorrugatorJob::chain);
  module.def("make_job", &make_job, "quantities"_a, "charges"_a, "setups"_a, "rates"_a, "piece"_a, "rows"_a,
             "change"_a, "min_run"_a, "slitter"_a, "scaled"_a, "most_runs"_a, "most_orders"_a, Unlocked());
  module.def("best_setups", &best_setups, Unlocked());
  module.def(
      "price_chains",
      [](const CorrugatorJob& job, const Prices& prices, const Room& room, const std::vector<int>& orders, int width,
         int longest, double cutoff, size_t limit, size_t each, Cells cells) {
        Budget budget(cells);
        const Beam beam{width, width * orders.size() / 2 + 8, cutoff, limit, each, false, longest};
        std::vector<Chain> chains = Chainer(job, budget).search(orders, prices, room, beam);
        auto is_useless = [&](const Chain& chain) { return prices.reduced(chain) > cutoff || !job.fits(chain, room); };
        chains.erase(std::remove_if(chains.begin(), chains.end(), is_useless), chains.end());
        return chains;
      },
      Unlocked());
  module.def(
      "dive",
      [](const CorrugatorJob& job, const Prices& prices, const Room& room, const std::vector<int>& orders,
         const std::vector<Chain>& known, int longest, double unit, std::uint64_t seed, Cells cells) {
        Budget budget(cells);
        return Improver(job, prices, room, orders, unit, seed, budget).afresh(known, longest);
      },
      Unlocked());
  module.def(
      "improve",
      [](const CorrugatorJob& job, const Prices& prices, const Room& room, const std::vector<int>& orders,
         const std::vector<Chain>& start, double unit, i64 steps, std::uint64_t seed, Cells cells) {
        Budget budget(cells);
        return Improver(job, prices, room, orders, unit, seed, budget).run(start, steps);
      },
      Unlocked());
}
