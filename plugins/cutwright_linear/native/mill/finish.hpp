// The last few coils of a plan, all at once.
//
// Few sets of coils hold what is still wanted and yet cost less than the best plan. On such a set an order has few
// ways to reach its aim with little to spare, so the search goes order by order, and not coil by coil.
#pragma once

#include <array>

#include "coils.hpp"

namespace cutwright {

class Finisher {
 public:
  static constexpr int kMostCoils = 5;
  struct Want {
    int order;
    double least, most;  // the amount still to make
  };

  Finisher(const CoilJob& job, Budget& budget) : job_(job), budget_(budget) {}

  // `coils` has an entry for each cut that is to be had, by rising price. Patterns on at most `most` of them are
  // offered to `take`, which gives the new `dearest`: the price, with setups, that such a set must stay below.
  template <class Take>
  void search(const std::vector<int>& coils, const std::vector<Want>& wants, int most, double dearest, Take take) {
    wants_ = wants, dearest_ = dearest, worth_ = 0, size_ = 0;
    for (const Want& want : wants) worth_ += job_.orders[want.order].price * want.least;
    if (!coils.empty() && !wants.empty()) choose(coils, 0, most, 0, take);
    budget_.spend(std::exchange(work_, 0));
  }

  double price(int k) const { return job_.coils[k].base + job_.coils[k].price; }

 private:
  static constexpr int kNodes = 4000, kWays = 600;
  using Spread = std::array<int, kMostCoils>;
  struct Way {
    double waste;
    Spread pieces;
  };
  struct Row {
    int order;
    size_t begin, end;
    double rest;  // its least waste, which its ways leave out
  };

  template <class Take>
  void choose(const std::vector<int>& coils, size_t first, int most, double sum, Take& take) {
    if (sum >= worth_ && size_) {
      if (list_ways(sum - worth_)) nodes_ = kNodes, place(0, sum - worth_, take);
      return;
    }
    const double others = (most - size_ - 1) * price(coils.back());
    for (size_t at = first; at < coils.size() && size_ < most && !budget_.spent(); ++at, work_ += 3) {
      const double more = sum + price(coils[at]);
      if (more + (size_ + 1) * job_.setup >= dearest_) return;
      if (more + others < worth_ || (at > first && coils[at] == coils[at - 1])) continue;
      set_[size_++] = coils[at];
      choose(coils, at + 1, most, more, take);
      --size_;
    }
    budget_.spend(std::exchange(work_, 0));
  }

  // False if the orders together must waste more than the set has to spare.
  bool list_ways(double spare) {
    rows_.clear(), ways_.clear();
    for (int c = 0; c < size_; ++c) room_[c] = job_.coils[set_[c]].room, pieces_[c] = 0;
    for (const Want& want : wants_) {
      const size_t begin = ways_.size();
      Spread spread{};
      spread_out(want, 0, 0, spare, spread, begin + kWays);
      if (ways_.size() == begin) return false;
      std::stable_sort(ways_.begin() + begin, ways_.end(), [](const Way& a, const Way& b) { return a.waste < b.waste; });
      work_ += 40 + 30 * static_cast<i64>(ways_.size() - begin);
      rows_.push_back({want.order, begin, ways_.size(), ways_[begin].waste});
      spare -= ways_[begin].waste;
      for (size_t at = ways_.size(); at-- > begin;) ways_[at].waste -= rows_.back().rest;
    }
    std::stable_sort(rows_.begin(), rows_.end(), [](const Row& a, const Row& b) { return a.end - a.begin < b.end - b.begin; });
    unavoidable_ = 0;
    for (const Row& row : rows_) unavoidable_ += row.rest;
    chosen_.resize(rows_.size());
    return true;
  }

  void spread_out(const Want& want, int c, double made, double spare, Spread& spread, size_t full) {
    const double amount = job_.coils[set_[c]].amounts[want.order];
    const i64 most = amount > 0 ? std::min(job_.max_pieces, room_[c] / job_.orders[want.order].width) : 0;
    const i64 enough = made >= want.least ? 0 : amount > 0 ? static_cast<i64>(std::min(std::ceil((want.least - made) / amount), 1e9)) : most + 1;
    work_ += 14;
    for (i64 n = 0; c + 1 < size_ && n < enough && n <= most && ways_.size() < full; ++n)
      spread[c] = n, spread_out(want, c + 1, made + n * amount, spare, spread, full);
    const double waste = job_.orders[want.order].price * (made + enough * amount - want.least);
    spread[c] = enough;
    if (enough <= most && made + enough * amount <= want.most && waste <= spare) ways_.push_back({waste, spread});
    spread[c] = 0;
  }

  template <class Take>
  void place(size_t at, double spare, Take& take) {
    if (at == rows_.size()) {
      std::vector<std::pair<int, Counts>> patterns;
      for (int c = 0; c < size_; ++c) {
        patterns.push_back({set_[c], {}});
        for (size_t r = 0; r < at; ++r)
          if (chosen_[r][c]) patterns.back().second.push_back({rows_[r].order, chosen_[r][c]});
      }
      const double before = std::exchange(dearest_, take(patterns));
      work_ += 2000, nodes_ = dearest_ < before ? 0 : nodes_ - 100;
      return;
    }
    const i64 width = job_.orders[rows_[at].order].width;
    for (size_t w = rows_[at].begin; w < rows_[at].end && ways_[w].waste + unavoidable_ <= spare && nodes_ > 0; ++w, work_ += 5) {
      const Spread& n = ways_[w].pieces;
      bool fits = true;
      for (int c = 0; c < size_; ++c) fits &= (n[c] * width <= room_[c]) & (pieces_[c] + n[c] <= job_.max_pieces);
      if (!fits) continue;
      for (int c = 0; c < size_; ++c) room_[c] -= n[c] * width, pieces_[c] += n[c];
      chosen_[at] = n, --nodes_, work_ += 15;
      place(at + 1, spare - ways_[w].waste, take);
      for (int c = 0; c < size_; ++c) room_[c] += n[c] * width, pieces_[c] -= n[c];
    }
  }

  const CoilJob& job_;
  Budget& budget_;
  std::vector<Want> wants_;
  std::vector<Row> rows_;
  std::vector<Way> ways_;
  std::vector<Spread> chosen_;
  Spread set_{};
  std::array<i64, kMostCoils> room_{}, pieces_{};
  double dearest_ = 0, worth_ = 0, unavoidable_ = 0;
  int size_ = 0, nodes_ = 0;
  i64 work_ = 0;
};

}  // namespace cutwright
