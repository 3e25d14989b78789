// Simulated annealing over a plan's sequence and, if it may, over its patterns too.
//
// Hard limits may be overstepped on the way, at a price.
#pragma once

#include "moves.hpp"
#include "rechain.hpp"
#include "refill.hpp"

namespace cutwright {

struct Course {
  double hot, cold;  // the temperature at the start and at the end
  double weight;     // the price of a unit of fault
  i64 steps;         // it ends after so many, or with its budget
  bool recreate;     // whether patterns may change
};

class Walk {
 public:
  Walk(const Shop& shop, const std::vector<Run>& runs, const Oracle& oracle, std::uint64_t seed, Budget& budget)
      : plan(shop, runs, budget), shop_(shop), oracle_(oracle), random_(seed), budget_(budget), moves_(shop, plan, random_, budget),
        ruin_(shop, plan, random_, budget), refill_(shop, plan, ruin_, oracle, random_, budget),
        rechain_(shop, plan, ruin_, oracle, random_, budget) {
    best_score = plan.score(), plan.copy_to(best);
  }

  Plan plan;
  std::vector<Run> best;  // the valid plan that costs least or, if there is none, the one with the least fault
  Score best_score;

  // Add runs for all that the plan lacks, the most urgent orders first.
  void build(double weight) {
    plan.weight = weight, ruin_.begin();
    shop_.web ? rechain_.complete() : refill_.complete(kInfinity);
    accept(plan.value());
  }

  void go(const Course& course) {
    plan.weight = course.weight, value_ = plan.value();
    if (!course.recreate && course.steps > 0 && plan.runs()) begin_sequence();
    const double from = static_cast<double>(budget_.used()), span = budget_.limit() - from;
    for (i64 step = 1; step <= course.steps && !budget_.spent() && (course.recreate || plan.runs()); ++step) {
      const double done = std::max(static_cast<double>(step) / course.steps, (budget_.used() - from) / span);
      heat_ = course.hot + (course.cold - course.hot) * std::min(done, 1.0);
      if (course.recreate) recreate();
      for (int n = !course.recreate ? 1 : oracle_.price ? 200 : shop_.flat ? 20 : 3; n && plan.runs(); --n) moves_.any(), judge(ceiling());
      valid_steps_ += plan.score().valid(), ++steps_;
    }
  }

  double valid_share() const { return steps_ ? static_cast<double>(valid_steps_) / steps_ : 1; }

 private:
  double ceiling() { return value_ - heat_ * std::log(1 - random_.unit()) + 1e-12 * std::abs(value_); }

  void begin_sequence() {
    for (int m = 0; m < plan.machines(); ++m) {
      if (shop_.timed) moves_.sort_by_due(m), judge(value_);
      if (!shop_.counts_knives()) continue;
      for (int at = 0; at < length_of(plan.line(m)); ++at) moves_.lay(m, at, false);
      judge(value_);
    }
  }

  void recreate() {
    const double most = ceiling();
    ruin_.strike(shop_.flat ? 3 + random_.below(2) : 5);
    if (shop_.web ? rechain_.complete() : refill_.complete(most)) judge(most); else plan.undo();
  }

  void judge(double most) {
    if (const double value = plan.value(); value <= most) accept(value); else plan.undo();
  }

  void accept(double value) {
    plan.commit(), value_ = value;
    if (const Score score = plan.score(); score.better(best_score)) best_score = score, plan.copy_to(best);
  }

  const Shop& shop_;
  const Oracle& oracle_;
  Random random_;
  Budget& budget_;
  Moves moves_;
  Ruin ruin_;
  Refill refill_;
  Rechain rechain_;
  double value_ = 0, heat_ = 0;
  i64 steps_ = 0, valid_steps_ = 0;
};

}  // namespace cutwright
