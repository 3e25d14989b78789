// Make the pieces fit runs whose counts are fixed. A run or an order that stays at fault costs ever more.
#pragma once

#include "dealer.hpp"

namespace cutwright::runs {

class Fitter {
 public:
  Fitter(const Job& job, Plan& plan, Random& random, Budget& budget)
      : job_(job), plan_(plan), random_(random), budget_(budget), dealer_(job, plan, random, budget), gauge_(dealer_.gauge) {}

  // After a change of runs or counts, deal out again every order that no longer comes out.
  void settle() {
    std::fill(plan_.made.begin(), plan_.made.end(), 0), std::fill(plan_.weight.begin(), plan_.weight.end(), 1);
    list_runs();
    for (Run& run : plan_.runs) {
      gauge_.measure(run), run.weight = kLeastPrice;
      for (const Stack& stack : run.stacks) plan_.made[stack.order] += stack.copies * run.count;
    }
    lifted_.clear();
    for (int i = 0; i < orders(); ++i)
      if (dealer_.price(i)) lifted_.push_back(i);
    sort_lifted();
    for (int i : lifted_) {
      for (Run& run : plan_.runs) dealer_.lift(run, {i});
      if (!budget_.spent()) dealer_.deal(i, all_, kNever, 0);
    }
  }

  // Search until `patience` steps bring nothing. Leaves the plan with the least fault met, and returns that, in pieces.
  double descend(int patience) {
    list_runs();
    double least = survey();
    lowest_ = plan_;
    for (int idle = 0, unweighed = 0; least && idle < patience && !budget_.spent(); ++idle) {
      improve(faulty_[random_.below(int(faulty_.size()))]);
      if (++unweighed >= kStepsAWeighing * double(faulty_.size() + 1)) reweigh(), unweighed = 0;
      if (!std::exchange(changed_, false)) continue;
      if (const double fault = survey(); fault < least - 1e-9)
        idle = fault < 0.98 * least ? 0 : idle, least = fault, lowest_ = plan_, budget_.spend(60 * runs());
    }
    plan_ = lowest_;
    return least;
  }

 private:
  int runs() const { return int(plan_.runs.size()); }
  int orders() const { return int(job_.orders.size()); }
  double heat() { return kHeat * gauge_.piece * (random_.unit() * random_.unit()); }

  void sort_lifted() {
    const auto rank = [&](int i) { return std::pair(-job_.orders[i].area(), i); };
    std::sort(lifted_.begin(), lifted_.end(), [&](int a, int b) { return rank(a) < rank(b); });
  }

  void list_runs() {
    all_.resize(runs()), std::iota(all_.begin(), all_.end(), 0);
    double sheets = 0;
    for (const Run& run : plan_.runs) sheets += double(run.count);
    dealer_.usual_count = sheets / runs();
  }

  // The plan's fault. Lists the runs at fault, and the complements of such orders.
  double survey() {
    double sum = 0;
    faulty_.clear();
    for (int r = 0; r < runs(); ++r)
      if (const double fault = plan_.runs[r].fault()) sum += fault, faulty_.push_back(r);
    for (int i = 0; i < orders(); ++i)
      if (const double fault = dealer_.shortfall(i, plan_.made[i])) sum += fault, faulty_.push_back(~i);
    budget_.spend(20 + 4 * runs() + 2 * orders());
    return sum / gauge_.piece;
  }

  void reweigh() {
    const auto next = [](double weight, bool faulty) { return faulty ? std::min(weight * kRise, 1e3) : 1 + (weight - 1) * kDecay; };
    for (Run& run : plan_.runs) run.weight = kLeastPrice * next(run.weight / kLeastPrice, run.fault() > 0);
    for (int i = 0; i < orders(); ++i) plan_.weight[i] = next(plan_.weight[i], dealer_.price(i) > 0);
    budget_.spend(4 * (runs() + orders()));
  }

  void improve(int fault) {
    const bool anywhere = fault < 0 || random_.unit() < kAnywhere;
    const int r = anywhere ? random_.below(runs()) : fault;
    const Run& run = plan_.runs[r];
    if (fault < 0 || run.stacks.empty()) return redeal(r, fault < 0 ? ~fault : random_.below(orders()), -1);
    int at = random_.below(int(run.stacks.size()));
    for (int tries = 4; tries-- && !gauge_.overhang(run, run.strips[run.stacks[at].strip]);) at = random_.below(int(run.stacks.size()));
    const double way = random_.unit();
    if (way < kStripMoves)
      exchange_strip(r, run.stacks[at].strip);
    else if (way < kMoves)
      exchange_stack(r, at);
    else
      redeal(r, run.stacks[at].order, at);
  }

  // An order with a side about as long as this width.
  int akin(int width) {
    int best = 0, least = INT32_MAX;
    for (int tries = 1 + random_.below(std::min(orders(), int(kAkinDraws))); tries--;) {
      const int i = random_.below(orders());
      const Order& o = job_.orders[i];
      const int axis = job_.first_axis < 0 ? random_.below(2) : job_.first_axis;
      const int off = std::min(std::abs(o.size[axis] - width), o.turns ? std::abs(o.size[1 - axis] - width) : INT32_MAX);
      if (off < least && (lifted_.empty() || i != lifted_[0])) least = off, best = i;
      budget_.spend(8);
    }
    return best;
  }

  // Take a few orders off a few runs, and deal them out again. `at` is the order's stack on run `r`, or -1.
  void redeal(int r, int order, int at) {
    const int chosen = std::min(runs(), 2 + random_.below(int(kMostRunsDealt)));
    std::swap(all_[0], *std::find(all_.begin(), all_.end(), r));
    for (int n = 1; n < chosen; ++n) std::swap(all_[n], all_[n + random_.below(runs() - n)]);
    among_.assign(all_.begin(), all_.begin() + chosen), lifted_.assign(1, order);
    const auto add = [&](int i) {
      if (std::find(lifted_.begin(), lifted_.end(), i) == lifted_.end()) lifted_.push_back(i);
    };
    const auto add_strip = [&](const Run& run, int strip) {
      for (const Stack& stack : run.stacks)
        if (stack.strip == strip) add(stack.order);
    };
    const Run& run = plan_.runs[r];
    if (at >= 0 && random_.unit() < kWholeStrip) add_strip(run, run.stacks[at].strip);
    const int width = at >= 0 ? run.strips[run.stacks[at].strip].width : job_.orders[order].size[run.axis];
    for (int more = random_.below(int(kMostOthers)); more--;) {
      const Run& other = plan_.runs[among_[random_.below(chosen)]];
      if (other.stacks.empty() || random_.unit() < kAkin) {
        add(akin(width));
      } else {
        const Stack& stack = other.stacks[random_.below(int(other.stacks.size()))];
        random_.unit() < kWholeStrip ? add_strip(other, stack.strip) : add(stack.order);
      }
    }
    random_.shuffle(lifted_);
    if (random_.unit() < kLargestFirst) sort_lifted();
    if (int(saved_.size()) < chosen) saved_.resize(chosen);
    double allowed = heat();
    made_.clear();
    for (int i : lifted_) allowed += dealer_.price(i), made_.push_back(plan_.made[i]);
    for (int n = 0; n < chosen; ++n) {
      Run& each = plan_.runs[among_[n]];
      saved_[n] = each, allowed += dealer_.price(each), dealer_.lift(each, lifted_);
    }
    budget_.spend(100 + 60 * chosen);
    // More pieces can mend a run's mix, but hardly its shape.
    const auto price = [&](bool mixes) {
      double sum = 0;
      for (int s : among_) {
        const Run& each = plan_.runs[s];
        sum += dealer_.price(each) - (mixes ? 0 : each.weight * each.mix);
      }
      return sum;
    };
    double spare = allowed - price(false);
    for (size_t n = 0; n < lifted_.size() && spare >= 0; ++n) {
      dealer_.deal(lifted_[n], among_, spare, kNoise * gauge_.piece);
      allowed -= dealer_.price(lifted_[n]), spare = allowed - price(false);
    }
    if (spare >= 0 && price(true) <= allowed) return void(changed_ = true);
    for (int n = 0; n < chosen; ++n) std::swap(plan_.runs[among_[n]], saved_[n]);
    for (size_t n = 0; n < lifted_.size(); ++n) plan_.made[lifted_[n]] = made_[n];
  }

  // What it costs to have this strip in place of number `s`, the run's side apart.
  double change(const Run& run, int s, const Strip& strip) const {
    const Strip& was = run.strips[s];
    return run.weight * (gauge_.overhang(run, strip) - gauge_.overhang(run, was)) +
           dealer_.gap_price(run) * (strip.gaps() - was.gaps());
  }

  // The price of what hangs over the sides of two runs, or of one, with a strip of each replaced.
  double sides(Run& one, int s, Strip mine, Run& other, int t, Strip theirs) {
    const double more = mine.width - one.strips[s].width, less = theirs.width - other.strips[t].width;
    std::swap(one.strips[s], mine), std::swap(other.strips[t], theirs);
    const double price = &one == &other ? side(one, one.taken + more + less) : side(one, one.taken + more) + side(other, other.taken + less);
    one.strips[s] = mine, other.strips[t] = theirs;
    budget_.spend(20 + (price ? 2 * i64(one.strips.size()) : 0));
    return price;
  }
  double sides(const Run& one, const Run& other) const { return side(one, one.taken) + (&one == &other ? 0 : side(other, other.taken)); }
  double side(const Run& run, double taken) const {
    return run.weight * gauge_.overhang(run, taken);
  }
  double trims(const Run& one, const Run& other, double moved) const {
    if (&one == &other) return 0;
    return one.weight * (gauge_.excess_trim(one, one.used - moved) - gauge_.excess_trim(one, one.used)) +
           other.weight * (gauge_.excess_trim(other, other.used + moved) - gauge_.excess_trim(other, other.used));
  }

  // Lay a stack from one run on a strip of another, as it lay on its sheet or turned. False if it cannot lie so.
  bool lay(Stack& stack, const Run& from, const Run& to, int strip, bool swapped) const {
    const bool turned = swapped != (from.axis != to.axis);
    if ((turned && !job_.orders[stack.order].turns) || (swapped && stack.copies > 1)) return false;
    if (swapped) std::swap(stack.width, stack.length);
    stack.strip = strip;
    return stack.width <= to.width && stack.length <= to.length && job_.takes(to.stock, stack.order);
  }

  // Make a change to two runs, or to one, and undo it unless it pays.
  template <class Change>
  void attempt(Run& one, Run& other, double allowed, Change change) {
    if (saved_.size() < 2) saved_.resize(2);
    saved_[0] = one, saved_[1] = other, allowed += dealer_.price(one) + dealer_.price(other);
    change(), gauge_.measure(one), gauge_.measure(other), budget_.spend(100);
    if (dealer_.price(one) + dealer_.price(other) <= allowed) return void(changed_ = true);
    one = saved_[0], other = saved_[1];
  }

  // The best move of a stack, or exchange with another, among the runs of the same count. No quantity changes.
  void exchange_stack(int r, int at) {
    Run& one = plan_.runs[r];
    const Stack stack = one.stacks[at];
    const Strip rest = one.strips[stack.strip].without(stack);
    const double allowed = heat(), area = stack.copies * job_.net_area(stack.order);
    double least = allowed;
    Run* partner = nullptr;
    Stack given{}, taken{};
    int place = -1;
    for (int n = 0, from = random_.below(runs()), seen = 0; n < runs() && seen < kMostPartners; ++n) {
      Run& other = plan_.runs[(from + n) % runs()];
      if (other.count != one.count) continue;
      const double before = sides(one, other);
      const int stacks = int(other.stacks.size()), strips = int(other.strips.size());
      for (int b = -strips; b < stacks; ++b) {
        const int t = b < 0 ? ~b : other.stacks[b].strip;
        if ((&other == &one && t == stack.strip) || (b >= 0 && other.stacks[b].order == stack.order)) continue;
        const Strip left = b < 0 ? other.strips[t] : other.strips[t].without(other.stacks[b]);
        const double trim = trims(one, other, area - (b < 0 ? 0 : other.stacks[b].copies * job_.net_area(other.stacks[b].order)));
        for (int way = 0; way < 2; ++way) {
          Stack out = stack;
          if (!lay(out, one, other, t, way)) continue;
          const Strip theirs = left.with(out.width, out.length);
          const double there = change(other, t, theirs) + trim - before;
          for (int turn = 0; turn < (b < 0 ? 1 : 2); ++turn) {
            Stack in = b < 0 ? Stack{} : other.stacks[b];
            if (b >= 0 && !lay(in, other, one, stack.strip, turn)) continue;
            const Strip mine = rest.with(in.width, in.length);
            double cost = there + change(one, stack.strip, mine);
            if (cost >= least || (cost += sides(one, stack.strip, mine, other, t, theirs)) >= least) continue;
            least = cost, partner = &other, given = out, taken = in, place = b;
          }
        }
      }
      ++seen, budget_.spend(30 * (stacks + strips));
    }
    budget_.spend(60 + 4 * runs());
    if (!partner) return;
    attempt(one, *partner, allowed, [&] {
      if (place >= 0) return one.stacks[at] = taken, void(partner->stacks[place] = given);
      one.stacks.erase(one.stacks.begin() + at), partner->stacks.push_back(given);
    });
  }

  // The same for a whole strip.
  void exchange_strip(int r, int s) {
    Run& one = plan_.runs[r];
    const double allowed = heat();
    double least = allowed;
    Run* partner = nullptr;
    int place = 0;
    for (Run& other : plan_.runs) {
      if (other.count != one.count || other.axis != one.axis || &other == &one) continue;
      const double before = sides(one, other);
      for (int t = 0; t < int(other.strips.size()); ++t) {
        const Strip mine = other.strips[t], theirs = one.strips[s];
        if (mine.width == theirs.width && mine.length == theirs.length) continue;
        const double cost = change(one, s, mine) + change(other, t, theirs) + trims(one, other, theirs.covered - mine.covered) +
                            sides(one, s, mine, other, t, theirs) - before - allowed * random_.unit();
        if (cost < least) least = cost, partner = &other, place = t;
      }
      budget_.spend(20 * i64(other.strips.size()));
    }
    budget_.spend(40 + 2 * runs());
    if (!partner) return;
    const auto barred = [&](const Run& from, int strip, const Run& to) {
      return std::any_of(from.stacks.begin(), from.stacks.end(),
                         [&](const Stack& stack) { return stack.strip == strip && !job_.takes(to.stock, stack.order); });
    };
    if (barred(one, s, *partner) || barred(*partner, place, one)) return;
    attempt(one, *partner, allowed, [&] {
      one.stacks.clear(), partner->stacks.clear();
      for (Stack stack : saved_[0].stacks) (stack.strip == s ? stack.strip = place, *partner : one).stacks.push_back(stack);
      for (Stack stack : saved_[1].stacks) (stack.strip == place ? stack.strip = s, one : *partner).stacks.push_back(stack);
    });
  }

  static constexpr int kMostPartners = 8;
  const Job& job_;
  Plan& plan_;
  Random& random_;
  Budget& budget_;
  Dealer dealer_;
  Gauge& gauge_;
  bool changed_ = false;
  Plan lowest_;
  vector<Run> saved_;
  vector<i64> made_;
  vector<int> all_, among_, lifted_, faulty_;
};

}  // namespace cutwright::runs
