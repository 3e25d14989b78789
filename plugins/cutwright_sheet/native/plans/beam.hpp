// Beam search: fill a row of sheets with many different pieces, one piece a level, keeping the most promising states.
//
// A state is judged by its waste so far, the waste that its open spaces promise, and the worth of the pieces that it has
// placed. Without the last, it would spend the small pieces early and be left with the awkward ones.
#pragma once

#include <numeric>
#include <tuple>
#include <unordered_set>

#include "counts.hpp"

namespace cutwright {

// Alike pieces, as they may lie. A piece that turns has two shapes.
struct Shape {
  Pair size;
  int kind;
};

struct Kind {
  int count, spare;  // how many are needed, and how many more may be made
  double area;
  double worth;  // what placing one takes off a state's score
};

struct Bin {
  Pair size;
  int axis;                      // of the first stage
  const vector<char>* accepts;  // by kind
  int count;                    // how often it is cut
  Sums later, from_here;        // of the counts of the bins after it, without and with its own
};

struct Laid {
  int bin, kind;
  Box box;
};

// The waste to expect of an empty space: the fewer of the remaining pieces fit it, the larger its share.
class Prospects {
 public:
  double evenness = 0;  // the share of its area that a piece is worth for making its order come out even
  double scarcity = 0.3, rim = 0;  // per piece that fits, and per tick of the space's width and length

  void survey(const vector<Shape>& shapes, const vector<int>& left, int count) {
    Pair largest{1, 1};
    least = {kDefect, kDefect};
    for (const Shape& shape : shapes)
      for (int a = 0; a < 2 && left[shape.kind] > 0; ++a)
        largest[a] = std::max(largest[a], shape.size[a]), least[a] = std::min(least[a], shape.size[a]);
    for (int a : {0, 1})
      for (shift_[a] = 0; largest[a] >> shift_[a] >= kCells - 1;) ++shift_[a];
    std::array<std::array<int, kCells>, kCells> fitting{};
    const auto cell = [&](int size, int a) { return (size + (1 << shift_[a]) / 2) >> shift_[a]; };
    for (const Shape& shape : shapes)
      if (left[shape.kind] > 0) fitting[cell(shape.size[0], 0)][cell(shape.size[1], 1)] += std::min(left[shape.kind] / count, 2);
    for (int x = 0; x < kCells; ++x)
      for (int y = 0, column = 0; y < kCells; ++y) {
        column += fitting[x][y], fitting[x][y] = column + (x ? fitting[x - 1][y] : 0);
        share_[x][y] = float(1 / (1 + scarcity * fitting[x][y]));
      }
  }

  double operator()(int width, int length) const {
    const double whole = double(width) * length;
    if (width < least[0] || length < least[1]) return whole;
    const float share = share_[std::min(width >> shift_[0], kCells - 1)][std::min(length >> shift_[1], kCells - 1)];
    return std::min(whole, whole * share + rim * (width + length));
  }

  Pair least;
  double step = 0;  // what any step of a skyline adds to its rise
  static constexpr int kCells = 48;

 private:
  Pair shift_;
  std::array<std::array<float, kCells>, kCells> share_;
};

// What the two geometries share. A move is a way to put a shape in the state's next place.
struct Front {
  const Saw& saw;
  const vector<Bin>& bins;
  const vector<Shape>& shapes;
  Prospects& prospects;
};

// Guillotine cuts: a piece goes in the corner of a space, and a cut along one of its sides parts the rest in two.
class Spaces {
 public:
  bool full() const { return open_.empty(); }
  int bin() const { return bin_; }
  void begin(const Front& front, int bin) { bin_ = bin, open_.assign(1, {{0, 0}, front.bins[bin].size, 1, front.bins[bin].axis}); }
  Pair room() const { return open_.back().size; }
  double give_up(const Front&) {
    const double waste = area(room());
    return open_.pop_back(), waste;
  }

  double promise(const Front& front, bool but_next) const {
    double total = 0;
    for (size_t at = 0; at + but_next < open_.size(); ++at) total += front.prospects(open_[at].size[0], open_[at].size[1]);
    return total;
  }

  template <class Visit>
  void moves(const Front& front, Pair size, Visit&& visit) const {
    const Space& space = open_.back();
    for (int axis : {0, 1}) {
      const int stage = space.stage + (axis != space.axis), b = 1 - axis;
      if (!front.saw.reaches(stage) || (front.saw.exact(stage) && size[b] != space.size[b])) continue;
      if (axis != space.axis && (size[0] == space.size[0] || size[1] == space.size[1]) && !front.saw.stages) continue;
      const auto [beyond, beside] = parts(space, size, axis);
      if (front.saw.limited() && !within_limits(front.saw, space, size, axis)) continue;
      visit(axis, front.prospects(beyond.size[0], beyond.size[1]) +
                      (front.saw.reaches(beside.stage) ? front.prospects(beside.size[0], beside.size[1]) : area(beside.size)));
    }
  }

  // Returns the piece's place, and adds to `waste`. The smaller part is filled first.
  Pair apply(const Front& front, Pair size, int axis, double& waste) {
    const Space space = open_.back();
    open_.pop_back();
    auto [first, second] = parts(space, size, axis);
    if (area(first.size) < area(second.size)) std::swap(first, second);
    for (const Space& part : {first, second}) {
      if (front.saw.reaches(part.stage) && part.size[0] && part.size[1]) open_.push_back(part);
      else waste += area(part.size);
    }
    return space.lo;
  }

  std::uint64_t hash() const {
    std::uint64_t sum = bin_;
    for (const Space& space : open_) sum = (sum * 1000003 + space.size[0]) * 999983 + space.size[1];
    return sum;
  }

 private:
  struct Space {
    Pair lo, size;
    int stage, axis;  // of the cuts that part it next, unless a stage is passed over
  };

  // No stage is passed over, so that each part is just as wide as its first piece, and the cuts are the ones foreseen.
  static bool within_limits(const Saw& saw, const Space& space, Pair size, int axis) {
    for (int a : {0, 1})
      if (const int gap = space.size[a] - size[a]; gap > saw.kerf && gap < saw.min_waste) return false;
    const auto over = [&](int most) { return most && size[axis] > most; };
    return axis == space.axis && (space.stage > 1 || !(size[axis] < saw.min_strip || over(saw.max_strip) || over(saw.max_crosscut)));
  }

  static std::pair<Space, Space> parts(const Space& space, Pair size, int axis) {
    const int stage = space.stage + (axis != space.axis), b = 1 - axis;
    Space beyond{space.lo, space.size, stage, axis}, beside{space.lo, space.size, stage + 1, b};
    beyond.lo[axis] += size[axis], beyond.size[axis] -= size[axis];
    beside.size[axis] = size[axis], beside.lo[b] += size[b], beside.size[b] -= size[b];
    return {beyond, beside};
  }

  vector<Space> open_;
  int bin_ = 0;
};

// Free cuts: a piece goes at either end of the narrowest valley in the skyline of those that are laid.
class Skyline {
 public:
  bool full() const { return steps_.size() == 1 && steps_[0].y == top_; }
  int bin() const { return bin_; }
  void begin(const Front& front, int bin) {
    bin_ = bin, top_ = front.bins[bin].size[1], at_ = 0;
    steps_.assign(1, {0, front.bins[bin].size[0], 0});
  }
  Pair room() const { return {steps_[at_].width, top_ - steps_[at_].y}; }
  double give_up(const Front&) {
    const int rise = std::min(wall(-1), wall(1));
    const double waste = area({steps_[at_].width, rise});
    return steps_[at_].y += rise, level(), waste;
  }

  // Each step of the skyline is a chance of waste.
  double promise(const Front& front, bool) const {
    double total = 0;
    for (size_t at = 0; at < steps_.size(); ++at) {
      if (top_ - steps_[at].y < front.prospects.least[1] && at != at_) total += area({steps_[at].width, top_ - steps_[at].y});
      total += rough(front, (at ? steps_[at - 1].y : steps_[at].y) - steps_[at].y);
    }
    return total;
  }

  template <class Visit>
  void moves(const Front& front, Pair size, Visit&& visit) const {
    const auto [width, headroom] = room();
    const int rest = width - size[0], above = headroom - size[1];
    const double capped = above < front.prospects.least[1] ? area({size[0], above}) : 0;
    for (int side : {-1, 1}) {
      if (side > 0 && (!rest || steps_.size() == 1)) break;
      const int near = wall(side), far = wall(-side);
      double change = capped;
      if (has(side)) change += rough(front, near - size[1]) - rough(front, near);
      if (!rest && has(-side)) change += rough(front, far - size[1]) - rough(front, far);
      if (rest) change += rough(front, size[1]) + front.prospects(rest, headroom) / headroom * std::min(size[1], far);
      visit(side > 0, change);
    }
  }

  Pair apply(const Front&, Pair size, int right, double&) {
    Step& valley = steps_[at_];
    const Step piece{right ? valley.x + valley.width - size[0] : valley.x, size[0], valley.y + size[1]};
    valley.width -= size[0], valley.x += right ? 0 : size[0];
    steps_.insert(steps_.begin() + at_ + right, piece);
    level();
    return {piece.x, piece.y - size[1]};
  }

  std::uint64_t hash() const {
    std::uint64_t sum = bin_;
    for (const Step& step : steps_) sum = (sum * 1000003 + step.width) * 999983 + step.y;
    return sum;
  }

 private:
  struct Step { int x, width, y; };

  static double rough(const Front& front, int rise) { return rise ? front.prospects.rim * (std::abs(rise) + front.prospects.step) : 0; }
  bool has(int side) const { return at_ + side < steps_.size(); }
  int wall(int side) const { return (has(side) ? steps_[at_ + side].y : top_) - steps_[at_].y; }

  // Join steps of one height, and find the next valley.
  void level() {
    size_t kept = 0;
    for (const Step& step : steps_) {
      if (kept && steps_[kept - 1].y == step.y) steps_[kept - 1].width += step.width;
      else if (step.width) steps_[kept++] = step;
    }
    steps_.resize(kept);
    size_t best = kept;
    for (at_ = 0; at_ < kept; ++at_)
      if (wall(-1) > 0 && wall(1) > 0 && (best == kept || steps_[at_].width < steps_[best].width)) best = at_;
    at_ = best == kept ? 0 : best;
  }

  vector<Step> steps_;
  size_t at_ = 0;
  int bin_ = 0, top_ = 0;
};

template <class Geometry>
class Beam {
 public:
  Beam(const Front& front, const vector<Kind>& kinds, Budget& budget) : front_(front), kinds_(kinds), budget_(budget) {
    for (const Bin& bin : front.bins) counted_ |= bin.count > 1;
  }

  // About the work for each unit of width.
  static double work(double pieces, double shapes) { return pieces * (1.5 * kWorkPerState + 0.45 * kWorkPerMove * shapes); }

  // The pieces of the state that leaves out least area. About so many `pieces` are to be laid.
  vector<Laid> run(size_t width, int pieces, Random& random) {
    vector<std::uint64_t> keys;
    vector<State> now(1), next;
    for (const Kind& kind : kinds_) keys.push_back(random.next()), now[0].left.push_back(kind.count);
    now[0].geometry.begin(front_, 0);
    size_t states = 1;
    int best = -1;
    double most = 0;
    for (int level = 0; states && !budget_.spent(); ++level) {
      if (level % (1 + std::max(0, pieces - level) / 32) == 0) {
        front_.prospects.survey(front_.shapes, now[0].left, front_.bins[now[0].geometry.bin()].count);
        budget_.spend(kWorkPerSurvey);
      }
      moves_.clear(), bar_ = kNever;
      for (size_t at = 0; at < states; ++at) expand(now[at], int(at), width);
      keep_best(width + width / 2);
      std::sort(moves_.begin(), moves_.end());
      seen_.clear(), states = 0;
      for (const Move& move : moves_) {
        if (states == width) break;
        if (next.size() == states) next.emplace_back();
        State& child = next[states] = now[move.state];
        const Shape& shape = front_.shapes[move.shape];
        const Bin& bin = front_.bins[child.geometry.bin()];
        int& left = child.left[shape.kind];
        double waste = 0;
        const Pair at = child.geometry.apply(front_, shape.size, move.way, waste);
        child.score += bin.count * waste - gain(bin, shape.kind, left);
        child.covered += area(shape.size) * std::min(left, bin.count);
        left -= bin.count, child.key += keys[shape.kind] * bin.count;
        budget_.spend(kWorkPerState + i64(kinds_.size()) / 4);
        if (!seen_.insert(child.key + child.geometry.hash()).second) continue;
        const Box box{at, {at[0] + shape.size[0], at[1] + shape.size[1]}, 0};
        history_.push_back({{child.geometry.bin(), shape.kind, box}, child.last});
        child.last = int(history_.size()) - 1, ++states;
        if (child.covered > most) most = child.covered, best = child.last;
      }
      now.swap(next);
    }
    vector<Laid> laid;
    for (; best >= 0; best = history_[best].second) laid.push_back(history_[best].first);
    return laid;
  }

 private:
  static constexpr i64 kWorkPerState = 300, kWorkPerMove = 11, kWorkPerSurvey = 9000;

  struct State {
    Geometry geometry;
    vector<int> left;  // by kind
    double score = 0, covered = 0;
    std::uint64_t key = 0;
    int last = -1;  // in `history_`
  };
  struct Move {
    double score;
    int state, shape, way;
    bool operator<(const Move& other) const {
      return std::tie(score, state, shape, way) < std::tie(other.score, other.state, other.shape, other.way);
    }
  };

  // List the state's moves, first giving up the places that no piece fits.
  void expand(State& state, int index, size_t width) {
    Geometry& geometry = state.geometry;
    for (bool any = false; !any;) {
      if (geometry.full()) {
        if (geometry.bin() + 1 == int(front_.bins.size())) return;
        geometry.begin(front_, geometry.bin() + 1);
        // A sheet's promise counts from the start, or no state would care to finish the one before it.
        state.score -= front_.bins[geometry.bin()].count * geometry.promise(front_, false);
      }
      const Bin& bin = front_.bins[geometry.bin()];
      const Pair room = geometry.room();
      const double base = state.score + bin.count * geometry.promise(front_, true);
      const vector<char>& accepts = *bin.accepts;
      i64 work = 30;
      for (int at = 0; at < int(front_.shapes.size()) && front_.shapes[at].size[0] <= room[0]; ++at, work += 2) {
        const auto& [size, kind] = front_.shapes[at];
        const int left = state.left[kind];
        if (size[1] > room[1] || left <= 0 || !accepts[kind]) continue;
        if (counted_ && !bin.from_here.reaches(left - bin.count, left - bin.count + kinds_[kind].spare)) continue;
        const double before = base - gain(bin, kind, left);
        geometry.moves(front_, size, [&](int way, double change) {
          any = true, work += kWorkPerMove;
          if (const double score = before + bin.count * change; score < bar_) moves_.push_back({score, index, at, way});
        });
      }
      budget_.spend(work);
      if (!any) state.score += bin.count * geometry.give_up(front_);
    }
    if (moves_.size() > 4 * width) keep_best(width + width / 2);
  }

  // What a piece takes off the score. It is worth more if that lets the later bins make just what is left of its kind.
  double gain(const Bin& bin, int kind, int left) const {
    const Kind& k = kinds_[kind];
    if (!counted_) return k.worth;
    const auto even = [&](int rest) { return int(bin.later.reaches(rest, rest + k.spare)); };
    return bin.count * (k.worth + front_.prospects.evenness * k.area * (even(left - bin.count) - even(left)));
  }

  void keep_best(size_t count) {
    if (moves_.size() <= count) return;
    budget_.spend(12 * i64(moves_.size()));
    std::nth_element(moves_.begin(), moves_.begin() + count, moves_.end());
    bar_ = moves_[count].score, moves_.resize(count);
  }

  const Front& front_;
  const vector<Kind>& kinds_;
  Budget& budget_;
  vector<Move> moves_;
  double bar_ = kNever;
  bool counted_ = false;  // whether any bin is cut more than once
  std::unordered_set<std::uint64_t> seen_;
  vector<std::pair<Laid, int>> history_;  // each piece laid, and the one before it
};

}  // namespace cutwright
