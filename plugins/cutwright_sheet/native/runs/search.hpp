// Few runs for large quantities: fix counts that cost less than the best plan, and make the pieces fit them.
//
// When the fitting stalls, the counts change a little. When it succeeds, a sheet or a run is squeezed out.
#pragma once

#include "counts.hpp"
#include "fitter.hpp"

namespace cutwright::runs {

class Search {
 public:
  Search(const Job& on, i64 step, std::uint64_t seed) : job(on), step_(step), random_(seed) {}

  const Job job;
  Plan best;
  double best_cost = kNever;  // of its sheets and changes

  // Go on from another search's best plan, if its counts are allowed here.
  void follow(const Search& other) {
    const auto odd = [&](const Run& run) { return run.count % step_; };
    if (other.best_cost >= best_cost || std::any_of(other.best.runs.begin(), other.best.runs.end(), odd)) return;
    kept_ = best_cost < kNever ? other.best : Plan{}, best = other.best, best_cost = other.best_cost, fault_ = kNever;
  }

  // Seek plans that cost less than `goal`. False if there are no counts to try.
  bool advance(double goal, Budget& budget) {
    Plan& plan = tried_;
    plan.made.resize(job.orders.size()), plan.weight.resize(job.orders.size());
    Counts counts(job, step_, random_, budget);
    Fitter fitter(job, plan, random_, budget);
    if (!counts.suffices()) return false;
    while (budget.spend(100)) {
      goal = std::min(goal, best_cost * (1 - 1e-9));
      counts.runs_an_order = goal < kNever || starts_ % 2 ? kMostRunsAnOrder : kRunsAtAnyCost;
      const bool resumes = !plan.runs.empty() && std::exchange(unfinished_, false) && counts.cost(lengths(plan)) < goal;
      if (!resumes && stale_++ >= kStay * (reach() ? 1 : 2)) relax(goal);
      const double aim = goal < kNever ? goal * (1 - reach()) : counts.usual_cost() * ease_;
      if (!resumes) ease_ = std::min(ease_ * ease_, kMostEase);
      if (!resumes && !recount(plan, counts, fitter, aim)) {
        if (++barren_ > kMostBarren) return barren_ = 0, false;
        continue;
      }
      barren_ = 0;
      const int patience = int(kPatience * double(plan.runs.size()));
      double fault = fitter.descend(patience);
      if (fault < kPromising * fault_) fault = fitter.descend(int(kLonger * patience));
      if (fault && budget.spent()) return unfinished_ = true;
      if (fault < kProgress * fault_) stale_ = 0;
      if (!fault) {
        const auto empty = [](const Run& run) { return !run.pieces; };
        plan.runs.erase(std::remove_if(plan.runs.begin(), plan.runs.end(), empty), plan.runs.end());
        kept_ = best = plan, best_cost = counts.cost(lengths(plan)), fault_ = kNever;
        if (goal == kNever) kept_ = {}, halvings_ = 0;  // it has far too many runs to go on from
      } else if (fault < fault_ * (1 + kWorse * random_.unit())) {
        kept_ = plan, fault_ = fault;
      }
    }
    return true;
  }

 private:
  // Counts that nearly fit at a lower cost soon fit at a higher one, so it aims well below the goal, and then ever less.
  double reach() const { return halvings_ < kHalvings ? kReach / (1 << halvings_) : 0; }

  // Allow dearer counts or, if that has been done, start again from the best plan or from nothing.
  void relax(double goal) {
    stale_ = 0;
    if (++halvings_ <= kHalvings) return;
    ++starts_;
    kept_ = random_.unit() < kFromBest && best_cost < goal * (1 + kReach) ? best : Plan{};
    fault_ = kNever, ease_ = kLeastEase, halvings_ = kept_.runs.empty() ? random_.below(int(kHalvings) + 1) : int(kHalvings);
  }

  // Set `plan` to the kept one with counts that cost less than `aim`: of several, those that upset it least.
  bool recount(Plan& plan, Counts& counts, Fitter& fitter, double aim) {
    const Lengths now = lengths(kept_);
    if (counts.cost(now) >= aim) fault_ = kNever;
    const bool moved = std::exchange(aim_, aim) != aim || fault_ == kNever;
    const bool same = !moved && random_.unit() < kSameCounts;
    double least = kNever;
    Plan chosen;
    for (int rivals = now.empty() || same ? 0 : 1 + random_.below(int(moved ? kMostSqueezes : kMostRivals)); rivals--;) {
      const Lengths drawn = counts.near(now, aim, moved);
      if (drawn.empty()) break;
      plan.runs = recounted(drawn), fitter.settle();
      if (const double fault = fitter.descend(int(kGlance)); fault < least) least = fault, chosen = plan;
    }
    if (least < kNever) return plan = std::move(chosen), true;
    const Lengths drawn = fault_ < kNever ? now : counts.first(aim);
    if (drawn.empty()) return false;
    return plan.runs = recounted(drawn), fitter.settle(), true;
  }

  static Lengths lengths(const Plan& plan) {
    Lengths found;
    for (const Run& run : plan.runs) found.push_back({int(found.size()), run.stock, run.count});
    return found;
  }

  vector<Run> recounted(const Lengths& lengths) {
    vector<Run> runs;
    for (const Length& each : lengths) {
      Run& run = runs.emplace_back();
      if (each.from >= 0)
        run = kept_.runs[each.from];
      else
        run.axis = job.first_axis < 0 ? random_.below(2) : job.first_axis;
      run.stock = each.stock, run.count = each.count;
      const auto barred = [&](const Stack& stack) { return !job.takes(run.stock, stack.order); };
      run.stacks.erase(std::remove_if(run.stacks.begin(), run.stacks.end(), barred), run.stacks.end());
    }
    return runs;
  }

  const i64 step_;
  Random random_;
  int stale_ = 0;             // tries of counts since the fault last fell
  int halvings_ = 0;          // of its reach
  double ease_ = kLeastEase;  // while there is no plan: the share of the usual cost that it allows
  int barren_ = 0;            // tries in a row that found no counts
  double aim_ = kNever;       // what the last ones had to cost less than
  int starts_ = 0;            // after the first
  Plan tried_;                // with the latest counts
  bool unfinished_ = false;   // whether the budget ran out before they were judged
  Plan kept_;                 // where the next change of counts starts
  double fault_ = kNever;     // its fault, unless it costs too much
};

}  // namespace cutwright::runs
