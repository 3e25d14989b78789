// Depth-first search for the most valuable patterns on a flawed roll, from its left edge to its right.
//
// Each piece goes to the first place that it may have, since an earlier end never hurts. The value table steers and
// prunes, and of two ways to place the same pieces only the one that ends earlier or keeps more is followed.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "value_table.hpp"

namespace cutwright {

constexpr i64 kRemnant = -1, kHard = -1, kApart = -1, kBroken = -1;

struct Rule {
  i64 limit, penalty;  // kApart for a rule that keeps groups apart; kHard for one that may not be broken
  const i64* labels;   // by piece: 0 if it is not meant, else 1 or its group; kBroken if it breaks the rule alone

  // A pattern's state is its number of pieces meant, or their group.
  i64 after(i64 state, size_t piece) const {
    const i64 label = labels[piece];
    if (!label || state == kBroken) return state;
    if (limit != kApart) return state < limit ? state + 1 : kBroken;
    return !state || state == label ? label : kBroken;
  }
};

using Placed = std::array<i64, 3>;  // piece or kRemnant, x, width

struct Found {
  i64 value;
  std::uint64_t key;
  std::vector<Placed> layout;
};

class Search {
 public:
  std::vector<Found> found;  // best first
  i64 best;                  // refused patterns count too

  Search(const Roll& roll, const ValueTable& table, std::vector<Rule> rules, i64 floor, size_t limit, Budget& budget)
      : best(floor), roll_(roll), table_(table), rules_(std::move(rules)), floor_(floor), limit_(limit),
        budget_(budget), counts_(roll.pieces.size()) {
    Random random(1);
    for (size_t i = 0; i < counts_.size(); ++i) keys_.push_back(random.next());
  }

  void refuse(const i64* counts) {
    std::uint64_t key = 0;
    for (size_t i = 0; i < keys_.size(); ++i) key += keys_[i] * counts[i];
    refused_.insert(key);
  }

  // True if it ran to its end. With `every_end`, remnants are tried at all widths and not only the promising ones.
  bool run(i64 patience, bool every_end) {
    end_ = budget_.used() + patience, every_end_ = every_end, complete_ = true;
    seen_.clear();
    visit({roll_.edge, 0, 0, 0, 0, 0, 0}, std::vector<i64>(rules_.size()));
    return complete_;
  }

 private:
  static constexpr size_t kDeepest = 2000, kLikelyEnds = 4;
  struct Node {
    i64 x, value, pieces, orders, used, kept;
    std::uint64_t key;
  };
  struct Move {
    i64 hope, value;
    Placed placed;
  };

  i64 threshold() const { return found.size() < limit_ ? floor_ : found.back().value; }
  bool go_on(i64 work) {
    if (budget_.spend(work) && budget_.used() < end_) return true;
    return complete_ = false;
  }

  void visit(const Node& node, const std::vector<i64>& states) {
    auto& rivals = seen_[node.key];
    for (const auto& [x, kept] : rivals) {
      if (x <= node.x && kept >= node.kept) return;
    }
    rivals.push_back({node.x, node.kept});
    if (node.pieces && roll_.width - node.used - node.kept <= roll_.max_trim) record(node);
    if (!go_on(150 + rivals.size() + counts_.size() * (8 + 2 * rules_.size()))) return;
    if (path_.size() >= kDeepest) return void(complete_ = false);
    std::vector<Move> moves;
    if (node.pieces < roll_.max_pieces) add_pieces(node, states, moves);
    add_remnants(node, moves);
    std::stable_sort(moves.begin(), moves.end(), by_hope);
    for (const auto& [hope, value, placed] : moves) {
      if (hope <= threshold() || !go_on(60)) return;
      const auto [piece, x, width] = placed;
      Node next = node;
      std::vector<i64> then = states;
      next.x = x + width + roll_.kerf, next.value = value;
      if (piece == kRemnant) {
        next.kept += width;
      } else {
        next.used += width, next.key += keys_[piece], next.orders += !counts_[piece]++, ++next.pieces;
        for (size_t r = 0; r < then.size(); ++r) then[r] = rules_[r].after(then[r], piece);
      }
      path_.push_back(placed);
      visit(next, then);
      path_.pop_back();
      if (piece != kRemnant) --counts_[piece];
    }
  }

  static bool by_hope(const Move& a, const Move& b) {
    return a.hope != b.hope ? a.hope > b.hope : a.placed[2] > b.placed[2];
  }

  void add_pieces(const Node& node, const std::vector<i64>& states, std::vector<Move>& moves) const {
    for (size_t i = 0; i < counts_.size(); ++i) {
      const Piece& piece = roll_.pieces[i];
      if (counts_[i] >= piece.cap || (!counts_[i] && node.orders >= roll_.max_orders)) continue;
      const auto fits = [&](const Span& span) { return std::max(span[0], node.x) + piece.width <= span[1]; };
      const auto stretch = std::find_if(piece.stretches.begin(), piece.stretches.end(), fits);
      if (stretch == piece.stretches.end()) continue;
      const i64 x = std::max((*stretch)[0], node.x);
      bool allowed = x - node.used - node.kept + roll_.edge <= roll_.max_trim;
      i64 value = node.value + piece.value;
      for (size_t r = 0; r < rules_.size(); ++r) {
        if (states[r] == kBroken || rules_[r].after(states[r], i) != kBroken) continue;
        allowed &= rules_[r].penalty != kHard;
        value -= rules_[r].penalty;
      }
      const i64 hope = value + table_.at(x + piece.width + roll_.kerf, roll_.max_pieces - node.pieces - 1);
      if (allowed && hope > threshold()) moves.push_back({hope, value, {static_cast<i64>(i), x, piece.width}});
    }
  }

  void add_remnants(const Node& node, std::vector<Move>& moves) {
    const Piece& keep = roll_.remnant;
    for (const auto& [low, high] : keep.stretches) {
      const i64 x = std::max(low, node.x);
      const bool adjoins = !path_.empty() && path_.back()[0] == kRemnant && path_.back()[1] >= low;
      if (x + keep.width > high || adjoins) continue;
      if (x - node.used - node.kept + roll_.edge > roll_.max_trim) return;
      const size_t first = moves.size();
      i64 before = INT64_MIN;
      for (i64 end = high; end >= x + keep.width; end -= table_.cell()) {
        const i64 value = node.value + keep.value * (end - x);
        const i64 hope = value + table_.at(end + roll_.kerf, roll_.max_pieces - node.pieces);
        if (hope > threshold() && (every_end_ || hope > before)) moves.push_back({hope, value, {kRemnant, x, end - x}});
        if (roll_.remnants_last) break;
        before = hope;
      }
      if (!roll_.remnants_last) budget_.spend(4 * (high - x) / table_.cell() + 30 * (moves.size() - first));
      if (!every_end_ && moves.size() > first + kLikelyEnds) {
        std::stable_sort(moves.begin() + first + 1, moves.end(), by_hope);
        moves.resize(first + kLikelyEnds);
      }
      if (roll_.remnants_last) return;
    }
  }

  void record(const Node& node) {
    best = std::max(best, node.value);
    if (node.value <= threshold() || refused_.count(node.key)) return;
    const auto twin = std::find_if(found.begin(), found.end(), [&](const Found& f) { return f.key == node.key; });
    if (twin != found.end() && twin->value >= node.value) return;
    if (twin != found.end()) found.erase(twin);
    const auto place = std::find_if(found.begin(), found.end(), [&](const Found& f) { return f.value < node.value; });
    found.insert(place, {node.value, node.key, path_});
    if (found.size() > limit_) found.pop_back();
  }

  const Roll& roll_;
  const ValueTable& table_;
  std::vector<Rule> rules_;
  i64 floor_, end_ = 0;
  size_t limit_;
  Budget& budget_;
  bool every_end_ = false, complete_ = true;
  std::vector<i64> counts_;
  std::vector<std::uint64_t> keys_;  // a pattern's key is the sum of its pieces' keys
  std::vector<Placed> path_;
  std::unordered_set<std::uint64_t> refused_;
  std::unordered_map<std::uint64_t, std::vector<Span>> seen_;  // key -> (x, kept) of each visit
};

}  // namespace cutwright
