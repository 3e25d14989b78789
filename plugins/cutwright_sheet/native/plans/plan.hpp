// A plan under construction: its runs, what they make, what that costs, and where a piece could go.
#pragma once

#include "sheet.hpp"

namespace cutwright {

constexpr i64 kWorkPerStep = 2;
constexpr double kUsualPieces = 60;  // on a sheet that is cut to length
constexpr int kManyPieces = 60, kTrialsAmongMany = 8;  // on one sheet, where each trial insertion is dear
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
  i64 drawn = 0;  // the length that each sheet takes from a roll
  double covered = 0, cost = 0, fault = 0, tidiness = 0;

  double spare() const { return 1 - covered / area(sheet.size); }
  double outlay() const {
    return double(count) * sheet.stock->price(sheet.size[1]) + sheet.stock->cycle * sheet.job->saw.cycles(count);
  }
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
        drawn_elsewhere(used) {
    double pieces = 0, total = 0;
    int longest = 1;
    for (int i = 0; i < int(made.size()); ++i) {
      const Order& order = job.orders[i];
      double cheapest = kNever;
      for (const Stock& stock : job.stocks) cheapest = std::min(cheapest, stock.piece[i]);
      worth.push_back(-cheapest), wanted[i] = order.level[0];
      for (int level : {1, 2})
        if (order.gain[level] > cheapest) wanted[i] = order.level[level];
      if (order.level[2] > 0) least = std::min({least, order.size[0], order.size[1]});
      if (wanted[i]) longest = std::max({longest, order.size[0], order.size[1]});
      pieces += double(wanted[i]), total += double(wanted[i]) * area(order.size);
    }
    restricted = job.max_pieces || job.max_orders || !job.refused.empty();
    for (const Stock& stock : job.stocks) {
      const double filled = total * std::min(1.0, kUsualPieces / std::max(pieces, 1.0)) / std::max(stock.size[0], 1);
      usual.push_back(stock.stretches() ? int(std::min<double>(std::max<double>(filled, longest), stock.size[1])) : stock.size[1]);
      sheet_area = std::max(sheet_area, area({stock.size[0], usual.back()}));
      money = std::max(money, stock.price(usual.back()));
      restricted |= !stock.rules.counting.empty(), needy |= !stock.rules.monotone();
      stretching |= stock.stretches(), rationed |= stock.stretch.supply < kUnlimited;
      booked |= job.saw.book > 1 && (stock.cycle > 0 || job.saw.costed());
    }
  }

  const SheetJob& job;
  Random random;
  Budget& budget;
  vector<Run> runs;
  vector<i64> made, wanted, used;    // `wanted` is the quantity up to which pieces are needed or can pay
  vector<i64> drawn_elsewhere;       // by source: the length of a roll that goes to runs which are not in `runs`
  vector<int> usual;                 // by stock: the length of a sheet
  vector<double> worth;              // by order: a piece's value on the stock that suits it best
  double sheet_area = 1, money = 0;  // the scales: the largest sheet, and what a sheet is worth
  int least = kDefect;
  bool polishing = false;
  bool restricted = false, needy = false;     // whether any mix of pieces is ruled out, and any for what it lacks
  bool stretching = false, rationed = false;  // whether any stock stretches, and any roll has an end
  bool booked = false;                        // whether the length of a run bears on what its sheets cost to saw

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

  void open(Run& run, int stock, i64 count, bool loose, int length) {
    const Saw& saw = job.saw;
    run.sheet.reset(job, stock, least, saw.first_axis < 0 ? random.below(2) : saw.first_axis,
                    loose || !job.stocks[stock].fixed.empty(), length);
    run.tally.clear(), run.stock = stock, run.count = count, run.pieces = 0, run.covered = 0, run.drawn = 0;
    run.source = job.stocks[stock].source, used[run.source] += count;
    for (auto [order, n] : job.stocks[stock].fixed) note(run, order, n);
  }

  // How often a sheet could still be cut.
  i64 supply(const Stock& stock) const {
    i64 most = stock.available - used[stock.source];
    for (auto [order, n] : stock.fixed) most = std::min(most, (job.orders[order].level[2] - made[order]) / n);
    return most;
  }

  // The length that is left of a roll, which is negative if the plan overdraws it.
  i64 length_left(const Stock& stock) const {
    i64 left = stock.stretch.supply - drawn_elsewhere[stock.source];
    if (stock.stretch.supply < kUnlimited)
      for (const Run& run : runs) left -= run.source == stock.source ? run.count * run.drawn : 0;
    return left;
  }

  bool fits(int order, Pair room) const {
    const Order& o = job.orders[order];
    return within(o.size, room) || (o.turns && within({o.size[1], o.size[0]}, room));
  }

  void note(Run& run, int order, int more) {
    add(run.tally, order, more);
    run.pieces += more, run.covered += more * area(job.orders[order].size), made[order] += more * run.count;
  }

  // What one more piece of an order adds to the run's penalties for good, or kNever.
  double penalty(const Run& run, int order) {
    if (!restricted) return 0;
    const Rules& rules = run.sheet.stock->rules;
    const vector<Member>& members = job.orders[order].members;
    list_pieces(run);
    double total = 0;
    for (size_t at = 0; at < std::max<size_t>(members.size(), 1); ++at) {
      const int each = members.empty() ? order : members[at].order;
      mix.push_back({each, 1}), total += rules.added(mix);
      spend(15 + i64(mix.size()) * (2 + 2 * rules.bearing_on(each)));
    }
    return crowded() ? kNever : total;
  }

  // By how much one more piece changes the penalties that only a finished pattern shows. A hard rule counts as a sheet.
  double neediness(const Run& run, int order) {
    const Rules& rules = run.sheet.stock->rules;
    list_pieces(run);
    const double before = std::min(rules.finished(mix), money);
    if (job.orders[order].members.empty()) mix.push_back({order, 1});
    for (const Member& member : job.orders[order].members) mix.push_back({member.order, 1});
    spend(20 + 2 * i64(mix.size() * rules.counting.size()));
    return std::min(rules.finished(mix), money) - before;
  }

  // Cost a run after its pieces have changed. An empty one is given up.
  void assess(Run& run) {
    run.cost = run.fault = run.tidiness = 0, run.drawn = 0;
    if (!run.pieces) return used[run.source] -= run.count, void(run.count = 0);
    const Stock& stock = *run.sheet.stock;
    const Stretch& stretch = stock.stretch;
    const int taken = stretch.roll ? run.sheet.taken() : stock.size[1];
    const double least_used = stock.least_used + (stretch.roll ? double(stretch.width) * taken : 0);
    const double kept = remnants(run, taken, least_used), charge = penalties(run);
    double each = stock.price(taken) - stock.remnant * kept, good = kept, sawing = 0;
    for (auto [order, n] : run.tally) each += n * stock.piece[order], good += n * net_area(order);
    if (job.saw.costed() || (run.sheet.loose && job.fussy())) sawing = run.sheet.sawing(), spend(30 + 45 * run.pieces);
    if (charge == kNever || sawing == kNever)
      run.fault = 0.5, sawing = 0;
    else
      each += charge;
    if (good < least_used) run.fault += 0.01 + (least_used - good) / sheet_area;
    run.cost = each * double(run.count) + (stock.cycle + sawing) * job.saw.cycles(run.count) + job.setup;
    run.drawn = stretch.roll ? taken + stretch.ends : 0;
    // Convex in what is left over, so that waste gathers on one sheet, and there in one piece.
    const auto [width, length] = run.sheet.size;
    const double strip =
        std::max(area({width - run.sheet.extent[0], length}), area({width, length - run.sheet.extent[1]})) / sheet_area;
    const double spare = (area(run.sheet.size) - run.covered) / sheet_area, room = run.sheet.roomiest / sheet_area;
    run.tidiness = polishing ? strip * strip * (1 + strip) + 0.05 * spare * spare - 1e-5 * run.sheet.cuts
                             : spare * spare + 0.2 * room * std::sqrt(room);
    spend(25 + 3 * i64(run.tally.size()));
  }

  // Add a run whose pieces are placed already.
  Run& adopt(int stock, i64 count, const vector<Box>& pieces) {
    Run& run = runs.emplace_back();
    open(run, stock, count, false, job.stocks[stock].size[1]);
    run.sheet.adopt(pieces);
    if (job.stocks[stock].stretches()) run.sheet.refit(job.stocks[stock], run.sheet.taken());
    for (const Box& piece : pieces) note(run, piece.tag, 1);
    assess(run);
    return run;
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
      int trials = runs[index].pieces < kManyPieces ? kDefect : kTrialsAmongMany;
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
        if (!sheet.stock->flaws.empty() || job.fussy()) {
          if (!trials--) break;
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
    if (run.pieces >= kManyPieces && !run.sheet.loose) {
      int row = int(std::clamp<i64>(most, 1, place.slot.room[place.slot.axis] / place.size[place.slot.axis]));
      const bool tried = !run.sheet.stock->flaws.empty() || job.fussy();
      for (; tried && row > 1; row = row * 2 / 3) {
        trial = run.sheet, spend(60 + trial.work());
        if (trial.insert(place.slot, order, place.size, row)) break;
      }
      for (note(run, order, 1); copies < row && penalty(run, order) <= 0; ++copies) note(run, order, 1);
      if (tried && copies > 1 && copies < row) note(run, order, 1 - copies), copies = 1;
    } else {
      note(run, order, 1);
    }
    run.sheet.insert(place.slot, order, place.size, copies);
    spend(30 + (run.sheet.loose ? 20 * i64(run.sheet.spaces.size()) + 2 * run.pieces : run.sheet.work()));
  }

  double noise = 0;

 private:
  Tally mix;
  Sheet trial;
  vector<Box> found;

  // Set `mix` to the run's pieces by the job's own orders.
  void list_pieces(const Run& run) {
    mix = run.tally;
    if (!job.sets) return;
    for (auto [order, n] : run.tally)
      for (const Member& member : job.orders[order].members)
        if (member.order != order) mix.push_back({member.order, n});
  }

  bool crowded() const {
    i64 pieces = 0, orders = 0;
    if (job.max_pieces)
      for (auto [order, n] : mix) pieces += n;
    if (job.max_orders && int(mix.size()) > job.max_orders)
      for (auto at = mix.begin(); at != mix.end(); ++at)
        orders += std::none_of(mix.begin(), at, [&](Pair each) { return each[0] == (*at)[0]; });
    return pieces > job.max_pieces || orders > job.max_orders;
  }

  double penalties(const Run& run) {
    if (!restricted) return 0;
    const Rules& rules = run.sheet.stock->rules;
    list_pieces(run);
    spend(15 + i64(mix.size() * (2 + rules.counting.size()) + job.refused.size()));
    const auto same = [&](const Tally& other) {
      return other.size() == mix.size() &&
             std::all_of(other.begin(), other.end(), [&](Pair part) { return held(mix, part[0]) == part[1]; });
    };
    return crowded() || std::any_of(job.refused.begin(), job.refused.end(), same) ? kNever : rules.of(mix);
  }

  double net_area(int order) const {
    const Order& o = job.orders[order];
    double total = o.members.empty() ? job.saw.net(o.size) : 0;
    for (const Member& member : o.members) total += job.saw.net(member.size);
    return total;
  }

  double remnants(Run& run, int length, double least_used) {
    const Saw& saw = job.saw;
    const Stock& stock = *run.sheet.stock;
    const Pair size{stock.size[0], length};
    if (!saw.least_remnant[0] || (stock.remnant <= 0 && least_used <= 0)) return 0;
    if (area(size) - run.covered < area(saw.least_remnant)) return 0;
    spend(200 + 110 * i64(run.pieces + stock.flaws.size()));
    return find_remnants(saw, stock, size, run.sheet.pieces(), found);
  }
};

}  // namespace cutwright
