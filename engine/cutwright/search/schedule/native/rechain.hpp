// Make what a ruin left lacking on a corrugator, one chain of runs at a time.
//
// A chain begins with one order on one roll. Each run goes on until an order is finished, and the orders that are not
// go on in the next, beside new ones. The chain ends with the run that leaves none open.
#pragma once

#include "ruin.hpp"

namespace cutwright {

class Rechain {
 public:
  Rechain(const Shop& shop, Plan& plan, Ruin& ruin, const Oracle& oracle, Random& random, Budget& budget)
      : shop_(shop), plan_(plan), ruin_(ruin), oracle_(oracle), random_(random), budget_(budget), made_(shop.orders.size()) {}

  bool complete() {
    std::vector<int>& lacking = ruin_.lacking;
    if (!ruin_.from_nothing) random_.shuffle(lacking);
    const int stocks = length_of(shop_.stocks);
    const int favourite = ruin_.taken.empty() || random_.below(3) == 0 ? random_.below(stocks) : ruin_.taken[random_.below(length_of(ruin_.taken))].stock;
    while (!lacking.empty() && !budget_.spent()) {
      const int anchor = lacking[0], trials = ruin_.from_nothing ? 3 * stocks : 1 + random_.below(3), first = random_.below(stocks);
      double least = kInfinity;
      int place = 0;
      for (int trial = 0; trial < trials || (least == kInfinity && trial < trials + 2 * stocks); ++trial) {
        stock_ = trial || ruin_.from_nothing ? (first + trial) % stocks : favourite;
        double loss = 0, size = 0;
        if (!shop_.stocks[stock_].holds(anchor) || !build(anchor, loss, size) || loss / size >= least) continue;
        const auto [at, added] = ruin_.place(chain_.data(), length_of(chain_), 10);
        if ((loss + added) / size < least) least = (loss + added) / size, place = at, best_.swap(chain_);
      }
      if (least < kInfinity) add(anchor, place);
      lacking.erase(std::remove_if(lacking.begin(), lacking.end(), [&](int i) { return i == anchor || plan_.runs_of[i]; }), lacking.end());
    }
    return lacking.empty();
  }

 private:
  static constexpr int kLongest = 12, kPartners = 10;

  void add(int anchor, int place) {
    const bool optional = !ruin_.required(anchor);
    const double before = optional ? plan_.value() : 0;
    for (int r = 0; r < length_of(best_); ++r) ruin_.insert(place + r, best_[r]);
    if (!optional || plan_.value() < before) return;
    for (const Run& run : best_) plan_.remove(plan_.machine_of(run), place);
  }

  i64 need(int i) const { return ruin_.need(i) - made_[i]; }
  i64 room(int i) const { return ruin_.room(i) - made_[i]; }

  // False if the chain comes to a dead end.
  bool build(int anchor, double& loss, double& size) {
    const Order& lead = shop_.orders[anchor];
    const int material = std::max(lead.material, shop_.stocks[stock_].material);
    const bool together = ruin_.from_nothing || random_.below(2);
    partners_.clear(), chain_.clear(), open_.assign(1, anchor), made_[anchor] = 0;
    // The orders that past runs left running go on together.
    const std::vector<int>& begun = shop_.machines[shop_.stocks[stock_].machine].begun;
    const auto running = [&](int i) { return std::count(begun.begin(), begun.end(), i) > 0; };
    for (int i : begun) {
      if (running(anchor) && i != anchor && ruin_.required(i) && !plan_.runs_of[i]) made_[i] = 0, open_.push_back(i);
    }
    for (int i : ruin_.lacking) {
      const Order& order = shop_.orders[i];
      if (i == anchor || running(i) || order.material != (order.material ? material : lead.material) || !shop_.stocks[stock_].holds(i)) continue;
      if (together && order.release >= lead.due) continue;
      made_[i] = 0, partners_.push_back(i);
      if (length_of(partners_) == (ruin_.from_nothing ? 4 : kPartners)) break;
    }
    allowance_ = 0.01 + 0.09 * random_.unit(), noise_ = random_.unit() * shop_.unit * 0.5;
    left_ = shop_.stocks[stock_].available - plan_.used[stock_];
    while (!open_.empty()) {
      if (length_of(chain_) == kLongest) partners_.clear();
      lanes_.clear(), least_ = kInfinity, nodes_ = 0;
      widen(0, 0, shop_.stocks[stock_].room, shop_.max_pieces);
      budget_.spend(200 + 45 * nodes_);
      if (least_ == kInfinity || length_of(chain_) > kLongest + 3) return false;
      Run& run = chain_.emplace_back(step_);
      run.stock = stock_, open_.clear(), left_ -= run.count;
      loss += run.once + shop_.setup;
      for (const auto& [i, outs] : run.pieces) {
        const Order& order = shop_.orders[i];
        const i64 made = shop_.made(run, i, outs), needed = std::clamp<i64>(need(i), 0, made);
        size += order.share * needed;
        loss -= (order.share + order.least_piece) * needed + shop_.spare_gain(i, plan_.made[i] + made_[i] + needed) * (made - needed);
        made_[i] += made, run.laid.push_back(i);
        if (need(i) > 0) open_.push_back(i);
        partners_.erase(std::remove(partners_.begin(), partners_.end(), i), partners_.end());
      }
      shop_.set_knives(run), plan_.settle(run);
    }
    return size > 0;
  }

  // Give each open order its outs, and then add partners.
  void widen(int at, int partner, i64 free, i64 outs_left) {
    const bool open = at < length_of(open_);
    if (!open) weigh(free);
    if (length_of(lanes_) >= shop_.max_orders || nodes_ > 1500) return;
    for (int p = partner; p < (open ? partner + 1 : length_of(partners_)); ++p) {
      const int i = open ? open_[at] : partners_[p];
      const i64 width = shop_.orders[i].width, most = std::min({free / width, outs_left, room(i)});
      const bool last = length_of(lanes_) + 1 == shop_.max_orders && !open;
      for (i64 outs = most; outs > 0 && outs > most - (last ? 2 : 12); --outs) {
        lanes_.emplace_back(i, outs);
        widen(at + open, open ? partner : p + 1, free - outs * width, outs_left - outs);
        lanes_.pop_back();
      }
    }
  }

  // The run may end when the first of its orders is finished or, if the others have room, when the last is.
  void weigh(i64 free) {
    if (free > shop_.stocks[stock_].spare) return;
    i64 first = std::numeric_limits<i64>::max(), last = 0, longest = left_;
    for (const auto& [i, outs] : lanes_) {
      const i64 blank = shop_.orders[i].length, most = room(i) / outs, cuts = std::min((need(i) + outs - 1) / outs, most);
      first = std::min(first, cuts * blank), last = std::max(last, cuts * blank), longest = std::min(longest, most * blank + blank - 1);
    }
    i64 least = shop_.min_run;
    for (const auto& [i, outs] : lanes_) least = std::max(least, shop_.orders[i].length);
    first = std::max(first, least), ++nodes_;
    // Some spare web gives a partner one more cut, which may leave it a rest that its next outs divide.
    i64 spare = first;
    for (const auto& [i, outs] : lanes_) {
      const i64 blank = shop_.orders[i].length, next = (first / blank + 1 + random_.below(2)) * blank;
      if (next <= longest && need(i) > outs * (first / blank)) spare = std::max(spare, next);
    }
    if (first <= longest) weigh_length(random_.below(2) ? first : spare);
    if (last > first && last <= longest) weigh_length(last);
  }

  // Its cost less what its blanks may fairly cost. An order left open pays for the trim and the setups still to come.
  void weigh_length(i64 length) {
    const Stock& stock = shop_.stocks[stock_];
    double cost = stock.base * length, score = shop_.setup + plan_.unpaid_setup() + noise_ * random_.unit();
    i64 shortest = std::numeric_limits<i64>::max();
    for (const auto& [i, outs] : lanes_) {
      const Order& order = shop_.orders[i];
      const i64 made = outs * (length / order.length), needed = std::min(made, need(i)), rest = need(i) - needed;
      if (rest && (room(i) - made + 1) * order.length <= shop_.min_run) return;
      cost += made * stock.piece[i], shortest = std::min(shortest, order.length);
      score -= (order.share * (1 + allowance_) + order.least_piece) * needed + shop_.spare_gain(i, order.aim) * (made - needed);
      if (!rest) score -= shop_.setup + plan_.unpaid_setup();
      if (rest && partners_.size() + open_.size() <= lanes_.size()) {
        const double alone = static_cast<double>(stock.room % order.width) / stock.room;
        score += order.share * rest * (alone + 0.02 - allowance_);
      }
    }
    cost += shop_.hourly * shop_.web_minutes(length, shortest) / 60;
    if (score + cost >= least_) return;
    if (oracle_.admit) cost += oracle_.admit(stock_, lanes_);
    if (score + cost < least_) least_ = score + cost, step_.pieces = lanes_, step_.count = length, step_.once = cost;
  }

  const Shop& shop_;
  Plan& plan_;
  Ruin& ruin_;
  const Oracle& oracle_;
  Random& random_;
  Budget& budget_;
  int stock_ = 0, nodes_ = 0;
  i64 left_ = 0;
  double allowance_ = 0, noise_ = 0, least_ = 0;
  std::vector<i64> made_;  // by the chain so far
  std::vector<int> open_, partners_;
  Pieces lanes_;
  Run step_;
  std::vector<Run> chain_, best_;
};

}  // namespace cutwright
