// Sequence runs for the fewest open orders, by searching the sequence in which orders close.
//
// To close an order, run all that is left of its runs. That opens every order that shares a run with it. So a state is
// the set of orders opened, and those whose neighbours are all open are closed at no cost. A beam holds, for each
// number of orders closed, the states with the fewest open. If it never overflows, it has proved the limit too low.
#pragma once

#include "shop.hpp"

namespace cutwright {

class Closing {
 public:
  // Each run is a list of orders, numbered from 0. The `begun` ones are open from the start.
  Closing(const std::vector<std::vector<int>>& runs, int orders, const std::vector<int>& begun, std::uint64_t seed, Budget& budget)
      : runs_(runs), orders_(orders), words_((orders + 63) / 64), near_(orders * words_), begun_(words_), random_(seed), budget_(budget) {
    for (const auto& run : runs) {
      for (int i : run) {
        for (int j : run) set(&near_[i * words_], j);
      }
    }
    for (int i : begun) set(begun_.data(), i);
  }

  // Look for a sequence with at most `most` open. It is empty if none was found, and then `proved` says if none exists.
  std::vector<int> search(int most, std::size_t width, bool& proved) {
    proved = true;
    steps_.assign(1, {-1, -1});
    std::vector<Layer> layers(orders_ + 1);
    std::vector<Word> opened(words_);
    offer(layers, begun_.data(), -1, -1, width, proved);
    for (int closed = 0; closed < orders_ && layers[orders_].states.empty(); ++closed) {
      Layer& layer = layers[closed];
      thin(layer, width, proved);
      for (const State& state : layer.states) {
        const int step = length_of(steps_);
        steps_.push_back(state.step);
        const Word* from = &layer.bits[state.bits];
        for (int i = 0; i < orders_; ++i) {
          int count = 0;
          for (int w = 0; w < words_; ++w) count += ones(opened[w] = from[w] | near_[i * words_ + w]);
          if (count > state.opened && count - closed <= most) offer(layers, opened.data(), step, i, width, proved);
        }
        if (!budget_.spend(orders_ * (2 + 3 * words_))) return proved = false, std::vector<int>{};
      }
      layer = {};
    }
    return layers[orders_].states.empty() ? std::vector<int>{} : sequence(layers[orders_].states[0].step);
  }

 private:
  using Word = std::uint64_t;
  struct Step { int before, order; };
  struct State { int opened; double rank; std::size_t bits; Step step; };
  struct Layer {
    std::vector<State> states;
    std::vector<Word> bits;
    double worst = kInfinity;
  };

  static int ones(Word x) {
    x -= x >> 1 & 0x5555555555555555, x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    return static_cast<int>(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
  }
  static void set(Word* bits, int i) { bits[i / 64] |= Word{1} << i % 64; }
  static bool has(const Word* bits, int i) { return bits[i / 64] >> i % 64 & 1; }

  int unopened(const Word* opened, int i) const {
    int count = 0;
    for (int w = 0; w < words_; ++w) count += ones(near_[i * words_ + w] & ~opened[w]);
    return count;
  }

  // States with equally many open are ranked by how many orders are nearly ready to close.
  void offer(std::vector<Layer>& layers, const Word* opened, int before, int order, std::size_t width, bool& proved) {
    int count = 0, closed = 0;
    double promise = 0;
    for (int w = 0; w < words_; ++w) count += ones(opened[w]);
    for (int i = 0; i < orders_; ++i) {
      if (!has(opened, i)) continue;
      const int left = unopened(opened, i);
      closed += !left, promise += left && left < 6 ? kPromise[left] : 0;
    }
    budget_.spend(30 + orders_ + count * (2 + 3 * words_));
    Layer& layer = layers[closed];
    const double rank = count - promise + 1e-3 * random_.unit();
    if (rank > layer.worst) return;
    layer.states.push_back({count, rank, layer.bits.size(), {before, order}});
    layer.bits.insert(layer.bits.end(), opened, opened + words_);
    if (layer.states.size() >= 4 * width) thin(layer, width, proved);
  }

  // Drop repeated states, and all but the best `width`.
  void thin(Layer& layer, std::size_t width, bool& proved) {
    const auto bits = [&](const State& state) { return layer.bits.begin() + state.bits; };
    const auto same = [&](const State& a, const State& b) { return std::equal(bits(a), bits(a) + words_, bits(b)); };
    std::vector<State>& states = layer.states;
    budget_.spend(120 * length_of(states));
    std::sort(states.begin(), states.end(), [&](const State& a, const State& b) {
      return same(a, b) ? a.bits < b.bits : std::lexicographical_compare(bits(a), bits(a) + words_, bits(b), bits(b) + words_);
    });
    states.erase(std::unique(states.begin(), states.end(), same), states.end());
    std::sort(states.begin(), states.end(), [](const State& a, const State& b) { return std::pair(a.rank, a.bits) < std::pair(b.rank, b.bits); });
    if (states.size() > width) states.resize(width), layer.worst = states.back().rank, proved = false;
    std::vector<Word> kept;
    for (State& state : states) kept.insert(kept.end(), bits(state), bits(state) + words_), state.bits = kept.size() - words_;
    layer.bits.swap(kept);
  }

  // Before each order that was chosen, close those that need open nothing more.
  std::vector<int> sequence(Step last) const {
    std::vector<int> chosen, runs;
    for (Step step = last; step.order >= 0; step = steps_[step.before]) chosen.push_back(step.order);
    std::vector<Word> opened = begun_;
    std::vector<char> done(runs_.size()), closed(orders_);
    const auto close = [&](int i) {
      closed[i] = true;
      for (int r = 0; r < length_of(runs_); ++r) {
        if (!done[r] && std::count(runs_[r].begin(), runs_[r].end(), i)) done[r] = true, runs.push_back(r);
      }
    };
    for (;; chosen.pop_back()) {
      for (int i = 0; i < orders_; ++i) {
        if (!closed[i] && !unopened(opened.data(), i)) close(i);
      }
      if (chosen.empty()) return runs;
      for (int w = 0; w < words_; ++w) opened[w] |= near_[chosen.back() * words_ + w];
      close(chosen.back());
    }
  }

  static constexpr double kPromise[6] = {0, 0.36, 0.2, 0.11, 0.06, 0.03};
  const std::vector<std::vector<int>>& runs_;
  const int orders_, words_;
  std::vector<Word> near_, begun_;
  std::vector<Step> steps_;
  Random random_;
  Budget& budget_;
};

}  // namespace cutwright
