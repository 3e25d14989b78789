// Changes to a plan's sequence, and to where its pieces lie across the stock. Each keeps every run's pieces and count.
#pragma once

#include "plan.hpp"

namespace cutwright {

class Moves {
 public:
  Moves(const Shop& shop, Plan& plan, Random& random, Budget& budget)
      : shop_(shop), plan_(plan), random_(random), budget_(budget), local_(shop.timed || shop.counts_open()) {}

  // Make one change at random. The plan must have a run.
  void any() {
    const auto [m, at] = plan_.any(random_);
    budget_.spend(60);
    const int kind = random_.below(20), directed = !shop_.links() ? 0 : local_ ? 2 : shop_.web || !shop_.changes.empty() ? 10 : 19;
    if (kind < directed) return shop_.web || !shop_.changes.empty() || !shop_.counts_knives() ? rejoin(m, at) : reinsert(m, at);
    if (shop_.counts_knives() && random_.below(local_ ? 12 : 4) == 0) return lay_stretch(m, at);
    const int blind = random_.below(10);
    if (blind < 7) shift(m, at); else if (blind < 9 || shop_.web) turn(m, at); else exchange(m, at);
  }

  // Lay the run at this place to suit the run before it and, if `both`, the one after.
  void lay(int m, int at, bool both = true) {
    const Line& line = plan_.line(m);
    if (!shop_.counts_knives() || at < 0 || at >= length_of(line) || line[at]->laid.size() < 2) return;
    run_ = *line[at];
    const std::vector<i64>&before = knives(m, at - 1), &after = both ? knives(m, at + 1) : none_;
    if (shop_.web) {
      lay_lanes(run_, before, after);
    } else {
      list(run_), parts_.meet(before, budget_), parts_.meet(after, budget_), parts_.chain(budget_), parts_.choose();
      parts_.lay(run_.laid, random_), shop_.set_knives(run_);
    }
    if (run_.knives != line[at]->knives) plan_.replace(at, run_);
  }

  // Start from runs sorted by due date. A corrugator's stay with their mount and their chain.
  void sort_by_due(int m) {
    Line& line = plan_.edit(m);
    struct Key { double mount_due; int mount; double due; int at; const Run* run; };
    std::vector<Key> keys;
    std::vector<double> mounts(shop_.stocks.size() * shop_.materials, kInfinity);
    for (const Run* run : line) mounts[run->mount] = std::min(mounts[run->mount], run->due);
    for (int from = 0, to = 0; from < length_of(line); from = to) {
      double due = kInfinity;
      do due = std::min(due, std::max(line[to]->due, line[to]->release)); while (++to < length_of(line) && shop_.web && !parts_at(line, to));
      const int mount = shop_.web ? line[from]->mount : 0;
      for (int at = from; at < to; ++at) keys.push_back({shop_.web ? mounts[mount] : 0, mount, due, at, line[at]});
    }
    const auto key = [](const Key& k) { return std::tuple(k.mount_due, k.mount, k.due, k.at); };
    std::sort(keys.begin(), keys.end(), [&](const Key& a, const Key& b) { return key(a) < key(b); });
    for (std::size_t at = 0; at < keys.size(); ++at) line[at] = keys[at].run;
  }

 private:
  static constexpr int kNear = 6;  // how far a directed move looks, where time or open orders hold runs in place

  const std::vector<i64>& knives(int m, int at) const {
    const Line& line = plan_.line(m);
    return at < 0 ? shop_.machines[m].standing : at < length_of(line) ? line[at]->knives : none_;
  }

  void list(Run& run) { parts_.list(run.laid, [&](int i) { return shop_.orders[i].width; }, budget_); }

  // Try every sequence of the lanes, and return the knives that the best one shares.
  double lay_lanes(Run& run, const std::vector<i64>& before, const std::vector<i64>& after) {
    double most = -1;
    std::sort(run.laid.begin(), run.laid.end());
    do {
      shop_.set_knives(run), budget_.spend(40);
      const double kept = shared_knives(before, run.knives, budget_) + shared_knives(run.knives, after, budget_) + 0.9 * random_.unit();
      if (kept > most) most = kept, lanes_ = run.laid;
    } while (std::next_permutation(run.laid.begin(), run.laid.end()));
    run.laid = lanes_, shop_.set_knives(run);
    return std::floor(most);
  }

  // A stretch of runs around this one. On a corrugator it is mostly whole chains, or a whole mount.
  std::pair<int, int> stretch(const Line& line, int at) {
    const int n = length_of(line), sort = random_.below(8);
    int from = at, to = std::min(n, at + (sort < 4 ? 1 : std::abs(stride(random_, n)) + 1));
    if (!shop_.web || sort == 0 || sort == 7) return {from, to};
    const auto inside = [&](int p) { return p > 0 && p < n && (!parts_at(line, p) || (sort == 1 && line[p - 1]->mount == line[p]->mount)); };
    while (inside(from)) --from;
    while (inside(to)) ++to;
    return {from, to};
  }

  void take(Line& line, int from, int to) {
    taken_.assign(line.begin() + from, line.begin() + to);
    line.erase(line.begin() + from, line.begin() + to);
  }

  void put(int m, int at, bool backwards) {
    Line& line = plan_.edit(m);
    if (backwards) std::reverse(taken_.begin(), taken_.end());
    line.insert(line.begin() + at, taken_.begin(), taken_.end());
    if (local_ && random_.below(4)) return;
    lay(m, at);
    if (taken_.size() > 1) lay(m, at + length_of(taken_) - 1);
  }

  void shift(int m, int at) {
    Line& line = plan_.edit(m);
    const auto [from, to] = stretch(line, at);
    const bool whole = shop_.web && parts_at(line, from) && parts_at(line, to);
    take(line, from, to);
    const int n = length_of(line), step = stride(random_, n), way = step > 0 ? 1 : -1;
    int place = random_.below(4) ? std::clamp(from + step, 0, n) : random_.below(n + 1);
    const bool between_mounts = whole && random_.below(3) == 0;
    while (whole && place > 0 && place < n && (!parts_at(line, place) || (between_mounts && line[place - 1]->mount == line[place]->mount))) place += way;
    put(m, place, random_.below(2));
  }

  void turn(int m, int at) {
    Line& line = plan_.edit(m);
    auto [from, to] = stretch(line, at);
    if (!shop_.web) to = std::min(length_of(line), to + 1 + random_.below(local_ ? 3 : length_of(line)));
    take(line, from, to), put(m, from, true);
  }

  void exchange(int m, int at) {
    Line& line = plan_.edit(m);
    std::swap(line[at], line[std::clamp(at + stride(random_, length_of(line)), 0, length_of(line) - 1)]);
  }

  // Lay a few runs afresh, each to suit the one before it, so that knives can change places along a whole stretch.
  void lay_stretch(int m, int at) {
    const int last = std::min(length_of(plan_.line(m)) - 1, at + random_.below(4));
    if (shop_.web && plan_.line(m)[at]->laid.size() > 1 && random_.below(2)) {
      run_ = *plan_.line(m)[at];
      random_.shuffle(run_.laid), shop_.set_knives(run_), plan_.replace(at++, run_);
    }
    for (; at <= last; ++at) lay(m, at, at == last);
  }

  std::pair<int, int> reach(int at, int n) const {
    return local_ ? std::pair(std::max(0, at - kNear), std::min(n, at + kNear)) : std::pair(0, n);
  }

  // Take out a few runs, and put each where, and lay it so that, the most knives stay.
  void reinsert(int m, int at) {
    Line out;
    const bool together = random_.below(2);
    for (int left = 1 + random_.below(local_ ? 2 : 4); left && !plan_.line(m).empty(); --left) {
      const int n = length_of(plan_.line(m));
      at = together || local_ || out.empty() ? std::min(at, n - 1) : random_.below(n);
      out.push_back(&plan_.remove(m, at));
    }
    random_.shuffle(out);
    for (const Run* run : out) {
      run_ = *run;
      const bool loose = !run_.laid.empty();
      const auto [first, last] = reach(std::min(at, length_of(plan_.line(m))), length_of(plan_.line(m)));
      if (loose) list(run_), parts_.meet(knives(m, first - 1), budget_);
      double top = -kInfinity;
      int place = first;
      for (int p = first; p <= last; ++p) {
        const std::vector<i64>&before = knives(m, p - 1), &after = knives(m, p);
        if (loose) parts_.meet(after, budget_);
        const i64 kept = loose ? parts_.chain(budget_) : shared_knives(before, run_.knives, budget_) + shared_knives(run_.knives, after, budget_);
        const double gain = kept - shared_knives(before, after, budget_) + 0.99 * random_.unit();
        if (gain > top) top = gain, place = p, parts_.choose();
      }
      if (loose) parts_.lay(run_.laid, random_), shop_.set_knives(run_);
      plan_.insert(place, run_);
    }
  }

  // Move a stretch, either way round, to where its two joints cost least.
  void rejoin(int m, int at) {
    Line& line = plan_.edit(m);
    const auto [from, to] = stretch(line, at);
    take(line, from, to);
    const int n = length_of(line), mount = taken_[0]->mount;
    const bool has_kin = shop_.web && std::any_of(line.begin(), line.end(), [&](const Run* run) { return run->mount == mount; });
    const auto [first, last] = reach(from, n);
    for (int end = 0; end < 2; ++end) list_layouts(end ? *taken_.back() : *taken_.front(), ends_[end]);
    double least = kInfinity;
    int place = from;
    bool backwards = false;
    for (int p = first; p <= last; ++p) {
      const Run *before = p ? line[p - 1] : nullptr, *after = p < n ? line[p] : nullptr;
      if (shop_.web) {
        const bool kin = (before && before->mount == mount) || (after && after->mount == mount);
        if (has_kin ? !kin || !parts_at(line, p) : before && after && before->mount == after->mount) continue;
      }
      const double parted = shop_.knife * shared_knives(knives(m, p - 1), knives(m, p), budget_) - plan_.reckoner().change(before, after);
      for (int way = 0; way < 2; ++way) {
        const Run *head = way ? taken_.back() : taken_.front(), *tail = way ? taken_.front() : taken_.back();
        const double kept = most_shared(ends_[way], knives(m, p - 1)) + most_shared(ends_[1 - way], knives(m, p)) + 0.99 * random_.unit();
        const double added = parted - shop_.knife * kept + plan_.reckoner().change(before, head) + plan_.reckoner().change(tail, after);
        if (added < least) least = added, place = p, backwards = way;
      }
      budget_.spend(20);
    }
    budget_.spend(2 * n), put(m, place, backwards);
  }

  void list_layouts(const Run& run, std::vector<std::vector<i64>>& layouts) {
    layouts.assign(1, run.knives);
    if (!shop_.web || random_.below(2)) return;
    run_ = run, layouts.clear();
    std::sort(run_.laid.begin(), run_.laid.end());
    if (run_.laid.empty()) return layouts.push_back(run.knives);
    do shop_.set_knives(run_), layouts.push_back(run_.knives); while (std::next_permutation(run_.laid.begin(), run_.laid.end()));
  }

  i64 most_shared(const std::vector<std::vector<i64>>& layouts, const std::vector<i64>& other) {
    i64 most = 0;
    for (const auto& knives : layouts) most = std::max(most, shared_knives(knives, other, budget_));
    return most;
  }

  const Shop& shop_;
  Plan& plan_;
  Random& random_;
  Budget& budget_;
  const bool local_;
  const std::vector<i64> none_;
  Parts parts_;
  Run run_;
  Line taken_;
  std::vector<int> lanes_;
  std::vector<std::vector<i64>> ends_[2];
};

}  // namespace cutwright
