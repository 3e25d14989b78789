// Draw the runs' stocks and counts: within the limits, cheaper than a goal, and such that every quantity is a sum.
#pragma once

#include <bitset>

#include "run.hpp"

namespace cutwright::runs {

// A run to be.
struct Length {
  int from;  // the run whose layout it starts with, or -1
  int stock;
  i64 count;
};
using Lengths = vector<Length>;

class Counts {
 public:
  // Every count is a multiple of `step`.
  Counts(const Job& job, i64 step, Random& random, Budget& budget)
      : job_(job), step_(step), shortest_((job.min_run + step - 1) / step * step), random_(random), budget_(budget) {
    for (const Order& order : job.orders) needed_ += order.area() * double(order.low);
    for (int i = 0; i < int(job.orders.size()); ++i) {
      most_used_ += job.net_area(i) * double(job.orders[i].high);
      usual_used_ += job.net_area(i) * 0.49 * double(job.orders[i].low + job.orders[i].high);
    }
  }

  // Whether the stock, in whole steps, has the pieces' area.
  bool suffices() const {
    double sum = 0;
    for (const Stock& stock : job_.stocks) sum += stock.area() * double(stock.available / step_ * step_);
    return sum >= needed_;
  }

  // Of the pieces' area on the dearest stock, with plenty of runs. It is never 0.
  double usual_cost() const {
    double rate = 1e-9 / needed_, changes = job_.setup * double(most_runs());
    for (const Stock& stock : job_.stocks) rate = std::max(rate, stock.cost / stock.area()), changes += stock.change;
    return rate * needed_ + changes;
  }

  double runs_an_order = kMostRunsAnOrder;  // up to which spare money is spent on splitting runs

  double cost(const Lengths& lengths) {
    tally(lengths);
    double sum = job_.setup * double(lengths.size());
    for (size_t k = 0; k < used_.size(); ++k) sum += used_[k] ? job_.stocks[k].change + job_.stocks[k].cost * double(used_[k]) : 0;
    return sum;
  }

  // From nothing. Empty if none is found.
  Lengths first(double goal) {
    return best_of(1 + random_.below(int(kFirstDraws)), goal, [&] {
      const double share = job_.setup > 0 ? kRunsAnOrder : kFreeRunsAnOrder;
      const i64 runs = std::clamp<i64>(i64(share * double(job_.orders.size()) * (0.5 + random_.unit())), 1, job_.max_runs);
      const double room = needed_ * (1 + 0.1 * random_.unit());
      Lengths drawn;
      for (i64 tries = 2 * runs; tries-- && i64(drawn.size()) < runs && area(drawn) < room;) {
        tally(drawn);
        const int stock = good_buy(some_order());
        if (stock < 0) continue;
        const double even = (room - area(drawn)) / job_.stocks[stock].area() / double(step_ * (runs - i64(drawn.size())));
        const i64 count = step_ * i64(even * (i64(drawn.size()) + 1 < runs ? 0.1 + 2.4 * random_.unit() : 1));
        drawn.push_back({-1, stock, std::clamp(count, shortest_, spare(stock) / step_ * step_)});
      }
      while (area(drawn) < room && lengthen(drawn, kNever, room - area(drawn))) continue;
      return drawn;
    });
  }

  // A few changes away from these, fewer if the goal has `moved`. Empty if none is found.
  Lengths near(const Lengths& now, double goal, bool moved) {
    return best_of(1 + random_.below(int(kMostDraws)), goal, [&] {
      Lengths drawn = now;
      for (int changes = !moved + random_.below(2); changes--;) change(drawn);
      return drawn;
    });
  }

 private:
  static constexpr int kSums = 512, kTries = 30;

  int any(const Lengths& lengths) { return random_.below(int(lengths.size())); }
  i64 most_runs() const { return std::min(job_.max_runs, 3 + i64(runs_an_order * double(job_.orders.size()))); }
  i64 spare(int stock) const { return job_.stocks[stock].available - used_[stock]; }

  void tally(const Lengths& lengths) {
    used_.assign(job_.stocks.size(), 0);
    for (const Length& each : lengths) used_[each.stock] += each.count;
    budget_.spend(30 + 4 * i64(lengths.size() + used_.size()));
  }

  double area(const Lengths& lengths) const {
    double sum = 0;
    for (const Length& each : lengths) sum += job_.stocks[each.stock].area() * double(each.count);
    return sum;
  }

  // What the pieces must cover for the limit on trim to hold.
  double least_used(const Lengths& lengths) const {
    double sum = 0;
    for (const Length& each : lengths) sum += std::max(job_.stocks[each.stock].least_used, 0.0) * double(each.count);
    return sum;
  }

  // Drawn by area.
  int some_order() {
    int i = 0;
    for (double at = needed_ * random_.unit(); i + 1 < int(job_.orders.size()); ++i)
      if ((at -= job_.orders[i].area() * double(job_.orders[i].low)) < 0) break;
    return budget_.spend(2 * i), i;
  }

  // A stock that is left for a run with this order, most likely one that is cheap by area. -1 if there is none.
  int good_buy(int order) {
    int best = -1;
    double least = kNever;
    const double spread = random_.below(8) ? 0.06 : 3;
    for (int k = 0; k < int(job_.stocks.size()); ++k) {
      const double rate = job_.stocks[k].cost / job_.stocks[k].area() * (1 + spread * random_.unit());
      if (job_.takes(k, order) && spare(k) >= shortest_ && rate < least) least = rate, best = k;
    }
    return best;
  }

  // Add sheets to a run, the more the more area is lacking. False if none may have any.
  bool lengthen(Lengths& lengths, double goal, double lacking) {
    const double spent = cost(lengths), unused = usual_used_ - least_used(lengths);
    for (int tries = lengths.empty() ? 0 : 3 * int(lengths.size()); tries--;) {
      Length& each = lengths[any(lengths)];
      const Stock& stock = job_.stocks[each.stock];
      const i64 steps = 1 + i64(random_.unit() * lacking / stock.area() / double(step_) / double(lengths.size()));
      const i64 more = std::min(steps, spare(each.stock) / step_) * step_;
      if (more > 0 && spent + stock.cost * double(more) < goal && stock.least_used * double(more) <= unused) return each.count += more, true;
    }
    return false;
  }

  // About half the area that the goal leaves money for.
  double affordable(const Lengths& lengths, double goal) { return std::min(goal / (cost(lengths) + 1e-12) - 1, 1.0) * area(lengths) / 2; }

  // Make two runs of one, which can only give more freedom. False if that is not allowed.
  bool split(Lengths& lengths, double goal) {
    if (i64(lengths.size()) >= most_runs() || cost(lengths) + job_.setup >= goal) return false;
    for (int tries = 2 * int(lengths.size()); tries--;) {
      Length& one = lengths[any(lengths)];
      if (one.count < 2 * shortest_) continue;
      const i64 some = shortest_ + step_ * i64(random_.unit() * double((one.count - 2 * shortest_) / step_ + 1));
      return one.count -= some, lengths.push_back({one.from, one.stock, some}), true;
    }
    return false;
  }

  void join(Lengths& lengths, int a, int b) {
    if (a == b) return;
    lengths[b].count += converted(lengths[a], lengths[b].stock), lengths.erase(lengths.begin() + a);
  }

  // The count that gives about the same area on another stock.
  i64 converted(const Length& each, int stock) {
    const double steps = double(each.count / step_) * (job_.stocks[each.stock].area() / job_.stocks[stock].area());
    return step_ * i64(std::min(steps + random_.unit(), 1e9));
  }

  void change(Lengths& lengths) {
    const int a = any(lengths), b = any(lengths);
    Length& one = lengths[a];
    const i64 some = step_ * (1 + i64(random_.unit() * random_.unit() * double(one.count / step_ - 1)));
    switch (random_.below(job_.stocks.size() > 1 ? 7 : 5)) {
      case 0: one.count -= some, lengths[b].count += some; break;
      case 1: {
        const i64 more = lengths[any(lengths)].count - one.count;
        one.count += more, lengths[b].count -= more;
        break;
      }
      case 2:
      case 3:
        one.count -= some, lengths.push_back({one.from, one.stock, some});
        if (i64(lengths.size()) <= job_.max_runs && random_.below(2)) break;
        [[fallthrough]];
      case 4: join(lengths, any(lengths), b); break;
      default:
        const int stock = random_.below(int(job_.stocks.size()));
        one.count = converted(one, stock), one.stock = stock;
    }
    lengths.erase(std::remove_if(lengths.begin(), lengths.end() - 1, [](Length each) { return !each.count; }), lengths.end() - 1);
  }

  // Take sheets or runs off until the stock suffices and the goal is met, then add the sheets and runs that it leaves money for.
  bool trim(Lengths& lengths, double goal) {
    const auto too_short = [&](Length each) { return each.count < shortest_; };
    if (lengths.empty() || std::any_of(lengths.begin(), lengths.end(), too_short)) return false;
    const auto overdrawn = [&](Length each) { return spare(each.stock) < 0; };
    const bool joining = job_.setup > 0 && random_.unit() < kJoining;
    for (double over; (over = cost(lengths) - goal) >= 0 || std::any_of(lengths.begin(), lengths.end(), overdrawn);) {
      const int a = any(lengths);
      Length& each = lengths[a];
      if (budget_.spent()) return false;
      if (over < 0 && !overdrawn(each)) continue;
      const double excess = over < 0 ? double(-spare(each.stock)) : over / std::max(job_.stocks[each.stock].cost, 1e-9);
      const i64 fewer = step_ * (1 + i64(std::min(excess / double(step_ * i64(lengths.size())), 1e9)));
      if (joining && over >= 0 && over < kMostJoined * job_.setup && lengths.size() > 1)
        join(lengths, a, any(lengths));
      else if (each.count > shortest_)
        each.count = std::max(shortest_, each.count - fewer);
      else if (lengths.size() > 1)
        lengths.erase(lengths.begin() + a);
      else
        return false;
    }
    while (area(lengths) < 4 * needed_ && lengthen(lengths, goal, affordable(lengths, goal)) && !budget_.spent()) continue;
    while (split(lengths, goal)) continue;
    return i64(lengths.size()) <= job_.max_runs && area(lengths) >= needed_ && least_used(lengths) <= most_used_;
  }

  // Whether each order's quantity could be made on runs that take it. Large quantities are taken to be sums.
  bool sum_up(const Lengths& lengths) {
    std::bitset<kSums> sums(1);
    for (const Length& each : lengths)
      if (const i64 count = each.count / step_; count < kSums && !sums[count])
        for (i64 shift = count; shift < kSums; shift *= 2) sums |= sums << shift;
    budget_.spend(200 + 10 * i64(job_.orders.size() + lengths.size()));
    for (int i = 0; i < int(job_.orders.size()); ++i) {
      const Order& order = job_.orders[i];
      i64 n = (order.low + step_ - 1) / step_;
      while (n < kSums && !sums[n]) ++n;
      const auto takes = [&](Length each) { return job_.takes(each.stock, i) && each.count <= order.high; };
      if (n * step_ > order.high || (order.low && std::none_of(lengths.begin(), lengths.end(), takes))) return false;
    }
    return true;
  }

  // Of some sound draws, the one whose area and runs give most freedom.
  template <class Draw>
  Lengths best_of(int enough, double goal, Draw draw) {
    Lengths best;
    double most = 0;
    for (int tries = kTries * enough; tries-- && enough && budget_.spend(200);) {
      Lengths drawn = draw();
      if (!trim(drawn, goal) || !sum_up(drawn)) continue;
      const double freedom = std::min(area(drawn) / needed_, 1.15) + kWorthOfRuns * std::sqrt(double(drawn.size()) / double(job_.orders.size()));
      if (--enough; freedom > most) most = freedom, best = drawn;
    }
    return best;
  }

  const Job& job_;
  const i64 step_, shortest_;
  Random& random_;
  Budget& budget_;
  double needed_ = 0;      // the pieces' area
  double most_used_ = 0;   // the same without kerf, at the most that may be made
  double usual_used_ = 0;  // what they can be relied on to cover: more sheets make a limit on trim harder to keep
  vector<i64> used_;       // by stock, at the last `tally`
};

}  // namespace cutwright::runs
