// The first plan: fill a sheet of each stock, largest piece first, take the best buy, and repeat it while it is needed.
#pragma once

#include <numeric>

#include "restock.hpp"

namespace cutwright {

constexpr double kPiecesOnOneRun = 600, kPiecesForABeam = 200;

// Fill the plan's last run with the orders in turn, up to `limit(order)` pieces made.
template <class Limit>
void fill(Plan& plan, const vector<int>& orders, bool needed, Limit&& limit) {
  Run& run = plan.runs.back();
  plan.spend(3 * i64(orders.size()));
  for (int order : orders)
    while (plan.made[order] + (plan.job.crowded ? run.count - plan.job.min_run : 0) < limit(order) && plan.may_take(run, order)) {
      const double saved = plan.gain(order, plan.made[order], run.count) / double(run.count);
      if (!needed && saved <= run.sheet.stock->piece[order]) break;
      const double charge = plan.penalty(run, order);
      Place place;
      if (charge < kNever && (!run.pieces || charge <= 0))
        plan.look(int(plan.runs.size()) - 1, order, 0, place);
      if (place.run < 0) break;
      plan.put(place, order, (limit(order) - plan.made[order]) / run.count);
    }
}

// Fill a sheet that is cut to length. A few hundred pieces all go on it, and more than that on runs that may repeat.
template <class Limit>
void fill_to_length(Plan& plan, const vector<int>& orders, Limit&& limit) {
  Run& run = plan.runs.back();
  const Stock& stock = *run.sheet.stock;
  const int most = int(std::clamp<i64>(plan.length_left(stock) / run.count - stock.stretch.ends, 0, stock.size[1]));
  for (int length = 0; length < most;) {
    double pieces = 0, lacking = 0, longest = 0;
    for (int order : orders) {
      const Pair size = plan.job.orders[order].size;
      const double left = double((limit(order) - plan.made[order]) / run.count);
      if (left <= 0 || stock.piece[order] == kNever || !plan.fits(order, {stock.size[0], most})) continue;
      pieces += left, lacking += left * area(size), longest = std::max<double>({longest, double(size[0]), double(size[1])});
    }
    const bool all = pieces <= kPiecesOnOneRun || !stock.stretch.roll;
    if (!pieces || (run.pieces && !all)) return;
    const double share = all ? 1 : std::clamp(2.0 * double(orders.size()), kUsualPieces, kPiecesOnOneRun) / pieces;
    length = int(std::min<double>(most, length + std::max({longest, share * lacking / stock.size[0], 0.1 * length})));
    const int before = run.pieces;
    run.sheet.refit(stock, length), fill(plan, orders, true, limit);
    if (before && run.pieces == before && length > 2 * run.sheet.extent[1]) return;  // a rule keeps the others off
  }
}

// The count of a run whose every sheet takes its share of all that is needed. Few such runs make a plan.
inline i64 long_run(const Plan& plan, const vector<int>& needed, int stock) {
  const SheetJob& job = plan.job;
  double sheets = 0, most = 0;
  for (int order : needed) {
    if (job.stocks[stock].piece[order] == kNever || !plan.fits(order, job.stocks[stock].size)) continue;
    const double lacking = double(job.orders[order].level[0] - plan.made[order]);
    sheets += lacking * area(job.orders[order].size) / area(job.stocks[stock].size), most = std::max(most, lacking);
  }
  const i64 count = std::min(i64(std::min(0.9 * sheets, most)), plan.supply(job.stocks[stock]));
  return std::max(job.min_run, count - count % job.run_multiple);
}

// Fill the plan's last run from each order's share, by beam search: piece by piece, a sheet of hundreds comes out
// ragged, and takes long if each must be tried against flaws or the saw's limits. False if that is not needed, or fails.
inline bool take_shares(Plan& plan, const vector<int>& needed) {
  const SheetJob& job = plan.job;
  Run& run = plan.runs.back();
  const Stock& stock = *run.sheet.stock;
  if (!stock.fixed.empty() || !(job.crowded || job.fussy() || !stock.flaws.empty())) return false;
  for (int order : needed) {
    const Order& o = job.orders[order];
    if (stock.piece[order] == kNever || !plan.fits(order, stock.size)) continue;
    while (plan.made[order] + run.count <= o.level[0] && run.covered < 2 * area(stock.size) && plan.penalty(run, order) <= 0)
      plan.note(run, order, 1);
  }
  const Tally shares = run.tally;
  const bool many = job.crowded || run.pieces * std::min(1.0, area(stock.size) / run.covered) > kPiecesForABeam;
  for (auto [order, n] : shares) plan.note(run, order, -n);
  vector<Box> pieces = many ? Restocker().fill_one(plan, run.stock, shares) : vector<Box>{};
  pieces.erase(std::remove_if(pieces.begin(), pieces.end(), [&](const Box& box) { return run.sheet.spoilt(box); }), pieces.end());
  if (pieces.empty()) return false;
  const Sheet blank = run.sheet;
  run.sheet.adopt(pieces);
  if (job.fussy() && run.sheet.sawing() == kNever) return run.sheet = blank, false;
  for (const Box& piece : pieces) plan.note(run, piece.tag, 1);
  return true;
}

// Add runs until the least quantities are made and no further sheet pays, or nothing more fits.
inline void complete(Plan& plan) {
  const SheetJob& job = plan.job;
  const auto low = [&](int order) { return job.orders[order].level[0]; };
  const auto wanted = [&](int order) { return plan.wanted[order]; };
  const auto size = [&](int order) { return area(job.orders[order].size); };
  const auto density = [&](int order) { return (plan.worth[order] + plan.gain(order, low(order), 1)) / size(order); };
  vector<int> needed(job.orders.size());
  std::iota(needed.begin(), needed.end(), 0);
  std::stable_sort(needed.begin(), needed.end(), [&](int a, int b) { return size(a) > size(b); });
  vector<int> extra;
  std::copy_if(needed.begin(), needed.end(), std::back_inserter(extra),
               [&](int order) { return wanted(order) > low(order); });
  std::stable_sort(extra.begin(), extra.end(), [&](int a, int b) { return density(a) > density(b); });
  while (i64(plan.runs.size()) < job.max_runs && !plan.budget.spent()) {
    needed.erase(std::remove_if(needed.begin(), needed.end(), [&](int o) { return plan.made[o] >= low(o); }),
                 needed.end());
    Run best;
    std::pair<int, double> best_rank{int(needed.size()) + 1, 0};
    for (int stock = 0; stock < int(job.stocks.size()); ++stock) {
      if (plan.supply(job.stocks[stock]) < job.min_run) continue;
      for (int attempt = 0; attempt < (job.saw.stages && job.saw.first_axis < 0 ? 2 : 1); ++attempt) {
        Run& run = plan.runs.emplace_back();
        const bool stretches = job.stocks[stock].stretches();
        plan.open(run, stock, job.crowded && !stretches ? long_run(plan, needed, stock) : job.min_run, false, plan.usual[stock]);
        if (job.saw.first_axis < 0)
          run.sheet.reset(job, stock, plan.least, attempt ^ stretches, run.sheet.loose, plan.usual[stock]);
        double covered = -run.covered;
        for (auto [order, n] : run.tally)
          covered += size(order) * double(std::clamp<i64>(low(order) - plan.made[order] + n * run.count, 0, n));
        if (stretches) fill_to_length(plan, needed, low);
        else if (!take_shares(plan, needed)) fill(plan, needed, true, low);
        covered += run.covered;
        // A stock that takes the most awkward piece left goes first, while there is still a choice of stocks.
        const bool awkward = !needed.empty() && held(run.tally, needed[0]);
        fill(plan, extra, false, wanted);
        plan.assess(run), plan.book(run, -1);
        double net = run.cost;
        for (auto [order, n] : run.tally) net -= plan.gain(order, plan.made[order], n * run.count);
        if (stretches && run.count) run.sheet.refit(job.stocks[stock], run.sheet.taken());
        const double outlay = job.stocks[stock].price(run.sheet.size[1]) + (plan.used[run.source] ? 0 : job.stocks[stock].change);
        const std::pair<int, double> rank =
            covered > 0.5 ? std::pair{awkward || outlay == 0 ? -2 : -1, outlay / covered} : std::pair{0, net};
        if (run.count && (covered > 0.5 || (net < 0 && !run.fault)) && rank < best_rank) best_rank = rank, best = run;
        plan.runs.pop_back();
      }
    }
    if (!best.count) return;
    i64 count = plan.supply(job.stocks[best.stock]), useful = 0;
    if (best.drawn) count = std::min(count, plan.length_left(job.stocks[best.stock]) / best.drawn);
    for (auto [order, n] : best.tally) {
      const i64 lacking = (low(order) - plan.made[order]) / n;
      count = std::min(count, lacking >= job.min_run ? lacking : (wanted(order) - plan.made[order]) / n);
      useful = std::max(useful, lacking);
    }
    if (best_rank.first < 0) count = std::min(count, useful);
    best.count = std::max(job.min_run, count - count % job.run_multiple);
    plan.book(best, 1), plan.assess(best);
    plan.runs.push_back(std::move(best));
  }
}

}  // namespace cutwright
