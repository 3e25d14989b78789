// A plan under change: each machine's line of runs, what they cost together, and the way back from the last change.
#pragma once

#include <deque>

#include "line.hpp"

namespace cutwright {

class Plan {
 public:
  Plan(const Shop& shop, const std::vector<Run>& runs, Budget& budget)
      : made(shop.orders.size()), runs_of(shop.orders.size()), used(shop.stocks.size()), shop_(shop), budget_(budget),
        reckoner_(shop), lines_(shop.machines.size()), old_lines_(lines_.size()), reckoned_(lines_.size()),
        old_reckoned_(lines_.size()), saved_(lines_.size()), stale_(lines_.size(), true), loads_(shop.rows.size()) {
    for (int i = 0; i < length_of(shop.orders); ++i) totals_ += shop.quantity(i, 0);
    for (const Run& run : runs) lines_[machine_of(run)].push_back(enter(run));
    reckon(), commit();
  }

  std::vector<i64> made, runs_of, used;
  double weight = 0;  // the price of a unit of fault

  int machines() const { return length_of(lines_); }
  int machine_of(const Run& run) const { return shop_.stocks[run.stock].machine; }
  int runs() const { return runs_; }
  const Line& line(int m) const { return lines_[m]; }
  const Reckoning& reckoned(int m) { return reckon(), reckoned_[m]; }
  const Reckoner& reckoner() const { return reckoner_; }

  // The machine and place of a run chosen at random. There must be one.
  std::pair<int, int> any(Random& random) const {
    int m = 0, at = random.below(runs_);
    while (at >= length_of(lines_[m])) at -= length_of(lines_[m++]);
    return {m, at};
  }

  // The line, to be put in another sequence.
  Line& edit(int m) {
    if (!saved_[m]) {
      saved_[m] = true, old_lines_[m] = lines_[m];
      std::swap(old_reckoned_[m], reckoned_[m]);
      budget_.spend(20 + length_of(lines_[m]) / 4);
    }
    return stale_[m] = true, lines_[m];
  }

  void insert(int at, const Run& run) {
    Line& line = edit(machine_of(run));
    line.insert(line.begin() + at, enter(run));
  }

  // The run stays readable until the change is committed.
  const Run& remove(int m, int at) {
    Line& line = edit(m);
    const Run* run = line[at];
    line.erase(line.begin() + at), count(*run, -1), removed_.push_back(run);
    return *run;
  }

  void replace(int at, const Run& run) { remove(machine_of(run), at), insert(at, run); }

  Score score() {
    reckon();
    Score score = totals_;
    score += lateness_;
    for (const Reckoning& line : reckoned_) score += line.score;
    score.fault += static_cast<double>(std::max<i64>(0, runs_ - shop_.max_runs));
    for (std::size_t r = 0; r < loads_.size(); ++r) {
      const double over = (loads_[r] - shop_.rows[r].limit) / std::max(1.0, std::abs(shop_.rows[r].limit));
      if (over > 1e-9) score.fault += 1 + 20 * over;
    }
    return score;
  }

  // What a search minimises. Besides the score, it likes few runs, and trim gathered where it may free a whole stock.
  double value() {
    double value = score().at(weight) + leaning_;
    for (const Reckoning& line : reckoned_) value += line.crowding;
    return value;
  }

  // What the sequence would cost more with these runs at that place, weighed. They must be settled.
  double trial(int at, const Run* first, int runs) {
    reckon();
    const int m = machine_of(*first);
    trial_.assign(lines_[m].begin(), lines_[m].begin() + at);
    for (int r = 0; r < runs; ++r) trial_.push_back(first + r);
    trial_.insert(trial_.end(), lines_[m].begin() + at, lines_[m].end());
    reckoner_.reckon(m, trial_, tried_, budget_);
    const double late = reckoner_.lateness(reckoned_, m, tried_, budget_).at(weight) - lateness_.at(weight);
    return late + tried_.score.at(weight) - reckoned_[m].score.at(weight) + tried_.crowding - reckoned_[m].crowding;
  }

  void settle(Run& run) { shop_.settle(run), run.serial = ++serial_, run.follows = -1, run.moved = 0; }

  double unpaid_setup() const {
    const double hurried = 2 * shop_.haste * std::min(2.0, shop_.per_run / shop_.unit_minutes);
    return std::max(0.0, ((shop_.flat ? kLeastSheetSetup : kLeastSetup) + hurried) * shop_.unit - shop_.setup);
  }

  void commit() {
    reckon();
    for (const Run* run : removed_) spare_.push_back(const_cast<Run*>(run));
    added_.clear(), removed_.clear(), saved_.assign(saved_.size(), false);
    old_totals_ = totals_, old_lateness_ = lateness_, old_leaning_ = leaning_;
  }

  void undo() {
    for (const Run* run : removed_) count(*run, 1);
    for (Run* run : added_) count(*run, -1), spare_.push_back(run);
    for (int m = 0; m < machines(); ++m) {
      if (saved_[m]) lines_[m].swap(old_lines_[m]), std::swap(reckoned_[m], old_reckoned_[m]);
      saved_[m] = stale_[m] = false;
    }
    added_.clear(), removed_.clear();
    totals_ = old_totals_, lateness_ = old_lateness_, leaning_ = old_leaning_;
  }

  void copy_to(std::vector<Run>& runs) {
    runs.resize(runs_);
    auto next = runs.begin();
    for (const Line& line : lines_) {
      for (const Run* run : line) *next++ = *run;
    }
    budget_.spend(40 * runs_);
  }

 private:
  static constexpr double kLeastSetup = 0.04, kLeastSheetSetup = 0.008;  // of a stock

  // The part of a stock that its trim counts as saving: next to none of a sliver, and most of a large leftover.
  static double gathered(double empty) { return 1.04 * empty * empty / (empty + 0.3); }

  const Run* enter(const Run& given) {
    if (spare_.empty()) spare_.push_back(&store_.emplace_back());
    Run* run = spare_.back();
    spare_.pop_back();
    *run = given;
    settle(*run), count(*run, 1), added_.push_back(run);
    return run;
  }

  void count(const Run& run, int sign) {
    const Stock& stock = shop_.stocks[run.stock];
    runs_ += sign, totals_.cost += sign * (run.cost() + shop_.setup);
    leaning_ += sign * (unpaid_setup() - gathered(run.empty) * stock.base * run.count);
    totals_ -= drawing(run.stock), used[run.stock] += sign * run.count, totals_ += drawing(run.stock);
    for (const auto& [i, n] : run.pieces) {
      const i64 pieces = sign * shop_.made(run, i, n);
      totals_ -= shop_.quantity(i, made[i]), totals_ -= shop_.scatter(i, runs_of[i]);
      leaning_ += pieces * shop_.orders[i].share * shop_.untimely(i, run.due);
      made[i] += pieces, runs_of[i] += sign;
      totals_ += shop_.quantity(i, made[i]), totals_ += shop_.scatter(i, runs_of[i]);
      for (std::size_t r = 0; r < loads_.size(); ++r) loads_[r] += shop_.rows[r].orders[i] * pieces;
    }
    for (std::size_t r = 0; r < loads_.size(); ++r) loads_[r] += sign * shop_.rows[r].stocks[run.stock] * run.count;
    budget_.spend(60 + 25 * length_of(run.pieces));
  }

  Score drawing(int k) const {
    const Stock& stock = shop_.stocks[k];
    return {used[k] && !shop_.web ? stock.change : 0, used[k] > stock.available ? 5.0 : 0};
  }

  void reckon() {
    bool any = false;
    for (int m = 0; m < machines(); ++m) {
      if (stale_[m]) reckoner_.reckon(m, lines_[m], reckoned_[m], budget_), stale_[m] = false, any = true;
    }
    if (any) lateness_ = reckoner_.lateness(reckoned_, -1, tried_, budget_);
  }

  const Shop& shop_;
  Budget& budget_;
  Reckoner reckoner_;
  std::deque<Run> store_;
  std::vector<Run*> spare_, added_;
  Line removed_, trial_;
  std::vector<Line> lines_, old_lines_;
  std::vector<Reckoning> reckoned_, old_reckoned_;
  std::vector<char> saved_, stale_;
  std::vector<double> loads_;
  Reckoning tried_;
  Score totals_, old_totals_, lateness_, old_lateness_;
  double leaning_ = 0, old_leaning_ = 0;
  int runs_ = 0;
  i64 serial_ = 0;
};

// Whether a corrugator's line may be parted before this place: no order runs across it.
inline bool parts_at(const Line& line, int at) {
  if (at <= 0 || at >= length_of(line)) return true;
  for (const auto& [i, n] : line[at - 1]->pieces) {
    for (const auto& [j, outs] : line[at]->pieces) {
      if (i == j) return false;
    }
  }
  return true;
}

// A whole number near 0, of either sign, that is now and then far from it.
inline int stride(Random& random, int farthest) {
  const int size = static_cast<int>(1 / std::max(random.unit(), 1.0 / (farthest + 1)));
  return random.below(2) ? size : -size;
}

}  // namespace cutwright
