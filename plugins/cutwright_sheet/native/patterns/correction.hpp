// Sequential value correction. Take some runs out of a plan, and make their pieces again one run at a time, each the
// best value for its sheets and its pattern change. Pieces that were cut wastefully are then worth more, so that next
// time they are placed earlier, while there is still a choice of others to go with them.
#pragma once

#include <optional>

#include "filler.hpp"
#include "ledger.hpp"

namespace cutwright::patterns {

// A family of patterns on one stock. `orders` and `piece_costs` go by the task's orders, and `cycle` is what
// each book costs before the cuts between its pieces.
struct Source { Task task; std::vector<int> orders; std::vector<double> piece_costs; int stock; double cost, cycle; };

class Correction {
 public:
  // `prices` are the LP's, if it has any. `weights` are what has been learnt: each piece's value for its size.
  Correction(const Terms& terms, const std::vector<Source>& sources, const std::vector<double>& prices,
             std::vector<double>& weights, Random& random, Meter& budget)
      : terms_(terms), sources_(sources), prices_(prices), weights_(weights), random_(random), budget_(budget),
        least_piece_(weights.size(), kNever), least_whole_(least_piece_), values_(weights.size()) {
    for (const Source& source : sources) {
      cycle_ = std::max(cycle_, source.cycle + 10 * terms.saw.per_cut + 4 * terms.saw.per_length * source.task.sheet[0]);
      const double rate = source.cost / terms.stocks[source.stock].size;
      if (rate > 0) rate_ = rate_ ? std::min(rate_, rate) : rate;
      for (size_t at = 0; at < source.orders.size(); ++at) {
        const int i = source.orders[at];
        least_piece_[i] = std::min(least_piece_[i], source.piece_costs[at]);
        least_whole_[i] = std::min(least_whole_[i], source.piece_costs[at] + rate * terms.needs[i].size);
      }
    }
    if (!rate_) rate_ = terms.change ? terms.change / 8 : 1e-6;
  }

  // Make what the plan lacks, as fast as can be.
  Ledger complete(const Ledger& plan) {
    quick_ = true;
    return refill(plan, kNever);
  }

  Ledger improve(Ledger plan, double goal) {
    Ledger best = plan;
    Score now = plan.score(), least = now;
    const double heat = 0.15 * terms_.change + 0.05 * cycle_ + 0.01 * rate_;
    // Among plans of equal cost, drift towards those whose waste is gathered where it can free a sheet.
    const auto guide = [&](const Score& score) { return score.cost - 0.5 * rate_ * score.fullness; };
    while ((least.fault || least.cost > goal) && budget_.spend(2000 + 4 * bookkeeping(plan))) {
      const double slack = 3 * heat * random_.unit() * random_.unit();
      Ledger trial = refill(ruined(plan), now.fault ? kNever : now.cost + slack + 1e-9 * rate_);
      const Score score = trial.score();
      if (score.beats(least)) best = trial, least = score;
      if (score.fault < now.fault - 1e-9 || (score.fault < now.fault + 1e-9 && guide(score) <= guide(now) + slack))
        plan = std::move(trial), now = score;
    }
    return best;
  }

 private:
  // For each run: the orders, sources and lengths that are tried. For each of those: the grid, and the refills.
  static constexpr size_t kShortlist = 40, kSources = 6, kLengths = 4;
  static constexpr std::array<int, 8> kPoints{0, 0, 24, 24, 24, 24, 24, 64};  // 0: fill greedily
  static constexpr int kTrials = 8;
  struct Choice { double price = kNever; Run run{}; };

  static i64 bookkeeping(const Ledger& plan) { return 6 * static_cast<i64>(plan.runs.size() + plan.made.size()); }
  bool booked() const { return cycle_ > 0 && terms_.saw.book > 1; }
  bool by_the_run() const { return terms_.change > 0 || booked() || terms_.min_run > 1 || terms_.max_runs < kHuge; }
  template <class T>
  const T& any(const std::vector<T>& items) { return items[random_.below(static_cast<int>(items.size()))]; }

  // Without a few runs: the short or empty ones more often, and those that share an order with the one before.
  Ledger ruined(Ledger plan) {
    const auto merit = [&](const Run& run) {
      const double fill = run.layout->cover / terms_.stocks[run.layout->stock].size;
      return by_the_run() ? fill * run.count / (run.count + 1.0) : fill;
    };
    size_t count = 2 + random_.below(4);
    while (count < plan.runs.size() && count < kShortlist && random_.unit() < 0.5) count *= 2;
    for (int shared = -1; count-- && !plan.runs.empty();) {
      Run run = any(plan.runs);
      if (shared < 0 || random_.below(3) == 0) {
        for (int rivals = random_.below(shared < 0 ? 8 : 3); rivals--;)
          if (const Run& rival = any(plan.runs); merit(rival) < merit(run)) run = rival;
      } else {
        const auto shares = [&](const auto& entry) { return entry.first == shared; };
        for (int tries = 30; tries-- && std::none_of(run.layout->counts.begin(), run.layout->counts.end(), shares);)
          run = any(plan.runs);
      }
      shared = any(run.layout->counts).first;
      const bool whole = by_the_run() && random_.below(6);
      i64 left = whole ? 0 : run.count - 1 - random_.below(2);
      if (booked() && random_.below(2)) left = (run.count - 1) / terms_.saw.book * terms_.saw.book;
      plan.cut(run.layout, terms_.round_down(left) - run.count);
    }
    return plan;
  }

  // What one more piece saves, once the order has its least.
  double saving(const Ledger& plan, int i) const { return terms_.needs[i].cost(plan.made[i]) - terms_.needs[i].cost(plan.made[i] + 1); }

  // The least by which further runs can change the cost, if no piece can be had for less than its price.
  double least_to_come(const Ledger& plan, const std::vector<double>& prices) const {
    double total = 0;
    for (int i : open_) {
      const Need& need = terms_.needs[i];
      double least = need.shortage < 0 && plan.lacking(i) ? kNever : 0;
      for (i64 made : {need.low, need.target, need.high})
        if (made > plan.made[i]) least = std::min(least, (made - plan.made[i]) * prices[i] + need.cost(made) - need.cost(plan.made[i]));
      total += least;
    }
    return total;
  }

  // Add runs while that could lead to a cost under the bar, and return the best plan on the way.
  Ledger refill(Ledger plan, double bar) {
    draw_values(plan);
    Score least = plan.score();
    Ledger best = plan;
    std::vector<Run> added;
    const auto note = [&] {
      const Score score = plan.score();
      if (score.beats(least) && !(quick_ && score.fault)) best = plan, least = score;
      if (!least.fault) bar = std::min(bar, least.cost);
      return score;
    };
    for (Score score = least; budget_.spend(500 + 3 * bookkeeping(plan)); score = note()) {
      const auto closed = [&](int i) { return !plan.lacking(i) && (plan.room(i) < terms_.min_run || saving(plan, i) <= least_piece_[i]); };
      open_.erase(std::remove_if(open_.begin(), open_.end(), closed), open_.end());
      if (open_.empty() || score.cost + terms_.change + least_to_come(plan, least_whole_) > bar) break;
      if (!prices_.empty() && score.cost + terms_.change + least_to_come(plan, prices_) > bar) break;
      choice_ = last_ = {};
      for (const Run& run : plan.runs)
        if (plan.lacking(run.layout->counts[0].first)) consider(plan, run.layout);
      if (static_cast<i64>(plan.runs.size()) < terms_.max_runs) find_runs(plan);
      if (last_.run.count) plan.cut(last_.run.layout, last_.run.count), note(), plan.cut(last_.run.layout, -last_.run.count);
      if (!choice_.run.count) break;
      plan.cut(choice_.run.layout, choice_.run.count), added.push_back(choice_.run);
    }
    learn(plan, added);
    return quick_ && least.fault ? plan : best;
  }

  void draw_values(const Ledger& plan) {
    const double trust = prices_.empty() || quick_ ? 0 : std::clamp(2 * random_.unit() - 0.5, 0.0, 0.97);
    const double noise = quick_ ? 0 : 0.1 * random_.unit() * random_.unit();
    double sheets = 0;
    open_.clear();
    for (int i = 0; i < static_cast<int>(values_.size()); ++i) {
      if (least_piece_[i] == kNever || plan.room(i) <= 0) continue;
      const double size = terms_.needs[i].size, own = rate_ * size * weights_[i];
      const double priced = trust ? std::clamp(prices_[i] - least_piece_[i], 0.0, 10 * own) : 0;
      values_[i] = (trust * priced + (1 - trust) * own) * (1 + noise * (2 * random_.unit() - 1));
      open_.push_back(i), sheets += size * plan.lacking(i);
    }
    // A limit on runs acts as a charge for each.
    const double runs_left = std::max<double>(1, terms_.max_runs - static_cast<i64>(plan.runs.size()));
    const double charge = terms_.change + (runs_left < open_.size() + 1 ? rate_ * sheets / runs_left * random_.unit() : 0);
    change_ = charge * (0.5 + 1.5 * random_.unit()), bonus_ = change_ * 0.5 * random_.unit();
    points_ = quick_ ? 0 : kPoints[random_.below(kPoints.size())];
  }

  void learn(const Ledger& plan, const std::vector<Run>& added) {
    for (const Run& run : added) {
      // Capped, or the last sheet of a plan, which may be nearly empty, would outweigh all the others.
      const double waste = std::min(2.0, terms_.stocks[run.layout->stock].size / run.layout->cover);
      for (const auto& entry : run.layout->counts) {
        const double share = terms_.needs[entry.first].size;
        weights_[entry.first] += 0.1 * (waste * (0.9 + 0.2 * std::sqrt(share)) - weights_[entry.first]);
      }
    }
    for (int i : open_)
      if (plan.lacking(i)) weights_[i] += 0.02 * (2 - weights_[i]);
  }

  void find_runs(const Ledger& plan) {
    // Of many orders, the most urgent and some others to fill the gaps.
    shortlist_.assign(values_.size(), open_.size() <= kShortlist);
    if (open_.size() > kShortlist) {
      const auto urgent = [&](int a, int b) { return std::pair{values_[a], a} > std::pair{values_[b], b}; };
      std::partial_sort(open_.begin(), open_.begin() + kShortlist / 4, open_.end(), urgent);
      std::sort(open_.begin() + kShortlist / 4, open_.end());
      for (size_t at = 0; at < kShortlist; ++at) shortlist_[at < kShortlist / 4 ? open_[at] : any(open_)] = true;
      budget_.spend(40 * static_cast<i64>(open_.size()));
    }
    const size_t count = sources_.size(), first = random_.below(static_cast<int>(count));
    const size_t tries = std::min(count, kSources);
    const size_t enough = by_the_run() ? std::max(tries, kLengths) : tries;
    double sheets = 0;
    for (int i : open_) sheets += terms_.needs[i].size * plan.lacking(i);
    for (size_t at = 0, tried = 0; tried < enough && at < enough * count && !budget_.spent(); ++at) {
      const Source& source = sources_[(first + at) % count];
      tried += search(plan, source, by_the_run() ? draw_length(plan, source, sheets, (tried + random_.unit()) / enough) : terms_.min_run);
    }
    if (choice_.run.count) return;
    shortlist_.assign(values_.size(), true);
    for (size_t at = 0; at < count && !choice_.run.count && !budget_.spent(); ++at) search(plan, sources_[at], terms_.min_run);
  }

  // A length of run that would finish some order. `rank`, from 0 to 1, says how long among a sample of such.
  i64 draw_length(const Ledger& plan, const Source& source, double lacking, double rank) {
    const double longest = 1.3 * lacking / terms_.stocks[source.stock].size + 1;
    std::array<i64, 12> lengths;
    for (i64& length : lengths) {
      const int i = any(open_);
      const i64 left = plan.lacking(i) && random_.below(4) ? plan.lacking(i) : plan.room(i);
      const i64 each = std::max<i64>(1, plan.lacking(i) ? std::ceil(left / longest) : 1) + random_.below(1 + random_.below(6));
      length = (left + each - 1) / each;
      if (const i64 book = terms_.saw.book; booked() && random_.below(3)) length = std::max(book, length - length % book);
      length = std::min(terms_.round_up(length), terms_.round_down(plan.stock_left(source.stock)));
    }
    std::sort(lengths.begin(), lengths.end());
    return std::max(terms_.min_run, lengths[static_cast<size_t>(rank * lengths.size())]);
  }

  // Consider the most valuable patterns that can run for this length. False if there can be none.
  bool search(const Ledger& plan, const Source& source, i64 length) {
    const Task& whole = source.task;
    Task task{whole.sheet, whole.stages, whole.max_orders, whole.trimming, whole.widest_strip, {}, {}, whole.flaws, {}};
    std::vector<int> place(whole.orders.size(), -1), shapes;
    std::vector<double> worths;
    double densest = 0;
    budget_.spend(1000 + 12 * whole.shape_count());
    for (size_t at = 0; at < place.size() && plan.stock_left(source.stock) >= length; ++at) {
      const int i = source.orders[at];
      const i64 lacking = plan.lacking(i), enough = (lacking + length - 1) / length;
      if (!shortlist_[i] || plan.room(i) < length) continue;
      const double spare = saving(plan, i) - source.piece_costs[at];
      Order order = whole.orders[at];
      order.cap = std::min({order.cap, plan.room(i) / length, lacking && source.piece_costs[at] >= 0 ? enough : kHuge});
      double worth = lacking ? values_[i] + least_piece_[i] - source.piece_costs[at] : spare;
      if (lacking) worth = std::max(worth, 0.01 * values_[i]);
      if (lacking && order.cap >= enough) worth = (worth * lacking + bonus_) / (enough * length);
      if (worth <= 0) continue;
      place[at] = static_cast<int>(worths.size()), densest = std::max(densest, worth / order.area);
      task.orders.push_back(order), worths.push_back(worth);
    }
    if (worths.empty()) return false;
    for (size_t at = 0; at < worths.size(); ++at) task.orders[at].value = 1 + static_cast<i64>(worths[at] / densest / task.area() * 0x1p40);
    for (int shape = 0; shape < whole.shape_count(); ++shape)
      if (const int at = place[whole.shapes[shape].order]; at >= 0) task.shapes.push_back({at, whole.shapes[shape].size}), shapes.push_back(shape);
    for (const Restriction& rule : whole.rules) {
      std::vector<i64> tags(worths.size());
      for (size_t at = 0; at < place.size(); ++at)
        if (place[at] >= 0) tags[place[at]] = rule.tags[at];
      task.rules.push_back({rule.sort, rule.limit, rule.penalty, std::move(tags), rule.monotone});
      budget_.spend(100 + 3 * static_cast<i64>(place.size()));
    }
    for (Keeper::Kept& kept : patterns(task)) {
      if (!kept.value) continue;
      for (Placed& piece : kept.pattern) piece.shape = shapes[piece.shape];
      if (const auto layout = layout_of(source, std::move(kept.pattern)); layout->sawing < kNever) consider(plan, layout);
    }
    return true;
  }

  std::vector<Keeper::Kept> patterns(const Task& task) {
    const Tallies tallies(task);
    Keeper keeper(task, 0);
    std::optional<Tables> tables;
    if (points_) tables.emplace(task, tallies, true, points_, budget_);
    Filler filler(task, tallies, tables ? &*tables : nullptr, keeper, random_, budget_);
    if (Pattern none; tables) filler.finish(tables->builds, tables->cell(task.top(), tables->last()).build);
    else filler.finish(none);
    filler.improve(quick_ ? 2 : kTrials);
    budget_.spend(3000 + 200 * static_cast<i64>(task.orders.size()));
    return std::move(keeper.places);
  }

  std::shared_ptr<const Layout> layout_of(const Source& source, Pattern pattern) const {
    Layout layout{source.stock, source.cost, source.cycle, 0, {}, -1, static_cast<int>(&source - sources_.data()), std::move(pattern)};
    std::vector<int> orders;
    for (const Placed& piece : layout.pattern) orders.push_back(source.task.shapes[piece.shape].order);
    std::sort(orders.begin(), orders.end());
    for (int at : orders) {
      if (layout.counts.empty() || layout.counts.back().first != source.orders[at]) layout.counts.push_back({source.orders[at], 0});
      ++layout.counts.back().second, layout.cost += source.piece_costs[at];
    }
    layout.cover = terms_.cover(layout.counts);
    if (terms_.saw.costed() || terms_.saw.limited()) {
      struct Rect { Pair lo, hi; };
      std::vector<Rect> rects;
      for (const auto& [shape, at] : layout.pattern)
        rects.push_back({at, {at[0] + source.task.shapes[shape].size[0], at[1] + source.task.shapes[shape].size[1]}});
      layout.sawing += terms_.saw.cost(rects, source.task.sheet, 0);
      budget_.spend(100 + 80 * static_cast<i64>(rects.size()));
    }
    budget_.spend(500 + 30 * static_cast<i64>(orders.size()));
    return std::make_shared<const Layout>(std::move(layout));
  }

  // Price the layout's run up to the end of its first order, and up to the end of its last.
  void consider(const Ledger& plan, const std::shared_ptr<const Layout>& layout) {
    const Stock& stock = terms_.stocks[layout->stock];
    i64 most = plan.stock_left(layout->stock), first = kHuge, last = 0;
    for (auto [i, pieces] : layout->counts) {
      most = std::min(most, plan.room(i) / pieces);
      if (const i64 enough = (plan.lacking(i) + pieces - 1) / pieces) first = std::min(first, enough), last = std::max(last, enough);
    }
    if (!(most = terms_.round_down(most)) || (layout->cover < stock.least_cover && layout->origin < 0)) return;
    const int known = plan.find(*layout);
    const double changes = (known < 0 ? change_ : 0) + (plan.used[layout->stock] ? 0 : stock.change);
    const auto lacking = std::count_if(open_.begin(), open_.end(), [&](int i) { return plan.lacking(i); });
    budget_.spend(100 + bookkeeping(plan) / 4);
    const i64 usual = last ? std::min(most, terms_.round_up(first)) : most;
    const i64 shorter = booked() ? (usual - 1) / terms_.saw.book * terms_.saw.book : usual - terms_.min_run;
    const i64 before = known < 0 ? 0 : plan.runs[known].count;
    for (i64 count : {usual, std::min(most, terms_.round_up(last)), terms_.round_down(usual - 1), terms_.round_down(shorter)}) {
      const double cycles = terms_.saw.cycles(before + count) - terms_.saw.cycles(before);
      double cost = layout->cost * count + layout->sawing * cycles + changes, gain = 0;
      int finished = 0;
      bool stranded = !count;
      for (auto [i, pieces] : layout->counts) {
        const Need& need = terms_.needs[i];
        const i64 made = pieces * count, needed = std::min(made, plan.lacking(i));
        // Only what a piece costs beyond its least counts against the run, so that the two sums stay positive.
        const double least = least_piece_[i] == kNever ? 0 : least_piece_[i];
        cost -= least * made;
        gain += values_[i] * needed + need.cost(plan.made[i] + needed) - need.cost(plan.made[i] + made) - least * (made - needed);
        finished += needed && needed == plan.lacking(i);
        stranded |= needed < plan.lacking(i) && plan.room(i) - made < terms_.min_run;
      }
      if (stranded) continue;
      if (finished == lacking && cost - gain < last_.price) last_ = {cost - gain, {layout, count}};
      gain += bonus_ * finished;
      const double price = gain > 0 ? (cost + 1e-3 * rate_ * count) / gain : 1e100 - gain * 1e90;
      if (price < choice_.price && (gain > 0 || last)) choice_ = {price, {layout, count}};
    }
  }

  const Terms& terms_;
  const std::vector<Source>& sources_;
  const std::vector<double>& prices_;
  std::vector<double>& weights_;
  Random& random_;
  Meter& budget_;
  std::vector<double> least_piece_, least_whole_;  // by order: the least cost of a piece, without and with its share of a sheet
  std::vector<double> values_;
  std::vector<int> open_;
  std::vector<bool> shortlist_;
  Choice choice_, last_;  // the best next run, and the cheapest that leaves nothing lacking
  double rate_ = 0, change_ = 0, bonus_ = 0;  // `rate_` is money per size, and `bonus_` is for finishing an order
  double cycle_ = 0;                          // about what a cycle of the saw costs
  int points_ = 0;
  bool quick_ = false;
};

}  // namespace cutwright::patterns
