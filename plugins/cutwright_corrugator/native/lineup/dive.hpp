// Choose chains for some orders by diving: solve the partitioning model's LP, price new chains, fix those that it
// uses most, and go on with the orders that are left.
//
// Each order's price is kept in a box around its last one, as in master.py. A mount that is not yet paid for shares
// its change among the chains that the last LP put on it, which drives the LP off the mounts that it uses little.
#pragma once

#include <cmath>
#include <unordered_set>

#include "chainer.hpp"
#include "simplex.hpp"

namespace cutwright {

class Dive {
 public:
  // `reluctance` is by mount: how much its change counts against using it. Infinity bars it. `longest` is the
  // most orders in a new chain: long ones are cheaper, but slow to price, and they leave the LP more fractional.
  Dive(const CorrugatorJob& job, Prices prices, Room room, std::vector<int> orders, std::vector<double> reluctance, double unit,
       int longest, Chainer& chainer, Random& random, Budget& budget)
      : job_(job), prices_(std::move(prices)), room_(std::move(room)), orders_(std::move(orders)),
        reluctance_(std::move(reluctance)), unit_(unit), longest_(longest), chainer_(chainer), random_(random),
        budget_(budget), radius_(job.orders.size(), kLeastRadius), row_(job.orders.size()) {
    for (double against : reluctance_) prices_.mount.push_back(against < kInfinity ? 0 : kInfinity);
  }

  // Fix chains until at most `rest` orders are left, or none can be fixed. `known` are chains to start from.
  std::vector<Chain> run(const std::vector<Chain>& known, size_t rest) {
    for (const Chain& chain : known) add(chain);
    for (int i : orders_) add(job_.skipped(i));
    std::vector<Chain> fixed;
    for (int rounds = kFirstRounds; !orders_.empty() && !budget_.spent(); rounds = 1) {
      for (int round = 0; round < rounds; ++round) generate();
      // While the LP leans on the boxes, it is not yet a fractional line-up.
      for (int round = 0; round < kExtraRounds && leaning_ > 0.02 * orders_.size(); ++round) generate();
      if (orders_.size() <= rest || !fix(fixed)) break;
      if (!orders_.empty()) solve();
    }
    return fixed;
  }

  const std::vector<int>& orders() const { return orders_; }
  const Prices& prices() const { return prices_; }
  void list(std::vector<Chain>& chains) const {
    for (const Column& column : pool_) chains.push_back(column.chain);
  }

 private:
  static constexpr int kFirstRounds = 5, kExtraRounds = 3;  // of pricing: before the first fix, and before any
  static constexpr double kLeastRadius = 1;
  static constexpr double kFixedAtOnce = 0.08;  // a share of the orders
  static constexpr double kGrain = 200;         // the LP has whole coefficients: a limit's average one is about this

  struct Column {
    Chain chain;
    double use = 0;
    bool basic = false;
  };
  struct Limit {
    int stock, row;  // one of them is -1
    double room, step;

    double use(const Chain& chain) const { return row >= 0 ? chain.use[row] : chain.stock == stock ? chain.length : 0; }
  };

  void add(Chain chain) {
    std::uint64_t key = Random(chain.length * 1021 + chain.mount).next();
    for (int i : chain.orders) key += Random(~i).next();
    charge(budget_, 120);
    if (job_.fits(chain, room_) && prices_.of_mount(chain.mount) < kInfinity && seen_.insert(key).second)
      pool_.push_back({std::move(chain)});
  }

  void generate() {
    const Beam beam{2, orders_.size() + 8, 0.2 * unit_, 30 * orders_.size(), 5, false, longest_};
    for (Chain& chain : chainer_.search(orders_, prices_, room_, beam)) add(std::move(chain));
    solve();
  }

  // The limits that the pool could break.
  std::vector<Limit> limits() const {
    std::vector<Limit> all, kept;
    for (size_t k = 0; k < room_.stock.size(); ++k) all.push_back({static_cast<int>(k), -1, 1.0 * room_.stock[k], 0});
    for (size_t r = 0; r < room_.row.size(); ++r) all.push_back({-1, static_cast<int>(r), room_.row[r], 0});
    for (Limit& limit : all) {
      double sum = 0, users = 0;
      for (const Column& column : pool_)
        if (const double use = std::abs(limit.use(column.chain))) sum += use, ++users;
      if (users && sum > limit.room) limit.step = sum / users / kGrain, kept.push_back(limit);
    }
    return kept;
  }

  // The LP is in units, and its duals are the changes in the orders' prices.
  void solve() {
    const std::vector<Limit> tight = limits();
    const int count = static_cast<int>(orders_.size()), rows = count + static_cast<int>(tight.size());
    std::fill(prices_.stock.begin(), prices_.stock.end(), 0), std::fill(prices_.row.begin(), prices_.row.end(), 0);
    Simplex lp(rows, 1e3);
    std::vector<double> fall(count);
    for (int at = 0; at < count; ++at) row_[orders_[at]] = at, fall[at] = radius_[orders_[at]];
    std::vector<int> basis;
    for (int at = count; at < rows; ++at)
      lp.set_rhs(at, tight[at - count].room / tight[at - count].step), lp.set_cost(2 * at, 0), basis.push_back(2 * at);
    Entries entries;
    for (const Column& column : pool_) {
      const Chain& chain = column.chain;
      const double cost = prices_.reduced(chain) / unit_;
      entries.clear();
      // Prices must be able to fall so far that no chain gains, or the LP would be unbounded.
      for (int i : chain.orders)
        entries.push_back({row_[i], 1}), fall[row_[i]] = std::max(fall[row_[i]], 0.01 - cost / chain.orders.size());
      for (int at = count; at < rows; ++at)
        if (const double use = tight[at - count].use(chain))
          entries.push_back({at, static_cast<int>(std::lround(use / tight[at - count].step))});
      const int j = lp.add_column(std::min(cost, 1e6), entries);
      if (column.basic) basis.push_back(j);
    }
    for (int at = 0; at < count; ++at)
      lp.set_rhs(at, 1), lp.set_cost(2 * at, radius_[orders_[at]]), lp.set_cost(2 * at + 1, fall[at]);
    lp.start_from(basis);
    charge(budget_, 150 * pool_.size() + 2 * rows * rows);
    lp.solve(budget_);
    leaning_ = 0;
    for (int at = 0; at < count; ++at) {
      const double off = lp.value(2 * at) + lp.value(2 * at + 1);
      double& radius = radius_[orders_[at]];
      prices_.order[orders_[at]] += unit_ * lp.duals()[at], leaning_ += off;
      radius = off > 1e-4 ? 2 * radius : std::max(radius / 2, kLeastRadius);
    }
    for (int at = count; at < rows; ++at) {
      const Limit& limit = tight[at - count];
      (limit.row < 0 ? prices_.stock[limit.stock] : prices_.row[limit.row]) =
          std::max(0.0, -lp.duals()[at]) * unit_ / limit.step;
    }
    for (size_t j = 0; j < pool_.size(); ++j)
      pool_[j].use = lp.value(2 * rows + static_cast<int>(j)), pool_[j].basic = false;
    for (int j : lp.basis())
      if (j >= 2 * rows) pool_[j - 2 * rows].basic = true;
    share_changes();
  }

  void share_changes() {
    std::vector<double> chains(reluctance_.size());
    for (const Column& column : pool_)
      if (column.chain.mount >= 0) chains[column.chain.mount] += std::max(column.use, 0.0);
    for (size_t m = 0; m < chains.size(); ++m)
      if (reluctance_[m] < kInfinity)
        prices_.mount[m] = room_.sharing[m] ? 0 : reluctance_[m] * job_.change[m] / (1 + chains[m]);
  }

  // Fix the most used chains, for a share of the orders. False if there is none to fix.
  bool fix(std::vector<Chain>& fixed) {
    std::vector<std::pair<double, size_t>> ranked;
    for (size_t j = 0; j < pool_.size(); ++j)
      if (pool_[j].chain.stock >= 0 && pool_[j].use > 0.01)
        ranked.push_back({-pool_[j].use * (1 + 0.3 * random_.unit()), j});
    std::sort(ranked.begin(), ranked.end());
    std::vector<char> done(job_.orders.size());
    auto is_done = [&](int i) { return done[i]; };
    auto shut_out = [&](const Column& column) {
      return std::any_of(column.chain.orders.begin(), column.chain.orders.end(), is_done) ||
             !job_.fits(column.chain, room_);
    };
    size_t count = 0;
    for (auto [rank, j] : ranked) {
      if (count > kFixedAtOnce * orders_.size()) break;
      if (shut_out(pool_[j])) continue;
      job_.place(pool_[j].chain, room_, 1), fixed.push_back(pool_[j].chain);
      for (int i : pool_[j].chain.orders) done[i] = true, ++count;
    }
    charge(budget_, 60 * pool_.size());
    orders_.erase(std::remove_if(orders_.begin(), orders_.end(), is_done), orders_.end());
    pool_.erase(std::remove_if(pool_.begin(), pool_.end(), shut_out), pool_.end());
    share_changes();
    return count > 0;
  }

  const CorrugatorJob& job_;
  Prices prices_;
  Room room_;
  std::vector<int> orders_;
  const std::vector<double> reluctance_;
  const double unit_;
  const int longest_;
  Chainer& chainer_;
  Random& random_;
  Budget& budget_;
  std::vector<double> radius_;  // by order: of its box, in units
  std::vector<int> row_;        // by order
  std::vector<Column> pool_;
  std::unordered_set<std::uint64_t> seen_;
  double leaning_ = 0;  // how much of the orders the last LP left to the boxes
};

}  // namespace cutwright
