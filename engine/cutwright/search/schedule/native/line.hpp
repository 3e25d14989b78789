// What one machine's sequence of runs costs: changes, open orders and lateness.
#pragma once

#include "parts.hpp"
#include "shop.hpp"

namespace cutwright {

using Line = std::vector<const Run*>;

struct Reckoning {
  Score score;                               // lateness aside, since an order may be late on several machines
  std::vector<std::pair<int, double>> late;  // an order and its minutes, for each run that makes it too late
  std::vector<double> ends;                  // of each run; its place in the line if nothing is timed
  double crowding = 0;                       // leads a search across plans of one peak
};

class Reckoner {
 public:
  explicit Reckoner(const Shop& shop)
      : shop_(shop), seen_(shop.orders.size()), last_(shop.orders.size()), late_(shop.orders.size()),
        mounted_(shop.stocks.size() * shop.materials) {}

  // A run keeps its count of knives moved for as long as it follows the same run, so a move pays only for its joints.
  void reckon(int m, const Line& line, Reckoning& out, Budget& budget) {
    const Machine& machine = shop_.machines[m];
    const bool knives = shop_.counts_knives();
    out.score = {}, out.crowding = 0, out.late.clear(), out.ends.resize(line.size());
    const Run* before = nullptr;
    double now = machine.free;
    auto stop = machine.stops.begin();
    for (std::size_t at = 0; at < line.size(); before = line[at++]) {
      const Run& run = *line[at];
      if (knives && run.follows != (before ? before->serial : 0)) {
        run.follows = before ? before->serial : 0;
        run.moved = length_of(run.knives) - shared_knives(before ? before->knives : machine.standing, run.knives, budget);
      }
      out.score.cost += shop_.knife * run.moved + change(before, &run);
      out.ends[at] = static_cast<double>(at);
      if (!shop_.timed) continue;
      const double start = std::max(now, run.release), work = run.minutes + shop_.per_knife * run.moved;
      while (stop != machine.stops.end() && stop->second <= start) ++stop;
      now = (stop != machine.stops.end() && stop->first <= start ? (stop++)->second : start) + work;
      for (; stop != machine.stops.end() && stop->first < now - kInstant; ++stop) now += stop->second - stop->first;
      out.ends[at] = now;
      if (now <= run.due + kInstant) continue;
      for (const auto& [i, n] : run.pieces) {
        if (now > shop_.orders[i].due + kInstant) out.late.emplace_back(i, now - shop_.orders[i].due);
      }
    }
    budget.spend(15 + 5 * length_of(line) + 5 * length_of(out.late));
    if (shop_.counts_open() || shop_.web) count_open(machine, line, out, budget);
    if (shop_.web) count_mounts(machine, line, out.score);
  }

  double change(const Run* before, const Run* run) const {
    const int known = length_of(shop_.changes);
    const bool priced = known && before && run && std::min(before->tag, run->tag) >= 0 && std::max(before->tag, run->tag) < known;
    return priced ? shop_.changes[before->tag][run->tag] : 0;
  }

  // Of all machines together, with `instead` standing for machine `m`.
  Score lateness(const std::vector<Reckoning>& lines, int m, const Reckoning& instead, Budget& budget) {
    Score score;
    i64 work = 5;
    ++stamp_;
    for (int k = 0; k < length_of(lines); ++k) {
      for (const auto& [i, minutes] : (k == m ? instead : lines[k]).late) {
        const double rate = shop_.orders[i].late;
        if (seen_[i] != stamp_) seen_[i] = stamp_, late_[i] = 0, score.fault += rate < 0 ? kLateAtAll : 0;
        const double more = std::max(0.0, minutes - late_[i]);
        late_[i] += more, work += 5;
        if (rate < 0) score.fault += more / shop_.unit_minutes; else score.cost += more * rate;
      }
    }
    return budget.spend(work), score;
  }

  static constexpr double kBroken = 1e4;  // the fault of a corrugator's order that is not in one piece

 private:
  static constexpr double kInstant = 1e-9, kLateAtAll = 0.25, kMountedAgain = 2;

  void count_open(const Machine& machine, const Line& line, Reckoning& out, Budget& budget) {
    const int n = length_of(line);
    i64 pieces = 0, total = 0;
    steps_.assign(n + 1, 0), ++stamp_;
    for (int i : machine.begun) seen_[i] = stamp_, last_[i] = -1;
    for (int at = 0; at < n; ++at) {
      for (const auto& [i, count] : line[at]->pieces) {
        const bool again = seen_[i] == stamp_;
        if (shop_.web && again && last_[i] >= 0 && line[last_[i]]->stock != line[at]->stock) out.score.fault += kBroken;
        ++steps_[again ? last_[i] + 1 : at], --steps_[at + 1];
        seen_[i] = stamp_, last_[i] = at, ++pieces;
      }
    }
    int open = 0, peak = machine.peak, at_peak = 0;
    for (int at = 0; at < n; ++at) {
      total += open += steps_[at];
      if (open > shop_.max_open) out.score.fault += 0.5 * (open - shop_.max_open);
      if (open > peak) peak = open, at_peak = 0;
      at_peak += open == peak;
    }
    out.score.cost += shop_.peak * peak + shop_.spread * (total - pieces);
    out.crowding = shop_.peak * (0.7 * at_peak / (at_peak + 4) + 0.02 * total / std::max(n, 1));
    if (shop_.web) out.score.fault += kBroken * (total - pieces);
    budget.spend(20 + 3 * n + 4 * pieces);
  }

  void count_mounts(const Machine& machine, const Line& line, Score& score) {
    ++stamp_;
    if (machine.mount >= 0 && !line.empty() && line[0]->mount != machine.mount) mounted_[machine.mount] = stamp_;
    for (std::size_t at = 0; at < line.size(); ++at) {
      const Run& run = *line[at];
      if (at && run.mount == line[at - 1]->mount) continue;
      if (at || run.mount != machine.mount) score.cost += shop_.stocks[run.stock].change;
      if (mounted_[run.mount] == stamp_) score.fault += kMountedAgain;
      mounted_[run.mount] = stamp_;
    }
  }

  const Shop& shop_;
  i64 stamp_ = 0;
  std::vector<i64> seen_;
  std::vector<int> last_, steps_;
  std::vector<double> late_;
  std::vector<i64> mounted_;
};

}  // namespace cutwright
