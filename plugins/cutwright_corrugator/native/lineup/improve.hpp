// Improve a line-up by large neighbourhoods. A move frees a few chains whose orders pair well, lists the chains of
// those orders that could beat them, and chooses among these by set partitioning. A dive frees many more, and may
// open or close a mount.
#pragma once

#include "cover.hpp"
#include "dive.hpp"

namespace cutwright {

class Improver {
 public:
  // `unit` is a sum of money that is small beside an order's cost: the scale of every margin.
  Improver(const CorrugatorJob& job, const Prices& prices, Room room, std::vector<int> orders, double unit, std::uint64_t seed,
           Budget& budget)
      : job_(job), prices_(prices), orders_(std::move(orders)), unit_(unit), random_(seed), budget_(budget),
        chainer_(job, budget), now_{{}, std::vector<int>(job.orders.size(), -1), std::move(room), 0},
        partners_(job.orders.size()) {}

  // Try once to place each order that `start` lacks, then take up to `steps` steps. Returns the best line-up.
  std::vector<Chain> run(const std::vector<Chain>& start, i64 steps) {
    for (const Chain& chain : start) add(job_.chain(chain.steps));
    place(orders_);
    LineUp best = now_;
    i64 diving = 0, last_dive = 0;
    for (i64 done = 0; done < steps && !orders_.empty() && !budget_.spent(); ++done) {
      const i64 before = budget_.used();
      const double progress = std::max(1.0 * done / steps, 1.0 * before / budget_.limit());
      const double worse = unit_ * (1 - progress) * random_.unit();
      if (orders_.size() > kThorough && diving < kDiving * before && before + last_dive < budget_.limit()) {
        dive(any(orders_), worse);
        diving += last_dive = budget_.used() - before;
      } else {
        move(any(orders_), 1 + random_.below(random_.below(6) ? 3 * kSmall : kSmall), worse, !random_.below(3));
      }
      if (now_.cost < best.cost - tiny()) best = now_, charge(budget_, 100 * best.chains.size());
    }
    return made(std::move(best.chains));
  }

  // A new line-up from one dive, which starts from those of the `known` chains that are of these orders.
  std::vector<Chain> afresh(const std::vector<Chain>& known, int longest) {
    std::vector<char> own(job_.orders.size());
    for (int i : orders_) own[i] = true;
    for (const Chain& chain : known)
      if (std::all_of(chain.orders.begin(), chain.orders.end(), [&](int i) { return own[i]; }))
        freed_.push_back(job_.chain(chain.steps));
    charge(budget_, 10 * known.size() + 500 * freed_.size());
    freed_orders_ = orders_;
    refill(std::vector<double>(job_.change.size(), 1.5), longest);
    return made(now_.chains);
  }

 private:
  // Numbers of orders: in a small move, in one that tries every length, at the end of a dive, and in any move.
  static constexpr size_t kSmall = 8, kThorough = 4, kEndgame = 16, kMostCovered = 64;
  static constexpr double kDiving = 0.7;  // the share of the work that goes to dives

  struct LineUp {
    std::vector<Chain> chains;
    std::vector<int> owner;  // by order: the position of its chain, or -1 while it is freed
    Room room;
    double cost;
  };

  static std::vector<Chain> made(std::vector<Chain> chains) {
    chains.erase(std::remove_if(chains.begin(), chains.end(), [](auto& chain) { return chain.stock < 0; }),
                 chains.end());
    return chains;
  }
  int any(const std::vector<int>& items) { return items[random_.below(static_cast<int>(items.size()))]; }
  double tiny() const { return 1e-7 * unit_; }
  const Chain& chain_of(int order) const { return now_.chains[now_.owner[order]]; }

  void add(Chain chain) {
    for (int i : chain.orders) now_.owner[i] = static_cast<int>(now_.chains.size());
    now_.cost += job_.place(chain, now_.room, 1);
    now_.chains.push_back(std::move(chain));
  }

  void place(const std::vector<int> orders) {
    for (int i : orders)
      if (now_.owner[i] < 0) add(job_.skipped(i));
    for (int i : orders)
      if (chain_of(i).stock < 0 && !budget_.spent()) move(i, kSmall, 0, false);
    for (int i : orders)
      if (chain_of(i).stock < 0 && job_.orders[i].low && !budget_.spent()) move(i, 1, 0, true);
  }

  // Take the order's chain out of the line-up, if it is in it and no more than `most` orders are then free.
  void release(int order, size_t most) {
    auto& chains = now_.chains;
    const int at = now_.owner[order];
    if (at < 0 || freed_orders_.size() + chains[at].orders.size() > most) return;
    std::swap(chains[at], chains.back());
    for (int i : chains[at].orders) now_.owner[i] = at;
    for (int i : chains.back().orders) now_.owner[i] = -1, freed_orders_.push_back(i);
    now_.cost += job_.place(chains.back(), now_.room, -1);
    freed_.push_back(std::move(chains.back()));
    chains.pop_back();
  }

  // An order that shares a setup with this one; the better the setup, the likelier.
  int partner(int order) {
    auto& setups = partners_[order];
    if (setups.empty()) {
      for (int s : job_.setups_of[order]) setups.push_back({job_.slope(s, prices_), s});
      std::sort(setups.begin(), setups.end());
      charge(budget_, 70 * setups.size());
      if (setups.empty()) return order;
    }
    const double chance = random_.unit();
    const size_t reach = random_.below(8) ? std::min<size_t>(setups.size(), 24) : setups.size();
    const Setup& setup = job_.setups[setups[static_cast<size_t>(chance * chance * reach)].second];
    return setup.order[random_.below(setup.lanes)];
  }

  // Free the seed's chain, which becomes freed_[0], and others up to about `size` orders.
  void ruin(int seed, size_t size, size_t most, bool whole_mount) {
    freed_.clear(), freed_orders_.clear();
    release(seed, most);
    if (job_.orders[seed].running)
      for (int i : job_.unfinished) release(i, most);
    if (whole_mount) {  // only an empty mount saves its change
      for (int i : orders_)
        if (now_.owner[i] >= 0 && chain_of(i).mount == freed_[0].mount && freed_orders_.size() < 2 * size)
          release(i, most);
    } else if (size > 1 && !random_.below(10)) {  // orders that never share a setup still compete for paper
      release(any(orders_), most);
    }
    for (size_t tries = 0; tries < 12 * size && freed_orders_.size() < size; ++tries)
      release(partner(any(freed_orders_)), most);
    if (freed_orders_.size() < size) release(any(orders_), most);
    charge(budget_, 2000 + 300 * size);
  }

  // The cheapest chains of the pool that finish these orders for less than `ceiling` go into the line-up, if any do.
  bool cover(const std::vector<int>& orders, const std::vector<Chain>& pool, const Prices& prices, double ceiling) {
    Cover search(job_, prices, orders, pool, now_.room, budget_);
    const std::vector<int> chosen = search.solve(ceiling, 0.3 * unit_, 30'000 * orders.size());
    for (int j : chosen) add(pool[j]);
    return !chosen.empty();
  }

  // The result stays if it is at most `worse` dearer.
  void dive(int seed, double worse) {
    LineUp before = now_;
    const int mount = chain_of(seed).mount;
    const bool closing = mount >= 0 && job_.change[mount] > 0 && !random_.below(5);
    ruin(seed, 16 + random_.below(60), orders_.size(), closing);
    std::vector<double> reluctance;
    for (size_t m = 0; m < job_.change.size(); ++m)
      reluctance.push_back((before.room.sharing[m] ? 1 : 3) * random_.unit());
    if (closing && !now_.room.sharing[mount]) reluctance[mount] = kInfinity;
    charge(budget_, 100 * now_.chains.size() + 10 * reluctance.size());
    refill(std::move(reluctance), 4 + random_.below(6));
    if (now_.cost > before.cost + worse) now_ = std::move(before);
  }

  // Dive for the freed orders, finish the last few by set partitioning, and tidy up around those.
  void refill(std::vector<double> reluctance, int longest) {
    Dive dive(job_, prices_, now_.room, freed_orders_, std::move(reluctance), unit_, longest, chainer_, random_,
              budget_);
    for (Chain& chain : dive.run(freed_, kEndgame)) add(std::move(chain));
    const std::vector<int>& left = dive.orders();
    if (left.empty()) return;
    if (left.size() <= kEndgame) {
      Prices prices = dive.prices();
      prices.mount.clear();
      const Beam beam{3, 3 * left.size(), unit_, 30 * left.size(), 100, false};
      std::vector<Chain> pool = chainer_.search(left, prices, now_.room, beam);
      dive.list(pool);
      cover(left, pool, prices, kInfinity);
    }
    place(left);
    for (int polish = 0; polish < 3; ++polish) move(any(left), kEndgame, 0, false);
  }

  // The seed's chain is made to look `worse` than it is, which lets the search leave a local optimum.
  void move(int seed, size_t size, double worse, bool thorough) {
    const double before = now_.cost;
    ruin(seed, size, kMostCovered, chain_of(seed).mount >= 0 && !random_.below(10));
    double gap = before - now_.cost;
    for (const Chain& chain : freed_) gap += prices_.reduced(chain) - chain.cost;
    const bool lacking = freed_[0].stock < 0 && gap > 0;
    const size_t count = freed_orders_.size();
    const double margin = unit_ * 0.2 / (0.05 + random_.unit());
    Beam beam{2, 2 * count, (lacking ? gap : std::clamp(gap / 2, 0.0, unit_)) + margin, 40 * count, 1000, false};
    if (thorough && orders_.size() <= kThorough) beam = {32, 1000, kInfinity, 1000, 1000, true};
    if (thorough && orders_.size() > kThorough && count <= kThorough)
      beam = {6, 100, std::max(gap, 0.0) + margin, 200, 200, true};
    std::vector<Chain> pool = chainer_.search(freed_orders_, prices_, now_.room, beam);
    if (job_.shortages && !pool.empty()) add_fillings(pool, beam);
    auto is_seeds = [&](const Chain& chain) {
      const Chain& own = freed_[0];
      return chain.mount == own.mount && chain.cost > own.cost - tiny() &&
             std::is_permutation(chain.orders.begin(), chain.orders.end(), own.orders.begin(), own.orders.end());
    };
    if (worse > 0) pool.erase(std::remove_if(pool.begin(), pool.end(), is_seeds), pool.end());
    pool.insert(pool.end(), freed_.begin(), freed_.end());
    pool[pool.size() - freed_.size()].cost += worse;
    for (int i : freed_orders_) pool.push_back(job_.skipped(i));
    if (cover(freed_orders_, pool, prices_, before - now_.cost + worse - tiny())) {
      // It may have come back, beside better chains for the other orders.
      Chain& own = now_.chains[now_.owner[seed]];
      if (own.steps == freed_[0].steps) now_.cost += freed_[0].cost - own.cost, own.cost = freed_[0].cost;
    } else {
      for (Chain& chain : freed_) add(std::move(chain));
    }
  }

  // Where orders may go short, add the chains that just use up the paper that one of the pool's would leave.
  void add_fillings(std::vector<Chain>& pool, const Beam& beam) {
    const double chance = random_.unit();
    const Chain& first = pool[static_cast<size_t>(chance * chance * pool.size())];
    Room room = now_.room;
    job_.place(first, room, 1);
    auto is_too_long = [&](const Chain& chain) { return !job_.fits(chain, room); };
    if (std::none_of(pool.begin(), pool.end(), is_too_long)) return;
    std::vector<int> others;
    for (int i : freed_orders_)
      if (!std::count(first.orders.begin(), first.orders.end(), i)) others.push_back(i);
    Prices prices = prices_;
    prices.stock[first.stock] = 0;  // at its toll, a short run would look as good as a long one
    for (Chain& chain : chainer_.search(others, prices, room, beam)) pool.push_back(std::move(chain));
  }

  const CorrugatorJob& job_;
  const Prices& prices_;
  const std::vector<int> orders_;
  const double unit_;
  Random random_;
  Budget& budget_;
  Chainer chainer_;
  LineUp now_;
  std::vector<int> freed_orders_;
  std::vector<std::vector<std::pair<double, int>>> partners_;  // by order: (slope, setup)
  std::vector<Chain> freed_;
};

}  // namespace cutwright
