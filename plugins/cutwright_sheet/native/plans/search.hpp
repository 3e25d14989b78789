// Ruin and recreate, after Gardeyn and Wauters: take a few pieces out of a few sheets, and put them back by best fit.
//
// An episode works on a window of the plan. It first squeezes: it allows less stock than the plan uses and minimises
// the weight of the pieces left out, where a piece grows heavier while it stays out. Then it descends on the true cost.
#pragma once

#include "counts.hpp"
#include "first.hpp"
#include "restock.hpp"

namespace cutwright {

constexpr int kWholeSheets = 40, kWindowRuns = 12, kWindowPieces = 60;
constexpr i64 kShortestEpisode = 700'000, kLongestEpisode = 8'000'000;  // on a window
constexpr int kRuinedSheets = 3, kBites = 4, kLargestBite = 7;          // the most in one step
constexpr int kVastStep = 300;  // pieces
constexpr i64 kWorkPerChoice = 2'000'000;  // of counts, for a narrow beam to try
constexpr int kStockOdds = 6;  // one ruined sheet in so many is tried on another stock
constexpr int kCrowd = 150;  // pieces on a loose sheet, whose upkeep is quadratic
constexpr double kSqueezeHeat = 0.02, kDescentHeat = 0.3, kPolishHeat = 0.05;  // in mean pieces
constexpr double kSqueezePull = 0.3, kDescentPull = 0.05;                      // towards tidiness
constexpr double kWeightGain = 0.0003;                                         // for each step that a piece stays out

class Search : public Plan {
 public:
  using Plan::Plan;
  struct Score {
    double fault, cost, tidiness;  // `fault` weighs what is missing or not allowed
  };

  // Returns early once the cost is down to `goal`.
  void improve(double goal, bool plain) {
    calibrate();
    while (!budget.spent()) {
      draw_window();
      const vector<Run> before = runs;
      const Score start = score();
      if (!polishing && !start.fault && start.cost + outside <= goal) return close_window();
      const i64 span = rest.empty()
                           ? std::max<i64>(budget.limit() / (plain ? 1 : 4), 1'000'000)
                           : std::clamp(2 * budget.limit() / i64(rest.size()), kShortestEpisode, kLongestEpisode);
      // Where a shortage is allowed, some episodes act as if it were not, which lets them pass through faulty plans.
      const bool lacking = job.shortage && !polishing && short_of_pieces();
      if (start.fault)
        squeeze(kNever, span);
      else if (lacking && !random.below(3))
        require_least(true), squeeze(kNever, span / 2);
      else if (!polishing && outlay() > 0 && (plain || random.below(stretching ? 12 : 3) > lacking))
        squeeze(outlay() - tolerance(), span * (plain || stretching ? 15 : 8) / 16);
      if (polishing || !plain || rest.empty())
        descend(plain && !polishing ? span / 32 : stretching && rest.empty() ? span / 8 : span / 2, goal - outside,
                lacking && random.below(3) ? std::max(money, dear) : money);
      if (better(start, score())) restore(before);
      close_window();
    }
  }

  Score score() {
    Score total{0, 0, 0};
    for (const Run& run : runs) total.fault += run.fault, total.cost += run.cost, total.tidiness += run.tidiness;
    for (int i : live) {
      if (made[i] < need[i]) total.fault += weight[i] * double(need[i] - made[i]);
      if (!squeezing) total.cost += deviation(i);
    }
    for (size_t k = 0; k < used.size(); ++k) total.cost += used[k] ? job.stocks[k].change : 0;
    if (rationed)
      for (const Stock& stock : job.stocks)
        if (const i64 left = length_left(stock); left < 0) total.fault += 0.01 - double(left) * stock.size[0] / sheet_area;
    spend(i64(runs.size() + live.size() + used.size()));
    return total;
  }

 private:
  vector<Run> rest, saved, best;
  vector<int> touched, live;  // the runs that a step has changed, and the orders that an episode can change
  vector<i64> need;
  vector<double> weight;
  vector<std::pair<double, int>> queue;
  double ceiling = kNever, outside = 0, piece_share = 1;
  double dear = 0;  // what a sheet full of wanted pieces is worth
  bool squeezing = false;
  Restocker restocker;
  Sums sums;
  bool even = false;  // whether a piece goes only where the rest of its order can still come out even

  double tolerance() const { return 1e-9 * money; }
  bool by_the_run() const { return job.setup > 0 || booked || job.min_run > 1 || job.max_runs < kUnlimited; }
  double size(int order) const { return area(job.orders[order].size) / sheet_area; }
  double deviation(int order) const {
    const i64 over = made[order] - job.orders[order].level[1];
    return !over ? 0 : over < 0 ? gain(order, made[order], -over) : -gain(order, made[order] - over, over);
  }
  bool better(const Score& a, const Score& b) const {
    if (std::abs(a.fault - b.fault) > 1e-12) return a.fault < b.fault;
    return std::abs(a.cost - b.cost) > tolerance() ? a.cost < b.cost : a.tidiness > b.tidiness;
  }

  void calibrate() {
    double covered = 0, pieces = 0, value = 0, valued = 0;
    for (const Run& run : runs) covered += run.covered / sheet_area, pieces += run.pieces;
    for (int i = 0; i < int(made.size()); ++i)
      if (wanted[i] && worth[i] > -kNever)
        value += std::max(0.0, worth[i] + gain(i, job.shortage ? 0 : job.orders[i].level[0], 1)), valued += size(i);
    if (pieces) piece_share = covered / pieces;
    if (value > 0) dear = value / valued;
    if (money <= 0) money = dear > 0 ? dear : std::max(job.setup, 1.0);
    need.resize(made.size()), weight.resize(made.size()), all_live();
    require_least();
  }

  void all_live() { live.resize(made.size()), std::iota(live.begin(), live.end(), 0); }

  bool short_of_pieces() const {
    for (size_t i = 0; i < made.size(); ++i)
      if (made[i] < job.orders[i].level[0]) return true;
    return false;
  }

  void require_least(bool regardless = false) {
    for (int i : live) need[i] = job.shortage && !regardless ? 0 : job.orders[i].level[0], weight[i] = size(i);
  }

  double outlay() const {
    double total = 0;
    for (const Run& run : runs)
      if (run.count) total += run.outlay() + job.setup;
    for (size_t k = 0; k < used.size(); ++k) total += used[k] ? job.stocks[k].change : 0;
    return total;
  }

  void restore(const vector<Run>& earlier) {
    for (const Run& run : runs) book(run, -1);
    runs = earlier;
    for (const Run& run : runs) book(run, 1);
    spend(100 * i64(runs.size()));
  }

  void remember() { best = runs, spend(60 * i64(runs.size())); }

  // A small plan is worked on whole. Of a large one, the faulty and the wasteful sheets are drawn most often.
  void draw_window() {
    rest.swap(runs);
    i64 sheets = 0, pieces = 0;
    for (const Run& run : rest) sheets += by_the_run() ? 1 : run.count;
    const bool whole = sheets <= kWholeSheets;
    while (!rest.empty() && (whole || int(runs.size()) < kWindowRuns || pieces < kWindowPieces)) {
      int at = random.below(int(rest.size()));
      const auto urge = [&](int i) { return rest[i].fault + rest[i].spare(); };
      for (int rivals = runs.empty() ? std::min(int(rest.size()), 100) : random.below(5); rivals > 0; --rivals)
        if (const int rival = random.below(int(rest.size())); urge(rival) > urge(at)) at = rival;
      runs.push_back(rest[at]), pieces += rest[at].pieces;
      if (!by_the_run()) runs.back().count = 1, assess(runs.back());
      if ((rest[at].count -= runs.back().count))
        assess(rest[at]);
      else
        std::swap(rest[at], rest.back()), rest.pop_back();
    }
    outside = 0;
    for (const Run& run : rest) outside += run.cost, drawn_elsewhere[run.source] += run.count * run.drawn;
    vector<char> present(made.size());
    for (const Run& run : runs)
      for (auto [order, n] : run.tally) present[order] = true;
    for (const Stock& stock : job.stocks)
      for (auto [order, n] : stock.fixed) present[order] = true;
    live.clear();
    for (int i = 0; i < int(made.size()); ++i)
      if (present[i] || made[i] < wanted[i])
        live.push_back(i);
      else
        outside += deviation(i);
    spend(4 * i64(made.size()) + 8 * i64(rest.size()) + 400 * i64(runs.size()) + 100);
  }

  void close_window() {
    for (Run& run : runs)
      if (run.count) rest.push_back(std::move(run));
    runs.clear(), runs.swap(rest), all_live();
    std::fill(drawn_elsewhere.begin(), drawn_elsewhere.end(), 0);
  }

  void squeeze(double most, i64 span) {
    const bool repairing = most == kNever;
    const i64 began = budget.used();
    if (!repairing) {
      for (int i : live) need[i] = std::min(made[i], job.orders[i].level[0]);
      most = take_stock_away(span);
    }
    squeezing = true, ceiling = most;
    Score now = score();
    double least_out = now.fault;
    remember();
    const i64 end = std::max(began + span, budget.used() + span / 6);
    while (now.fault > 0 && budget.used() < end && !budget.spent()) {
      const Score next = step();
      const double rise = next.fault - now.fault - kSqueezePull * (next.tidiness - now.tidiness);
      if (next.fault > 0 && rise > kSqueezeHeat * piece_share * random.unit()) {
        undo();
      } else {
        now = next;
        double out = 0;
        for (const Run& run : runs) out += run.fault;
        for (auto [key, order] : queue) out += size(order) * double(std::max<i64>(need[order] - made[order], 0));
        if (out < least_out) least_out = out, remember();
      }
      for (auto [key, order] : queue)
        if (made[order] < need[order]) {
          const double more = kWeightGain * size(order);
          weight[order] += more, now.fault += more * double(need[order] - made[order]);
        }
    }
    restore(best);
    ceiling = kNever, touched.clear();
    if (!repairing) recreate(), settle();
    if (stretching)
      for (Run& run : runs) cut_to_length(run);
    squeezing = false;
    require_least();
  }

  // Make the plan use less stock, whatever pieces that leaves out. Returns the most that the squeeze may then spend.
  double take_stock_away(i64 span) {
    for (Run& run : runs) cut_to_length(run);
    const double before = outlay();
    if (!by_the_run() && rest.empty() && random.below(4) && restocker.repack(*this, span))
      return stretching ? outlay() + tolerance() : before - tolerance();
    if (by_the_run() && random.below(6) && change_counts(before - tolerance(), span)) return before - tolerance();
    int emptiest = random.below(int(runs.size()));
    if (Run& run = runs[emptiest]; run.sheet.stock->stretches() && (runs.size() == 1 || random.below(4))) {
      const double bite = 0.3 * random.unit() * random.unit() * (run.sheet.size[1] - run.covered / run.sheet.size[0]);
      restock(run, run.stock, run.sheet.size[1] - 1 - int(bite)), assess(run);
      return outlay() + tolerance();
    }
    if (job.stocks.size() == 1 || random.below(2))
      for (int i = 0; i < int(runs.size()); ++i)
        if (runs[i].covered * double(runs[i].count) < runs[emptiest].covered * double(runs[emptiest].count))
          emptiest = i;
    empty(runs[emptiest]), assess(runs[emptiest]);
    return before - tolerance();
  }

  // Give the runs other counts that cost no more than `most`, and take out the pieces that no longer come out even.
  bool change_counts(double most, i64 span) {
    const bool beam = random.below(8);
    const size_t enough = beam ? size_t(std::clamp<i64>(span / kWorkPerChoice, 1, 20)) : 1;
    const vector<vector<Length>> choices = draw_counts(*this, need, most, job.max_runs - i64(rest.size()), enough);
    if (choices.empty()) return false;
    if (beam && restocker.repack(*this, choices, need, span)) return true;
    const vector<Length>& lengths = choices[0];
    vector<Run> changed;
    for (const Run& run : runs) book(run, -1);
    for (const Length& length : lengths) {
      Run& run = changed.emplace_back(runs[length.run]);
      run.count = length.count, book(run, 1);
      if (length.stock != run.stock) restock(run, length.stock, job.stocks[length.stock].size[1]);
    }
    runs.swap(changed);
    sums.of(runs);
    vector<int> turns(runs.size());
    std::iota(turns.begin(), turns.end(), 0), random.shuffle(turns);
    for (int index : turns) {
      Run& run = runs[index];
      if (!run.count) continue;
      run.sheet.remove_if([&](int order) { return !comes_out(order, 0) && (note(run, order, -1), true); });
      close_up(run);
    }
    for (Run& run : runs) assess(run);
    return true;
  }

  // Whether runs of the present lengths could bring the order within its range, once it has so many more pieces.
  bool comes_out(int order, i64 more) const {
    return sums.reaches(need[order] - made[order] - more, job.orders[order].level[2] - made[order] - more);
  }

  void cut_to_length(Run& run) {
    if (run.count && run.sheet.stock->stretches()) run.sheet.refit(*run.sheet.stock, run.sheet.taken()), assess(run);
  }

  // Move a run to another stock or length, without the pieces that then stick out.
  void restock(Run& run, int stock, int length) {
    const Stock& other = job.stocks[stock];
    run.sheet.resize(other, length, [&](int order) { note(run, order, -1); });
    used[run.source] -= run.count, used[other.source] += run.count;
    run.stock = stock, run.source = other.source;
    close_up(run);
  }

  void close_up(Run& run) {
    const bool sound = run.sheet.close_up(random);
    spend(100 + 2 * run.sheet.work());
    if (!sound || !run.pieces || (run.sheet.loose && job.saw.guillotine)) empty(run);
  }

  bool may_move(const Run& run, const Stock& other) const {
    const auto barred = [&](Pair each) { return other.piece[each[0]] == kNever; };
    return other.source != run.source && other.fixed.empty() && run.sheet.stock->fixed.empty() &&
           supply(other) >= run.count && std::none_of(run.tally.begin(), run.tally.end(), barred);
  }

  bool affords(const Run& run, const Stock& other, int length) const {
    const double change = used[other.source] ? 0 : other.change;
    return ceiling == kNever || outlay() - run.outlay() + double(run.count) * other.price(length) + change +
                                    other.cycle * job.saw.cycles(run.count) <= ceiling;
  }

  // Before pieces go back in: try a run on another stock, or at another length.
  void vary_stock(Run& run) {
    const int stock = random.below(kStockOdds) ? run.stock : random.below(int(job.stocks.size()));
    const Stock& other = job.stocks[stock];
    if (stock == run.stock ? !other.stretches() : !may_move(run, other)) return;
    int length = other.size[1];
    if (other.stretches()) {
      const double stride = std::sqrt(run.covered / run.pieces) * random.unit() * random.unit();
      const double now = double(run.sheet.extent[1]) * run.sheet.size[0] / other.size[0];
      const int way = random.below(4);
      if (way == 0 || (ceiling < kNever && runs.size() == 1)) return;
      length = int(std::clamp<double>(now + (way == 1 ? 0 : way == 2 ? -stride : 4 * stride + 1), 1, length));
    }
    if (affords(run, other, length)) restock(run, stock, length);
  }

  // After they have: move it to the cheapest stock that holds it as it lies.
  void economise(Run& run) {
    int cheapest = -1;
    double least_price = run.sheet.stock->price(run.sheet.extent[1]);
    for (int k = 0; k < int(job.stocks.size()); ++k) {
      const Stock& other = job.stocks[k];
      const double price = other.price(run.sheet.extent[1]);
      if (price < least_price && within(run.sheet.extent, other.size) && other.flaws.empty() && may_move(run, other))
        cheapest = k, least_price = price;
    }
    spend(2 * i64(job.stocks.size()));
    if (cheapest < 0) return;
    const Stock& other = job.stocks[cheapest];
    const Run before = run;
    book(run, -1);
    run.stock = cheapest, run.source = other.source;
    if (!run.sheet.refit(other, other.stretches() ? run.sheet.extent[1] : other.size[1])) run = before;
    book(run, 1), spend(60 + run.sheet.work());
  }

  void descend(i64 span, double goal, double unit) {
    Score now = score(), least_score = now;
    remember();
    const double heat = piece_share * (polishing ? kPolishHeat : kDescentHeat) / (1 << random.below(4));
    const double pull = polishing ? 1 : kDescentPull;
    const i64 end = budget.used() + span;
    while (budget.used() < end && !budget.spent() && (polishing || least_score.fault || least_score.cost > goal)) {
      const Score next = step();
      const double rise =
          4 * (next.fault - now.fault) + (next.cost - now.cost) / unit - pull * (next.tidiness - now.tidiness);
      const bool broken = (next.fault > 0 && !now.fault) || (polishing && next.cost > now.cost + tolerance());
      if (better(next, least_score))
        least_score = next, remember();
      else if (broken || rise > heat * random.unit() * double(end - budget.used()) / double(span)) {
        undo();
        continue;
      }
      now = next;
    }
    restore(best);
  }

  Score step() {
    touched.clear();
    ruin(), recreate(), settle();
    return score();
  }

  Run& touch(int index) {
    if (std::find(touched.begin(), touched.end(), index) == touched.end()) {
      if (saved.size() == touched.size()) saved.emplace_back();
      saved[touched.size()] = runs[index];
      touched.push_back(index);
      spend(50 + 2 * runs[index].pieces);
    }
    return runs[index];
  }

  void settle() {
    const bool thrifty = job.stocks.size() > 1 && random.below(8);
    for (int index : touched) {
      if (thrifty && runs[index].pieces) economise(runs[index]);
      assess(runs[index]);
      if (runs[index].fault > 0 && runs[index].sheet.stock->least_used > 0) top_up(index);
    }
  }

  // Pieces that nobody needs may still be made, to bring a sheet within the limit on trim.
  void top_up(int index) {
    Run& run = runs[index];
    for (int tries = 0, at = random.below(int(live.size())); tries < int(live.size()) && run.fault > 0; ++tries) {
      const int order = live[(at + tries) % live.size()];
      Place place;
      if (may_take(run, order) && penalty(run, order) <= 0) look(index, order, 0, place);
      if (place.run >= 0) put(place, order, 1), assess(run);
    }
    spend(3 * i64(live.size()));
  }

  void undo() {
    for (size_t i = 0; i < touched.size(); ++i) {
      book(runs[touched[i]], -1), book(saved[i], 1);
      std::swap(runs[touched[i]], saved[i]);
      spend(30 + 2 * saved[i].pieces);
    }
  }

  void empty(Run& run) {
    book(run, -1);
    run.tally.clear(), run.count = run.pieces = 0, run.covered = 0;
  }

  // The index of a free entry, or -1 if the plan has all the runs that it may.
  int vacancy() {
    const auto active = std::count_if(runs.begin(), runs.end(), [](const Run& run) { return run.count > 0; });
    if (i64(rest.size()) + active >= job.max_runs) return -1;
    if (active == i64(runs.size())) runs.emplace_back();
    return int(std::find_if(runs.begin(), runs.end(), [](const Run& run) { return !run.count; }) - runs.begin());
  }

  i64 whole_runs(i64 count) const { return std::max(job.min_run, count - count % job.run_multiple); }

  // Often the next whole number of books, up or down.
  i64 in_books(i64 count) {
    if (!booked || count < 1 || random.below(2)) return count;
    return std::max<i64>(1, (count + random.below(2) * (job.saw.book - 1)) / job.saw.book) * job.saw.book;
  }

  // An order that lies in runs of the wrong lengths can only be mended whole.
  void withdraw(int order) {
    for (int index = 0; index < int(runs.size()); ++index) {
      if (!runs[index].count || !held(runs[index].tally, order) || held(runs[index].sheet.stock->fixed, order)) continue;
      Run& run = touch(index);
      run.sheet.remove_if([&](int each) { return each == order && (note(run, order, -1), true); });
      close_up(run);
    }
  }

  void ruin() {
    if (by_the_run() && !live.empty() && !random.below(4)) withdraw(live[random.below(int(live.size()))]);
    for (int sheets = runs.empty() ? 0 : 1 + random.below(kRuinedSheets); sheets > 0; --sheets) {
      int index = random.below(int(runs.size()));
      const int rival = random.below(int(runs.size()));
      const auto spare = [&](int at) { return runs[at].count ? runs[at].spare() : -1; };
      if (spare(rival) > spare(index) && random.below(10)) index = rival;
      if (!runs[index].count) continue;
      Run& run = touch(index);
      if (random.unit() < 0.5 / (2 + run.pieces)) {
        empty(run);
        continue;
      }
      if (stretching || job.stocks.size() > 1) vary_stock(run);
      if (!run.count) continue;
      const auto freed = [&](int order) { note(run, order, -1); };
      if (!job.saw.guillotine && !run.sheet.loose && run.pieces < kCrowd && !random.below(20)) run.sheet.loosen();
      if (by_the_run() && !random.below(squeezing ? 20 : 3))
        recount(run);
      else
        for (int bites = 1 + random.below(kBites); bites > 0; --bites)
          run.sheet.remove(random, 1 + random.below(kLargestBite), freed);
      close_up(run);
    }
  }

  // Cut a pattern more or less often, dropping the pieces of which that makes too many.
  void recount(Run& run) {
    const i64 stride = job.run_multiple *
                       (1 + i64(random.unit() * random.unit() * random.unit() * double(run.count / job.run_multiple)));
    const i64 count = whole_runs(in_books(random.below(2) ? run.count + stride : run.count - stride));
    const i64 more = count - run.count;
    if (more > supply(*run.sheet.stock) || outlay() + double(more) * run.sheet.stock->price(run.sheet.size[1]) > ceiling) return;
    book(run, -1), run.count = count, book(run, 1);
    run.sheet.remove_if(
        [&](int order) { return made[order] > job.orders[order].level[2] && (note(run, order, -1), true); });
  }

  void recreate() {
    queue.clear();
    even = by_the_run() && random.below(8);
    if (even) sums.of(runs), spend(40 * i64(runs.size()));
    const double blur = 1.5 * random.unit();
    const int measure = random.below(3);
    noise = 1.5 * random.unit();
    for (int i : live) {
      if (made[i] >= (squeezing ? need[i] : wanted[i])) continue;
      const bool due = made[i] < need[i] || (measure == 0 && made[i] < job.orders[i].level[0]);
      const double value = std::max(worth[i] + gain(i, made[i], 1), 1e-9 * money), jitter = 1 + blur * random.unit();
      const double key = due ? weight[i] : measure == 0 ? value : value / (measure == 1 ? size(i) : std::sqrt(size(i)));
      queue.push_back({due ? -key * jitter : 1 / (key * jitter * jitter), i});
    }
    spend(i64(live.size() + 30 * queue.size()));
    std::sort(queue.begin(), queue.end());
    if (queue.size() > 1 && random.unit() < 0.3) std::swap(queue[0], queue[random.below(int(queue.size()))]);
    const bool strict = random.below(2), hopeful = !random.below(4);
    int placed = 0;  // a step is finished whatever the budget, unless it is a vast one
    for (auto [key, order] : queue) {
      // Stopping short of an optional order's quantity leaves room for mixes that no greedy order would find.
      while (made[order] < (squeezing ? need[order] : wanted[order]) && (++placed < kVastStep || !budget.spent()) &&
             place(order, strict, hopeful))
        if (made[order] >= std::max(need[order], job.orders[order].level[0]) && !random.below(6)) break;
    }
  }

  bool place(int order, bool strict, bool hopeful) {
    const bool due = made[order] < need[order];
    Place best_place;
    const auto consider = [&](int index, bool fresh) {
      const Run& run = runs[index];
      double charge = run.sheet.stock->piece[order];
      if (even && due && !fresh && !comes_out(order, run.count)) return;
      const double more = penalty(run, order);
      if (more == kNever || (more > 0 && strict && !fresh)) return;
      charge += more + (needy && !fresh ? neediness(run, order) : 0);
      if (due || gain(order, made[order], run.count) > charge * double(run.count))
        look(index, order, (charge + worth[order]) / money * sheet_area, best_place);
    };
    spend(10 + 2 * i64(runs.size()));
    if (job.stocks.size() == 1 || ceiling < kNever || random.below(50))
      for (int index = 0; index < int(runs.size()); ++index)
        if (may_take(runs[index], order)) consider(index, false);
    if (best_place.run < 0) {
      if (!due && !hopeful && made[order] >= job.orders[order].level[0] && outlay() > 0) return false;
      const int index = start_run(order, due);
      if (index < 0 || runs[index].pieces) return index >= 0;
      consider(index, true);
      if (best_place.run < 0) return empty(runs[index]), false;
    }
    const i64 count = touch(best_place.run).count;
    put(best_place, order, ((due ? need : wanted)[order] - made[order]) / count);
    return true;
  }

  // Open a run for a piece that fits nowhere, on a random stock that it could pay for. Returns its index, or -1.
  int start_run(int order, bool due) {
    const Order& o = job.orders[order];
    const double allowance = ceiling == kNever ? kNever : ceiling - outlay() - job.setup;
    const double saving = gain(order, made[order], 1);
    const double stretch = stretching ? std::max(0.0, 1.5 * random.unit() - 0.5) : 0;
    int stock = -1, length = 0;
    double cheapest = kNever;
    i64 most = 0;
    spend(i64(2 * runs.size() + 6 * used.size()));
    for (int k = 0; k < int(used.size()); ++k) {
      const Stock& s = job.stocks[k];
      const double funds = allowance - s.cycle - (used[s.source] ? 0 : s.change);
      Pair size = s.size;
      if (s.stretches()) {
        const double shortest = o.size[o.size[0] > size[0] ? 0 : 1] + 2.0 * s.margin[order];
        const double paid_for = s.stretch.rate > 0 ? (funds / double(job.min_run) - s.price(0)) / s.stretch.rate : kNever;
        size[1] = int(std::clamp<double>(std::min(paid_for, shortest + stretch * usual[k]), 0, size[1]));
      }
      const double cost = s.price(size[1]), paid = funds < 0 ? 0 : cost > 0 ? funds / cost : kNever;
      const i64 count = std::min({supply(s), o.level[2] - made[order], i64(std::min(paid, 1e18))});
      if (count < job.min_run || s.piece[order] == kNever) continue;
      if (s.fixed.empty() ? !fits(order, size) : !held(s.fixed, order)) continue;
      if (!due && (saving - s.piece[order]) * area(size) <= cost * area(o.size)) continue;
      double holds = s.fixed.empty() ? area(size) : 0;
      for (auto [each, n] : s.fixed) holds += 3 * n * area(job.orders[each].size);
      const double rate = (cost + 0.01 * money) / holds * (0.05 + random.unit());
      if (rate < cheapest) cheapest = rate, stock = k, most = count, length = size[1];
    }
    const int index = stock < 0 ? -1 : vacancy();
    if (index < 0) return -1;
    i64 count = 1;
    if (by_the_run()) {
      const i64 lacking = (due ? need : wanted)[order] - made[order];
      const int side_by_side = 1 + int(random.unit() * random.unit() *
                                       std::min(double(lacking), area({job.stocks[stock].size[0], length}) / area(o.size) + 1));
      count = whole_runs(std::min(most, in_books((lacking + side_by_side - 1) / side_by_side)));
    }
    open(touch(index), stock, count, !job.saw.guillotine && piece_share * kCrowd > 1 && random.unit() < 0.3, length);
    if (even) sums.add(count);
    return index;
  }
};

}  // namespace cutwright
