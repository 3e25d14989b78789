// A small revised simplex for kernels that re-solve one LP thousands of times:
//
//     min cost·x   subject to   A x = rhs,  x >= 0
//
// It keeps the basis inverse dense, which beats a sparse factorisation up to some hundreds of rows. Glop is the
// general master, but its wheel ships no headers, and a solve through Python costs more than a whole node here.
//
// Columns 2i and 2i + 1 are row i's own: +1 (a shortfall) and -1 (a surplus). Both start at the `penalty` cost, so
// the LP is always feasible. Set a surplus's cost to 0 for a covering row, or a shortfall's for a packing row.
#pragma once

#include <cmath>
#include <utility>

#include "kernel.hpp"

namespace cutwright {

using Entries = std::vector<std::pair<int, int>>;  // (row, coefficient)

CUTWRIGHT_VECTORISED static void add_multiple(double* __restrict to, const double* __restrict from, double factor, int n) {
  for (int i = 0; i < n; ++i) to[i] += factor * from[i];
}

class Simplex {
 public:
  Simplex(int rows, double penalty)
      : m_(rows), rhs_(m_), x_(m_), y_(m_), alpha_(m_), back_(m_), inverse_(static_cast<size_t>(m_) * m_), basis_(m_) {
    for (int i = 0; i < 2 * m_; ++i) add_column(penalty, {{i / 2, i % 2 ? -1 : 1}});
    start_from({});
  }

  int add_column(double cost, const Entries& entries) {
    const int begin = static_cast<int>(entries_.size());
    entries_.insert(entries_.end(), entries.begin(), entries.end());
    columns_.push_back({cost, 0, kUnknown, begin, static_cast<int>(entries_.size()), -1, true});
    return size() - 1;
  }
  void set_cost(int column, double cost) { columns_[column].cost = cost; }
  // A tiny, uneven shift keeps the simplex from stalling on ties.
  void set_rhs(int row, double value) { rhs_[row] = value + 1e-8 * (1 + (row * 7919 % 1009) / 1009.0); }
  // A disabled column is held at zero.
  void enable(int column, bool on) {
    if (on != columns_[column].enabled) columns_[column].weight = kUnknown;
    columns_[column].enabled = on;
  }

  int size() const { return static_cast<int>(columns_.size()); }
  const std::vector<int>& basis() const { return basis_; }
  const std::vector<double>& duals() const { return y_; }
  double value(int column) const { return columns_[column].row < 0 ? 0 : x_[columns_[column].row]; }
  double reduced_cost(int column) const { return columns_[column].cost - dot(columns_[column], y_.data()); }
  double objective() const {
    double total = 0;
    for (int i = 0; i < m_; ++i) total += columns_[basis_[i]].cost * x_[i];
    return total;
  }

  // Make a basis of as many of these columns as are independent. Row i's surplus column fills each gap.
  void start_from(std::vector<int> wanted) {
    std::fill(inverse_.begin(), inverse_.end(), 0.0);
    for (Column& column : columns_) column.row = -1, column.weight = kUnknown;
    for (int i = 0; i < m_; ++i) row(i)[i] = -1, basis_[i] = 2 * i + 1, columns_[2 * i + 1].row = i;
    std::stable_sort(wanted.begin(), wanted.end(), [&](int a, int b) { return length(a) < length(b); });
    std::vector<char> taken(m_);
    for (int j : wanted) {
      int best = columns_[j].row;
      if (best < 0) {
        transform(columns_[j]);
        double largest = 1e-5;
        for (int i = 0; i < m_; ++i)
          if (!taken[i] && std::abs(alpha_[i]) > largest) largest = std::abs(alpha_[best = i]);
        if (best < 0) continue;
        exchange(best, j, false);
      }
      taken[best] = true;
    }
    pivots_ = 0;
  }

  // Solve from the present basis. False if the budget ran out first.
  bool solve(Budget& budget) {
    for (bool feasible = false;;) {
      if (pivots_ > 600 + 3 * m_) start_from(basis_), feasible = false;  // shed the rounding errors
      if (!feasible) {
        refresh();
        while (pivots_ <= 600 + 3 * m_ && dual_step())
          if (!budget.spend(std::exchange(work_, 0))) return false;
        if (pivots_ > 600 + 3 * m_) continue;
        if (std::exchange(shifted_, false)) refresh();
        feasible = true;
      }
      const bool moved = primal_step();
      if (!budget.spend(std::exchange(work_, 0))) return false;
      if (!moved) return true;
    }
  }

 private:
  static constexpr double kUnknown = -1, kTolerance = 1e-9, kPivot = 1e-7;
  struct Column {
    double cost, reduced, weight;  // weight: the squared length of its edge
    int begin, end, row;           // row: where it is basic, or -1
    bool enabled;
  };

  double* row(int i) { return inverse_.data() + static_cast<size_t>(i) * m_; }
  int length(int j) const { return columns_[j].end - columns_[j].begin; }
  double dot(const Column& column, const double* dense) const {
    double total = 0;
    for (int e = column.begin; e < column.end; ++e) total += entries_[e].second * dense[entries_[e].first];
    return total;
  }

  // alpha = inverse × column. Returns the squared length of the column's edge.
  double transform(const Column& column) {
    double weight = 1;
    for (int i = 0; i < m_; ++i) alpha_[i] = dot(column, row(i)), weight += alpha_[i] * alpha_[i];
    work_ += m_ * (column.end - column.begin + 1) / 2;
    return weight;
  }

  void refresh() {
    std::fill(y_.begin(), y_.end(), 0.0);
    for (int i = 0; i < m_; ++i)
      if (columns_[basis_[i]].cost != 0) add_multiple(y_.data(), row(i), columns_[basis_[i]].cost, m_);
    if (rhs_ != solved_rhs_ || pivots_ == 0) {
      for (int i = 0; i < m_; ++i) x_[i] = inner(row(i), rhs_.data());
      solved_rhs_ = rhs_;
    }
    for (Column& column : columns_) column.reduced = column.cost - dot(column, y_.data());
    work_ += m_ * m_ / 4 + static_cast<i64>(entries_.size());
  }

  double inner(const double* a, const double* b) const {
    double lanes[4] = {};
    int i = 0;
    for (; i + 4 <= m_; i += 4)
      for (int k = 0; k < 4; ++k) lanes[k] += a[i + k] * b[i + k];
    for (; i < m_; ++i) lanes[0] += a[i] * b[i];
    return lanes[0] + lanes[1] + lanes[2] + lanes[3];
  }

  // Put column j, whose transform is in alpha, in row r of the basis. If asked, back = alpha × the old inverse.
  void exchange(int r, int j, bool with_back) {
    double* lead = row(r);
    if (with_back)
      for (int k = 0; k < m_; ++k) back_[k] = alpha_[r] * lead[k];
    const double scale = 1 / alpha_[r];
    for (int k = 0; k < m_; ++k) lead[k] *= scale;
    for (int i = 0; i < m_; ++i) {
      if (i == r || std::abs(alpha_[i]) < 1e-12) continue;
      if (with_back) add_multiple(back_.data(), row(i), alpha_[i], m_);
      add_multiple(row(i), lead, -alpha_[i], m_);
      work_ += (with_back ? 2 : 1) * (4 + m_ / (m_ > 350 ? 6 : 10));
    }
    columns_[basis_[r]].row = -1;
    columns_[basis_[r] = j].row = r;
    ++pivots_;
  }

  // Pivot, and bring the values, duals, reduced costs and (Goldfarb and Reid's) edge weights up to date.
  void pivot(int r, int j, double step, double weight, bool primal) {
    const double reduced = columns_[j].reduced;
    for (int i = 0; i < m_; ++i) x_[i] -= step * alpha_[i];
    x_[r] = step;
    Column& leaving = columns_[basis_[r]];
    leaving.reduced = 0, leaving.weight = kUnknown;
    exchange(r, j, primal);
    const double* lead = row(r);
    add_multiple(y_.data(), lead, reduced, m_);
    for (Column& column : columns_) {
      if (column.row >= 0 || !column.enabled) continue;
      const double beta = dot(column, lead);
      if (std::abs(beta) < 1e-12) continue;
      column.reduced -= reduced * beta;
      if (!primal) column.weight = kUnknown;
      if (column.weight == kUnknown) continue;
      column.weight = std::max(column.weight + beta * (beta * weight - 2 * dot(column, back_.data())), 1 + beta * beta);
    }
    work_ += 2 * static_cast<i64>(entries_.size()) + 2 * size();
  }

  bool primal_step() {
    int j = -1;
    double steepest = 0;
    for (int k = 0; k < size(); ++k) {
      Column& column = columns_[k];
      if (column.reduced > -kTolerance || column.row >= 0 || !column.enabled) continue;
      if (column.weight == kUnknown) column.weight = transform(column);
      const double slope = column.reduced * column.reduced / column.weight;
      if (slope > steepest) steepest = slope, j = k;
    }
    if (j < 0) return false;
    const double weight = transform(columns_[j]);
    // Harris's two passes: the longest step within tolerance, then the largest pivot that blocks within it.
    const auto blocking = [&](int i) { return columns_[basis_[i]].enabled ? alpha_[i] : std::abs(alpha_[i]); };
    double reach = 1e300, largest = kPivot;
    for (int i = 0; i < m_; ++i)
      if (blocking(i) > kPivot) reach = std::min(reach, (std::max(x_[i], 0.0) + kTolerance / 10) / blocking(i));
    int r = -1;
    for (int i = 0; i < m_; ++i)
      if (blocking(i) > largest && x_[i] <= reach * blocking(i)) largest = blocking(r = i);
    if (r < 0) return columns_[j].reduced = 0, true;  // an unbounded edge can only be rounding error
    pivot(r, j, std::max(x_[r] / alpha_[r], 0.0), weight, true);
    return true;
  }

  // Drive out one infeasible basic variable. A negative reduced cost counts as zero: the primal steps mend that.
  bool dual_step() {
    int r = -1;
    double steepest = 0;
    for (int i = 0; i < m_; ++i) {
      const double excess = columns_[basis_[i]].enabled ? -x_[i] : std::abs(x_[i]);
      if (excess <= 2 * kTolerance) continue;
      const double slope = excess * excess / inner(row(i), row(i));
      work_ += m_ / 4;
      if (slope > steepest) steepest = slope, r = i;
    }
    if (r < 0) return false;
    const double sign = x_[r] < 0 ? -1 : 1;
    double reach = 1e300, largest = 0;
    candidates_.clear();
    for (int k = 0; k < size(); ++k) {
      Column& column = columns_[k];
      if (column.row >= 0 || !column.enabled) continue;
      const double entry = sign * dot(column, row(r));
      if (entry <= kPivot) continue;
      if (column.reduced < kTolerance) column.reduced = 1e-7 * (1 + k * 7919LL % 1009 / 1009.0), shifted_ = true;
      reach = std::min(reach, (column.reduced + kTolerance) / entry);
      candidates_.push_back({k, entry});
    }
    int j = -1;
    for (auto [k, entry] : candidates_)
      if (entry > largest && columns_[k].reduced <= reach * entry) largest = entry, j = k;
    if (j < 0) return x_[r] = 0, true;  // the rows' own columns always offer a pivot, so this is rounding error
    const double weight = transform(columns_[j]);
    pivot(r, j, x_[r] / alpha_[r], weight, false);
    work_ += static_cast<i64>(entries_.size());
    return true;
  }

  int m_, pivots_ = 0;
  i64 work_ = 0;
  bool shifted_ = false;
  std::vector<double> rhs_, solved_rhs_, x_, y_, alpha_, back_, inverse_;
  std::vector<int> basis_;
  std::vector<Column> columns_;
  Entries entries_;
  std::vector<std::pair<int, double>> candidates_;
};

}  // namespace cutwright
