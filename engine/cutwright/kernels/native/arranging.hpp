// Lay given pieces along a line so that they keep the rules on places and neighbours.
//
// It is a Hamiltonian path over a few pieces. The two ends are chosen first, and the rest is searched depth first,
// with like pieces taken as one and dead ends remembered. Soft rules are given up in order of their penalties.
#pragma once

#include <unordered_set>

#include "rules.hpp"

namespace cutwright {

struct Arrangement {
  double penalty;  // kForbidden if none was found
  double least;    // no arrangement pays less; below `penalty` only if the search was cut short
};

class Arranger {
 public:
  std::vector<int> pieces;  // an order for each, along the line
  std::vector<i64> xs;      // from the usable edge
  i64 work = 0;

  // Widths, by order, and room include one kerf each.
  Arranger(const Rules& rules, const std::vector<i64>& widths, i64 room) : rules_(rules), widths_(widths), room_(room) {}

  // The given sequence stays if no other pays less.
  Arrangement arrange(const std::vector<int>& given) {
    std::vector<const Restriction*> soft;
    kept_.clear(), work += 30 + 4 * static_cast<i64>(given.size() * rules_.placing.size());
    for (const Restriction& rule : rules_.placing)
      if (std::any_of(given.begin(), given.end(), [&](int i) { return rule.tags[i]; }))
        (rule.penalty == kForbidden ? kept_ : soft).push_back(&rule);
    const size_t hard = kept_.size();
    bool sure = true;
    if (soft.empty()) return solve(given, sure) ? Arrangement{0, 0} : Arrangement{kForbidden, sure ? kForbidden : 0};
    // Of very many soft rules the cheapest are not looked at, which understates the penalty.
    std::stable_sort(soft.begin(), soft.end(), [](auto a, auto b) { return a->penalty > b->penalty; });
    soft.resize(std::min(soft.size(), kMostSoft));
    std::vector<std::pair<double, unsigned>> choices;
    for (unsigned dropped = 0; dropped < 1u << soft.size(); ++dropped) {
      choices.push_back({0, dropped});
      for (size_t r = 0; r < soft.size(); ++r) choices.back().first += (dropped >> r & 1) * soft[r]->penalty;
    }
    std::sort(choices.begin(), choices.end());
    double least = kForbidden;
    for (auto [penalty, dropped] : choices) {
      kept_.resize(hard);
      for (size_t r = 0; r < soft.size(); ++r)
        if (!(dropped >> r & 1)) kept_.push_back(soft[r]);
      if (solve(given, sure)) return {penalty, std::min(least, penalty)};
      if (!sure) least = std::min(least, penalty);
    }
    return {kForbidden, least};
  }

 private:
  static constexpr size_t kMostSoft = 6, kMostPieces = 4000;
  static constexpr i64 kNodes = 4000;
  struct Like { int order; std::vector<int> members; size_t left; };

  // Put a piece at this place in the sequence, as early as it may lie. False if a rule or the width forbids it.
  bool put(int order, size_t at) {
    i64 margin = 0;
    work += 6 + 3 * static_cast<i64>(kept_.size());
    for (const Restriction* rule : kept_) {
      if (rule->bars_place(order, !at || at + 1 == pieces.size()) || (at && rule->bars_neighbours(pieces[at - 1], order))) return false;
      margin = std::max(margin, rule->margin(order));
    }
    pieces[at] = order, xs[at] = std::max(margin, at ? xs[at - 1] + widths_[pieces[at - 1]] : 0);
    return xs[at] + widths_[order] + margin <= room_;
  }

  bool solve(const std::vector<int>& given, bool& sure) {
    const size_t n = given.size();
    pieces.resize(n), xs.resize(n);
    size_t at = 0;
    while (at < n && put(given[at], at)) ++at;
    if (at == n || n == 1) return at == n;
    // A lone step that bears on every piece is kept in the order of its tags, or not at all.
    if (const Restriction* step = kept_.size() == 1 && kept_[0]->sort == Restriction::kStep ? kept_[0] : nullptr;
        step && std::all_of(given.begin(), given.end(), [&](int i) { return step->tags[i]; })) {
      std::vector<int> sorted = given;
      std::stable_sort(sorted.begin(), sorted.end(), [&](int a, int b) { return step->tags[a] > step->tags[b]; });
      for (at = 0, work += 60; at < n && put(sorted[at], at);) ++at;
      return at == n;
    }
    if (n > kMostPieces) return sure = false;
    const i64 total = gather(given);
    nodes_ = kNodes + 4 * static_cast<i64>(n), dead_.clear();
    for (Like& first : likes_)
      for (Like& last : likes_) {
        const auto barred = [&](const Restriction* rule) { return rule->bars_place(last.order, true); };
        if ((&first == &last && first.left < 2) || std::any_of(kept_.begin(), kept_.end(), barred) || !put(first.order, 0)) continue;
        --first.left, --last.left, last_ = last.order;
        const bool found = middle(1, &first - likes_.data(), total - widths_[first.order], key(first.order) + 3 * key(~last_));
        ++first.left, ++last.left;
        if (found) return name_members(), true;
      }
    if (nodes_ <= 0) sure = false;
    return false;
  }

  static std::uint64_t key(i64 number) { return Random(static_cast<std::uint64_t>(number)).next(); }

  // Pieces are alike if no rule tells them apart. Returns their total width.
  i64 gather(const std::vector<int>& given) {
    likes_.clear();
    margins_ = std::any_of(kept_.begin(), kept_.end(), [](auto rule) { return rule->sort == Restriction::kMargin; });
    for (int order : given) {
      auto like = std::find_if(likes_.begin(), likes_.end(), [&](const Like& other) {
        return (!margins_ || widths_[order] == widths_[other.order]) &&
               std::all_of(kept_.begin(), kept_.end(), [&](auto rule) { return rule->tags[order] == rule->tags[other.order]; });
      });
      if (like == likes_.end()) like = likes_.insert(like, {order, {}, 0});
      like->members.push_back(order), ++like->left;
    }
    // Without margins, places play no part: so the narrowest of like pieces stands for them all.
    i64 total = 0;
    for (Like& like : likes_) {
      for (int order : like.members) like.order = widths_[order] < widths_[like.order] ? order : like.order;
      total += widths_[like.order] * static_cast<i64>(like.left);
    }
    work += 100 + 30 * static_cast<i64>(given.size());
    return total;
  }

  bool middle(size_t at, size_t before, i64 rest, std::uint64_t taken) {
    const i64 x = xs[at - 1] + widths_[pieces[at - 1]];
    if (x + rest > room_) return false;
    if (at + 1 == pieces.size()) return put(last_, at);
    const std::uint64_t state = taken + 5 * key(-1000003 - before) + (margins_ ? 7 * key(x ^ INT64_MIN) : 0);
    if (--nodes_ <= 0 || dead_.count(state)) return false;
    for (size_t turn = 0; turn < likes_.size(); ++turn) {
      const size_t next = (before + turn) % likes_.size();
      Like& like = likes_[next];
      if (!like.left || !put(like.order, at)) continue;
      --like.left;
      const bool found = middle(at + 1, next, rest - widths_[like.order], taken + key(like.order));
      ++like.left;
      if (found) return true;
    }
    return work += 60, dead_.insert(state), false;
  }

  void name_members() {
    std::vector<int> named = pieces;
    for (const Like& like : likes_)
      for (size_t at = 0, next = 0; at < pieces.size(); ++at)
        if (pieces[at] == like.order) named[at] = like.members[next++];
    for (size_t at = 0; at < named.size(); ++at) put(named[at], at);
  }

  const Rules& rules_;
  const std::vector<i64>& widths_;
  i64 room_, nodes_ = 0;
  int last_ = 0;
  bool margins_ = false;
  std::vector<const Restriction*> kept_;
  std::vector<Like> likes_;
  std::unordered_set<std::uint64_t> dead_;
};

}  // namespace cutwright
