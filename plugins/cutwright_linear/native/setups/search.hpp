// Improve a plan by taking out a few related runs and filling the hole again.
//
// A filling that costs the same is taken too, because that drift is what finds the next saving, and now and then
// so is one with a run more. Where knives cost money, every new run goes to its best place in the sequence, and
// the plan is judged with its knives. A run too many or too short is allowed, at a penalty that the caller sets.
#pragma once

#include "dive.hpp"
#include "knives.hpp"
#include "resplit.hpp"

namespace cutwright {

class Search {
 public:
  Cuts plan, best;
  double cost = 0, best_cost = 0;

  Search(const Job& job, Cuts start, double penalty, std::uint64_t seed, Budget& budget)
      : plan(std::move(start)), job_(job), random_(seed), budget_(budget), hole_{job},
        resplit_(hole_, random_, budget), dive_(hole_, random_, budget), knives_(job, random_, budget) {
    hole_.penalty = penalty;
    hole_.made.assign(job.orders.size(), 0), hole_.used.assign(job.stocks.size(), 0);
    for (int i = 0; i < static_cast<int>(job.orders.size()); ++i) all_.push_back(i);
    for (const Stock& stock : job.stocks) stock_cost_ = std::max(stock_cost_, stock.base);
    hole_.tolerance = 1e-7 * (stock_cost_ + job.setup + job.knife) + 1e-12;
    for (Cut& cut : plan) knives_.set(cut);
    best = plan, best_cost = cost = total(plan);
    for (const Cut& cut : plan) hole_.add(cut, 1);
  }

  // Stop after `changes` new fillings, or once the cost is down to `floor`.
  void improve(i64 changes, double floor) {
    i64 spent[3] = {};
    const double share[3] = {1, 1, job_.knife > 0 && plan.size() ? kArrangingShare : 1e-30};
    while (changes > 0 && best_cost > floor + hole_.tolerance && budget_.spend(1)) {
      int way = 0;
      for (int w = 1; w < 3; ++w) way = (spent[w] + 1) / share[w] < (spent[way] + 1) / share[way] ? w : way;
      const i64 before = budget_.used();
      if (way == 2) rearrange();
      else changes -= refill(way == 1);
      spent[way] += budget_.used() - before;
    }
  }

 private:
  int size() const { return static_cast<int>(plan.size()); }
  double chance() { return -std::log(1 - random_.unit()); }

  double total(const Cuts& cuts) {
    Hole whole{job_, {}, all_, std::vector<i64>(job_.orders.size()), std::vector<i64>(job_.stocks.size())};
    whole.penalty = hole_.penalty;
    budget_.spend(30 * static_cast<i64>(cuts.size()) + 5 * static_cast<i64>(all_.size()));
    return whole.cost(cuts) + (job_.knife > 0 ? job_.knife * knives_.moved(cuts) : 0);
  }

  bool accept(double trial_cost, double allowance) {
    if (trial_cost > cost + allowance + hole_.tolerance) return false;
    plan.swap(trial_), cost = trial_cost;
    if (cost < best_cost - hole_.tolerance) calm_ = budget_.used();
    if (cost <= best_cost + hole_.tolerance) best = plan, best_cost = std::min(cost, best_cost);
    return true;
  }

  void rearrange() {
    if (plan.empty()) return;
    trial_ = plan;
    budget_.spend(100 + 25 * size());
    const i64 before = knives_.moved(plan);
    const int a = random_.below(size()), b = random_.below(size());
    // Reversing a stretch breaks only its two ends, which are then mended with the others.
    const bool reverse = random_.below(2);
    if (reverse) std::reverse(trial_.begin() + std::min(a, b), trial_.begin() + std::max(a, b) + 1);
    Cuts out;
    for (int at : {std::max(a, b), std::min(a, b)}) {
      for (int n = random_.below(reverse ? 2 : 3) + !reverse; n-- && at < static_cast<int>(trial_.size());) {
        out.push_back(std::move(trial_[at])), trial_.erase(trial_.begin() + at);
      }
    }
    random_.shuffle(out);
    for (Cut& cut : out) knives_.insert(trial_, std::move(cut));
    accept(cost + job_.knife * (knives_.moved(trial_) - before), kArrangingHeat * job_.knife * chance());
  }

  // Each run's reduced cost. A stock is saved only by a hole that gathers a stock's worth of these.
  double measure_losses() {
    losses_.clear();
    double sum = 0;
    for (const Cut& cut : plan) sum += losses_.emplace_back(cut.count * job_.reduced(cut.pieces, cut.cost));
    return budget_.spend(8 * size()), sum;
  }

  // Take out about `wanted` runs, favouring those that share orders or a count with the ones already taken.
  void dig(int wanted, bool thrifty) {
    taken_.assign(size(), 0), in_hole_.assign(all_.size(), 0);
    hole_.old.clear(), hole_.orders.clear();
    const auto include = [&](int i) {
      if (!in_hole_[i]) in_hole_[i] = 1, hole_.orders.push_back(i);
    };
    for (int i = 0, n = static_cast<int>(all_.size()), from = random_.below(n), extra = random_.below(wanted + 1); i < n; ++i) {
      const int order = (from + i) % n;
      const bool lacking = hole_.low(order) > 0 && hole_.orders.size() < (plan.empty() ? kRows : 2u * wanted);
      if (lacking || (hole_.high(order) > 0 && extra-- > 0)) include(order);
    }
    const double near = random_.unit(), alike = 0.3 * random_.unit();
    const double mending = random_.unit(), thrift = thrifty ? 40 / stock_cost_ : 0;
    while (static_cast<int>(hole_.old.size()) < wanted && hole_.orders.size() < kRows) {
      int pick = -1;
      double top = -1;
      for (int t = 0, n = std::min(size(), 200), from = random_.below(size()); t < n; ++t) {
        const int r = (from + t) % size();
        const Cut& cut = plan[r];
        if (taken_[r] || cut.pinned >= 0) continue;
        double shared = 0, score = random_.unit() + (cut.count < job_.min_run ? mending : 0);
        if (thrifty && losses_[r] > hole_.tolerance) score += 0.5 + std::min(thrift * losses_[r], 1.0);
        for (int i : cut.pieces) shared += in_hole_[i];
        score += near * 2 * shared / cut.pieces.size() + 0.1 / cut.count;
        if (!hole_.old.empty() && cut.count == hole_.old.back().count) score += alike;
        if (score > top) top = score, pick = r;
      }
      budget_.spend(100 + 9 * std::min(size(), 200));
      if (pick < 0) break;
      taken_[pick] = 1, hole_.old.push_back(plan[pick]);
      for (int i : plan[pick].pieces) include(i);
    }
    hole_.stocks.clear();
    for (const Cut& cut : hole_.old) hole_.stocks.push_back(cut.stock);
    for (int n = 0; n < 6; ++n) hole_.stocks.push_back(random_.below(static_cast<int>(job_.stocks.size())));
    std::sort(hole_.stocks.begin(), hole_.stocks.end());
    hole_.stocks.erase(std::unique(hole_.stocks.begin(), hole_.stocks.end()), hole_.stocks.end());
    std::sort(hole_.orders.begin(), hole_.orders.end(), [&](int a, int b) {
      return std::pair(job_.orders[a].width, a) > std::pair(job_.orders[b].width, b);
    });
    // A filling costs what its pieces are worth at the dual prices, and its reduced costs on top.
    const auto worth = [&](int i, i64 made) { return job_.orders[i].price * made + job_.deviation(i, made); };
    hole_.slack = 0, hole_.runs = size() - static_cast<i64>(hole_.old.size());
    for (int i : hole_.orders) hole_.slack += worth(i, hole_.made[i]);
    for (const Cut& cut : hole_.old) hole_.add(cut, -1), hole_.slack += cut.count * job_.reduced(cut.pieces, cut.cost);
    for (int i : hole_.orders) {
      const Order& o = job_.orders[i];
      const i64 made = hole_.made[i];
      hole_.slack -= std::min({worth(i, made), worth(i, std::max(made, o.low)), worth(i, std::max(made, o.target)), worth(i, o.high)});
    }
    budget_.spend(300 + 50 * static_cast<i64>(hole_.orders.size()) + 2 * static_cast<i64>(all_.size()));
  }

  bool refill(bool dive) {
    const bool thrifty = stock_cost_ > 0 && !random_.below(4) && measure_losses() > 0.999 * stock_cost_ * job_.step;
    dig(dive ? (kLargeHole + random_.below(kLargeHole)) << random_.below(3) : 2 + random_.below(kLargeHole - 2), thrifty);
    const int k = static_cast<int>(hole_.old.size());
    const double run = job_.setup + 2 * job_.knife, penalty = hole_.penalty;
    const bool soft = penalty < job_.breach;
    const double leap = run + (soft ? penalty : 0);
    const bool kick = budget_.used() - calm_ > kCalm && cost < best_cost + 1.5 * leap;
    const double allowance = kick ? leap : kFillingHeat * job_.knife * chance();
    const double old = hole_.cost(hole_.old);
    hole_.limit = old + allowance + hole_.tolerance;
    hole_.excuse = allowance + (hole_.slack >= job_.breach ? job_.breach : size() > job_.max_runs ? penalty : 0);
    double owed = 0;
    for (const Cut& cut : hole_.old) owed += (cut.count < job_.min_run || cut.count % job_.step) * penalty;
    hole_.slack += hole_.excuse + owed + run * (1 + k / 8) + hole_.tolerance;
    if (thrifty && penalty < stock_cost_) hole_.excuse += stock_cost_;
    const double prize = run * k + hole_.excuse + owed;  // the most that more stock could save
    // A search that is allowed short runs nearly always ends with some.
    hole_.excuse = owed > 0 && !thrifty && random_.below(3) ? 0 : hole_.excuse + owed;
    // Try another number of stocks as often as that could pay.
    i64 more = 0;
    if (thrifty || !random_.below(3)) {
      const bool up = !thrifty && random_.below(2);
      more = job_.step * (random_.below(4) ? 1 : 1 + random_.below(4)) * (up ? 1 : -1);
      const double gain = up ? prize : hole_.slack;
      if (!job_.varied && gain < 0.999 * stock_cost_ * std::abs(more)) more = 0;
    }
    Cuts found;
    bool filled = false;
    if (hole_.orders.empty()) {
      // Every run is pinned, and nothing is lacking.
    } else if (dive) {
      std::vector<i64> stocks(job_.stocks.size());
      for (const Cut& cut : hole_.old) stocks[cut.stock] += cut.count;
      if (k) stocks[hole_.old[0].stock] = std::max<i64>(0, stocks[hole_.old[0].stock] + more);
      if (!k || ((job_.varied || (!thrifty && prize > stock_cost_)) && random_.below(2))) stocks.clear();
      const double pressure = size() < job_.max_runs ? 0 : soft ? penalty : stock_cost_ * (1 << random_.below(11)) / 32;
      filled = dive_.fill(stocks, run + pressure + 1e-4 * stock_cost_, found);
    } else if (k) {
      const int guesses = 6 * k;
      filled = (k > 1 && resplit_.fill(k - 1, more, guesses * 2, found)) || resplit_.fill(k, more, guesses, found) ||
               ((kick || owed > 0 || hole_.excuse > allowance || more < 0 || job_.varied) && resplit_.fill(k + 1, more, guesses, found));
    }
    if (filled) {
      trial_.clear();
      for (int r = 0; r < size(); ++r) {
        if (!taken_[r]) trial_.push_back(plan[r]);
      }
      budget_.spend(50 * size());
      for (const Cut& cut : found) job_.knife > 0 ? knives_.insert(trial_, cut) : trial_.push_back(cut);
      const double before = cost;
      filled = accept(total(trial_), allowance);
      if (filled && kick && cost > before + hole_.tolerance) calm_ = budget_.used();
    }
    for (const Cut& cut : filled ? found : hole_.old) hole_.add(cut, 1);
    return filled;
  }

  static constexpr std::size_t kRows = 90;  // the most orders in a hole
  static constexpr int kLargeHole = 8;      // from so many runs up, a hole is filled by diving
  static constexpr i64 kCalm = 10'000'000;  // the work without a saving after which a run more is accepted
  static constexpr double kArrangingShare = 0.7;                      // of the work that either way of filling gets
  static constexpr double kArrangingHeat = 0.15, kFillingHeat = 0.2;  // the mean loss that is accepted, in knives
  const Job& job_;
  Random random_;
  Budget& budget_;
  Hole hole_;
  Resplit resplit_;
  Dive dive_;
  Knives knives_;
  Cuts trial_;
  std::vector<int> all_;
  std::vector<char> taken_, in_hole_;
  std::vector<double> losses_;
  double stock_cost_ = 0;
  i64 calm_ = 0;  // when the plan last got better than ever, or was last made worse
};

}  // namespace cutwright
