// Deal an order's pieces out among runs whose counts are fixed.
//
// The order's quantity must be a sum of the counts, as an amount is of coins. Each run quotes what one, two or more
// pieces would add to its misfit, and a dynamic programme finds the cheapest sum.
#pragma once

#include <numeric>
#include <utility>

#include "run.hpp"

namespace cutwright::runs {

struct Plan {
  vector<Run> runs;
  vector<i64> made;       // by order
  vector<double> weight;  // by order: the price of making too few or too many
};

class Dealer {
 public:
  Dealer(const Job& job, Plan& plan, Random& random, Budget& budget)
      : gauge(job, budget), job_(job), plan_(plan), random_(random), budget_(budget) {}

  Gauge gauge;
  double usual_count = 1;

  // Gaps are no fault, but they take room that is missed elsewhere.
  double gap_price(const Run& run) const { return kGapPrice * double(run.count) / usual_count; }
  double price(const Run& run) const { return run.weight * run.fault() + gap_price(run) * run.gaps; }

  double shortfall(int order, i64 made) const {
    const Order& o = job_.orders[order];
    const i64 off = std::max(o.low - made, made - o.high);
    return off > 0 ? kShortOnce * gauge.piece + kShortByArea * o.area() * double(off) / usual_count : 0;
  }
  double price(int order) const { return plan_.weight[order] * shortfall(order, plan_.made[order]); }

  // Take these orders off a run.
  void lift(Run& run, const vector<int>& orders) {
    size_t kept = 0;
    for (const Stack& stack : run.stacks) {
      if (std::find(orders.begin(), orders.end(), stack.order) == orders.end())
        run.stacks[kept++] = stack;
      else
        plan_.made[stack.order] -= stack.copies * run.count;
    }
    budget_.spend(10 + i64(run.stacks.size() * (2 + orders.size())));
    if (kept < run.stacks.size()) run.stacks.resize(kept), gauge.measure(run);
  }

  // Make what the order lacks on these runs. No run takes pieces that add more than `most` to its price.
  void deal(int order, const vector<int>& among, double most, double noise) {
    const Order& o = job_.orders[order];
    const i64 room = o.high - plan_.made[order];
    if (room <= 0) return;
    i64 unit = 0;
    quotes_.clear(), starts_.clear();
    for (int r : among) {
      starts_.push_back(int(quotes_.size())), quote(plan_.runs[r], order, room / plan_.runs[r].count, most, noise);
      if (int(quotes_.size()) > starts_.back()) unit = std::gcd(unit, plan_.runs[r].count);
    }
    if (!unit) return;
    starts_.push_back(int(quotes_.size()));
    const int runs = int(among.size());
    const i64 top = room / unit + 1;
    least_.assign(size_t((runs + 1) * top), kNone), least_[0] = 0;
    i64 reach = 1, work = 60 + runs * (10 + top / 4);
    for (int at = 0; at < runs; ++at) {
      const float* from = &least_[at * top];
      float* to = &least_[(at + 1) * top];
      std::copy(from, from + reach, to);
      const i64 count = plan_.runs[among[at]].count / unit;
      i64 made = 0;
      for (int q = starts_[at]; q < starts_[at + 1]; ++q) {
        made += count;
        const float cost = quotes_[q].cost;
        const i64 span = std::min(reach, top - made);
        for (i64 n = 0; n < span; ++n) to[made + n] = std::min(to[made + n], from[n] + cost);
        work += 12 + span / 2;
      }
      reach = std::min(top, reach + made);
    }
    i64 made = 0;
    double cheapest = kNever;
    for (i64 n = 0; n < reach; ++n) {
      const double cost = least_[runs * top + n] + plan_.weight[order] * shortfall(order, plan_.made[order] + n * unit);
      if (cost < cheapest) cheapest = cost, made = n;
    }
    budget_.spend(work + 3 * reach);
    for (int at = runs; at--;) {
      Run& run = plan_.runs[among[at]];
      const float *from = &least_[at * top], reached = least_[(at + 1) * top + made];
      if (from[made] == reached) continue;
      for (const Quote* quote = &quotes_[starts_[at]];; ++quote) {
        put(run, order, *quote), made -= run.count / unit;
        if (from[made] + quote->cost == reached) break;
      }
      gauge.measure(run);
    }
  }

 private:
  static constexpr float kNone = 1e30f;

  // A place for one more piece, and the cost of it with those before.
  struct Quote {
    float cost;
    int strip, width, length;
    bool stacked;  // beside the piece before
  };

  void put(Run& run, int order, const Quote& quote) {
    plan_.made[order] += run.count;
    if (quote.stacked) return ++run.stacks.back().copies, void(run.stacks.back().width += quote.width);
    run.stacks.push_back({order, 1, quote.strip, quote.width, quote.length});
    if (quote.strip >= int(run.strips.size())) run.strips.resize(quote.strip + 1);
  }

  // Put up to `wanted` pieces on a copy of the run's strips, each where it costs least.
  void quote(const Run& run, int order, i64 wanted, double most, double noise) {
    if (!wanted || !job_.takes(run.stock, order)) return;
    const Order& o = job_.orders[order];
    const double gap = gap_price(run);
    vector<Strip>& strips = trial_.strips = run.strips;
    trial_.width = run.width, trial_.length = run.length;
    double taken = run.taken, side = gauge.overhang(trial_, taken), total = 0, overhang = 0, jitter = 0;
    i64 work = 20;
    for (int placed = 0; placed < wanted && overhang < run.width * run.length;) {
      double least = kNever, added = 0, new_side = 0;
      int at = -1, width = 0, length = 0, copies = 1;
      for (int way = 0; way < o.ways(); ++way) {
        const int wide = o.size[run.axis ^ way], along = o.size[run.axis ^ way ^ 1];
        if (wide > run.width || along > run.length) continue;
        bool opened = false;
        for (int s = 0; s < int(strips.size()); ++s) {
          const Strip was = strips[s];
          if (!was.width && std::exchange(opened, true)) continue;
          const int n = job_.stacks && was.width >= 2 * wide ? int(std::min<i64>(was.width / wide, wanted - placed)) : 1;
          const Strip now = was.with(n * wide, along);
          double off = gauge.overhang(trial_, now) - gauge.overhang(trial_, was);
          const double gaps = gap * (now.gaps() - was.gaps());
          if (run.weight * off + gaps >= least * n) continue;
          strips[s] = now;
          const double beside = gauge.overhang(trial_, taken + now.width - was.width);
          strips[s] = was, off += beside - side, work += beside ? 8 + 2 * i64(strips.size()) : 8;
          // An open strip comes before a new one, which would use up the sheet's width.
          const double cost = (run.weight * off + gaps) / n + (kOpening * (now.width - was.width) * run.length + noise) * random_.unit();
          if (cost < least) least = cost, added = off, new_side = beside, at = s, width = wide, length = along, copies = n;
        }
        work += 6 * i64(strips.size());
      }
      if (at < 0) break;
      const Strip was = strips[at];
      strips[at] = was.with(copies * width, length);
      taken += strips[at].width - was.width, side = new_side, overhang += added;
      total += run.weight * added + gap * (strips[at].gaps() - was.gaps());
      if (total > most) break;
      if (strips.back().width) strips.emplace_back();
      for (int n = 1; n <= copies; ++n) {
        const double mix = run.weight * (gauge.mix(run, order, ++placed) - run.mix);
        jitter += noise * (random_.unit() - 0.5);
        quotes_.push_back({float(total + gap * (copies - n) * o.area() + mix + jitter), at, width, length, n > 1});
      }
      work += 15 + 15 * copies;
    }
    budget_.spend(work);
  }

  const Job& job_;
  Plan& plan_;
  Random& random_;
  Budget& budget_;
  Run trial_;
  vector<Quote> quotes_;
  vector<int> starts_;   // of each run's quotes
  vector<float> least_;  // by run and quantity
};

}  // namespace cutwright::runs
