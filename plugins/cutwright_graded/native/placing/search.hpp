// Depth-first search for the most valuable patterns on a flawed roll, from its left edge to its right.
//
// Each piece goes to the first place that it may have, since an earlier end never hurts. The value table steers and
// prunes, and of two ways to place the same pieces only the one that ends earlier or keeps more is followed.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "rules.hpp"
#include "value_table.hpp"

namespace cutwright {

constexpr i64 kRemnant = -1;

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

  Search(const Roll& roll, const ValueTable& table, const Rules& rules, i64 floor, size_t limit, Budget& budget)
      : best(floor), roll_(roll), table_(table), rules_(rules), floor_(floor), limit_(limit),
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
    visit({roll_.edge, 0, 0, 0, 0, 0, 0});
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

  void visit(const Node& node) {
    // Under rules on places, a rival must also end in the same piece and have broken the same rules.
    std::uint64_t state = node.key;
    if (!rules_.placing.empty() && node.pieces) state += 3 * keys_[fill_.back().first], misplaced(false, state);
    auto& rivals = seen_[state];
    for (const auto& [x, kept] : rivals) {
      if (x <= node.x && kept >= node.kept) return;
    }
    rivals.push_back({node.x, node.kept});
    if (node.pieces && roll_.width - node.used - node.kept <= roll_.max_trim) record(node);
    if (!go_on(150 + rivals.size() + counts_.size() * (8 + 2 * rules_.counting.size() + (2 + fill_.size()) * 4 * rules_.placing.size()))) return;
    if (path_.size() >= kDeepest) return void(complete_ = false);
    std::vector<Move> moves;
    if (node.pieces < roll_.max_pieces) add_pieces(node, moves);
    add_remnants(node, moves);
    std::stable_sort(moves.begin(), moves.end(), by_hope);
    for (const auto& [hope, value, placed] : moves) {
      if (hope <= threshold() || !go_on(60)) return;
      const auto [piece, x, width] = placed;
      Node next = node;
      next.x = x + width + roll_.kerf, next.value = value;
      if (piece == kRemnant) {
        next.kept += width;
      } else {
        next.used += width, next.key += keys_[piece], next.orders += !counts_[piece]++, ++next.pieces;
        fill_.push_back({piece, 1}), xs_.push_back(x);
      }
      path_.push_back(placed);
      visit(next);
      path_.pop_back();
      if (piece != kRemnant) --counts_[piece], fill_.pop_back(), xs_.pop_back();
    }
  }

  static bool by_hope(const Move& a, const Move& b) {
    return a.hope != b.hope ? a.hope > b.hope : a.placed[2] > b.placed[2];
  }

  // The penalties of the rules on places that the path breaks: for good, or if it is `finished`. Each marks the `state`.
  double misplaced(bool finished, std::uint64_t& state) const {
    double sum = 0;
    for (const Restriction& rule : rules_.placing) {
      bool broken = false;
      for (size_t at = 0; at < fill_.size() && !broken; ++at) {
        const i64 piece = fill_[at].first, reach = roll_.edge + rule.margin(piece);
        const bool last = at + 1 == fill_.size();
        broken = ((!at || !last || finished) && rule.bars_place(piece, !at || last)) ||
                 (at && rule.bars_neighbours(fill_[at - 1].first, piece)) || xs_[at] < reach ||
                 xs_[at] + roll_.pieces[piece].width > roll_.width - reach;
      }
      if (broken) sum += rule.penalty, state += Random(&rule - rules_.placing.data()).next();
    }
    return sum;
  }

  // A piece may start at once, or at any of its margins.
  void add_pieces(const Node& node, std::vector<Move>& moves) {
    std::uint64_t unused = 0;
    const double paid = misplaced(false, unused);
    for (size_t i = 0; i < counts_.size(); ++i) {
      if (counts_[i] >= roll_.pieces[i].cap || (!counts_[i] && node.orders >= roll_.max_orders)) continue;
      add_piece(node, i, node.x, paid, moves);
      for (const Restriction& rule : rules_.placing)
        if (const i64 from = roll_.edge + rule.margin(i); from > node.x) add_piece(node, i, from, paid, moves);
    }
  }

  void add_piece(const Node& node, size_t i, i64 from, double paid, std::vector<Move>& moves) {
    const Piece& piece = roll_.pieces[i];
    const auto fits = [&](const Span& span) { return std::max(span[0], from) + piece.width <= span[1]; };
    const auto stretch = std::find_if(piece.stretches.begin(), piece.stretches.end(), fits);
    if (stretch == piece.stretches.end()) return;
    const i64 x = std::max((*stretch)[0], from);
    if (x - node.used - node.kept + roll_.edge > roll_.max_trim) return;
    double penalty = 0;
    if (std::uint64_t unused = 0; !rules_.empty()) {
      fill_.push_back({i, 1}), xs_.push_back(x);
      penalty = rules_.added(fill_) + misplaced(false, unused) - paid;
      fill_.pop_back(), xs_.pop_back();
    }
    if (penalty == kForbidden) return;
    const i64 value = node.value + piece.value - static_cast<i64>(penalty);
    const i64 hope = value + table_.at(x + piece.width + roll_.kerf, roll_.max_pieces - node.pieces - 1);
    if (hope > threshold()) moves.push_back({hope, value, {static_cast<i64>(i), x, piece.width}});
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

  void record(Node node) {
    std::uint64_t unused = 0;
    const double late = rules_.finished(fill_) + misplaced(true, unused);
    if (late == kForbidden) return;
    node.value -= static_cast<i64>(late - misplaced(false, unused));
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
  const Rules& rules_;
  i64 floor_, end_ = 0;
  size_t limit_;
  Budget& budget_;
  bool every_end_ = false, complete_ = true;
  std::vector<i64> counts_;
  std::vector<std::uint64_t> keys_;  // a pattern's key is the sum of its pieces' keys
  std::vector<Placed> path_;
  std::vector<std::pair<i64, i64>> fill_;  // the path's pieces, one an entry
  std::vector<i64> xs_;
  std::unordered_set<std::uint64_t> refused_;
  std::unordered_map<std::uint64_t, std::vector<Span>> seen_;  // key -> (x, kept) of each visit
};

}  // namespace cutwright
