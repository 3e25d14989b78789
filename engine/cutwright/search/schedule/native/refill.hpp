// Make what a ruin left lacking, one run at a time, for jobs that count their stocks.
//
// Each run is built around one order. A few stocks and counts are tried, each with the most valuable pattern that can
// be cut so often, and the run that loses least for its size wins: trim, setup, and what it does to the schedule.
#pragma once

#include "ruin.hpp"
#include "strips.hpp"

namespace cutwright {

class Refill {
 public:
  Refill(const Shop& shop, Plan& plan, Ruin& ruin, const Oracle& oracle, Random& random, Budget& budget)
      : shop_(shop), plan_(plan), ruin_(ruin), oracle_(oracle), random_(random), budget_(budget), strips_(shop, random, budget) {}

  // False if it gave up, since the plan could no longer come in under `ceiling`.
  bool complete(double ceiling) {
    std::vector<int>& lacking = ruin_.lacking;
    noise_ = random_.unit() * (ruin_.from_nothing ? 0.02 : shop_.flat ? 0.04 : 0.08), bonus_ = random_.unit();
    // A full pattern is not always the cheapest one, where each order in it is one more that is open.
    const bool dear = shop_.peak > 0 || shop_.spread > 0;
    few_ = shop_.counts_open() && (dear || !ruin_.from_nothing) && random_.below(dear ? 2 : 8) == 0 ? 1 + random_.below(6) : 0;
    if (!ruin_.from_nothing) rank();
    int failures = 0;
    while (!lacking.empty() && !budget_.spent()) {
      const int anchor = lacking[0];
      const bool placed = add_run(anchor, failures);
      failures = placed ? 0 : failures + 1;
      const bool hopeless = failures > (!ruin_.required(anchor) ? 0 : ruin_.from_nothing ? 8 + length_of(shop_.stocks) : 2);
      const auto done = [&](int i) { return ruin_.need(i) <= 0 || (i == anchor && hopeless); };
      lacking.erase(std::remove_if(lacking.begin(), lacking.end(), done), lacking.end());
      budget_.spend(3 * length_of(lacking));
      if (hopeless) failures = 0;
      if (placed && ceiling < kInfinity && !lacking.empty() && least_value() > ceiling) return false;
    }
    return lacking.empty();
  }

 private:
  struct Item { int order; i64 width, cap, need, full; double worth, spare, bonus, toll, density; };
  static constexpr int kItems = 14, kNodes = 250;

  // Urgent orders lead, or wide ones, or chance decides.
  void rank() {
    std::vector<int>& lacking = ruin_.lacking;
    random_.shuffle(lacking);
    const int sort = random_.below(4);
    const auto key = [&](int i) {
      const Order& order = shop_.orders[i];
      return sort == 0 ? order.due : sort == 1 ? -order.share : sort == 2 ? -order.share * ruin_.need(i) : 0;
    };
    std::stable_sort(lacking.begin(), lacking.end(), [&](int a, int b) { return key(a) < key(b); });
  }

  // About the least that the plan's value can come to, once what lacks is made with no trim.
  double least_value() {
    double value = plan_.value() + shop_.setup - 0.05 * shop_.unit;
    for (int i : ruin_.lacking) {
      const Order& order = shop_.orders[i];
      const double change = shop_.quantity(i, order.aim).at(plan_.weight) - shop_.quantity(i, plan_.made[i]).at(plan_.weight);
      value += std::min(0.0, change + (order.share + order.least_piece) * ruin_.need(i));
    }
    return value;
  }

  bool add_run(int anchor, int failures) {
    const int trials = oracle_.price ? 1 + (ruin_.from_nothing && shop_.stocks.size() > 1) : ruin_.from_nothing ? 10 : 1 + random_.below(5);
    double least = kInfinity;
    int place = 0;
    for (int trial = 0; trial < trials; ++trial) {
      if ((run_.stock = choose_stock(anchor, trial + failures)) < 0) return false;
      run_.count = choose_count(anchor, failures > 1);
      if (run_.count < shop_.min_run) continue;
      gather(anchor, failures);
      if (items_.empty() || !(oracle_.price || shop_.flat ? ask() : fill())) continue;
      lengthen(), plan_.settle(run_);
      double size = 0;
      const double loss = own_loss(size);
      if (size <= 0 || loss / size >= least) continue;
      const auto [at, added] = ruin_.place(&run_, 1, oracle_.price ? 20 : 6);
      if ((loss + added) / size < least) least = (loss + added) / size, place = at, std::swap(run_, best_);
    }
    if (least == kInfinity) return false;
    const bool optional = !ruin_.required(anchor);
    const double before = optional ? plan_.value() : 0;
    ruin_.insert(place, best_);
    if (optional && plan_.value() > before) return plan_.remove(plan_.machine_of(best_), place), false;
    join(plan_.machine_of(best_), place);
    return true;
  }

  // A run beside one of the same pattern becomes part of it.
  void join(int m, int at) {
    for (int other : {at - 1, at + 1}) {
      const Line& line = plan_.line(m);
      if (other < 0 || other >= length_of(line) || line[other]->stock != best_.stock || line[other]->pieces != best_.pieces) continue;
      run_ = *line[other], run_.count += best_.count;
      plan_.replace(other, run_), plan_.remove(m, at);
      return;
    }
  }

  i64 left(int k) const { return shop_.stocks[k].available - plan_.used[k]; }

  int choose_stock(int anchor, int trial) {
    const int n = length_of(shop_.stocks);
    if (!trial) next_stock_ = !ruin_.taken.empty() && random_.below(3) ? ruin_.taken[random_.below(length_of(ruin_.taken))].stock : random_.below(n);
    for (int step = 0; step < n; ++step) {
      const int k = next_stock_++ % n;
      if (shop_.stocks[k].holds(anchor) && left(k) >= shop_.min_run) return k;
    }
    return -1;
  }

  // A count that finishes the anchor or another order with a whole number of pieces, or one that was taken out.
  i64 choose_count(int anchor, bool shortest) {
    const bool last = last_run(anchor) > 0;
    const int sort = random_.below(8), listed = std::min(length_of(ruin_.lacking), kItems);
    const int i = sort < 5 || last ? anchor : ruin_.lacking[random_.below(listed)];
    const i64 need = ruin_.need(i);
    const double fit = std::max(1.0, shop_.stocks[run_.stock].base / std::max(shop_.orders[i].share, 1e-300));
    const int most = static_cast<int>(std::min({fit, static_cast<double>(need), static_cast<double>(shop_.max_pieces), 1e6}));
    i64 pieces = 1 + random_.below(random_.below(2) ? most : (most + 2) / 3);
    if (last || random_.below(2)) {
      const i64 drawn = pieces;
      while (pieces <= most && pieces < drawn + 50 && need % pieces) ++pieces;
      if (need % pieces || pieces > most) for (pieces = drawn; need % pieces;) --pieces;
    }
    i64 count = (need + pieces - 1) / pieces;
    if (count * pieces > ruin_.room(i)) count = need / pieces;
    if (!last && sort % 4 == 3 && !ruin_.taken.empty()) count = ruin_.taken[random_.below(length_of(ruin_.taken))].count;
    if (!last && sort == 0) count = 1 + static_cast<i64>(random_.unit() * count);
    count = std::min({shortest ? shop_.min_run : std::max(std::min(count, ruin_.need(anchor)), shop_.min_run), ruin_.room(anchor), left(run_.stock)});
    return count - count % shop_.multiple;
  }

  // What it costs if the order is in this run and still needs another.
  double last_run(int i) const {
    return shop_.scatter(i, plan_.runs_of[i] + 2).at(plan_.weight) - shop_.scatter(i, plan_.runs_of[i] + 1).at(plan_.weight);
  }

  // The orders that may share the anchor's run. When a plan is built in sequence, few are begun at a time.
  void gather(int anchor, int failures) {
    const Stock& stock = shop_.stocks[run_.stock];
    const Order& lead = shop_.orders[anchor];
    int material = std::max(stock.material, lead.material);
    const bool together = ruin_.from_nothing || random_.below(2);
    i64 most = ruin_.from_nothing ? std::min<i64>(shop_.max_open, kItems) << std::clamp(failures - 3, 0, 6) : kItems + 6;
    if ((oracle_.price || shop_.flat) && !lead.limits.empty() && failures < 2) most = std::min<i64>(most, 5 + random_.below(10));
    if (few_ && !failures) most = std::min<i64>(most, few_);
    const auto add = [&](int i) {
      const Order& order = shop_.orders[i];
      const i64 need = std::max<i64>(ruin_.need(i), 0), full = (need + run_.count - 1) / run_.count;
      i64 cap = ruin_.room(i) / run_.count;
      if (!cap || !stock.holds(i) || (material && order.material && order.material != material)) return;
      if (together && i != anchor && (order.release + run_.count * stock.minutes > lead.due && order.release > lead.release)) return;
      const double spare = shop_.spare_gain(i, plan_.made[i] + need) - stock.piece[i], toll = last_run(i);
      if (spare <= 0 && stock.spare >= stock.room && !failures) cap = std::min(cap, full);
      if (!cap || (toll > 0 && cap < full && i != anchor)) return;
      const double worth = order.share * (1 + noise_ * random_.unit() - shop_.untimely(i, lead.due)) + order.least_piece - stock.piece[i];
      const double bonus = need ? bonus_ * (0.5 * (shop_.setup + plan_.unpaid_setup()) + (order.limits.empty() && !shop_.counts_open() ? 0.01 : 0.1) * shop_.unit) : 0;
      material = std::max(material, order.material);
      items_.push_back({i, order.width, cap, need, full, worth, spare, bonus, toll + (order.limits.empty() ? 0 : 0.3 * bonus), 0});
    };
    items_.clear();
    int looked = 0;
    for (int i : ruin_.lacking) {
      if (length_of(items_) >= most || (ruin_.from_nothing && shop_.max_open < length_of(shop_.orders) && failures <= 3 && looked >= most)) break;
      add(i), ++looked;
    }
    if (items_.empty() || items_[0].order != anchor) return items_.clear();
    for (int tries = 0; tries < 4 + 4 * failures && length_of(items_) < most; ++tries) {
      const int i = random_.below(length_of(shop_.orders));
      if (ruin_.need(i) <= 0 && std::none_of(items_.begin(), items_.end(), [&](const Item& item) { return item.order == i; })) add(i);
    }
    budget_.spend(150 + 25 * looked);
  }

  double gain(const Item& item, i64 n) const {
    const i64 made = n * run_.count, needed = std::min(made, item.need);
    return item.worth * needed + item.spare * (made - needed) + (n >= item.full ? item.bonus : -item.toll);
  }

  // Neither the pricers nor the strips can be told to take all of an order or none, so they are asked again without it.
  bool ask() {
    for (int round = 0;; ++round) {
      caps_.clear(), values_.clear();
      for (const Item& item : items_) {
        const double lead = (&item == &items_[0] ? 0.05 + 0.15 * bonus_ : item.toll > 0.1 * shop_.unit ? 0.05 : 0) * (oracle_.price ? 1 : 0.25);
        caps_.emplace_back(item.order, item.cap);
        values_.push_back(item.need ? item.worth + lead * shop_.orders[item.order].share : item.spare);
      }
      if (!(oracle_.price ? oracle_.price(run_, caps_, values_) : cut_strips())) return false;
      const auto torn = [&](const Item& item) {
        const auto held = std::find_if(run_.pieces.begin(), run_.pieces.end(), [&](const auto& each) { return each.first == item.order; });
        return held != run_.pieces.end() && held->second < item.full && last_run(item.order) > 0;
      };
      if (round == 3) return true;
      if (torn(items_[0])) {
        items_[0].worth *= 1.5;
      } else {
        const auto end = std::remove_if(items_.begin() + 1, items_.end(), torn);
        if (end == items_.end()) return true;
        items_.erase(end, items_.end());
      }
    }
  }

  bool cut_strips() {
    const Stock& stock = shop_.stocks[run_.stock];
    wants_.clear();
    for (std::size_t at = 0; at < items_.size(); ++at) wants_.push_back({items_[at].order, items_[at].cap, values_[at], last_run(items_[at].order) > 0});
    if (!strips_.fill(run_, wants_)) return false;
    run_.tag = -1, run_.once = 0, run_.each = stock.base, run_.empty = 1;
    for (const auto& [i, n] : run_.pieces) {
      run_.each += n * stock.piece[i], run_.empty -= static_cast<double>(n) * shop_.orders[i].width * shop_.orders[i].length / stock.room;
    }
    return std::sort(run_.pieces.begin(), run_.pieces.end()), true;
  }

  // Pieces along a line need no pricer: a short depth-first search, widest first, with at least one of the anchor.
  bool fill() {
    const Stock& stock = shop_.stocks[run_.stock];
    std::sort(items_.begin() + 1, items_.end(), [](const Item& a, const Item& b) { return std::pair(a.width, a.order) > std::pair(b.width, b.order); });
    if (items_.size() > 3) std::rotate(items_.begin() + 1, items_.begin() + 1 + random_.below(length_of(items_) / 2), items_.end());
    double density = stock.remnant >= 0 ? stock.credit * run_.count : 0;
    for (auto item = items_.rbegin(); item != items_.rend(); ++item) {
      const double per_piece = std::max(item->need ? item->worth : 0, item->spare) * run_.count + (item->need && item->full <= item->cap ? item->bonus / item->full : 0);
      item->density = density = std::max(density, per_piece / item->width);
    }
    path_.clear(), run_.pieces.clear(), top_ = -kInfinity, nodes_ = 0;
    descend(0, stock.room, shop_.max_pieces, 0);
    budget_.spend(600 + 20 * nodes_);
    if (run_.pieces.empty()) return false;
    std::sort(run_.pieces.begin(), run_.pieces.end(), [&](const auto& a, const auto& b) {
      return std::pair(shop_.orders[a.first].width, a.first) > std::pair(shop_.orders[b.first].width, b.first);
    });
    i64 free = stock.room;
    run_.tag = -1, run_.once = 0, run_.each = stock.base, run_.laid.clear();
    for (const auto& [i, n] : run_.pieces) {
      run_.each += n * stock.piece[i], free -= n * shop_.orders[i].width;
      if (shop_.counts_knives()) run_.laid.insert(run_.laid.end(), n, i);
    }
    run_.each -= kept(free), run_.empty = kept(free) > 0 ? 0 : static_cast<double>(free) / stock.room;
    return shop_.set_knives(run_), true;
  }

  double kept(i64 free) const {
    const Stock& stock = shop_.stocks[run_.stock];
    return stock.remnant >= 0 && free >= stock.remnant ? stock.credit * free : 0;
  }

  void descend(int from, i64 free, i64 pieces, double value) {
    const Stock& stock = shop_.stocks[run_.stock];
    if (from && (free <= stock.spare || (stock.remnant >= 0 && free >= stock.remnant))) {
      if (const double whole = value + kept(free) * run_.count; whole > top_) top_ = whole, run_.pieces = path_;
    }
    if (length_of(path_) >= shop_.max_orders) return;
    for (int at = from; at < (from ? length_of(items_) : 1); ++at) {
      const Item& item = items_[at];
      if (++nodes_; value + item.density * free <= top_) return;
      if (item.width > free) continue;
      for (i64 n = std::min({item.cap, pieces, free / item.width}), tried = 0; n > 0 && tried < 8; --n, ++tried) {
        if (++nodes_ > kNodes * (top_ > -kInfinity ? 2 : 8)) return;
        path_.emplace_back(item.order, n);
        descend(at + 1, free - n * item.width, pieces - n, value + gain(item, n));
        path_.pop_back();
      }
    }
  }

  // Cut the pattern for as long as all of its pieces are needed.
  void lengthen() {
    i64 most = left(run_.stock);
    for (const auto& [i, n] : run_.pieces) most = std::min(most, ruin_.need(i) / n);
    run_.count = std::max(run_.count, most - most % shop_.multiple);
  }

  // What the run costs beyond its pieces' shares, the sequence aside. `size` is those shares.
  double own_loss(double& size) const {
    const Stock& stock = shop_.stocks[run_.stock];
    double loss = run_.cost() + shop_.setup + plan_.unpaid_setup() + (plan_.used[run_.stock] ? 0 : stock.change);
    if (plan_.runs() + length_of(ruin_.lacking) / 2 >= shop_.max_runs) loss += shop_.unit;
    for (const auto& [i, n] : run_.pieces) {
      const Order& order = shop_.orders[i];
      const i64 need = std::max<i64>(ruin_.need(i), 0), made = n * run_.count, needed = std::min(made, need);
      size += order.share * needed, loss += order.share * made * shop_.untimely(i, run_.due);
      loss -= (order.share + order.least_piece) * needed + shop_.spare_gain(i, plan_.made[i] + needed) * (made - needed);
      loss += made < need ? last_run(i) : need ? -0.5 * bonus_ * (shop_.setup + plan_.unpaid_setup()) : 0;
      loss += shop_.scatter(i, plan_.runs_of[i] + 1).at(plan_.weight) - shop_.scatter(i, plan_.runs_of[i]).at(plan_.weight);
    }
    return loss;
  }

  const Shop& shop_;
  Plan& plan_;
  Ruin& ruin_;
  const Oracle& oracle_;
  Random& random_;
  Budget& budget_;
  Strips strips_;
  std::vector<Strips::Want> wants_;
  double noise_ = 0, bonus_ = 0, top_ = 0;
  int nodes_ = 0, next_stock_ = 0, few_ = 0;
  std::vector<Item> items_;
  std::vector<double> values_;
  Pieces path_, caps_;
  Run run_, best_;
};

}  // namespace cutwright
