#include "chainer.hpp"

#include <tuple>

namespace cutwright {

constexpr i64 kFewBlanks = 24;   // so few that rounding to whole blanks outweighs the LP's vertices
constexpr i64 kNarrowRange = 6;  // a range of quantities that a run's outs can step over
constexpr i64 kMostThorough = 20'000'000;

static std::uint64_t mixed(std::uint64_t value) { return Random(value).next(); }
static i64 ceiling(i64 a, i64 b) { return (a + b - 1) / b; }

Chainer::Chainer(const CorrugatorJob& job, Budget& budget)
    : job_(job), budget_(budget), tick_toll_(job.piece.size()), piece_toll_(job.orders.size()),
      worth_(job.orders.size()), slope_(job.setups.size()), local_(job.orders.size(), -1),
      scratch_(job.most_runs + 1) {
  for (size_t i = 0; i < job.orders.size(); ++i) hash_.push_back(mixed(~i));
}

// Price the setups of these orders, and file those that could be of use by order and mount. Returns them all.
std::vector<int> Chainer::lay_menus(const std::vector<int>& orders) {
  const size_t stocks = tick_toll_.size(), buckets = orders.size() * job_.change.size();
  for (size_t k = 0; k < stocks; ++k) tick_toll_[k] = job_.tick_toll(static_cast<int>(k), *prices_);
  run_toll_ = job_.row_toll(stocks + job_.orders.size(), *prices_);
  for (size_t at = 0; at < orders.size(); ++at) {
    const int i = orders[at];
    local_[i] = static_cast<int>(at), worth_[i] = job_.worth(i, *prices_),
    piece_toll_[i] = job_.row_toll(stocks + i, *prices_);
  }
  if (candidates_.size() < buckets) candidates_.resize(buckets), next_.resize(buckets);
  for (size_t b = 0; b < buckets; ++b) candidates_[b].clear();
  std::vector<int> all;
  for (int i : orders) {
    // An order's setups are sorted by their orders, so those that it leads come last.
    for (auto it = job_.setups_of[i].rbegin(); it != job_.setups_of[i].rend() && job_.setups[*it].order[0] == i;
         ++it) {
      const Setup& setup = job_.setups[*it];
      if ((setup.lanes > 1 && local_[setup.order[1]] < 0) || (setup.lanes > 2 && local_[setup.order[2]] < 0)) continue;
      slope_[*it] = job_.slope(setup, tick_toll_[setup.stock], [&](int order) { return worth_[order]; });
      if (room_->stock[setup.stock] < job_.min_run || prices_->of_mount(setup.mount) == kInfinity)
        slope_[*it] = kInfinity;
      if (slope_[*it] == kInfinity || slope_[*it] * job_.min_run > std::max(beam_.cutoff, 0.0)) continue;
      for (int l = 0; l < setup.lanes; ++l) candidates_[bucket(setup.order[l], setup.mount)].push_back(*it);
      all.push_back(*it);
    }
    charge(budget_, 4 * job_.setups_of[i].size() + 2 * job_.change.size());
  }
  charge(budget_, 300 + 30 * all.size());
  return all;
}

std::vector<Chain> Chainer::search(const std::vector<int>& orders, const Prices& prices, const Room& room, Beam beam) {
  prices_ = &prices, room_ = &room, beam_ = beam, beam_.orders = std::min(beam.orders, job_.most_orders);
  // A thorough search can grow beyond all use, and must leave its caller the means to use what it finds.
  end_ = beam.thorough ? budget_.used() + std::min(kMostThorough, (budget_.limit() - budget_.used()) / 2) : budget_.limit();
  labels_.assign(1, Label{}), found_.clear(), index_ = {};
  for (int s : lay_menus(orders)) run(0, s);
  while (!filled_.empty()) {
    const int first = static_cast<int>(labels_.size());
    for (int b : filled_) labels_.insert(labels_.end(), next_[b].begin(), next_[b].end()), next_[b].clear();
    filled_.clear();
    if (labels_.size() > first + beam.labels) {
      auto better = [](const Label& a, const Label& b) { return std::tie(a.score, a.key) < std::tie(b.score, b.key); };
      std::stable_sort(labels_.begin() + first, labels_.end(), better);
      charge(budget_, 150 * (labels_.size() - first));
      labels_.resize(first + beam.labels);
    }
    for (int at = first, end = static_cast<int>(labels_.size()); at < end; ++at) extend(at);
  }
  std::vector<Chain> chains = harvest(orders.size());
  for (int i : orders) local_[i] = -1;
  return chains;
}

std::vector<Chain> Chainer::harvest(size_t orders) {
  prune();
  std::vector<Chain> chains;
  std::vector<size_t> seen(orders);
  for (Found& found : found_) {
    bool wanted = false;
    for (auto [s, length] : found.steps)
      for (int l = 0; l < job_.setups[s].lanes; ++l) wanted |= seen[local_[job_.setups[s].order[l]]] < beam_.each;
    if (!wanted) continue;
    chains.push_back(job_.chain(std::move(found.steps)));
    for (int i : chains.back().orders) ++seen[local_[i]];
  }
  charge(budget_, 40 * found_.size() + 700 * chains.size());
  return chains;
}

void Chainer::extend(int at) {
  const int last = labels_[at].setup;
  const bool same_orders = labels_[at].idle && labels_[at].open > 1 && !beam_.thorough;
  for (int s : same_orders ? job_.siblings[last] : candidates_[bucket(labels_[at].order[0], job_.setups[last].mount)])
    if (s != last) run(at, s);
}

bool Chainer::holds(int at, int order) const {
  if (!(labels_[at].seen >> (local_[order] & 63) & 1)) return false;
  for (; at > 0; at = labels_[at].parent) {
    const Setup& setup = job_.setups[labels_[at].setup];
    if (std::count(setup.order.begin(), setup.order.begin() + setup.lanes, order)) return true;
  }
  return false;
}

void Chainer::run(int at, int s) {
  if (budget_.used() > end_ || !charge(budget_, 22)) return;
  const Setup& setup = job_.setups[s];
  Made before{};
  int carried = 0;
  for (int l = 0; l < setup.lanes; ++l)
    for (int o = 0; o < labels_[at].open; ++o)
      if (labels_[at].order[o] == setup.order[l]) before[l] = labels_[at].made[o], ++carried;
  if (carried < labels_[at].open || labels_[at].orders + setup.lanes - carried > beam_.orders) return;
  for (int l = 0; l < setup.lanes; ++l) {
    if (before[l] || !job_.orders[setup.order[l]].running) continue;
    auto is_absent = [&](int i) { return !std::count(setup.order.begin(), setup.order.end(), i); };
    if (at || std::any_of(job_.unfinished.begin(), job_.unfinished.end(), is_absent)) return;
  }
  std::vector<i64>& candidates = scratch_[labels_[at].runs];
  candidates.clear();
  if (setup.lanes == 2 && !labels_[at].idle) balances(labels_[at], s, before, candidates);
  if (candidates.empty() && hopeless(labels_[at], s, before)) return;
  for (int l = 0; l < setup.lanes; ++l)
    if (!before[l] && holds(at, setup.order[l])) return;
  const Label from = labels_[at];
  Label next = from;
  i64 least = job_.min_run, top = room_->stock[setup.stock] - from.length;
  for (int l = 0; l < setup.lanes; ++l) {
    const int i = setup.order[l];
    const Order& order = job_.orders[i];
    least = std::max(least, order.length);
    top = std::min(top, ((order.high - before[l]) / setup.outs[l] + 1) * order.length - 1);
    if (before[l]) continue;
    next.seen |= 1ULL << (local_[i] & 63), next.set ^= hash_[i], next.most += order.area * order.high, ++next.orders;
  }
  if (top < least) return;
  const int kept = at && job_.slitter ? CorrugatorJob::kept(job_.setups[from.setup], setup, next.edge) : 0;
  const double fixed = setup.fixed + job_.slitter * (setup.knives - kept);
  next.parent = at, next.setup = s, ++next.runs;
  lengths(from, s, before, least, top, candidates);
  charge(budget_, 110);
  for (i64 length : candidates) {
    if (from.score + fixed + run_toll_ + slope_[s] * length > beam_.cutoff) continue;
    Made made = before;
    unsigned must = 0, may = 0;
    next.run = length, next.length = from.length + length, next.area = from.area;
    next.cost = from.cost + fixed + setup.rate * length;
    next.credit = from.credit - run_toll_ - tick_toll_[setup.stock] * length;
    for (int l = 0; l < setup.lanes; ++l) {
      const int i = setup.order[l];
      const Order& order = job_.orders[i];
      const i64 pieces = setup.outs[l] * (length / order.length);
      made[l] += pieces, next.area += order.area * pieces;
      next.cost += job_.piece[setup.stock][i] * pieces, next.credit -= piece_toll_[i] * pieces;
      must |= (made[l] >= (beam_.thorough ? order.high : order.goal) || next.runs == job_.most_runs) << l;
      may |= (made[l] >= order.low || order.shortage < kInfinity) << l;
    }
    charge(budget_, 25);
    for (unsigned closing = must; closing <= may; ++closing)
      if ((closing & must) == must && (closing & may) == closing && (closing || !from.idle))
        settle(next, made, closing);
  }
}

// A quick test: whether the run would pass the cutoff before it could finish any of its orders.
bool Chainer::hopeless(const Label& from, int s, const Made& made) const {
  const Setup& setup = job_.setups[s];
  if (setup.lanes == 1 || every_vertex() || slope_[s] <= 0) return false;
  const double spare = beam_.cutoff - from.score - setup.fixed - run_toll_;
  for (int l = 0; l < setup.lanes; ++l) {
    const Order& order = job_.orders[setup.order[l]];
    const i64 rest = (order.low > made[l] ? order.low : order.target) - made[l] - setup.outs[l];
    if (slope_[s] * rest <= spare * setup.yield[l]) return false;
  }
  return slope_[s] * (room_->stock[setup.stock] - from.length) > spare;
}

// The lengths after which another setup of the same two orders would finish both at once.
void Chainer::balances(const Label& from, int s, const Made& made, std::vector<i64>& found) const {
  const Setup& setup = job_.setups[s];
  for (int sibling : job_.siblings[s]) {
    const Order &a = job_.orders[setup.order[0]], &b = job_.orders[setup.order[1]];
    const double rest_a = 1.0 * (a.goal - made[0]) * a.length, rest_b = 1.0 * (b.goal - made[1]) * b.length;
    const auto& outs = job_.setups[sibling].outs;
    const int determinant = setup.outs[0] * outs[1] - setup.outs[1] * outs[0];
    if (!determinant) continue;
    const double first = (rest_a * outs[1] - rest_b * outs[0]) / determinant;
    const double second = (rest_a - first * setup.outs[0]) / outs[0];
    if (first <= 0 || second < 0) continue;
    if (from.score + 2 * setup.fixed + slope_[s] * first + slope_[sibling] * second > beam_.cutoff) continue;
    for (i64 blank : {a.length, b.length}) found.push_back(ceiling(static_cast<i64>(first), blank) * blank);
  }
}

// Add the lengths at which an order reaches a limit of its range, and keep all between `least` and `top`.
void Chainer::lengths(const Label& from, int s, const Made& made, i64 least, i64 top, std::vector<i64>& found) const {
  const Setup& setup = job_.setups[s];
  auto add = [&](i64 length) { found.push_back(length); };
  const size_t balanced = found.size();
  i64 longest = 0;
  bool eager = false;  // for all that an order allows
  for (int l = 0; l < setup.lanes; ++l) {
    const Order& order = job_.orders[setup.order[l]];
    const i64 outs = setup.outs[l], blanks = top / order.length;
    longest = std::max(longest, blanks * order.length), eager |= order.goal == order.high;
    if (order.low > made[l]) add(ceiling(order.low - made[l], outs) * order.length);
    // While the last blank of an exact quantity may still end, the other lanes can make one more, or two.
    if (const i64 rest = order.low - made[l]; rest > 0 && order.high - order.low < outs && rest % outs == 0)
      for (int other = 0; other < setup.lanes; ++other) {
        const i64 blank = job_.orders[setup.order[other]].length, end = rest / outs * order.length;
        for (i64 length = (end / blank + 1) * blank, n = 0; length < end + order.length && n < 3; length += blank, ++n) add(length);
      }
    if (order.target > std::max(order.low, made[l]) && order.target <= order.high &&
        order.underrun + order.overrun > 0) {
      add(ceiling(order.target - made[l], outs) * order.length);
      add((order.target - made[l]) / outs * order.length);
    }
    // A short run at other outs can leave a rest that the main run's outs divide.
    const bool narrow = setup.lanes == 1 && !from.idle && order.high - order.low < kNarrowRange;
    const i64 tries = beam_.thorough && blanks <= kFewBlanks ? blanks : narrow ? kNarrowRange : 0;
    for (i64 more = 1; more <= tries; ++more) add((least / order.length + more) * order.length);
  }
  auto is_too_long = [&](i64 length) { return length > top; };
  if (every_vertex() || eager || std::all_of(found.begin() + balanced, found.end(), is_too_long)) add(longest);
  if (every_vertex()) add(least);
  auto end = found.begin();
  for (i64 length : found)
    if (length = std::max(length, least); length <= top && std::find(found.begin(), end, length) == end)
      *end++ = length;
  found.erase(end, found.end());
}

// Finish the orders of the lanes in `closing`, and carry the others on.
void Chainer::settle(const Label& ran, const Made& made, unsigned closing) {
  const Setup& setup = job_.setups[ran.setup];
  Label label = ran;
  double earned = 0;
  label.open = 0, label.idle = !closing, label.key = label.set;
  for (int l = 0; l < setup.lanes; ++l) {
    const int i = setup.order[l];
    if (closing >> l & 1) {
      label.cost += job_.orders[i].finish(made[l]), label.credit += prices_->order[i];
    } else {
      label.order[label.open] = i, label.made[label.open++] = made[l];
      label.key += mixed(hash_[i] + made[l]);
      earned += (worth_[i] + piece_toll_[i]) * std::min(made[l], job_.orders[i].goal);
    }
  }
  label.score = label.cost - label.credit - earned;
  if (job_.scaled) {
    double unmade = label.most - label.area;
    for (int o = 0; o < label.open; ++o)
      unmade -= job_.orders[label.order[o]].area * (job_.orders[label.order[o]].high - label.made[o]);
    label.score += label.cost * unmade / label.area;
  }
  charge(budget_, 25);
  if (label.score > beam_.cutoff) return;
  if (!label.open) {
    label.score += prices_->of_mount(setup.mount);
    if (label.score <= beam_.cutoff) record(label);
    return;
  }
  if (beam_.width && !label.idle) return keep(label);
  // A run that finishes nothing is short, so it would look too good beside the others in the beam.
  labels_.push_back(label);
  extend(static_cast<int>(labels_.size()) - 1);
  if (!beam_.width) labels_.pop_back();
}

void Chainer::keep(const Label& label) {
  const int b = bucket(label.order[0], job_.setups[label.setup].mount);
  std::vector<Label>& rivals = next_[b];
  if (rivals.empty()) filled_.push_back(b);
  charge(budget_, 15 + 2 * rivals.size());
  Label* worst = nullptr;
  for (Label& rival : rivals) {
    if (rival.key == label.key) {
      if (label.score < rival.score) rival = label;
      return;
    }
    if (!worst || rival.score > worst->score) worst = &rival;
  }
  if (static_cast<int>(rivals.size()) < beam_.width)
    rivals.push_back(label);
  else if (label.score < worst->score)
    *worst = label;
}

void Chainer::record(const Label& label) {
  const std::uint64_t key = label.set + mixed(job_.setups[label.setup].mount);
  const auto [entry, fresh] = index_.try_emplace(key, found_.size());
  if (fresh) found_.push_back({kInfinity, key, {}});
  Found& found = found_[entry->second];
  charge(budget_, fresh ? 200 : 30);
  if (!fresh && label.score >= found.reduced) return;
  found.reduced = label.score;
  found.steps.resize(label.runs);
  for (const Label* at = &label; at->runs; at = &labels_[at->parent]) found.steps[at->runs - 1] = {at->setup, at->run};
  if (found_.size() < 2 * beam_.limit) return;
  prune();
  index_.clear();
  for (size_t at = 0; at < found_.size(); ++at) index_[found_[at].key] = at;
  beam_.cutoff = std::max(found_.back().reduced, std::min(beam_.cutoff, -found_.front().reduced));
}

void Chainer::prune() {
  auto better = [](const Found& a, const Found& b) { return std::tie(a.reduced, a.key) < std::tie(b.reduced, b.key); };
  std::sort(found_.begin(), found_.end(), better);
  charge(budget_, 100 * found_.size());
  found_.resize(std::min(found_.size(), beam_.limit));
}

}  // namespace cutwright
