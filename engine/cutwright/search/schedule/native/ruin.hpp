// Take runs out of a plan that are near each other in time, and find a place for the runs that replace them.
#pragma once

#include <functional>

#include "plan.hpp"

namespace cutwright {

// The engine's side of a search, for the patterns that the kernel cannot judge. An empty function is not needed.
struct Oracle {
  // Fill in the run's tag, pieces, knives and cost with the best accepted pattern within the caps, if there is one.
  std::function<bool(Run&, const Pieces& caps, const std::vector<double>& values)> price;
  // What the engine charges a run of these lanes besides the rates: infinite if it refuses them.
  std::function<double(int stock, const Pieces& lanes)> admit;
};

class Ruin {
 public:
  Ruin(const Shop& shop, Plan& plan, Random& random, Budget& budget)
      : shop_(shop), plan_(plan), random_(random), budget_(budget), holes_(shop.machines.size()), listed_(shop.orders.size()) {}

  std::vector<int> lacking;   // the orders to make more of
  std::vector<Run> taken;     // only each run's stock and count
  bool from_nothing = false;  // whether the whole plan is being built, in sequence

  i64 need(int i) const { return shop_.orders[i].aim - plan_.made[i]; }
  i64 room(int i) const { return shop_.orders[i].high - plan_.made[i]; }
  bool required(int i) const { return shop_.shortage < 0 && plan_.made[i] < shop_.orders[i].low; }

  // List every order that lacks pieces, the most urgent first.
  void begin() {
    reset(), from_nothing = true;
    for (int i = 0; i < length_of(shop_.orders); ++i) list(i);
    random_.shuffle(lacking);
    const auto key = [&](int i) { return std::tuple(!required(i), shop_.orders[i].due, shop_.orders[i].release, shop_.orders[i].material); };
    std::stable_sort(lacking.begin(), lacking.end(), [&](int a, int b) { return key(a) < key(b); });
  }

  void strike(int most) {
    reset(), from_nothing = false;
    if (plan_.runs()) shop_.web ? strike_chains(most) : strike_runs(most);
    for (int tries = 0; tries < 3; ++tries) list(random_.below(length_of(shop_.orders)));
    budget_.spend(300);
  }

  // The cheapest of the likely places for these runs, and what the sequence costs more with them there.
  std::pair<int, double> place(const Run* first, int runs, int tries) {
    const int m = plan_.machine_of(*first);
    const Line& line = plan_.line(m);
    const int n = length_of(line);
    places_.clear();
    if (shop_.web && !shop_.machines[m].begun.empty()) consider(line, 0);
    if (from_nothing) consider(line, n);
    if (shop_.timed) consider_by_date(m, *first);
    if (shop_.web || shop_.counts_open()) consider_by_kin(line, *first);
    for (int hole : holes_[m]) consider(line, hole);
    consider(line, holes_[m].empty() ? n : holes_[m].back() + 1);
    for (int t = 0; t < 2; ++t) consider(line, places_[random_.below(length_of(places_))] + stride(random_, n));
    std::pair<int, double> best{n, kInfinity};
    for (int p = 0; p < std::min(tries, length_of(places_)) && best.second > 0; ++p) {
      const double added = plan_.trial(places_[p], first, runs);
      if (added < best.second) best = {places_[p], added};
    }
    return best;
  }

  void insert(int at, const Run& run) {
    plan_.insert(at, run);
    for (int& hole : holes_[plan_.machine_of(run)]) hole += hole >= at;
  }

 private:
  void reset() {
    lacking.clear(), taken.clear(), ++stamp_;
    for (auto& holes : holes_) holes.clear();
  }

  void list(int i) {
    if (listed_[i] != stamp_ && need(i) > 0) listed_[i] = stamp_, lacking.push_back(i);
  }

  // Take so many of the run's count, or all if the rest would be too short a run.
  void take(int m, int at, i64 count) {
    const Run& run = plan_.remove(m, at);
    Run& note = taken.emplace_back();
    note.stock = run.stock, note.count = run.count;
    if (!shop_.web && run.count - count >= shop_.min_run) {
      rest_ = run, rest_.count -= count, note.count = count;
      plan_.insert(at, rest_);
    } else {
      for (int& hole : holes_[m]) hole -= hole > at;
    }
    holes_[m].push_back(at);
    for (const auto& [i, n] : run.pieces) list(i);
  }

  // A run at random, but more often one that wastes much, is late, or makes an order that is too scattered.
  std::pair<int, int> troubled() {
    std::pair<int, int> worst;
    double most = -kInfinity;
    for (int tries = random_.below(3) ? 1 + random_.below(1 + plan_.runs() / 3) : 1; tries--;) {
      const auto [m, at] = plan_.any(random_);
      const Run& run = *plan_.line(m)[at];
      double trouble = run.empty + 0.01 * random_.unit();
      if (shop_.timed && plan_.reckoned(m).ends[at] > run.due) trouble += 0.3 * random_.unit();
      for (const auto& [i, n] : run.pieces) trouble += shop_.scatter(i, plan_.runs_of[i]).fault;
      if (trouble > most) most = trouble, worst = {m, at};
      budget_.spend(30);
    }
    return worst;
  }

  // A run that ends near this time, on any machine; or one that makes an order that lacks pieces.
  std::pair<int, int> related(double time) {
    auto [m, at] = plan_.any(random_);
    const int sort = random_.below(10);
    if (sort < 3 && !lacking.empty()) {
      const int wanted = lacking[random_.below(length_of(lacking))], n = length_of(plan_.line(m));
      budget_.spend(4 * n);
      for (int step = 0; step < n; ++step) {
        const Pieces& pieces = plan_.line(m)[(at + step) % n]->pieces;
        if (std::any_of(pieces.begin(), pieces.end(), [&](const auto& each) { return each.first == wanted; })) return {m, (at + step) % n};
      }
    }
    if (sort == 9) return {m, at};
    const std::vector<double>& ends = plan_.reckoned(m).ends;
    const int near = static_cast<int>(std::lower_bound(ends.begin(), ends.end(), time) - ends.begin()), n = length_of(ends);
    const int step = stride(random_, n) * (shop_.counts_open() ? 1 : 1 + random_.below(4));
    return {m, std::clamp(near + step - (step > 0), 0, n - 1)};
  }

  void strike_runs(int most) {
    auto [m, at] = troubled();
    const double time = plan_.reckoned(m).ends[at];
    const bool whole = random_.below(3) > 0;
    i64 count = plan_.line(m)[at]->count;
    if (!whole && random_.below(2)) count = std::min(count, shop_.multiple * (1 + random_.below(3)));
    for (int left = 2 + random_.below(most - 1); left--;) {
      take(m, at, whole ? plan_.line(m)[at]->count : count);
      if (!plan_.runs()) return;
      std::tie(m, at) = related(time);
    }
  }

  // An order's runs go together, and so do all that they link. Chains of one material can be mixed anew.
  void strike_chains(int most) {
    auto [m, at] = troubled();
    const double time = plan_.reckoned(m).ends[at];
    const int mount = plan_.line(m)[at]->mount, orders = 2 + random_.below(2 * most);
    const bool whole_mount = random_.below(8) == 0;
    for (int tries = 0; tries < 12; ++tries) {
      const Line& line = plan_.line(m);
      if (line[at]->mount % shop_.materials == mount % shop_.materials || random_.below(8) == 0) {
        const auto inside = [&](int p) {
          return !parts_at(line, p) || (whole_mount && !tries && p > 0 && p < length_of(line) && line[p - 1]->mount == line[p]->mount);
        };
        int from = at, to = at + 1;
        while (inside(from)) --from;
        while (inside(to)) ++to;
        while (to > from) take(m, --to, 0);
      }
      if (!plan_.runs() || length_of(lacking) >= orders) return;
      std::tie(m, at) = related(time);
    }
  }

  void consider(const Line& line, int at) {
    at = std::clamp(at, 0, length_of(line));
    while (shop_.web && !parts_at(line, at)) ++at;
    if (std::find(places_.begin(), places_.end(), at) == places_.end()) places_.push_back(at);
  }

  // After the runs that are due no later and end in time; and before a run that waits for its release.
  void consider_by_date(int m, const Run& run) {
    const Line& line = plan_.line(m);
    const std::vector<double>& ends = plan_.reckoned(m).ends;
    const auto ending_by = [&](double time) { return static_cast<int>(std::upper_bound(ends.begin(), ends.end(), time) - ends.begin()); };
    const int earliest = ending_by(run.release), latest = ending_by(run.due - run.minutes);
    int at = latest;
    while (at > earliest && line[at - 1]->due > run.due) --at;
    consider(line, at), consider(line, latest);
    for (int p = std::min(latest, length_of(line) - 1); p >= earliest; --p) {
      if (line[p]->release <= (p ? ends[p - 1] : shop_.machines[m].free)) continue;
      consider(line, p);
      break;
    }
    budget_.spend(40 + 2 * std::max(0, latest - earliest));
  }

  // Beside the runs that make its orders or, on a corrugator, at the ends of mounts.
  void consider_by_kin(const Line& line, const Run& run) {
    const auto kin = [&](const Run* other) {
      if (shop_.web) return other->mount == run.mount;
      const auto same = [](const auto& a, const auto& b) { return a.first == b.first; };
      return std::find_first_of(other->pieces.begin(), other->pieces.end(), run.pieces.begin(), run.pieces.end(), same) != other->pieces.end();
    };
    const int n = length_of(line);
    kin_.clear();
    for (int at = 0; at < n; ++at) {
      if (kin(line[at])) kin_.push_back(at);
    }
    budget_.spend(n * (shop_.web ? 2 : 14));
    if (!kin_.empty()) {
      consider(line, kin_[kin_.size() / 2] + random_.below(2)), consider(line, kin_.back() + 1), consider(line, kin_.front());
      consider(line, kin_[random_.below(length_of(kin_))] + random_.below(2));
    } else if (shop_.web) {
      int before = places_.empty() ? 0 : places_.back(), after = before;
      while (before > 0 && before < n && line[before - 1]->mount == line[before]->mount) --before;
      while (after > 0 && after < n && line[after - 1]->mount == line[after]->mount) ++after;
      consider(line, before), consider(line, after);
    }
  }

  const Shop& shop_;
  Plan& plan_;
  Random& random_;
  Budget& budget_;
  std::vector<std::vector<int>> holes_;
  std::vector<int> places_, kin_;
  std::vector<i64> listed_;
  i64 stamp_ = 0;
  Run rest_;
};

}  // namespace cutwright
