// How often to cut each pattern. An order's quantity must be a sum of its runs' counts, which rules most choices out.
#pragma once

#include <map>

#include "plan.hpp"

namespace cutwright {

// The small numbers that are sums of some counts, each taken any number of times. Larger ones are taken to be.
class Sums {
 public:
  void clear() { bits_ = {1, 0, 0, 0}; }
  void of(const vector<Run>& runs) {
    clear();
    for (const Run& run : runs) add(run.count);
  }

  void add(i64 count) {
    if (count <= 0 || count >= kMost || has(count)) return;
    for (int shift = int(count); shift < kMost; shift *= 2) {
      const int words = shift / 64, rest = shift % 64;
      for (int w = kWords - 1; w >= words; --w)
        bits_[w] |= bits_[w - words] << rest | (rest && w > words ? bits_[w - words - 1] >> (64 - rest) : 0);
    }
  }

  bool reaches(i64 low, i64 high) const {
    if (low <= 0 || high >= kMost) return high >= 0;
    while (low <= high && !has(low)) ++low;
    return low <= high;
  }

 private:
  static constexpr int kWords = 4, kMost = 64 * kWords;
  bool has(i64 n) const { return bits_[n / 64] >> n % 64 & 1; }
  std::array<std::uint64_t, kWords> bits_{1, 0, 0, 0};
};

// A run to be: the one whose layout it starts from, its stock and its count.
struct Length {
  int run, stock;
  i64 count;
};

// Counts a few random changes away from the plan's, that cost at most `most` and could make every order's `need`.
// At most so many different ones, those first that leave most choice of pieces and most room.
inline vector<vector<Length>> draw_counts(Plan& plan, const vector<i64>& need, double most, i64 most_runs, size_t enough) {
  constexpr size_t kDraws = 300, kRivals = 4;
  const SheetJob& job = plan.job;
  Random& random = plan.random;
  vector<Length> now, drawn;
  std::map<vector<std::pair<i64, int>>, std::pair<double, vector<Length>>> found;
  vector<i64> outside = plan.made, used = plan.used;
  double covered = 0;
  for (int index = 0; index < int(plan.runs.size()); ++index) {
    const Run& run = plan.runs[index];
    if (!run.sheet.stock->fixed.empty() || run.sheet.stock->stretches()) return {};
    now.push_back({index, run.stock, run.count}), used[run.source] -= run.count, covered += run.covered * double(run.count);
    for (auto [order, n] : run.tally) outside[order] -= n * run.count;
  }
  Sums sums;
  for (size_t draw = 0; draw < kDraws * enough && found.size() < kRivals * enough; ++draw) {
    drawn = found.empty() || random.below(2) ? now : std::next(found.begin(), random.below(int(found.size())))->second.second;
    for (int changes = 1 + random.below(4); changes-- && !drawn.empty();) {
      const int a = random.below(int(drawn.size())), b = random.below(int(drawn.size()));
      const i64 some = job.run_multiple * (1 + i64(random.unit() * random.unit() * double(drawn[a].count / job.run_multiple)));
      switch (random.below(job.stocks.size() > 1 ? 7 : 6)) {
        case 0: drawn[a].count -= some; break;
        case 1: drawn[a].count += some; break;
        case 2: drawn[a].count -= some, drawn[b].count += some; break;
        case 3: drawn[a].count -= some, drawn.push_back({drawn[a].run, drawn[a].stock, some}); break;
        case 4: drawn[b].count += a == b ? 0 : drawn[a].count, drawn[a].count = 0; break;
        case 5: drawn[a].count = drawn[b].count; break;
        default:
          const int stock = random.below(int(job.stocks.size()));
          const auto barred = [&](Pair each) { return job.stocks[stock].piece[each[0]] == kNever; };
          const Tally& tally = plan.runs[drawn[a].run].tally;
          if (job.stocks[stock].source == stock && !job.stocks[stock].stretches() && std::none_of(tally.begin(), tally.end(), barred))
            drawn[a].stock = stock;
      }
      drawn.erase(std::remove_if(drawn.begin(), drawn.end(), [](const Length& each) { return each.count <= 0; }), drawn.end());
    }
    plan.spend(100 + 20 * i64(drawn.size()));
    vector<i64> taken = used;
    double cost = 0, room = 0;
    bool sound = !drawn.empty() && i64(drawn.size()) <= most_runs;
    for (const Length& each : drawn) {
      const Stock& stock = job.stocks[each.stock];
      cost += double(each.count) * stock.cost + stock.cycle * job.saw.cycles(each.count) + job.setup;
      room += double(each.count) * area(stock.size);
      sound &= each.count >= job.min_run && (taken[stock.source] += each.count) <= stock.available;
    }
    for (size_t k = 0; k < taken.size(); ++k) cost += taken[k] ? job.stocks[k].change : 0;
    if (!sound || cost > most || room < covered) continue;
    sums.clear();
    for (const Length& each : drawn) sums.add(each.count);
    for (size_t i = 0; i < outside.size() && sound; ++i)
      sound = plan.made[i] == outside[i] || sums.reaches(need[i] - outside[i], job.orders[i].level[2] - outside[i]);
    plan.spend(40 * i64(drawn.size()) + 2 * i64(outside.size()));
    vector<std::pair<i64, int>> key;
    for (const Length& each : drawn) key.push_back({each.count, each.stock});
    std::sort(key.begin(), key.end());
    if (!sound || found.count(key)) continue;
    // How many sheets each run could fill with pieces that leave their orders even. The poorest run decides.
    double choice = kNever;
    for (const Length& each : drawn) {
      double pieces = 0;
      for (size_t i = 0; i < outside.size(); ++i) {
        const i64 low = need[i] - outside[i], high = job.orders[i].level[2] - outside[i];
        for (i64 n = 1; n <= 8 && plan.made[i] > outside[i]; ++n)
          if (sums.reaches(low - n * each.count, high - n * each.count)) pieces += area(job.orders[i].size);
      }
      choice = std::min(choice, pieces / area(job.stocks[each.stock].size));
    }
    plan.spend(20 * i64(drawn.size() * outside.size()));
    found[key] = {room / covered * (1 - 0.1 / std::max(choice, 0.1)), drawn};
  }
  vector<std::pair<double, vector<Length>>> ranked;
  for (auto& [key, each] : found) ranked.push_back(std::move(each));
  std::stable_sort(ranked.begin(), ranked.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  vector<vector<Length>> best;
  for (size_t at = 0; at < std::min(enough, ranked.size()); ++at) best.push_back(std::move(ranked[at].second));
  return best;
}

}  // namespace cutwright
