// Put a run where, and lay its pieces so that, the most knives stay where they stand.
#pragma once

#include "job.hpp"
#include "parts.hpp"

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

  void insert(Cuts& plan, Cut cut) {
    if (cut.pinned < 0) parts_.list(cut.pieces, [&](int i) { return job_.orders[i].width; }, budget_); else parts_.clear();
    const i64 machine = job_.stocks[cut.stock].machine;
    const std::vector<i64> none, *before = &job_.standing[machine];
    std::size_t place = 0;
    double top = -kNever;
    parts_.meet(*before, budget_);
    for (std::size_t at = 0; at <= plan.size(); ++at) {
      if (at < plan.size() && job_.stocks[plan[at].stock].machine != machine) continue;
      const std::vector<i64>& after = at < plan.size() ? plan[at].knives : none;
      parts_.meet(after, budget_);
      const i64 kept = cut.pinned >= 0 ? shared(*before, cut.knives) + shared(cut.knives, after) : parts_.chain(budget_);
      const double gain = kept - shared(*before, after) + 0.99 * random_.unit();
      if (gain > top) top = gain, place = at, parts_.choose();
      before = &after;
    }
    if (cut.pinned < 0) lay(cut);
    plan.insert(plan.begin() + place, std::move(cut));
  }

 private:
  i64 shared(const std::vector<i64>& a, const std::vector<i64>& b) { return shared_knives(a, b, budget_); }

  // Rules come before knives.
  void lay(Cut& cut) {
    parts_.lay(cut.pieces, random_);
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
  Parts parts_;
  std::vector<const std::vector<i64>*> last_;
};

}  // namespace cutwright
