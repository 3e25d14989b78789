// Lay a pattern's pieces so that the most knives stay where its two neighbours have them.
//
// A knife can stand at the total width of any part of the pattern, and one layout can reach every part in a chain of
// parts that hold each other. So the task is to find the longest chain among the parts that meet a neighbour's knife.
#pragma once

#include "kernel.hpp"

namespace cutwright {

// How many positions two rising lists have in common.
inline i64 shared_knives(const std::vector<i64>& a, const std::vector<i64>& b, Budget& budget) {
  i64 n = 0;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const i64 x = a[i], y = b[j];
    n += x == y, i += x <= y, j += y <= x;
  }
  return budget.spend(5 + 2 * static_cast<i64>(a.size() + b.size())), n;
}

class Parts {
 public:
  // Sort the pieces and list their parts. The widest pieces of a pattern with too many parts stay in front, as they do
  // in its neighbours.
  template <class Width>
  void list(std::vector<int>& pieces, Width width, Budget& budget) {
    std::sort(pieces.begin(), pieces.end(), [&](int a, int b) { return std::pair(width(a), a) < std::pair(width(b), b); });
    parts_.assign(1, {0, 0});
    std::size_t block = 1;
    for (loose_ = 0; loose_ < std::min<std::size_t>(pieces.size(), 64); ++loose_) {
      if (!loose_ || width(pieces[loose_]) != width(pieces[loose_ - 1])) block = parts_.size();
      if (parts_.size() + block > kParts) break;
      for (std::size_t p = parts_.size() - block, end = parts_.size(); p < end; ++p) {
        parts_.emplace_back(parts_[p].first + width(pieces[loose_]), parts_[p].second | std::uint64_t{1} << loose_);
      }
    }
    i64 front = 0;
    for (std::size_t p = loose_; p < pieces.size(); ++p) front += width(pieces[p]);
    for (Part& part : parts_) part.first += front;
    for (std::size_t p = loose_; p + 1 < pieces.size(); ++p) parts_.emplace_back(front -= width(pieces[p]), 0);
    std::sort(parts_.begin(), parts_.end());
    budget.spend(200 + 30 * static_cast<i64>(parts_.size()));
  }

  void clear() { parts_.clear(); }

  // Take these knives as the next neighbour's. The neighbour that was next is now the one before.
  void meet(const std::vector<i64>& knives, Budget& budget) {
    left_.swap(right_), right_.clear();
    auto part = parts_.begin();
    for (i64 x : knives) {
      part = std::lower_bound(part, parts_.end(), Part{x, 0});
      for (int n = 0; n < 6 && part != parts_.end() && part->first == x; ++n) right_.push_back(*part++);
    }
    budget.spend(10 + 14 * static_cast<i64>(knives.size()));
  }

  // The most knives that can be shared with the last two met. A part that meets both is listed twice, and counts so.
  int chain(Budget& budget) {
    both_.resize(left_.size() + right_.size()), links_.clear();
    std::merge(left_.begin(), left_.end(), right_.begin(), right_.end(), both_.begin());
    int longest = 0;
    for (const Part& part : both_) {
      Link link{part, 1, -1};
      for (int l = 0; l < static_cast<int>(links_.size()); ++l) {
        if (!(links_[l].part.second & ~part.second) && links_[l].length >= link.length) link.length = links_[l].length + 1, link.previous = l;
      }
      longest = std::max(longest, link.length), links_.push_back(link);
    }
    return budget.spend(20 + static_cast<i64>(both_.size() * (both_.size() + 10))), longest;
  }

  // Choose the chain last found as the one to lay.
  void choose() { best_ = links_; }

  // Lay the listed pieces from the far end back, along the chosen chain; between its links, at random.
  void lay(std::vector<int>& pieces, Random& random) const {
    const auto longest = std::max_element(best_.begin(), best_.end(), [](const Link& a, const Link& b) { return a.length < b.length; });
    std::vector<int> laid, stretch;
    std::uint64_t left = ~std::uint64_t{0};
    for (int l = best_.empty() ? -1 : static_cast<int>(longest - best_.begin()); left; l = l < 0 ? l : best_[l].previous) {
      const std::uint64_t inner = l < 0 ? 0 : best_[l].part.second;
      stretch.clear();
      for (std::size_t p = 0; p < loose_; ++p) {
        if ((left & ~inner) >> p & 1) stretch.push_back(pieces[p]);
      }
      random.shuffle(stretch), laid.insert(laid.end(), stretch.begin(), stretch.end()), left = inner;
    }
    laid.insert(laid.end(), pieces.begin() + loose_, pieces.end());
    pieces.assign(laid.rbegin(), laid.rend());
  }

 private:
  static constexpr std::size_t kParts = 1024;
  using Part = std::pair<i64, std::uint64_t>;  // its width, and a bit for each of its pieces among the loose ones
  struct Link { Part part; int length, previous; };

  std::size_t loose_ = 0;
  std::vector<Part> parts_, left_, right_, both_;
  std::vector<Link> links_, best_;
};

}  // namespace cutwright
