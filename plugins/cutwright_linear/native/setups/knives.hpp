// Put a run where, and lay its pieces so that, the most knives stay where they stand.
#pragma once

#include "job.hpp"

namespace cutwright {

class Knives {
 public:
  Knives(const Job& job, Random& random, Budget& budget) : job_(job), random_(random), budget_(budget) {}

  void set(Cut& cut) const {
    if (cut.pinned >= 0) return;
    cut.knives.clear();
    i64 x = 0;
    for (int i : cut.pieces) cut.knives.push_back(x += job_.orders[i].width);
  }

  i64 moved(const Cuts& plan) {
    last_.clear();
    for (const auto& knives : job_.standing) last_.push_back(&knives);
    i64 total = 0;
    for (const Cut& cut : plan) {
      auto& before = last_[job_.stocks[cut.stock].machine];
      total += static_cast<i64>(cut.knives.size()) - shared(*before, cut.knives), before = &cut.knives;
    }
    return total;
  }

  // A knife can stand at the total width of any part of the pattern, and one layout can reach every part in a chain
  // of parts that hold each other. So at each place, find the longest chain among the parts that meet a neighbour.
  void insert(Cuts& plan, Cut cut) {
    list_parts(cut);
    const i64 machine = job_.stocks[cut.stock].machine;
    const std::vector<i64> none, *before = &job_.standing[machine];
    std::size_t place = 0;
    double top = -kNever;
    meet(*before, left_);
    for (std::size_t at = 0; at <= plan.size(); ++at) {
      if (at < plan.size() && job_.stocks[plan[at].stock].machine != machine) continue;
      const std::vector<i64>& after = at < plan.size() ? plan[at].knives : none;
      meet(after, right_);
      const i64 kept = cut.pinned >= 0 ? shared(*before, cut.knives) + shared(cut.knives, after) : chain();
      const double gain = kept - shared(*before, after) + 0.99 * random_.unit();
      if (gain > top) top = gain, place = at, best_ = links_;
      before = &after, left_.swap(right_);
    }
    if (cut.pinned < 0) lay(cut);
    plan.insert(plan.begin() + place, std::move(cut));
  }

 private:
  static constexpr std::size_t kParts = 1024;
  using Part = std::pair<i64, std::uint64_t>;  // its width, and a bit for each of its pieces among the loose ones
  struct Link { Part part; int length, previous; };

  i64 shared(const std::vector<i64>& a, const std::vector<i64>& b) {
    i64 n = 0;
    for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
      const i64 x = a[i], y = b[j];
      n += x == y, i += x <= y, j += y <= x;
    }
    return budget_.spend(5 + 2 * static_cast<i64>(a.size() + b.size())), n;
  }

  // The widest pieces of a pattern with too many parts stay in front, as they do in its neighbours.
  void list_parts(Cut& cut) {
    parts_.clear();
    if (cut.pinned >= 0) return;
    Pieces& pieces = cut.pieces;
    const auto width = [&](int i) { return job_.orders[i].width; };
    std::sort(pieces.begin(), pieces.end(), [&](int a, int b) { return std::pair(width(a), a) < std::pair(width(b), b); });
    parts_.emplace_back(0, 0);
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
    budget_.spend(200 + 30 * static_cast<i64>(parts_.size()));
  }

  void meet(const std::vector<i64>& knives, std::vector<Part>& met) {
    met.clear();
    auto part = parts_.begin();
    for (i64 x : knives) {
      part = std::lower_bound(part, parts_.end(), Part{x, 0});
      for (int n = 0; n < 6 && part != parts_.end() && part->first == x; ++n) met.push_back(*part++);
    }
    budget_.spend(10 + 14 * static_cast<i64>(knives.size()));
  }

  // A part that meets both neighbours is listed twice, and so counts twice.
  int chain() {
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
    return budget_.spend(20 + static_cast<i64>(both_.size() * (both_.size() + 10))), longest;
  }

  // Lay the pieces from the far end back, along the best chain; between its links, at random. Rules come first.
  void lay(Cut& cut) {
    const auto longest = std::max_element(best_.begin(), best_.end(), [](const Link& a, const Link& b) { return a.length < b.length; });
    Pieces laid, stretch;
    std::uint64_t left = ~std::uint64_t{0};
    for (int l = best_.empty() ? -1 : static_cast<int>(longest - best_.begin()); left; l = l < 0 ? l : best_[l].previous) {
      const std::uint64_t inner = l < 0 ? 0 : best_[l].part.second;
      stretch.clear();
      for (std::size_t p = 0; p < loose_; ++p) {
        if ((left & ~inner) >> p & 1) stretch.push_back(cut.pieces[p]);
      }
      random_.shuffle(stretch), laid.insert(laid.end(), stretch.begin(), stretch.end()), left = inner;
    }
    laid.insert(laid.end(), cut.pieces.begin() + loose_, cut.pieces.end());
    cut.pieces.assign(laid.rbegin(), laid.rend());
    if (const Stock& stock = job_.stocks[cut.stock]; !stock.rules.placing.empty()) {
      Arranger arranger(stock.rules, job_.widths, stock.room);
      if (arranger.arrange(cut.pieces).penalty < kForbidden) cut.pieces = arranger.pieces;
      budget_.spend(arranger.work);
    }
    set(cut);
  }

  const Job& job_;
  Random& random_;
  Budget& budget_;
  std::size_t loose_ = 0;
  std::vector<Part> parts_, left_, right_, both_;
  std::vector<Link> links_, best_;
  std::vector<const std::vector<i64>*> last_;
};

}  // namespace cutwright
