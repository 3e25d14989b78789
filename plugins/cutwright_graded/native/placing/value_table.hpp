// A flawed roll, and its table of values: the most that can still be earned from each position on.
//
//     best(x) = max(best(x + 1), value[i] + best(x + width[i] + kerf) for each piece i that may lie at x)
//
// Caps, rules and the trim limit are left out, so it is an upper bound. On a very long roll one cell of the table
// spans several ticks, and every rounding favours the pattern, so it is still one.
#pragma once

#include <array>
#include <numeric>

#include "kernel.hpp"

namespace cutwright {

using Span = std::array<i64, 2>;  // start, end

struct Piece {
  i64 width, value, cap;
  std::vector<Span> stretches;  // where it may lie, from left to right
};

struct Roll {
  i64 width, edge, kerf, max_trim, max_pieces, max_orders;
  i64 grid;  // every position that matters is a multiple of it
  std::vector<Piece> pieces;
  Piece remnant;  // its least width and its value per tick; no stretches if none is kept
  bool remnants_last;  // whether a remnant loses nothing by running to the end of its stretch
};

CUTWRIGHT_VECTORISED inline void raise_to(double* __restrict to, const double* __restrict from, double value, i64 n) {
  for (i64 at = 0; at < n; ++at) to[at] = std::max(to[at], from[at] + value);
}

class ValueTable {
 public:
  ValueTable(const Roll& roll, Budget& budget)
      : roll_(roll), cell_(roll.grid * ((roll.width + roll.kerf) / roll.grid / kMostCells + 1)) {
    cells_ = (roll.width + roll.kerf) / cell_ + 2;
    // A remnant that begins and ends in one cell is paid for with the piece or the defect that follows it.
    if (roll.remnant.width + roll.kerf < cell_) crumb_ = static_cast<double>(roll.remnant.value * cell_);
    dust_ = crumb_ * roll.remnant.stretches.size();
    block_ = cells_;
    for (const Piece& piece : roll.pieces) {
      if (!step(piece)) dust_ += std::max(piece.value + crumb_, 0.0) * piece.cap;
      if (step(piece) && piece.value + crumb_ > 0) useful_.push_back(&piece), block_ = std::min(block_, step(piece));
    }
    layers_ = roll.max_pieces < cells_ / block_ && roll.max_pieces * cells_ < 32 * kMostCells ? roll.max_pieces + 1 : 1;
    table_.assign(layers_ * cells_, 0.0);
    for (i64 layer = 0; layer < layers_ && !budget.spent(); ++layer) fill(layer, budget);
  }

  i64 at(i64 x, i64 pieces_left) const {
    return static_cast<i64>(table_[std::min(pieces_left, layers_ - 1) * cells_ + x / cell_] + dust_);
  }
  i64 cell() const { return cell_; }

 private:
  static constexpr i64 kMostCells = 1 << 14;

  i64 step(const Piece& piece) const { return (piece.width + roll_.kerf) / cell_; }

  // No piece starts and ends within one block, so a block is filled a piece at a time, in vector loops.
  void fill(i64 layer, Budget& budget) {
    double* row = &table_[layer * cells_];
    const double* after = layer ? row - cells_ : row;
    const Piece& keep = roll_.remnant;
    const i64 reach = std::max<i64>(step(keep), 1);
    const double rate = static_cast<double>(keep.value * cell_);
    const double slack = static_cast<double>(keep.value * (cell_ - roll_.grid - roll_.kerf));
    std::vector<double> ahead(keep.stretches.size(), -1e300);  // by stretch: the best end of a remnant so far
    for (i64 end = cells_ - 1; end > 0; end -= block_) {
      const i64 start = std::max<i64>(end - block_, 0);
      i64 work = 2 * (end - start);
      if (layer || layers_ == 1) {
        for (const Piece* piece : useful_) {
          for (const auto& [low, high] : piece->stretches) {
            const i64 from = std::max(start, low / cell_), n = std::min(end, (high - piece->width) / cell_ + 1) - from;
            if (n > 0) raise_to(row + from, after + from + step(*piece), piece->value + crumb_, n);
            work += 8 + std::max<i64>(n, 0) / 5;
          }
        }
      }
      stretch_cells_.clear();
      for (size_t s = 0; s < ahead.size(); ++s) {
        const auto& [low, high] = keep.stretches[s];
        const i64 last = (high + roll_.kerf) / cell_ - reach;
        if (low / cell_ < end && last >= start) stretch_cells_.push_back({low / cell_, last, static_cast<i64>(s)});
      }
      for (i64 x = end - 1; x >= start; --x) {
        row[x] = std::max(row[x], row[x + 1]);
        for (const auto& [first, last, s] : stretch_cells_) {
          if (x < first || x > last) continue;
          ahead[s] = std::max(ahead[s], rate * (x + reach) + row[x + reach]);
          row[x] = std::max(row[x], ahead[s] - rate * x + slack);
        }
      }
      if (!budget.spend(work + 2 * (end - start) * stretch_cells_.size())) return;
    }
  }

  const Roll& roll_;
  i64 cell_, cells_, block_;
  i64 layers_;                   // one for each number of pieces left, if max_pieces can bind
  double crumb_ = 0, dust_ = 0;  // for what is narrower than a cell
  std::vector<const Piece*> useful_;
  std::vector<std::array<i64, 3>> stretch_cells_;
  std::vector<double> table_;  // whole numbers below 2^53: doubles have the faster vector maximum
};

}  // namespace cutwright
