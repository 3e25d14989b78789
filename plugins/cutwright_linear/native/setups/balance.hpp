// A first plan where limits on runs leave hardly any: keep every quantity and count, and let the widths be wrong.
//
// Given the runs' counts, an order's quantity is a sum of them, as an amount is of coins, and a dynamic programme finds
// the sum that suits the runs' widths best. Two orders are dealt out again at a time. A run that stays too wide or too
// narrow costs ever more, and when that no longer helps, the counts are changed.
#pragma once

#include "job.hpp"

namespace cutwright {

class Balance {
 public:
  Cuts best;
  double least_fault = kNever;  // 0 once `best` is a plan

  // Counts change in multiples of `step`.
  Balance(const Job& job, i64 step, std::uint64_t seed, Budget& budget) : job_(job), step_(step), random_(seed), budget_(budget) {
    for (const Order& order : job.orders) unit_ += 1.0 * order.width / job.orders.size();
  }

  // `start` gives the first counts, and may break any limit.
  void search(const Cuts& start) {
    begin(start);
    State kept = now_;
    double kept_fault = kNever;
    while (budget_.spend(1)) {
      const double fault = descend();
      if (fault < least_fault) least_fault = fault, best = cuts();
      if (!fault) return;
      if (fault < kept_fault * (1 + kHeat * random_.unit()) - kLeastHeat * std::log(1 - random_.unit())) kept = now_, kept_fault = fault;
      do now_ = kept;
      while (!recount() && budget_.spend(200));
    }
  }

 private:
  static constexpr int kMostInARun = 16, kPatience = 25, kStepsAWeighing = 12;
  static constexpr double kHeat = 0.25, kLeastHeat = 0.03, kAnyMisfit = 0.07, kUnmade = 3;
  struct Line {
    int stock;
    i64 count, load = 0;
    Pieces pieces = {};
    double weight = 1;
  };
  struct State {
    std::vector<Line> lines;
    std::vector<char> unmade;  // by order: no sum of the counts meets it
  };

  int size() const { return static_cast<int>(now_.lines.size()); }
  int orders() const { return static_cast<int>(job_.orders.size()); }
  i64 width(int i) const { return job_.orders[i].width; }

  // In mean pieces, how far such a run is from its limits.
  double misfit(int k, i64 load, i64 pieces) const {
    const Stock& stock = job_.stocks[k];
    const bool keeps = stock.room - job_.kerf - load >= job_.min_remnant;
    const i64 off = std::max(load - stock.room, keeps ? 0 : stock.width - load + pieces * job_.kerf - job_.max_trim);
    return (off > 0 && pieces ? kAnyMisfit + off / unit_ : 0) + std::max<i64>(pieces - job_.max_pieces, 0);
  }
  double fault(const Line& line) const {
    const double off = misfit(line.stock, line.load, static_cast<i64>(line.pieces.size()));
    const bool plain = job_.stocks[line.stock].rules.empty() && job_.known.empty() && job_.max_orders >= orders();
    if (off || plain || line.pieces.empty()) return off;
    return budget_.spend(150), job_.cost(line.stock, Job::sorted(line.pieces)) < kNever ? 0 : 0.3;
  }
  double total(bool weighed) const {
    double sum = kUnmade * std::count(now_.unmade.begin(), now_.unmade.end(), 1);
    for (const Line& line : now_.lines) sum += fault(line) * (weighed ? line.weight : 1);
    return budget_.spend(6 * size() + orders() / 4), sum;
  }

  void put(int i, int r) { now_.lines[r].pieces.push_back(i), now_.lines[r].load += width(i); }
  void lift(int i, std::vector<std::pair<int, int>>* from = nullptr) {
    for (int r = 0; r < size(); ++r) {
      Pieces& pieces = now_.lines[r].pieces;
      for (size_t at = pieces.size(); at--;) {
        if (pieces[at] != i) continue;
        pieces[at] = pieces.back(), pieces.pop_back(), now_.lines[r].load -= width(i);
        if (from) from->push_back({i, r});
      }
    }
    budget_.spend(6 * size());
  }

  // Deal an order out. With a `next` order, a run may leave room for some of that.
  void deal(int i, int next, double noise) {
    const Order& order = job_.orders[i];
    const i64 top = order.high + 1;
    least_.assign((size() + 1) * top, kNone), least_[0] = 0, costs_.resize(size());
    i64 work = size() * top / 4;
    for (int r = 0; r < size(); ++r) {
      const Line& line = now_.lines[r];
      const Stock& stock = job_.stocks[line.stock];
      const i64 held = static_cast<i64>(line.pieces.size()), fitting = (stock.room - line.load) / order.width + 1;
      const i64 most = stock.piece[i] < kNever ? std::clamp<i64>(fitting, 1, kMostInARun) : 0;
      const float *from = &least_[r * top];
      float* to = &least_[(r + 1) * top];
      costs_[r].clear();
      for (i64 a = 0; a <= most && a * line.count < top; ++a) {
        const i64 load = line.load + a * order.width, made = a * line.count;
        double off = misfit(line.stock, load, held + a);
        for (i64 b = 1; next >= 0 && b <= 2 && b * line.count <= job_.orders[next].high && off; ++b)
          off = std::min(off, 0.01 + misfit(line.stock, load + b * width(next), held + a + b));
        const float cost = costs_[r].emplace_back(static_cast<float>(line.weight * off + noise * random_.unit()));
        for (i64 n = made; n < top; ++n) to[n] = std::min(to[n], from[n - made] + cost);
        work += 25 + (top - made) / 3;
      }
    }
    budget_.spend(work);
    const float* last = &least_[size() * top];
    i64 made = std::min_element(last + order.low, last + top) - last;
    if ((now_.unmade[i] = last[made] >= kNone)) {
      for (made = order.low; last[made] >= kNone;) --made;
    }
    for (int r = size(); r--;) {
      const i64 count = now_.lines[r].count;
      i64 a = 0;
      while (least_[r * top + made - a * count] + costs_[r][a] != least_[(r + 1) * top + made]) ++a;
      for (made -= a * count; a--;) put(i, r);
    }
  }

  // A run that is at fault, or -1.
  int faulty() {
    for (int t = 0, from = random_.below(size()); t < size(); ++t)
      if (fault(now_.lines[(from + t) % size()])) return (from + t) % size();
    return -1;
  }

  // The best exchange of a piece, or of none, with a run of the same count. No quantity changes.
  bool exchange(int r) {
    Line& one = now_.lines[r];
    const i64 held = static_cast<i64>(one.pieces.size());
    double top = 1e-9;
    int partner = -1, give = 0, take = 0;
    for (int s = 0; s < size(); ++s) {
      const Line& other = now_.lines[s];
      if (s == r || other.count != one.count) continue;
      const i64 has = static_cast<i64>(other.pieces.size());
      const double before = one.weight * misfit(one.stock, one.load, held) + other.weight * misfit(other.stock, other.load, has);
      for (int a = -1; a < held; ++a)
        for (int b = -1; b < has; ++b) {
          const int i = a < 0 ? -1 : one.pieces[a], j = b < 0 ? -1 : other.pieces[b];
          if ((i >= 0 && job_.stocks[other.stock].piece[i] >= kNever) || (j >= 0 && job_.stocks[one.stock].piece[j] >= kNever)) continue;
          const i64 moved = (j < 0 ? 0 : width(j)) - (i < 0 ? 0 : width(i)), more = (j >= 0) - (i >= 0);
          const double gain = before - one.weight * misfit(one.stock, one.load + moved, held + more) -
                              other.weight * misfit(other.stock, other.load - moved, has - more);
          if (gain > top) top = gain, partner = s, give = a, take = b;
        }
      budget_.spend(10 * (held + 1) * (has + 1));
    }
    if (partner < 0) return false;
    const auto drop = [&](Line& line, int at) {
      const int i = at < 0 ? -1 : line.pieces[at];
      if (i >= 0) line.pieces.erase(line.pieces.begin() + at), line.load -= width(i);
      return i;
    };
    const int i = drop(one, give), j = drop(now_.lines[partner], take);
    if (i >= 0) put(i, partner);
    if (j >= 0) put(j, r);
    return true;
  }

  // Deal out again one order of this run, and another that could mend it.
  void redeal(int r) {
    const Line& line = now_.lines[r];
    const i64 held = static_cast<i64>(line.pieces.size());
    int i = held ? line.pieces[random_.below(static_cast<int>(held))] : random_.below(orders()), j = i;
    double least = kNever;
    for (int tries = 1 + random_.below(12); tries--;) {
      const int other = random_.below(orders());
      const double off = misfit(line.stock, line.load - width(i) + width(other), held) + (job_.orders[other].high < line.count);
      if (other != i && off < least) least = off, j = other;
    }
    const double before = total(true);
    const char was[2] = {now_.unmade[i], now_.unmade[j]};
    old_.clear(), lift(i, &old_), lift(j, &old_);
    const bool turn = random_.below(2);
    if (i != j) deal(turn ? i : j, turn ? j : i, 0.03);
    deal(turn ? j : i, -1, 1e-4);
    if (total(true) <= before + 1e-9) return;
    lift(i), lift(j), now_.unmade[i] = was[0], now_.unmade[j] = was[1];
    for (auto [order, at] : old_) put(order, at);
  }

  // Leaves the state with the least fault that it met, and returns that.
  double descend() {
    for (Line& line : now_.lines) line.weight = 1;
    State lowest = now_;
    double least = total(false);
    for (int idle = 0, step = 1; least && idle < kPatience * (1 + (least < 1.5 * least_fault) * 10) && !budget_.spent(); ++idle, ++step) {
      const int r = faulty();
      if (r < 0) break;
      if (!exchange(r) || !random_.below(8)) redeal(r);
      if (const double fault = total(false); fault < least - 1e-9) least = fault, lowest = now_, idle = 0, budget_.spend(40 * size());
      if (step % kStepsAWeighing == 0)
        for (Line& line : now_.lines) line.weight = fault(line) ? line.weight * 1.3 : 1 + (line.weight - 1) * 0.97;
    }
    return now_ = lowest, least;
  }

  bool within_stock() const {
    std::vector<i64> used(job_.stocks.size());
    for (const Line& line : now_.lines)
      if ((used[line.stock] += line.count) > job_.stocks[line.stock].available || line.count < job_.min_run) return false;
    return size() <= job_.max_runs;
  }

  // Change a count or two, most often to that of another run or to what an order needs. False if that breaks a limit.
  bool recount() {
    auto& lines = now_.lines;
    const int bad = faulty(), r = bad >= 0 && random_.below(3) ? bad : random_.below(size());
    int s = random_.below(size());
    int wanting = random_.below(orders());
    for (int t = 0, from = wanting; t < orders(); ++t) wanting = now_.unmade[(from + t) % orders()] ? (from + t) % orders() : wanting;
    const int way = random_.below(10);
    const i64 aim = now_.unmade[wanting] || way < 2 ? job_.orders[wanting].high / (1 + random_.below(2))
                    : way < 7                       ? lines[random_.below(size())].count
                                                    : lines[r].count + (random_.below(2) ? 1 : -1) * step_ * (1 + random_.below(3));
    const i64 change = aim / step_ * step_ - lines[r].count;
    const int what = random_.below(12);
    if (what == 0) {
      lines[r].stock = random_.below(static_cast<int>(job_.stocks.size()));
    } else if (what <= 2 && change < 0) {
      lines[r].count += change, s = size(), lines.push_back({lines[r].stock, -change});
    } else if (what == 3 && s != r) {
      lines[s].count += lines[r].count;
    } else if (change && (what <= 5 ? std::abs(change) <= job_.min_run : s != r)) {
      lines[r].count += change, what <= 5 ? s = r : lines[s].count -= change;
    } else {
      return false;
    }
    Pieces again = lines[r].pieces;
    again.insert(again.end(), lines[s].pieces.begin(), lines[s].pieces.end());
    if (what == 3 && s != r) lines.erase(lines.begin() + r);
    if (!within_stock()) return false;
    for (int i = 0; i < orders(); ++i)
      if (now_.unmade[i]) again.push_back(i);
    deal_all(again);
    return true;
  }

  void deal_all(Pieces again) {
    std::sort(again.begin(), again.end(), [&](int a, int b) { return std::pair(width(a), a) > std::pair(width(b), b); });
    again.erase(std::unique(again.begin(), again.end()), again.end());
    for (Line& line : now_.lines) line.weight = 1;
    for (int i : again) lift(i), deal(i, -1, 0.01);
  }

  // Join the shortest runs until the limits on runs hold.
  void begin(const Cuts& start) {
    auto& lines = now_.lines;
    now_.unmade.assign(orders(), 0);
    for (const Cut& cut : start) {
      lines.push_back({cut.stock, cut.count});
      for (int i : cut.pieces) put(i, size() - 1);
    }
    while (size() > 1) {
      std::stable_sort(lines.begin(), lines.end(), [](const Line& a, const Line& b) { return a.count > b.count; });
      if (size() <= job_.max_runs && lines.back().count >= job_.min_run) break;
      const Line shortest = lines.back();
      lines.pop_back();
      const auto like = std::find_if(lines.rbegin(), lines.rend(), [&](const Line& line) { return line.stock == shortest.stock; });
      if (like != lines.rend()) like->count += shortest.count;
    }
    Pieces all(orders());
    for (int i = 0; i < orders(); ++i) all[i] = i;
    deal_all(all);
  }

  Cuts cuts() const {
    Cuts found;
    for (const Line& line : now_.lines)
      if (const Pieces pieces = Job::sorted(line.pieces); !pieces.empty()) found.push_back({line.stock, line.count, pieces, job_.cost(line.stock, pieces)});
    return found;
  }

  static constexpr float kNone = 1e30f;
  const Job& job_;
  const i64 step_;
  Random random_;
  Budget& budget_;
  double unit_ = 0;
  State now_;
  std::vector<float> least_;  // by run and quantity
  std::vector<std::vector<float>> costs_;
  std::vector<std::pair<int, int>> old_;
};

}  // namespace cutwright
