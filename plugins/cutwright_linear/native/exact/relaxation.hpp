// Column generation at one node:
//
//     min sum(x)   subject to   sum(a[i] * x) >= demand[i],   sum(x over patterns with two of a triple) <= 1
//
// The bound never trusts the LP. Duals are rounded down to whole numbers, the knapsack finds the most that any pattern
// is worth at those, and the demand's worth divided by that is a bound in exact arithmetic (Farley, 1990).
#pragma once

#include <map>

#include "fill_search.hpp"
#include "node.hpp"

namespace cutwright::exact {

struct Stock {
  i64 room, max_pieces;
};

class Relaxation {
 public:
  // `most` is how many more stocks a plan may use. The trim that this leaves limits the trim of each pattern.
  Relaxation(Node given, Stock stock, i64 most, bool with_swaps)
      : node(std::move(given)), most_(most), stock_(stock), n_(static_cast<int>(node.items.size())), lp_(0, 0) {
    double pieces = 0, size = 0;
    for (const Item& item : node.items) pieces += 1.0 * item.demand, size += 1.0 * item.demand * item.width;
    scale_ = std::min(0x1p40, 0x1p52 / std::max(pieces, 1.0) / kPenalty);
    spare_ = stock.room;
    if (most < 1e18 / stock.room && size < 1e18) {
      i64 trim = most * stock.room;
      for (const Item& item : node.items) trim -= item.demand * item.width;
      spare_ = std::min(trim, stock.room);
    }
    if (spare_ < 0) bound = most + 1;
    node.drop_columns([&](const Entries& entries) { return !allowed(entries); });
    load(with_swaps);
  }

  // False if the budget ran out first; call again to go on. Ends early once the bound exceeds `most`, or the
  // objective is as low as `enough`.
  bool solve(Budget& budget, double enough = -1) {
    budget.spend(std::exchange(work_, 0));
    while (bound <= most_) {
      if (!lp_.solve(budget)) return false;
      objective = lp_.objective();
      if (objective <= enough) break;
      const size_t known = node.columns.size();
      if (!price(budget)) return false;
      if (node.columns.size() > known) continue;
      if (!swaps_) break;
      for (; swaps_ > 0; --swaps_) lp_.enable(first_ - swaps_, false);
    }
    for (Column& column : node.columns) column.use = -1;
    for (int j : lp_.basis())
      if (j >= first_) node.columns[j - first_].use = std::max(0.0, lp_.value(j));
    return true;
  }

  // Add the most violated subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008). False if there is none.
  bool cut(size_t most_cuts) {
    std::vector<double> together(static_cast<size_t>(n_) * n_);
    std::vector<std::vector<int>> neighbours(n_);
    std::map<std::array<int, 3>, double> all_three;
    for (const Column& column : node.columns) {
      if (column.use < 1e-5 || column.use > 1 - 1e-5) continue;
      std::vector<int> single;
      for (auto [i, n] : column.entries)
        if (node.items[i].demand == 1) single.push_back(i);
      if (single.size() > 12) continue;
      for (size_t a = 0; a < single.size(); ++a)
        for (size_t b = a + 1; b < single.size(); ++b) {
          const int i = single[a], j = single[b];
          if (together[i * n_ + j] == 0) neighbours[i].push_back(j), neighbours[j].push_back(i);
          together[j * n_ + i] = together[i * n_ + j] += column.use;
          for (size_t c = b + 1; c < single.size(); ++c) all_three[{i, j, single[c]}] += column.use;
        }
    }
    std::vector<std::pair<double, std::array<int, 3>>> found;
    for (int i = 0; i < n_; ++i)
      for (int j : neighbours[i])
        for (int k : neighbours[j]) {
          if (j < i || k < j) continue;
          double load = together[i * n_ + j] + together[j * n_ + k] + together[i * n_ + k];
          if (const auto at = all_three.find({i, j, k}); load > 1 && at != all_three.end()) load -= 2 * at->second;
          if (load > 1.05) found.push_back({-load, {i, j, k}});
        }
    std::sort(found.begin(), found.end());
    work_ += 4 * n_ * n_;
    if (found.empty()) return false;
    prune();
    std::vector<int> uses(n_);
    for (auto& [load, triple] : found)
      if (most_cuts > 0 && std::max({uses[triple[0]], uses[triple[1]], uses[triple[2]]}) < 2) {
        for (int i : triple) ++uses[i];
        node.triples.push_back(triple), --most_cuts;
      }
    load(false);
    return true;
  }

  // Keep only the columns and cuts that a descendant is likely to need.
  void prune() {
    std::vector<std::pair<double, int>> ranked;
    for (int c = 0; c < static_cast<int>(node.columns.size()); ++c)
      ranked.push_back({node.columns[c].use >= 0 ? -1 : lp_.reduced_cost(first_ + c), c});
    std::sort(ranked.begin(), ranked.end());
    ranked.resize(std::min<size_t>(ranked.size(), 100 + 6 * n_));
    std::vector<Column> kept;
    for (auto [reduced, c] : ranked) kept.push_back(std::move(node.columns[c]));
    node.columns = std::move(kept);
    std::vector<std::array<int, 3>> binding;
    for (size_t t = 0; t < node.triples.size(); ++t)
      if (lp_.value(2 * (n_ + t)) < 1e-6) binding.push_back(node.triples[t]);
    node.triples = std::move(binding);
  }

  Node node;
  i64 bound = 0;
  double objective = 0;
  std::vector<double> prices;  // those of the best bound, scaled so that no pattern is worth more than 1

 private:
  static constexpr double kPenalty = 4;

  bool allowed(const Entries& entries) const {
    i64 trim = stock_.room;
    for (auto [i, n] : entries) trim -= node.items[i].width * n;
    return trim <= spare_;
  }

  void load(bool with_swaps) {
    const int rows = n_ + static_cast<int>(node.triples.size());
    lp_ = Simplex(rows, kPenalty);
    cuts_of_.assign(n_, {});
    for (int i = 0; i < rows; ++i) {
      lp_.set_rhs(i, i < n_ ? static_cast<double>(node.items[i].demand) : 1);
      lp_.set_cost(2 * i + (i < n_), 0);
      if (i >= n_)
        for (int member : node.triples[i - n_]) cuts_of_[member].push_back(i);
    }
    // The root's items come widest first, and a narrower piece can stand in for a wider one.
    swaps_ = with_swaps ? std::max(0, n_ - 1) : 0;
    for (int i = 0; i < swaps_; ++i) lp_.add_column(0, {{i, -1}, {i + 1, 1}});
    first_ = lp_.size();
    std::vector<int> basic;
    for (const Column& column : node.columns)
      if (const int j = add(column.entries); column.use >= 0) basic.push_back(j);
    lp_.start_from(basic);
    work_ += 2 * rows * rows + 150 * static_cast<i64>(node.columns.size());
  }

  int add(const Entries& entries) {
    scratch_ = entries;
    for (size_t a = 0; a < entries.size(); ++a)
      for (int row : cuts_of_[entries[a].first]) {
        int earlier = 0;
        for (size_t b = 0; b < a; ++b) earlier += std::count(cuts_of_[entries[b].first].begin(), cuts_of_[entries[b].first].end(), row);
        if (earlier == 1) scratch_.push_back({row, 1});
      }
    return lp_.add_column(1, scratch_);
  }

  bool price(Budget& budget) {
    const std::vector<double>& duals = lp_.duals();
    std::vector<FillItem> items;
    Rules rules;
    const auto at_most_one = [&](Restriction::Sort sort, double penalty, std::initializer_list<int> members) {
      std::vector<i64> tags(n_);
      for (int i : members) tags[i] = sort == Restriction::kSum ? 1 : i + 1;
      rules.add(sort, 1, penalty, std::move(tags));
    };
    std::vector<char> alone(n_);
    double worth = 0;
    for (auto [a, b] : node.conflicts)
      if (a == b) alone[a] = true;
      else at_most_one(Restriction::kGroups, kForbidden, {a, b});
    std::vector<i64> knives;
    for (int i = 0; i < n_; ++i) {
      const Item& item = node.items[i];
      const i64 value = static_cast<i64>(std::clamp(duals[i], 0.0, kPenalty) * scale_);
      worth += 1.0 * value * item.demand;
      if (value > 0 || spare_ < stock_.room)
        items.push_back({i, item.width, value, alone[i] ? 1 : std::min(item.demand, stock_.room / item.width)});
      knives.push_back(item.pieces);
    }
    if (stock_.max_pieces < stock_.room) rules.add(Restriction::kSum, stock_.max_pieces, kForbidden, std::move(knives));
    for (size_t t = 0; t < node.triples.size(); ++t)
      if (const i64 toll = static_cast<i64>(std::clamp(-duals[n_ + t], 0.0, kPenalty) * scale_)) {
        at_most_one(Restriction::kSum, 1.0 * toll, {node.triples[t][0], node.triples[t][1], node.triples[t][2]});
        worth -= 1.0 * toll;
      }
    const double floor = std::floor(scale_ * (1 + 1e-8));
    const std::vector<i64> unplaced;
    FillSearch search(std::move(items), {stock_.room, 0, spare_, stock_.max_pieces, n_, -1, 0}, rules, unplaced, {}, budget);
    if (!search.find_best(floor, 1)) return false;
    const i64 best = static_cast<i64>(std::max(floor, search.best_seen));
    bound = std::max(bound, (static_cast<i64>(worth) + best - 1) / best);
    if (worth / best > best_worth_) {
      best_worth_ = worth / best, prices.assign(duals.begin(), duals.begin() + n_);
      for (double& price : prices) price = std::floor(std::clamp(price, 0.0, kPenalty) * scale_) / best;
    }
    if (search.found.empty() || bound > most_) return true;
    search.add_unlike(floor, std::max(30, n_ / 4), 3);
    for (const Found& found : search.found) {
      Entries entries;
      for (auto [i, n] : search.named(found.second)) entries.push_back({i, n});
      std::sort(entries.begin(), entries.end());
      add(entries);
      node.columns.push_back({std::move(entries), -1});
    }
    budget.spend(100 * n_ + 300 * search.found.size());
    return true;
  }

  i64 most_, spare_, work_ = 0;
  Stock stock_;
  int n_, first_ = 0, swaps_ = 0;
  double scale_, best_worth_ = 0;
  Simplex lp_;
  std::vector<std::vector<int>> cuts_of_;
  Entries scratch_;
};

}  // namespace cutwright::exact
