// Whether a few of the listed patterns can meet the rows, by branching on which patterns are run at all:
//
//     min sum(x[j] / most[j] over undecided patterns)   subject to   A x = rhs,  low <= x <= high
//
// That sum is at most the number of further runs, so a node ends once it exceeds the runs that are left. A pattern has
// two columns: one while it is undecided, and one at no cost once it is chosen. So a branch only changes bounds, and a
// dual simplex goes on from its parent's basis. No node ends on the simplex's word: the bound is worked out afresh from
// the duals, and infeasibility from the ray.
#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "kernel.hpp"

namespace cutwright::runs {

struct Column {
  std::vector<std::pair<int, double>> entries;  // (row, coefficient)
  double most;
};

class PatternSearch {
 public:
  // `slacks` are continuous and cost nothing. A pattern is run from `least` to its `most` times, or not at all.
  PatternSearch(const std::vector<Column>& patterns, const std::vector<Column>& slacks, std::vector<double> rhs,
                double least, Budget& budget)
      : rhs_(std::move(rhs)), m_(static_cast<int>(rhs_.size())), n_(static_cast<int>(patterns.size())), least_(least),
        budget_(budget), duals_(m_), values_(m_), rest_(m_), alpha_(m_) {
    columns_ = patterns;
    columns_.insert(columns_.end(), patterns.begin(), patterns.end());
    columns_.insert(columns_.end(), slacks.begin(), slacks.end());
    for (int i = 0; i < m_; ++i) columns_.push_back({{{i, 1}}, 0});
  }

  // How often each pattern is run in some solution of at most so many runs. Without one, `finished` says if none exists.
  std::optional<std::vector<i64>> solve(int runs) {
    const int size = static_cast<int>(columns_.size());
    Node root{std::vector<double>(static_cast<size_t>(m_) * m_), {}, {}, runs};
    for (int i = 0; i < m_; ++i) root.inverse[i * m_ + i] = 1, root.basis.push_back(size - m_ + i);
    for (int j = 0; j < size; ++j)
      if (!is_chosen(j)) root.live.push_back({j, 0, columns_[j].most, j >= size - m_ ? j - size + m_ : -1});
    finished = true;
    explore(std::move(root), 0);
    return found_;
  }

  bool finished = false;

 private:
  static constexpr double kTolerance = 1e-9, kWhole = 1e-6;
  static constexpr int kMostPivots = 500, kDeepest = 300;
  struct Live {
    int column;
    double low, high;
    int row;  // where it is basic, or -1
    bool at_high = false;
    double reduced = 0, entry = 0;
  };
  struct Node {
    std::vector<double> inverse;
    std::vector<int> basis;
    std::vector<Live> live;  // all but the columns that are out of the basis and held at zero
    int runs_left;
  };
  enum Outcome { kSolved, kDead, kUnknown };

  bool is_undecided(int j) const { return j < n_; }
  bool is_chosen(int j) const { return j >= n_ && j < 2 * n_; }
  double cost(int j) const { return is_undecided(j) ? 1 / columns_[j].most : 0; }
  double value(const Live& each) const { return each.row >= 0 ? values_[each.row] : each.at_high ? each.high : each.low; }
  double dot(int j, const double* dense) const {
    double total = 0;
    for (auto [row, coefficient] : columns_[j].entries) total += coefficient * dense[row];
    return total;
  }

  // The second branch of each node is a turn of the loop, so the depth stays that of the choices made.
  void explore(Node node, int depth) {
    while (finished && !found_) {
      const Outcome outcome = depth < kDeepest ? relax(node) : kUnknown;
      finished = outcome != kUnknown;
      if (outcome != kSolved) return;
      Live *pattern = nullptr, *count = nullptr;
      double highest = 0, furthest = kWhole;
      for (Live& each : node.live) {
        const double x = value(each), off = std::abs(x - std::round(x));
        if (is_undecided(each.column) && x > kWhole && each.high > 0 && x > highest) highest = x, pattern = &each;
        if (is_chosen(each.column) && off > furthest) furthest = off, count = &each;
      }
      if (pattern) {
        const Live chosen{pattern->column + n_, least_, std::exchange(pattern->high, 0), -1};
        if (node.runs_left == 0) continue;
        Node child = node;
        child.live.push_back(chosen), --child.runs_left;
        explore(std::move(child), depth + 1);
      } else if (count) {
        const double below = std::floor(value(*count)), high = std::exchange(count->high, below);
        explore(node, depth + 1);
        count->low = below + 1, count->high = high;
      } else {
        found_.emplace(n_);
        for (const Live& each : node.live)
          if (is_chosen(each.column)) (*found_)[each.column - n_] = std::llround(value(each));
      }
    }
  }

  Outcome relax(Node& node) {
    for (int pivots = 0; pivots < kMostPivots; ++pivots) {
      if (!budget_.spend(60 + 3 * m_ * m_ + 22 * static_cast<i64>(node.live.size()))) break;
      const double slack = node.runs_left + 1e-7 - bound(node, pivots == 0);
      if (slack < 0) return kDead;
      if (pivots == 0) narrow(node, slack);
      Live* leaving = most_infeasible(node);
      if (!leaving) return kSolved;
      const bool above = values_[leaving->row] > leaving->high;
      Live* entering = ratio_test(node, &node.inverse[leaving->row * m_], above ? 1 : -1);
      if (!entering) return is_ray(node, &node.inverse[leaving->row * m_]) ? kDead : kUnknown;
      exchange(node, *leaving, *entering);
      leaving->at_high = above;
    }
    return kUnknown;
  }

  // Lagrange's bound at the basis's duals. With `settle`, each column moves to the bound that its reduced cost asks for.
  double bound(Node& node, bool settle) {
    std::fill(duals_.begin(), duals_.end(), 0.0);
    for (int i = 0; i < m_; ++i)
      if (const double c = cost(node.basis[i]))
        for (int k = 0; k < m_; ++k) duals_[k] += c * node.inverse[i * m_ + k];
    double total = 0;
    for (int i = 0; i < m_; ++i) total += duals_[i] * rhs_[i];
    for (Live& each : node.live) {
      each.reduced = cost(each.column) - dot(each.column, duals_.data());
      total += each.reduced * (each.reduced < 0 ? each.high : each.low);
      if (settle && std::abs(each.reduced) > kTolerance) each.at_high = each.reduced < 0;
    }
    return total;
  }

  // Rule out the patterns that would use up the slack: at their longest by their reduced cost, and at their shortest
  // by the rest of a whole run.
  void narrow(Node& node, double slack) const {
    for (Live& each : node.live) {
      if (!is_undecided(each.column) || each.reduced < 0) continue;
      auto extra = [&](double x) { return each.reduced * x + 1 - x * cost(each.column); };
      if (std::min(extra(least_), extra(each.high)) > slack) each.high = 0;
    }
    auto is_out = [](const Live& each) { return each.row < 0 && each.high == 0; };
    node.live.erase(std::remove_if(node.live.begin(), node.live.end(), is_out), node.live.end());
  }

  Live* most_infeasible(Node& node) {
    rest_ = rhs_;
    for (const Live& each : node.live)
      if (const double x = each.row < 0 ? value(each) : 0)
        for (auto [row, coefficient] : columns_[each.column].entries) rest_[row] -= coefficient * x;
    Live* worst = nullptr;
    double steepest = 0;
    for (Live& each : node.live) {
      if (each.row < 0) continue;
      double x = 0, weight = 0;
      for (int k = 0; k < m_; ++k) {
        const double entry = node.inverse[each.row * m_ + k];
        x += entry * rest_[k], weight += entry * entry;
      }
      values_[each.row] = x;
      const double excess = std::max(each.low - x, x - each.high);
      if (excess > 1e-7 && excess * excess / weight > steepest) steepest = excess * excess / weight, worst = &each;
    }
    return worst;
  }

  // Harris's two passes: the longest step within tolerance, then the largest pivot that blocks within it.
  Live* ratio_test(Node& node, const double* row, double sign) const {
    double reach = 1e300, largest = 1e-8;
    for (Live& each : node.live) {
      each.entry = each.row >= 0 || each.low == each.high ? 0 : (each.at_high ? -sign : sign) * dot(each.column, row);
      each.reduced = std::max(each.at_high ? -each.reduced : each.reduced, 0.0);
      if (each.entry > largest) reach = std::min(reach, (each.reduced + kTolerance) / each.entry);
    }
    Live* entering = nullptr;
    for (Live& each : node.live)
      if (each.entry > largest && each.reduced <= reach * each.entry) largest = each.entry, entering = &each;
    return entering;
  }

  // Whether this sum of the rows cannot be met within the columns' bounds (Farkas).
  bool is_ray(const Node& node, const double* row) const {
    double least = 0, most = 0, size = 0;
    for (int i = 0; i < m_; ++i) least -= row[i] * rhs_[i], size += std::abs(row[i] * rhs_[i]);
    most = least;
    for (const Live& each : node.live) {
      const double entry = dot(each.column, row);
      least += entry * (entry < 0 ? each.high : each.low), most += entry * (entry < 0 ? each.low : each.high);
      size += std::abs(entry) * each.high;
    }
    return least > 1e-13 * size || most < -1e-13 * size;
  }

  void exchange(Node& node, Live& leaving, Live& entering) {
    const int r = entering.row = std::exchange(leaving.row, -1);
    for (int i = 0; i < m_; ++i) alpha_[i] = dot(entering.column, &node.inverse[i * m_]);
    double* lead = &node.inverse[r * m_];
    for (int k = 0; k < m_; ++k) lead[k] /= alpha_[r];
    for (int i = 0; i < m_; ++i)
      if (i != r && alpha_[i] != 0)
        for (int k = 0; k < m_; ++k) node.inverse[i * m_ + k] -= alpha_[i] * lead[k];
    node.basis[r] = entering.column;
  }

  std::vector<Column> columns_;  // undecided patterns, chosen patterns, slacks, and one for each row to start from
  std::vector<double> rhs_;
  int m_, n_;
  double least_;
  Budget& budget_;
  std::vector<double> duals_, values_, rest_, alpha_;
  std::optional<std::vector<i64>> found_;
};

}  // namespace cutwright::runs
