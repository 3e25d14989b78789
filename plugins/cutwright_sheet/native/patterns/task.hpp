// One pricing problem: the most valuable guillotine pattern on one sheet. Kerf is already folded into the sizes.
//
// Stages are counted from the inside, as layers: layer 0 is a piece, layer 1 is parted by the last stage, and the
// top layer by the first, whose cuts stand along axis 0. With no stage limit, layer 1 is parted both ways.
#pragma once

#include <array>
#include <cmath>
#include <numeric>
#include <unordered_set>
#include <utility>

#include "../saw.hpp"
#include "rules.hpp"

namespace cutwright::patterns {

using u64 = std::uint64_t;
using Pair = std::array<i64, 2>;
constexpr i64 kHuge = i64{1} << 60;

// The kernels' steps are weighed against each other where they are taken. This turns their sum into units of work.
class Meter : public Budget {
 public:
  using Budget::Budget;
  bool spend(i64 steps) { return Budget::spend(steps * kWorkPerTenSteps / 10); }

 private:
  static constexpr i64 kWorkPerTenSteps = 12;
};

struct Order { i64 value, cap, grade, margin, area = 0; u64 hash = 0; };
struct Shape { int order; Pair size; };
struct Flaw { Pair from, to; i64 grade; };  // on the border that a margin keeps free, the grade is that margin negated
struct Placed { int shape; Pair at; };
using Pattern = std::vector<Placed>;

struct Task {
  Pair sheet;
  int stages, max_orders;  // 0: no limit
  bool trimming;
  i64 widest_strip;  // of the first stage
  std::vector<Order> orders;
  std::vector<Shape> shapes;
  std::vector<Flaw> flaws;
  std::vector<Restriction> rules;  // all hard, and all on counts

  int top() const { return stages ? stages : 1; }
  int axis(int layer) const { return (stages - layer) & 1; }
  bool even_rows(int layer) const { return stages && layer == 1 && !trimming; }
  i64 area() const { return sheet[0] * sheet[1]; }
  i64 value(int shape) const { return orders[shapes[shape].order].value; }
  int shape_count() const { return static_cast<int>(shapes.size()); }

  bool spoilt(const Placed& piece) const {
    const Shape& shape = shapes[piece.shape];
    return std::any_of(flaws.begin(), flaws.end(), [&](const Flaw& flaw) {
      const auto meets = [&](int a) { return piece.at[a] < flaw.to[a] && flaw.from[a] < piece.at[a] + shape.size[a]; };
      const Order& order = orders[shape.order];
      return (flaw.grade < 0 ? order.margin >= -flaw.grade : flaw.grade > order.grade) && meets(0) && meets(1);
    });
  }
};

// Counts per order and sums per rule, packed into words with a guard bit above each, so that one addition tests many.
class Tallies {
 public:
  explicit Tallies(const Task& task) : task_(task), by_density(task.orders.size()) {
    for (const Order& order : task.orders) add_field(order.cap, true);
    const auto summed = [](const Restriction& rule) { return rule.sort == Restriction::kSum && rule.monotone; };
    for (const Restriction& rule : task.rules)
      if (summed(rule)) add_field(rule.limit, false);
    words = static_cast<int>(guard_.size());
    units_.resize(task.orders.size() * words);
    size_t field = 0;
    const auto count_in = [&](size_t order, u64 n) { units_[order * words + fields_[field].word] += n << fields_[field].shift; };
    for (; field < task.orders.size(); ++field) count_in(field, 1);
    for (const Restriction& rule : task.rules) {
      if (!summed(rule)) add_sides(rule);
      for (size_t order = 0; order < task.orders.size() && summed(rule); ++order) count_in(order, rule.tags[order]);
      field += summed(rule);
    }
    std::iota(by_density.begin(), by_density.end(), 0);
    std::stable_sort(by_density.begin(), by_density.end(), [&](int a, int b) { return density(a) > density(b); });
  }

  const u64* unit(int order) const { return &units_[static_cast<size_t>(order) * words]; }
  i64 count(const u64* tally, int order) const {
    const Field& field = fields_[order];
    return static_cast<i64>(tally[field.word] >> field.shift & field.mask);
  }
  bool allow(const u64* a, const u64* b) const {
    for (int w = 0; w < words; ++w)
      if ((a[w] + b[w] + bias_[w]) & guard_[w]) return false;
    return (!task_.max_orders && rivals_.empty() && spreads_.empty()) || may_meet(a, b);
  }
  void add(u64* tally, int order, int times = 1) const {
    for (int w = 0; w < words; ++w) tally[w] += unit(order)[w] * static_cast<u64>(times);
  }
  double density(int order) const { return static_cast<double>(task_.orders[order].value) / task_.orders[order].area; }

  // No choice of the pieces that the tally leaves is worth more within this area.
  i64 area_bound(const u64* tally, i64 area) const {
    i64 value = 0;
    for (int at : by_density) {
      const Order& order = task_.orders[at];
      const i64 left = order.cap - count(tally, at);
      if (left * order.area >= area) return value + static_cast<i64>(density(at) * area * (1 + 1e-14));
      value += left * order.value, area -= left * order.area;
    }
    return value;
  }

  int words = 0;

 private:
  struct Field { int word, shift; u64 mask; };
  void add_field(i64 limit, bool is_order) {
    int bits = 1;
    while (limit >> bits) ++bits;
    if (shift_ + bits >= 64) {
      for (auto* row : {&guard_, &bias_, &any_, &group_guard_}) row->push_back(0);
      owners_.resize(owners_.size() + 64), shift_ = 0;
    }
    const u64 mask = (u64{1} << bits) - 1;
    fields_.push_back({static_cast<int>(guard_.size()) - 1, shift_, mask});
    guard_.back() |= (mask + 1) << shift_, bias_.back() |= (mask - limit) << shift_, any_.back() |= mask << shift_;
    if (!is_order) group_guard_.back() |= (mask + 1) << shift_;
    owners_[owners_.size() - 64 + shift_ + bits] = static_cast<int>(fields_.size()) - 1;
    shift_ += bits + 1;
  }

  // An order's presence in a tally shows in the guard bit of its field, so a set of orders is a mask of such bits.
  u64 present(const u64* tally, int w) const { return (tally[w] + any_[w]) & guard_[w] & ~group_guard_[w]; }
  void mark(u64* mask, size_t order) const { mask[fields_[order].word] |= (fields_[order].mask + 1) << fields_[order].shift; }

  void add_sides(const Restriction& rule) {
    const size_t n = task_.orders.size();
    std::vector<size_t> tagged;
    for (size_t order = 0; order < n; ++order)
      if (rule.tags[order]) tagged.push_back(order);
    if (rule.sort == Restriction::kGroups && rule.limit > 1) {
      Spread spread{rule.limit, {}};
      std::vector<i64> tags;
      for (size_t order : tagged) {
        const size_t group = std::find(tags.begin(), tags.end(), rule.tags[order]) - tags.begin();
        if (group == tags.size()) tags.push_back(rule.tags[order]), spread.masks.resize(tags.size() * words);
        mark(&spread.masks[group * words], order);
      }
      if (static_cast<i64>(tags.size()) > rule.limit) spreads_.push_back(std::move(spread));
    } else if (rule.sort == Restriction::kGroups || rule.sort == Restriction::kRange) {
      const i64 most = rule.sort == Restriction::kRange ? rule.limit : 0;
      for (size_t a : tagged)
        for (size_t b : tagged)
          if (std::abs(rule.tags[a] - rule.tags[b]) > most) rivals_.resize(n * words), mark(&rivals_[a * words], b);
    }
  }

  bool may_meet(const u64* a, const u64* b) const {
    int orders = 0;
    for (int w = 0; w < words; ++w) {
      for (u64 bits = present(a, w) | present(b, w); bits && task_.max_orders; bits &= bits - 1) ++orders;
      for (u64 bits = rivals_.empty() ? 0 : present(b, w) & ~present(a, w); bits; bits &= bits - 1) {
        const u64* rivals = &rivals_[static_cast<size_t>(owners_[w * 64 + lowest_bit(bits)]) * words];
        for (int v = 0; v < words; ++v)
          if (rivals[v] & present(a, v)) return false;
      }
    }
    for (const Spread& spread : spreads_) {
      i64 groups = 0;
      for (size_t at = 0; at < spread.masks.size(); at += words) {
        u64 met = 0;
        for (int w = 0; w < words; ++w) met |= spread.masks[at + w] & (present(a, w) | present(b, w));
        if (met && ++groups > spread.limit) return false;
      }
    }
    return orders <= task_.max_orders;
  }

  static int lowest_bit(u64 bits) { return std::ilogb(static_cast<double>(bits & (~bits + 1))); }

  struct Spread { i64 limit; std::vector<u64> masks; };  // at most so many of these sets of orders are present

  const Task& task_;
  std::vector<Field> fields_;
  std::vector<Spread> spreads_;
  std::vector<u64> rivals_;  // by order: those that it never meets
  std::vector<int> owners_;  // by guard bit: its order
  std::vector<u64> guard_, bias_, any_, group_guard_, units_;
  int shift_ = 64;

 public:
  std::vector<int> by_density;
};

// Keeps the best pattern and, with one place for each order, others that are unlike it.
class Keeper {
 public:
  struct Kept { i64 value = 0; u64 hash = 0; Pattern pattern; };

  Keeper(const Task& task, i64 floor) : places(task.orders.size()), task_(task), floor_(floor) {}

  void refuse(u64 hash) { seen_.insert(hash); }
  void offer(const Pattern& pattern) {
    i64 value = 0;
    u64 hash = 0;
    Kept* weakest = nullptr;
    for (const Placed& piece : pattern) {
      const int order = task_.shapes[piece.shape].order;
      value += task_.orders[order].value, hash += task_.orders[order].hash;
      if (!weakest || places[order].value < weakest->value) weakest = &places[order];
    }
    reach(value);
    for (const Restriction& rule : task_.rules)
      if (!rule.monotone && breaks(pattern, rule)) return offer(without(pattern, rule));
    if (!weakest || value <= weakest->value || !seen_.insert(hash).second) return;
    *weakest = {value, hash, pattern};
    best_ = std::max(best_, value);
  }
  // Counts a value that no kept pattern may have: a refused one's, or one that only a sound sheet would yield.
  void reach(i64 value) { reached_ = std::max(reached_, value); }
  // What a pattern has to beat. The exact searches do not see flaws, so looking below `reached_` proves nothing.
  i64 bar() const { return std::max(floor_, task_.flaws.empty() ? best_ : reached_); }
  i64 ceiling() const { return std::max(floor_, reached_); }

  std::vector<Kept> places;

 private:
  bool breaks(const Pattern& pattern, const Restriction& rule) {
    fill_.clear();
    for (const Placed& piece : pattern) fill_.push_back({task_.shapes[piece.shape].order, 1});
    return !pattern.empty() && rule.broken(fill_.begin(), fill_.end());
  }
  // The pattern less the pieces that lack company or, for a sum, less its last piece that adds to it.
  Pattern without(Pattern pattern, const Restriction& rule) const {
    for (size_t at = pattern.size(); at--;) {
      const i64 tag = rule.tags[task_.shapes[pattern[at].shape].order];
      if (rule.sort == Restriction::kNeeds ? !(tag & 1) : tag <= 0) continue;
      pattern.erase(pattern.begin() + at);
      if (rule.sort != Restriction::kNeeds) return pattern;
    }
    return rule.sort == Restriction::kNeeds ? pattern : Pattern{};
  }

  std::vector<std::pair<int, int>> fill_;
  const Task& task_;
  i64 floor_, best_ = 0, reached_ = 0;
  std::unordered_set<u64> seen_;
};

// Wang's builds: a piece, or two builds side by side along an axis. Build 0 is empty, and build s + 1 is shape s.
struct Build {
  Pair size{};
  i64 value = 0;
  int first = 0, second = 0;
  short axis = -1, layer = 0;
};

class Builds {
 public:
  Builds(const Task& task, const Tallies& tallies, bool counted)
      : all_(1), words_(counted ? tallies.words : 0), tallies_(words_) {
    for (int s = 0; s < task.shape_count(); ++s) {
      all_.push_back({task.shapes[s].size, task.value(s)});
      const u64* unit = tallies.unit(task.shapes[s].order);
      tallies_.insert(tallies_.end(), unit, unit + words_);
    }
  }

  const Build& operator[](int id) const { return all_[id]; }
  int size() const { return static_cast<int>(all_.size()); }
  const u64* tally(int id) const { return tallies_.data() + static_cast<size_t>(id) * words_; }

  int join(int first, int second, int axis, int layer) {
    const Build &a = all_[first], &b = all_[second];
    Build joined{{}, a.value + b.value, first, second, static_cast<short>(axis), static_cast<short>(layer)};
    joined.size[axis] = a.size[axis] + b.size[axis];
    joined.size[1 - axis] = std::max(a.size[1 - axis], b.size[1 - axis]);
    all_.push_back(joined);
    for (int w = 0; w < words_; ++w) tallies_.push_back(tally(first)[w] + tally(second)[w]);
    return size() - 1;
  }
  void undo() { all_.pop_back(), tallies_.resize(all_.size() * words_); }

  void lay(int id, Pair at, Pattern& pattern) const {
    for (std::vector<std::pair<int, Pair>> todo{{id, at}}; !todo.empty();) {
      std::tie(id, at) = todo.back();
      todo.pop_back();
      const Build& build = all_[id];
      if (build.axis >= 0) {
        todo.push_back({build.first, at});
        at[build.axis] += all_[build.first].size[build.axis];
        todo.push_back({build.second, at});
      } else if (id) {
        pattern.push_back({id - 1, at});
      }
    }
  }

 private:
  std::vector<Build> all_;
  int words_;
  std::vector<u64> tallies_;
};

}  // namespace cutwright::patterns
