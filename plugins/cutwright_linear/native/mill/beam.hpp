// Complete a plan run by run, keeping the most promising partial plans.
//
// Filling a coil and ending an order on its weight are both easy while many coils and orders are left, and both hard
// at the end. So each order that is still open is charged for, which makes the beam end orders early, on whichever coil
// suits them, and leaves few for the last runs.
#pragma once

#include <array>
#include <queue>
#include <unordered_set>

#include "finish.hpp"

namespace cutwright {

struct Course {
  size_t width, coils, children;  // partial plans kept, coils tried for each, and patterns kept for each coil
  int last_coils;                 // so many may be chosen at once, to end a plan
  double open;                    // the charge for an open order
  std::vector<double> urge;       // by order: a bonus for each unit made
};

class Beam {
 public:
  Beam(const CoilJob& job, const Course& course, Random& random, Budget& budget)
      : job_(job), course_(course), random_(random), budget_(budget), finisher_(job, budget) {
    for (const CoilOrder& order : job.orders) widths_.push_back(order.width), grid_ = std::gcd(grid_, order.width);
    by_price_.resize(job.coils.size());
    std::iota(by_price_.begin(), by_price_.end(), 0);
    std::stable_sort(by_price_.begin(), by_price_.end(), [&](int a, int b) { return finisher_.price(a) < finisher_.price(b); });
    for (const Coil& coil : job.coils) grid_ = std::max(grid_, coil.room / (64 * kWords - 1) + 1);
  }

  // Replace `best` if the kept runs can be completed for less than `cost`.
  bool complete(const CoilPlan& kept, CoilPlan& best, double& cost) {
    State root{std::vector<double>(job_.orders.size()), std::vector<i64>(job_.coils.size())};
    for (const CoilRun& run : kept) apply(root, run);
    for (size_t i = 0; i < job_.orders.size(); ++i) {
      std::vector<double> amounts;
      for (size_t k = 0; k < job_.coils.size(); ++k)
        if (const double amount = job_.coils[k].amounts[i]; amount > 0 && usable(root, k) && root.made[i] + amount <= job_.orders[i].high) amounts.push_back(amount);
      endings_.emplace_back(job_.orders[i], std::move(amounts), budget_);
      constant_ += endings_.back().least;
    }
    for (const Coil& coil : job_.coils) constant_ -= coil.price * coil.available;
    std::vector<State> level{root};
    bool improved = false;
    for (i64 runs = kept.size(); !level.empty() && !budget_.spent(); ++runs) {
      for (State& state : level)
        if (const double total = assess(state); total < cost) cost = total, best = plan(kept, state.last), improved = true;
      if (runs >= job_.max_runs) break;
      slack_ = cost - constant_;
      std::stable_sort(level.begin(), level.end(), [](const State& a, const State& b) { return a.score < b.score; });
      for (size_t s = 0; s < level.size() && !budget_.spent(); ++s) {
        if (level[s].floor >= slack_) continue;
        if (job_.min_run == 1 && cost < kForbidden) improved |= finish(level[s], kept, job_.max_runs - runs, best, cost);
        expand(level[s], s);
      }
      level = next_level(level);
    }
    return improved;
  }

 private:
  static constexpr int kWords = 48, kItems = 14, kNodes = 160;
  struct State {
    std::vector<double> made;
    std::vector<i64> used;
    double paid = 0, loss = 0, floor = 0, score = 0;  // `floor` adds the least that its orders will lose
    std::uint64_t hash = 0;
    int last = -1;
  };
  struct Child {
    double score;
    size_t parent;
    std::uint64_t hash;
    CoilRun run;
    bool operator<(const Child& other) const { return score < other.score || (score == other.score && hash < other.hash); }
  };
  struct Option {
    i64 pieces;
    double delta;
  };
  struct Item {
    int order;
    size_t begin, end;
    double rank, least;
  };

  bool usable(const State& state, size_t k) const { return job_.coils[k].available - state.used[k] >= job_.min_run; }
  double outlook(size_t i, double made) const { return std::min(endings_[i].stop(made), course_.open + endings_[i].go_on(made)); }

  static std::uint64_t hash_of(const CoilRun& run) {
    std::uint64_t sum = 0;
    for (auto [i, n] : run.pieces) sum += Random(i * 1'000'003ULL + n).next();
    return Random(sum + run.coil * 0x1234567ULL + run.count).next();
  }

  void apply(State& state, const CoilRun& run) const {
    const Coil& coil = job_.coils[run.coil];
    const double paid = run.each * run.count + job_.setup + (state.used[run.coil] ? 0 : coil.change);
    state.paid += paid, state.loss += paid + coil.price * run.count, state.used[run.coil] += run.count, state.hash += hash_of(run);
    for (auto [i, n] : run.pieces) {
      const double amount = coil.amounts[i] * n * run.count;
      state.made[i] += amount, state.loss -= job_.orders[i].price * amount;
    }
  }

  // Score it, and return what it costs as a whole plan.
  double assess(State& state) const {
    double total = state.paid;
    state.floor = state.score = state.loss;
    for (size_t i = 0; i < state.made.size(); ++i) {
      const double made = state.made[i];
      total += made > job_.orders[i].high ? kForbidden : job_.orders[i].charge(made);
      state.floor += std::min(endings_[i].stop(made), endings_[i].go_on(made));
      state.score += outlook(i, made) - course_.urge[i] * made;
    }
    budget_.spend(200 + 15 * static_cast<i64>(state.made.size()) + static_cast<i64>(state.used.size()));
    return total;
  }

  CoilPlan plan(CoilPlan runs, int last) const {
    const size_t kept = runs.size();
    for (; last >= 0; last = history_[last].first) runs.push_back(history_[last].second);
    std::reverse(runs.begin() + kept, runs.end());
    return runs;
  }

  bool finish(const State& state, const CoilPlan& kept, i64 runs_left, CoilPlan& best, double& cost) {
    const i64 most = std::min<i64>({course_.last_coils, Finisher::kMostCoils, runs_left});
    std::vector<Finisher::Want> wants;
    double worth = 0, settled = state.loss;
    for (size_t i = 0; i < state.made.size(); ++i) {
      const double lack = endings_[i].aim - state.made[i];
      if (lack <= 0 || endings_[i].stop(state.made[i]) <= endings_[i].go_on(state.made[i])) settled += endings_[i].stop(state.made[i]);
      else wants.push_back({static_cast<int>(i), lack, job_.orders[i].high - state.made[i]}), worth += job_.orders[i].price * lack;
    }
    budget_.spend(60 + 10 * static_cast<i64>(state.made.size()));
    if (worth > most * finisher_.price(by_price_.back())) return false;
    // An order that lacks few pieces is the likeliest to rule a set of coils out.
    std::stable_sort(wants.begin(), wants.end(), [&](const auto& a, const auto& b) { return a.least / widths_[a.order] < b.least / widths_[b.order]; });
    std::vector<int> coils;
    for (int k : by_price_) coils.insert(coils.end(), std::min(most, job_.coils[k].available - state.used[k]), k);
    const double before = cost;
    finisher_.search(coils, wants, most, slack_ - settled + worth, [&](const std::vector<std::pair<int, Counts>>& patterns) {
      State whole = state;
      CoilPlan runs = plan(kept, state.last);
      for (const auto& [k, pieces] : patterns)
        if (!pieces.empty()) runs.push_back(costed(k, pieces)), apply(whole, runs.back());
      if (const double total = assess(whole); total < cost) cost = total, best = runs, slack_ = cost - constant_;
      return slack_ - settled + worth;
    });
    return cost < before;
  }

  // One cut of these pieces, at a cost of kForbidden if a limit or a rule is against it.
  CoilRun costed(int k, Counts pieces) {
    const Coil& coil = *(coil_ = &job_.coils[k]);
    std::sort(pieces.begin(), pieces.end());
    run_ = {k, 1, pieces, coil.base + coil.rules.of(pieces)};
    i64 room = coil.room, count = 0;
    for (auto [i, n] : pieces) room -= n * widths_[i], count += n, run_.each += n * coil.costs[i];
    run_.each += laying(room, count);
    if (static_cast<i64>(pieces.size()) > job_.max_orders || coil.refused.count(pieces)) run_.each = kForbidden;
    return run_;
  }

  // What the pattern in hand pays for its parents and its pieces' places, less its remnant's credit.
  double laying(i64 room, i64 pieces) {
    const Coil& coil = *coil_;
    double cost = 0;
    i64 rest = room;
    if (job_.winder.per_parent || !coil.stretches.empty()) {
      const bool laid = rolls_.lay(run_.pieces, widths_, job_.winder, coil.stretches);
      budget_.spend(std::exchange(rolls_.work, 0));
      if (!laid || (rest = coil.room - rolls_.load) < 0) return kForbidden;
      cost = job_.winder.parent_cost * rolls_.parents;
    }
    const bool keeps = job_.min_remnant >= 0 && rest - job_.kerf >= job_.min_remnant && coil.stretches.empty();
    const i64 kept = keeps ? rest - job_.kerf : 0;
    if (room + (pieces - 1) * job_.kerf - kept > coil.spare) return kForbidden;
    return cost - coil.credit * kept + (coil.rules.placing.empty() ? 0 : placing_penalty());
  }

  std::vector<State> next_level(const std::vector<State>& level) {
    std::vector<State> next;
    for (; !children_.empty(); children_.pop()) {
      const Child& child = children_.top();
      next.push_back(level[child.parent]);
      apply(next.back(), child.run);
      history_.push_back({next.back().last, child.run});
      next.back().last = static_cast<int>(history_.size()) - 1;
    }
    seen_.clear();
    return next;
  }

  void expand(const State& state, size_t parent) {
    coils_.clear(), open_.clear();
    for (size_t k = 0; k < job_.coils.size(); ++k)
      if (usable(state, k)) coils_.push_back(k);
    for (size_t i = 0; i < state.made.size(); ++i)
      if (state.made[i] < job_.orders[i].high) open_.push_back({i, outlook(i, state.made[i])});
    budget_.spend(3 * static_cast<i64>(job_.coils.size()) + 10 * static_cast<i64>(state.made.size()));
    state_ = &state, parent_ = parent;
    for (size_t tried = 0; tried < course_.coils && !coils_.empty(); ++tried) {
      const int at = random_.below(coils_.size()), k = coils_[at];
      const i64 most = longest_run(state, k), choices = (most - job_.min_run) / job_.multiple + 1;
      const i64 longer = job_.setup > 0 || job_.max_runs < 1'000'000 || choices > 8 ? static_cast<i64>(choices * std::pow(random_.unit(), 2)) : 0;
      if (most >= job_.min_run) fill(k, job_.min_run + longer * job_.multiple);
      if (choices <= 1 || random_.below(4) == 0) coils_[at] = coils_.back(), coils_.pop_back();
    }
  }

  // About as many cuts as all that is still wanted could fill.
  i64 longest_run(const State& state, int k) const {
    const Coil& coil = job_.coils[k];
    const i64 left = coil.available - state.used[k];
    if (left < job_.min_run + job_.multiple) return left;
    double width = 0;
    for (auto [i, _] : open_)
      if (coil.amounts[i] > 0) width += std::max(0.0, endings_[i].aim - state.made[i]) / coil.amounts[i] * widths_[i];
    return std::min<i64>(left, std::max<i64>(job_.min_run, static_cast<i64>(width / coil.room) + job_.multiple));
  }

  // Offer the best few patterns for so many cuts of a coil. Each piece is charged the best rate for its width, and
  // so is the leftover: then only an option that ends an order can count for less than nothing.
  void fill(int k, i64 count) {
    const Coil& coil = *(coil_ = &job_.coils[k]);
    const State& state = *state_;
    run_ = {k, count, {}, 0}, rate_ = 0, items_.clear(), options_.clear();
    const auto worth = [&](int i) { return count * ((job_.orders[i].price + course_.urge[i]) * coil.amounts[i] - coil.costs[i]); };
    for (auto [i, _] : open_)
      if (coil.amounts[i] > 0 && state.made[i] < endings_[i].aim) rate_ = std::max(rate_, worth(i) / widths_[i]);
    for (auto [i, now] : open_) {
      const double amount = count * coil.amounts[i], each = rate_ * widths_[i] - worth(i);
      Item item{i, options_.size(), 0, kForbidden, 0};
      for (i64 n = 1; amount > 0 && n <= job_.max_pieces && n * widths_[i] <= coil.room && state.made[i] + n * amount <= job_.orders[i].high; ++n) {
        const double delta = n * each + outlook(i, state.made[i] + n * amount) - now;
        if (delta < kForbidden) options_.push_back({n, delta}), item.rank = std::min(item.rank, delta);
      }
      if ((item.end = options_.size()) == item.begin) continue;
      item.least = std::min(item.rank, 0.0), item.rank += 0.3 * course_.open * random_.unit();
      items_.push_back(item);
    }
    budget_.spend(60 + 15 * static_cast<i64>(open_.size()) + 12 * static_cast<i64>(options_.size()));
    std::stable_sort(items_.begin(), items_.end(), [](const Item& a, const Item& b) { return a.rank < b.rank; });
    items_.resize(std::min<size_t>(items_.size(), coil.rules.empty() ? kItems : 2 * kItems));
    double gain = 0;
    for (size_t j = items_.size(); j-- > 0;) items_[j].least = gain += items_[j].least;
    const double start = state.score + count * (coil.base + coil.price) + job_.setup + (state.used[k] ? 0 : coil.change) - rate_ * coil.room;
    bar_ = children_.size() == course_.width ? children_.top().score : kForbidden;
    if (items_.empty() || start + gain + std::min(0.0, leftover_rate() * coil.room) >= bar_) return;
    tabulate();
    own_.clear(), nodes_ = kNodes * static_cast<int>(course_.children);
    extend(0, coil.room, 0, 0, 0, start, 0);
    for (Child& child : own_) {
      if (!seen_.insert(child.hash).second) continue;
      children_.push(std::move(child));
      if (children_.size() > course_.width) children_.pop();
    }
  }

  double leftover_rate() const { return job_.min_remnant < 0 ? rate_ : rate_ - run_.count * coil_->credit; }

  // Which widths the items from each on can add up to, as bits.
  void tabulate() {
    const int words = coil_->room / grid_ / 64 + 1;
    reach_.resize(items_.size() + 1);
    reach_.back().fill(0), reach_.back()[0] = 1;
    for (size_t j = items_.size(); j-- > 0;) {
      const auto& from = reach_[j + 1];
      auto& to = reach_[j];
      std::copy_n(from.begin(), words, to.begin());
      Option* const first = &options_[items_[j].begin];
      Option* const last = first + (items_[j].end - items_[j].begin);
      std::sort(first, last, [](const Option& a, const Option& b) { return a.delta < b.delta || (a.delta == b.delta && a.pieces > b.pieces); });
      for (const Option* option = first; option != last; ++option) {
        const i64 shift = option->pieces * widths_[items_[j].order] / grid_, whole = shift / 64, bits = shift % 64;
        to[whole] |= from[0] << bits;
        for (int w = whole + 1; w < words; ++w) to[w] |= from[w - whole] << bits | from[w - whole - 1] >> 1 >> (63 - bits);
      }
      budget_.spend(30 + (last - first) * (10 + words));
    }
  }

  // The least that the rest of a pattern adds, with the items from `first` on.
  double promise(size_t first, i64 room) const {
    const i64 cell = room / grid_;
    int word = cell / 64;
    std::uint64_t bits = reach_[first][word] & (~0ULL >> (63 - cell % 64));
    while (!bits) bits = reach_[first][--word];
    const i64 top = 64 * word + std::ilogb(static_cast<double>(bits & ~(bits >> 1)));
    double leftover = rate_ * (cell - top) * grid_;
    if (job_.min_remnant >= 0 && room > job_.min_remnant) leftover = std::min(leftover, leftover_rate() * (leftover_rate() < 0 ? room : job_.min_remnant));
    return items_[first].least + leftover;
  }

  // `singles` counts the pieces that need no parent, and `rim` is what the others are sure to lose in one.
  void extend(size_t first, i64 room, i64 pieces, i64 singles, i64 rim, double score, double penalties) {
    if (pieces) record(room, pieces, score, penalties);
    if (pieces == job_.max_pieces || static_cast<i64>(run_.pieces.size()) == job_.max_orders) return;
    i64 work = 10;
    for (size_t j = first; j < items_.size() && nodes_ > 0 && score + rate_ * rim + promise(j, room - rim) < bar_; ++j, work += 14) {
      const int i = items_[j].order;
      for (size_t at = items_[j].begin; at < items_[j].end; ++at, work += 4) {
        const auto [n, delta] = options_[at];
        const bool narrow = widths_[i] < job_.winder.min_roll;
        const i64 alone = singles + n * !narrow, lost = narrow ? job_.winder.rim : rim;
        if (n * widths_[i] + lost > room || pieces + n > job_.max_pieces || alone + (alone < pieces + n) > job_.winder.max_rolls) continue;
        run_.pieces.push_back({i, n}), --nodes_;
        const double penalty = coil_->rules.added(run_.pieces);
        work += coil_->rules.bearing_on(i) * 8;
        if (penalty < kForbidden) extend(j + 1, room - n * widths_[i], pieces + n, alone, lost, score + delta + run_.count * penalty, penalties + penalty);
        run_.pieces.pop_back();
      }
    }
    budget_.spend(work);
  }

  void record(i64 room, i64 pieces, double score, double penalties) {
    const Coil& coil = *coil_;
    const bool may_keep = job_.min_remnant >= 0 && room > job_.min_remnant;
    if ((score += rate_ * room) - may_keep * run_.count * coil.credit * room >= bar_) return;
    double penalty = coil.rules.finished(run_.pieces);
    if (penalty < kForbidden) penalty += laying(room, pieces);
    if ((score += run_.count * penalty) >= bar_) return;
    Child child{score, parent_, state_->hash + hash_of(run_), run_};
    std::sort(child.run.pieces.begin(), child.run.pieces.end());
    budget_.spend(150);
    if (coil.refused.count(child.run.pieces)) return;
    child.run.each = coil.base + penalties + penalty;
    for (auto [i, n] : run_.pieces) child.run.each += n * coil.costs[i];
    own_.insert(std::upper_bound(own_.begin(), own_.end(), child), std::move(child));
    if (own_.size() > course_.children) own_.pop_back();
    if (own_.size() == course_.children) bar_ = std::min(bar_, own_.back().score);
  }

  double placing_penalty() {
    std::vector<int> sequence;
    for (auto [i, n] : run_.pieces) sequence.insert(sequence.end(), n, i);
    Arranger arranger(coil_->rules, widths_, coil_->room);
    const double penalty = arranger.arrange(sequence).penalty;
    return budget_.spend(300 + arranger.work), penalty;
  }

  const CoilJob& job_;
  const Course& course_;
  Random& random_;
  Budget& budget_;
  Finisher finisher_;
  Rolls rolls_;
  std::vector<i64> widths_;
  std::vector<int> by_price_;
  std::vector<Ending> endings_;
  std::vector<std::pair<int, CoilRun>> history_;  // each run, after the place of the one before it
  std::priority_queue<Child> children_;
  std::unordered_set<std::uint64_t> seen_;
  i64 grid_ = 0;
  double constant_ = 0, slack_ = 0;

  // Of the pattern in hand.
  const State* state_ = nullptr;
  const Coil* coil_ = nullptr;
  size_t parent_ = 0;
  CoilRun run_;
  std::vector<int> coils_;
  std::vector<std::pair<int, double>> open_;  // each order that can take more, and its outlook
  std::vector<Item> items_;
  std::vector<Option> options_;
  std::vector<std::array<std::uint64_t, kWords>> reach_;
  std::vector<Child> own_;
  double rate_ = 0, bar_ = 0;
  int nodes_ = 0;
};

}  // namespace cutwright
