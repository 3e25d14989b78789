// Choose cheaper stock for a plan's pieces, or a shorter length of it, and fill that afresh by beam search.
#pragma once

#include <map>
#include <numeric>

#include "beam.hpp"
#include "plan.hpp"

namespace cutwright {

class Restocker {
 public:
  // Replace the plan's runs by ones that cost less, and hold as many of their pieces as could be laid in about so
  // much work. False, with the plan unchanged, if the job does not suit or there is no such stock.
  bool repack(Plan& plan, i64 work) {
    Tally pieces;
    for (const Run& run : plan.runs) pieces.insert(pieces.end(), run.tally.begin(), run.tally.end());
    i64 count = 0;
    for (auto [order, n] : pieces) count += n;
    // With few pieces to a sheet there is nothing to gain.
    if (!suits(plan) || count > kMostPieces || count < kFewestOnASheet * i64(plan.runs.size())) return false;
    gather(plan, pieces);
    const vector<Chosen> chosen = choose(plan);
    if (chosen.empty()) return false;
    replace(plan, chosen, fill(plan, plan.job.saw, chosen, work, kTries));
    ambition_ = std::min(ambition_ * (left_out_ > 0 ? 0.5 : 1.3), 0.8);
    return true;
  }

  // The same for runs that are to make the `need` of each order that the plan has. Narrow beams pick among the choices
  // of stocks and counts.
  bool repack(Plan& plan, const vector<vector<Length>>& choices, const vector<i64>& need, i64 work) {
    vector<i64> outside = plan.made;
    i64 pieces = 0, sheets = 0;
    for (const Run& run : plan.runs) {
      for (auto [order, n] : run.tally) outside[order] -= n * run.count;
      pieces += run.pieces, sheets += run.count;
    }
    if (!suits(plan) || pieces > kMostPieces || pieces * sheets > kMostMade) return false;
    Tally wanted;
    for (int order = 0; order < int(need.size()); ++order)
      if (need[order] > outside[order] && plan.made[order] > outside[order]) wanted.push_back({order, int(need[order] - outside[order])});
    if (wanted.empty()) return false;
    gather(plan, wanted, true);
    for (size_t kind = 0; kind < kinds_.size(); ++kind)
      kinds_[kind].spare = int(std::min(plan.job.orders[wanted[kind][0]].level[2] - need[wanted[kind][0]], kMostMade));
    pieces_ = int(pieces);
    struct Entry {
      vector<Chosen> chosen;
      vector<Laid> laid;
      double out = kNever;
    };
    vector<Entry> race(choices.size());
    for (size_t at = 0; at < race.size(); ++at) {
      vector<Chosen>& chosen = race[at].chosen;
      for (const Length& each : choices[at]) chosen.push_back({each.stock, plan.job.stocks[each.stock].size[1], int(each.count)});
      // The longest runs come first, while there is most choice.
      std::stable_sort(chosen.begin(), chosen.end(), [](Chosen a, Chosen b) { return a.count > b.count; });
    }
    for (int heat = 0; heat < kHeats && race[0].out > 0; ++heat) {
      for (Entry& entry : race) {
        vector<Laid> laid = fill(plan, plan.job.saw, entry.chosen, work / kHeats / i64(race.size()), heat ? 2 : 1);
        if (left_out_ < entry.out) entry.out = left_out_, entry.laid.swap(laid);
        if (entry.out == 0) break;
      }
      std::stable_sort(race.begin(), race.end(), [](const Entry& a, const Entry& b) { return a.out < b.out; });
      race.resize((race.size() + 2) / 3);
    }
    replace(plan, race[0].chosen, race[0].laid);
    return true;
  }

  // One sheet of as many of these pieces as fit, in few stages. It heeds neither rules nor flaws.
  vector<Box> fill_one(Plan& plan, int stock, const Tally& pieces) {
    if (pieces.empty()) return {};
    gather(plan, pieces);
    Saw saw = plan.job.saw;
    if (!saw.stages || saw.stages > kFewStages) saw.stages = kFewStages, saw.trimming = true;
    saw.guillotine = true;
    return by_sheet(fill(plan, saw, {{stock, plan.job.stocks[stock].size[1]}}, kWorkForOne, 1), 1)[0];
  }

 private:
  static constexpr int kMostPieces = 1500, kFewestOnASheet = 6, kDraws = 60, kTries = 4, kHeats = 3, kFewStages = 3;
  static constexpr i64 kWorkForOne = 10'000'000, kMostMade = 1'000'000;
  struct Chosen { int stock, length, count = 1; };

  static bool suits(const Plan& plan) {
    const auto marred = [](const Stock& stock) { return !stock.flaws.empty(); };
    return !plan.restricted && !(plan.job.sets && plan.job.fussy()) && std::none_of(plan.job.stocks.begin(), plan.job.stocks.end(), marred);
  }

  void replace(Plan& plan, const vector<Chosen>& chosen, const vector<Laid>& laid) {
    for (const Run& run : plan.runs) plan.book(run, -1);
    plan.runs.clear();
    const vector<vector<Box>> sheets = by_sheet(laid, chosen.size());
    for (size_t bin = 0; bin < chosen.size(); ++bin) {
      if (sheets[bin].empty()) continue;
      Run& run = plan.adopt(chosen[bin].stock, chosen[bin].count, sheets[bin]);
      if (run.sheet.stock->stretches()) run.sheet.refit(*run.sheet.stock, chosen[bin].length), plan.assess(run);
      plan.spend(100 * run.pieces + run.sheet.work());
    }
  }

  vector<vector<Box>> by_sheet(const vector<Laid>& laid, size_t count) const {
    vector<vector<Box>> sheets(count);
    vector<vector<int>> orders = orders_;
    for (auto [bin, kind, box] : laid) box.tag = orders[kind].back(), orders[kind].pop_back(), sheets[bin].push_back(box);
    return sheets;
  }

  // Sort the pieces into kinds. Orders of one size share a kind, unless they are to be kept `apart`.
  void gather(Plan& plan, const Tally& tally, bool apart = false) {
    const SheetJob& job = plan.job;
    std::map<std::tuple<Pair, bool, vector<char>>, int> known;
    int pieces = 0;
    kinds_.clear(), shapes_.clear(), orders_.clear(), accepts_.assign(job.stocks.size(), {}), covered_ = 0;
    for (auto [order, n] : tally) {
      const Order& o = job.orders[order];
      vector<char> on;
      for (const Stock& stock : job.stocks) on.push_back(stock.piece[order] < kNever);
      if (apart) known.clear();
      const auto [entry, fresh] = known.insert({{o.size, o.turns, on}, int(kinds_.size())});
      const int kind = entry->second;
      if (fresh) {
        kinds_.push_back({0, 0, area(o.size), 0}), orders_.emplace_back(), shapes_.push_back({o.size, kind});
        if (o.turns && o.size[0] != o.size[1]) shapes_.push_back({{o.size[1], o.size[0]}, kind});
        for (size_t k = 0; k < on.size(); ++k) accepts_[k].push_back(on[k]);
      }
      kinds_[kind].count += n, orders_[kind].insert(orders_[kind].end(), n, order);
      covered_ += n * area(o.size), pieces += n;
    }
    std::stable_sort(shapes_.begin(), shapes_.end(), [](const Shape& a, const Shape& b) { return a.size[0] < b.size[0]; });
    side_ = std::sqrt(covered_ / pieces), pieces_ = pieces;
    plan.spend(200 * i64(tally.size()) + 2 * pieces);
  }

  // Of many random choices of stock within a cost, the one with most room. Edges waste some, so large sheets hold more.
  vector<Chosen> choose(Plan& plan) {
    const SheetJob& job = plan.job;
    double outlay = 0, room = 0, most = 0;
    vector<i64> others = plan.used;
    for (const Run& run : plan.runs) outlay += run.outlay(), room += area(run.sheet.size), --others[run.source];
    const double saved = ambition_ * plan.random.unit() * (1 - covered_ / room);
    const double funds = outlay - std::max(saved * outlay, 1e-9 * plan.money);
    if (plan.stretching) {
      vector<Chosen> same;
      double total = 0;
      for (const Run& run : plan.runs) same.push_back({run.stock, run.sheet.size[1]}), total += run.sheet.size[0] * run.sheet.stock->stretches();
      const int cut = int(std::ceil(std::max(1.0, (room - covered_) * ambition_ * plan.random.unit() / std::max(total, 1.0))));
      for (Chosen& each : same) each.length -= cut * job.stocks[each.stock].stretches();
      room -= cut * total;
      return total && room >= covered_ && holds_each(plan, same) ? same : vector<Chosen>{};
    }
    vector<Chosen> best, drawn;
    const double edge = 0.05 * side_ * plan.random.unit();
    for (int draw = 0; draw < kDraws * std::min<int>(job.stocks.size() - 1, 8) + 1; ++draw) {
      vector<i64> used = others;
      double left = funds, whole = 0, useful = 0;
      drawn.clear();
      if (draw % 2)
        for (const Chosen& each : best)
          if (plan.random.below(int(best.size())) > 1) drawn.push_back(each), ++used[each.stock], left -= job.stocks[each.stock].cost + job.stocks[each.stock].cycle;
      for (const Chosen& each : drawn) whole += area(job.stocks[each.stock].size);
      while (whole < 2 * room) {
        int stock = -1;
        for (int k = 0, open = 0; k < int(job.stocks.size()); ++k) {
          const Stock& s = job.stocks[k];
          const bool unpaid = s.change > 0 && !plan.used[k];
          if (s.source == k && used[k] < s.available && s.cost + s.cycle <= left && !unpaid && !plan.random.below(++open)) stock = k;
        }
        plan.spend(5 * i64(job.stocks.size()));
        if (stock < 0 || area(job.stocks[stock].size) == 0) break;
        drawn.push_back({stock, job.stocks[stock].size[1]}), ++used[stock];
        left -= job.stocks[stock].cost + job.stocks[stock].cycle, whole += area(job.stocks[stock].size);
      }
      for (const Chosen& each : drawn) useful += area(job.stocks[each.stock].size) - edge * (job.stocks[each.stock].size[0] + each.length);
      if (whole >= covered_ && useful > most && holds_each(plan, drawn)) most = useful, best = drawn;
    }
    plan.random.shuffle(best);
    return best;
  }

  bool holds_each(Plan& plan, const vector<Chosen>& chosen) const {
    plan.spend(3 * i64(kinds_.size()));
    for (size_t kind = 0; kind < kinds_.size(); ++kind) {
      const auto holds = [&](Chosen each) {
        return accepts_[each.stock][kind] && plan.fits(orders_[kind][0], {plan.job.stocks[each.stock].size[0], each.length});
      };
      if (std::none_of(chosen.begin(), chosen.end(), holds)) return false;
    }
    return true;
  }

  // Several narrow beams come first. The pieces that one leaves out are worth more in the next.
  vector<Laid> fill(Plan& plan, const Saw& saw, const vector<Chosen>& chosen, i64 work, int tries) {
    Random& random = plan.random;
    vector<Bin> bins(chosen.size());
    Sums sums;
    for (size_t at = chosen.size(); at--;) {
      const auto [stock, length, count] = chosen[at];
      const int axis = saw.first_axis < 0 ? random.below(2) : saw.first_axis;
      bins[at] = {{plan.job.stocks[stock].size[0], length}, axis, &accepts_[stock], count, sums, {}};
      sums.add(count), bins[at].from_here = sums;
    }
    Prospects prospects;
    const Front front{saw, bins, shapes_, prospects};
    // No one setting suits every job, so each filling draws its own.
    const auto between = [&](double low, double high) { return low + (high - low) * random.unit() * random.unit(); };
    const bool sawn = saw.guillotine || !random.below(3);
    prospects.scarcity = between(1, 10), prospects.rim = between(0.003, sawn ? 0.03 : 0.02) * side_, prospects.step = side_;
    const double greed = sawn ? between(0.01, 0.1) : between(0.05, 0.3), reach = between(sawn ? 0 : 0.3, 1.5);
    prospects.evenness = between(0.2, 1);
    const double lesson = between(0.04, 0.3);
    vector<double> unit(kinds_.size());
    for (size_t kind = 0; kind < kinds_.size(); ++kind) {
      const Pair size = plan.job.orders[orders_[kind][0]].size;
      unit[kind] = area(size) + reach * side_ * (size[0] + size[1]);
      kinds_[kind].worth = greed * unit[kind];
    }
    const double widths = double(work) / Beam<Spaces>::work(pieces_, double(shapes_.size()));
    vector<Laid> best;
    left_out_ = covered_;
    double width = widths / ((1 << tries) - 1);
    for (int attempt = 0; attempt < tries && left_out_ > 0 && !plan.budget.spent(); ++attempt, width *= 2) {
      const size_t states = size_t(std::clamp(width, 1.0, 4e6 / pieces_));
      const vector<Laid> laid = sawn ? Beam<Spaces>(front, kinds_, plan.budget).run(states, pieces_, random)
                                     : Beam<Skyline>(front, kinds_, plan.budget).run(states, pieces_, random);
      vector<int> left;
      for (const Kind& kind : kinds_) left.push_back(kind.count);
      for (const Laid& each : laid) left[each.kind] = std::max(0, left[each.kind] - bins[each.bin].count);
      double out = 0;
      for (size_t kind = 0; kind < kinds_.size(); ++kind) out += left[kind] * kinds_[kind].area;
      if (out < left_out_) left_out_ = out, best = laid;
      for (size_t kind = 0; kind < kinds_.size(); ++kind) kinds_[kind].worth += lesson * unit[kind] * left[kind] / kinds_[kind].count;
    }
    return best;
  }

  vector<Kind> kinds_;
  vector<Shape> shapes_;          // the narrowest first
  vector<vector<int>> orders_;    // by kind: the order of each piece
  vector<vector<char>> accepts_;  // by stock and kind
  double covered_ = 0, side_ = 0;   // the area of all pieces, and the side of a typical one
  double left_out_ = 0;  // the area that the last filling had no room for
  int pieces_ = 0;       // about how many pieces the sheets hold together, each counted once
  double ambition_ = 0.6;  // the most of the plan's waste that one repacking tries to save
};

}  // namespace cutwright
