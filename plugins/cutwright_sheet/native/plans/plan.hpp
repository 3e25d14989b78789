// A plan under construction: its runs, what they make, what that costs, and where a piece could go.
#pragma once

#include "sheet.hpp"

namespace cutwright {

constexpr i64 kWorkPerStep = 2;
constexpr double kBlink = 0.02;  // the share of places that a noisy search overlooks

inline int held(const Tally& tally, int order) {
  for (auto [each, n] : tally)
    if (each == order) return n;
  return 0;
}

inline void add(Tally& tally, int order, int more) {
  auto entry = std::find_if(tally.begin(), tally.end(), [&](Pair each) { return each[0] == order; });
  if (entry == tally.end())
    tally.push_back({order, more});
  else if (!((*entry)[1] += more))
    *entry = tally.back(), tally.pop_back();
}

struct Run {
  Sheet sheet;
  Tally tally;
  int stock = 0, source = 0, pieces = 0;
  i64 count = 0;  // 0 marks a free entry
  double covered = 0, cost = 0, fault = 0, tidiness = 0;

  double spare() const { return 1 - covered / area(sheet.stock->size); }
};

struct Place {
  double score = kNever;
  int run = -1;
  Slot slot{};
  Pair size{};
};

class Plan {
 public:
  Plan(const SheetJob& on, std::uint64_t seed, Budget& work)
      : job(on),
        random(seed),
        budget(work),
        made(on.orders.size()),
        wanted(made),
        used(on.stocks.size()),
        refusals(made.size()) {
    restricted = job.max_pieces || job.max_orders || !job.refusals.empty();
    for (const Stock& stock : job.stocks) {
      sheet_area = std::max(sheet_area, area(stock.size)), money = std::max(money, stock.cost);
      restricted |= !stock.rules.empty();
    }
    for (int i = 0; i < int(made.size()); ++i) {
      const Order& order = job.orders[i];
      double cheapest = kNever;
      for (const Stock& stock : job.stocks) cheapest = std::min(cheapest, stock.piece[i]);
      worth.push_back(-cheapest), wanted[i] = order.level[0];
      for (int level : {1, 2})
        if (order.gain[level] > cheapest) wanted[i] = order.level[level];
      if (order.level[2] > 0) least = std::min({least, order.size[0], order.size[1]});
      restricted |= order.material != job.orders[0].material;
    }
    for (const Refusal& refusal : job.refusals)
      for (auto [order, n] : refusal.pieces) refusals[order].push_back(&refusal);
  }

  const SheetJob& job;
  Random random;
  Budget& budget;
  vector<Run> runs;
  vector<i64> made, wanted, used;    // `wanted` is the quantity up to which pieces are needed or can pay
  vector<double> worth;              // by order: a piece's value on the stock that suits it best
  double sheet_area = 1, money = 0;  // the scales: the largest sheet, and what a sheet is worth
  int least = kDefect;
  bool polishing = false;

  void spend(i64 steps) { budget.spend(kWorkPerStep * steps); }

  // What so many more pieces of an order would save in shortage, underrun and overrun.
  double gain(int order, i64 from, i64 more) const {
    const Order& o = job.orders[order];
    double total = 0;
    for (int level = 0; level < 3; ++level) {
      const i64 part = std::clamp<i64>(o.level[level] - from, 0, more);
      total += double(part) * o.gain[level], from += part, more -= part;
    }
    return total;
  }

  void book(const Run& run, int sign) {
    used[run.source] += sign * run.count;
    for (auto [order, n] : run.tally) made[order] += sign * n * run.count;
  }

  void open(Run& run, int stock, i64 count, bool loose) {
    const Saw& saw = job.saw;
    run.sheet.reset(job, stock, least, saw.first_axis < 0 ? random.below(2) : saw.first_axis,
                    loose || !job.stocks[stock].fixed.empty());
    run.tally.clear(), run.stock = stock, run.count = count, run.pieces = 0, run.covered = 0;
    run.source = job.stocks[stock].source, used[run.source] += count;
    for (auto [order, n] : job.stocks[stock].fixed) note(run, order, n);
  }

  // How often a sheet could still be cut.
  i64 supply(const Stock& stock) const {
    i64 most = stock.available - used[stock.source];
    for (auto [order, n] : stock.fixed) most = std::min(most, (job.orders[order].level[2] - made[order]) / n);
    return most;
  }

  void note(Run& run, int order, int more) {
    add(run.tally, order, more);
    run.pieces += more, run.covered += more * area(job.orders[order].size), made[order] += more * run.count;
  }

  // The penalty for the run's pattern with one more piece of an order (or none, if that is -1), or kNever.
  double penalty(const Run& run, int order) {
    if (!restricted) return 0;
    const Stock& stock = *run.sheet.stock;
    mix = run.tally;
    if (order >= 0) add(mix, order, 1);
    spend(15 + i64(mix.size() * (2 + stock.rules.size())));
    if (job.max_pieces && run.pieces + (order >= 0) > job.max_pieces) return kNever;
    if (job.max_orders && int(mix.size()) > job.max_orders) return kNever;
    int material = 0;
    for (auto [each, n] : mix) {
      const int own = job.orders[each].material;
      if (own && material && own != material) return kNever;
      material = own ? own : material;
      if (order >= 0 && each != order) continue;
      spend(3 * i64(refusals[each].size()));
      for (const Refusal* refusal : refusals[each])
        if (refusal->stock == run.source && (!refusal->exact || order < 0) && covers(*refusal)) return kNever;
    }
    double total = 0;
    for (const Rule& rule : stock.rules) {
      i64 groups = 0, pieces = 0;
      for (auto [each, n] : mix) groups |= rule.groups[each], pieces += rule.groups[each] ? n : 0;
      if (rule.limit < 0 ? (groups & (groups - 1)) != 0 : pieces > rule.limit) total += rule.penalty;
    }
    return total;
  }

  // Cost a run after its pieces have changed. An empty one is given up.
  void assess(Run& run) {
    run.cost = run.fault = run.tidiness = 0;
    if (!run.pieces) return used[run.source] -= run.count, void(run.count = 0);
    const Stock& stock = *run.sheet.stock;
    const double kept = remnants(run), charge = penalty(run, -1);
    double each = stock.cost - stock.remnant * kept, good = kept;
    for (auto [order, n] : run.tally) each += n * stock.piece[order], good += n * job.saw.net(job.orders[order].size);
    if (charge == kNever)
      run.fault = 1;
    else
      each += charge;
    if (good < stock.least_used) run.fault += 0.01 + (stock.least_used - good) / sheet_area;
    run.cost = each * double(run.count) + job.setup;
    // Convex in what is left over, so that waste gathers on one sheet, and there in one piece.
    const auto [width, length] = stock.size;
    const double strip =
        std::max(area({width - run.sheet.extent[0], length}), area({width, length - run.sheet.extent[1]})) / sheet_area;
    const double spare = (area(stock.size) - run.covered) / sheet_area, room = run.sheet.roomiest / sheet_area;
    run.tidiness = polishing ? strip * strip * (1 + strip) + 0.05 * spare * spare - 1e-5 * run.sheet.cuts
                             : spare * spare + 0.2 * room * std::sqrt(room);
    spend(25 + 3 * i64(run.tally.size()));
  }

  // Improve on `best` with a place on this run's sheet. `charge` is added to the score, which is an area.
  void look(int index, int order, double charge, Place& best) {
    const Sheet& sheet = runs[index].sheet;
    const Order& o = job.orders[order];
    const int ways = o.turns && o.size[0] != o.size[1] ? 2 : 1;
    spend(6 + 2 * ways * i64(sheet.slots.size()));
    for (int way = 0; way < ways; ++way) {
      const Pair size{o.size[way], o.size[1 - way]};
      if (!within(size, sheet.widest)) continue;
      for (const Slot& slot : sheet.slots) {
        if (!within(size, slot.room)) continue;
        const int along = slot.axis, across = 1 - along, step = slot.at[across] - size[across];
        if (slot.exact && step) continue;
        const double rest = std::min(area({slot.room[0] - size[0], size[1]}), area({size[0], slot.room[1] - size[1]}));
        const double gap = sheet.loose ? rest : step > 0 ? area({step, size[along]}) : area({-step, slot.at[along]});
        double score = gap + rest + 0.2 * (area(slot.room) - area(size));
        score = (score + 1e-3 * area(size)) * (1 + noise * random.unit()) + charge;
        spend(8);
        if (score >= best.score || (noise > 0 && random.unit() < kBlink)) continue;
        if (!sheet.stock->flaws.empty()) {
          trial = sheet;
          const bool clear = trial.insert(slot, order, size);
          spend(60 + trial.work());
          if (!clear) continue;
        }
        best = {score, index, slot, size};
      }
    }
  }

  bool may_take(const Run& run, int order) const {
    const Order& o = job.orders[order];
    return run.sheet.roomiest >= area(o.size) && run.count && made[order] + run.count <= o.level[2] &&
           run.sheet.stock->piece[order] < kNever;
  }

  // Small pieces go in by the row, up to `most` of them, or a crowded sheet would take quadratic time.
  void put(const Place& place, int order, i64 most) {
    Run& run = runs[place.run];
    int copies = 1;
    if (run.pieces >= 60 && !run.sheet.loose && run.sheet.stock->flaws.empty()) {
      const int row = int(std::clamp<i64>(most, 1, place.slot.room[place.slot.axis] / place.size[place.slot.axis]));
      const double before = penalty(run, order);
      for (note(run, order, 1); copies < row && penalty(run, order) <= before; ++copies) note(run, order, 1);
    } else {
      note(run, order, 1);
    }
    run.sheet.insert(place.slot, order, place.size, copies);
    spend(30 + (run.sheet.loose ? 20 * i64(run.sheet.spaces.size()) + 2 * run.pieces : run.sheet.work()));
  }

  double noise = 0;

 private:
  vector<vector<const Refusal*>> refusals;  // by order
  bool restricted;
  Tally mix;
  Sheet trial;
  vector<Box> found;

  bool covers(const Refusal& refusal) const {
    if (refusal.exact && refusal.pieces.size() != mix.size()) return false;
    return std::all_of(refusal.pieces.begin(), refusal.pieces.end(), [&](Pair part) {
      return refusal.exact ? held(mix, part[0]) == part[1] : held(mix, part[0]) >= part[1];
    });
  }

  double remnants(Run& run) {
    const Saw& saw = job.saw;
    const Stock& stock = *run.sheet.stock;
    if (!saw.least_remnant[0] || (stock.remnant <= 0 && stock.least_used <= 0)) return 0;
    if (area(stock.size) - run.covered < area(saw.least_remnant)) return 0;
    spend(200 + 110 * i64(run.pieces + stock.flaws.size()));
    return find_remnants(saw, stock, run.sheet.pieces(), found);
  }
};

}  // namespace cutwright
