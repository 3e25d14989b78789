// What every native kernel shares: its work budget, a portable random generator, and array conversions.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <vector>

// Marks a hot loop to be compiled for both the baseline CPU and AVX2; the loader picks one.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
#define CUTWRIGHT_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define CUTWRIGHT_VECTORISED
#endif

namespace cutwright {

namespace nb = nanobind;
using i64 = std::int64_t;
using Ints = nb::ndarray<const i64, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Table = nb::ndarray<const i64, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Cells = nb::ndarray<i64, nb::shape<6>, nb::c_contig, nb::device::cpu>;

// The kernel's side of `cutwright.sdk.Budget`. One unit of work is meant to take about a nanosecond.
//
// The clock is read only inside `spend`, and the count at which it struck is written back. A replay sets that
// count as the cut-off, so a kernel must learn of the end from `spend` and `spent` alone.
class Budget {
 public:
  explicit Budget(const Cells& cells)
      : cells_(cells.data()),
        used_(cells_[kUsed]),
        end_(std::min<i64>(cells_[kLimit] + 0, cells_[kCutoff] + 0)),
        next_poll_(used_),
        deadline_(Clock::now() + std::chrono::nanoseconds(cells_[kNanoseconds] + 0)),
        spent_(used_ >= end_) {}
  Budget(const Budget&) = delete;
  ~Budget() { cells_[kUsed] = used_; }

  // Count some work. False means stop now and return the best result so far.
  bool spend(i64 work) {
    if (spent_) return false;
    used_ += std::max<i64>(work, 1);
    if (used_ >= next_poll_) poll();
    return !spent_;
  }
  bool spent() const { return spent_; }
  i64 used() const { return used_; }
  i64 limit() const { return cells_[kLimit]; }

 private:
  using Clock = std::chrono::steady_clock;
  enum { kLimit, kCutoff, kNanoseconds, kCancelled, kUsed, kInterrupted };

  void poll() {
    next_poll_ = std::min(used_ + 100'000, end_);
    if (used_ >= end_) {
      spent_ = true;
    } else if (cells_[kCancelled] || Clock::now() >= deadline_) {
      spent_ = true;
      cells_[kInterrupted] = 1;
      cells_[kCutoff] = used_;
    }
  }

  volatile i64* cells_;  // another thread may set the cancelled cell
  i64 used_, end_, next_poll_;
  Clock::time_point deadline_;
  bool spent_;
};

// SplitMix64. The standard library's distributions differ between platforms, which would break replay.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}
  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15ULL;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31);
  }
  int below(int n) { return static_cast<int>(((next() >> 32) * static_cast<std::uint64_t>(n)) >> 32); }
  double unit() { return static_cast<double>(next() >> 11) * 0x1.0p-53; }
  template <class T>
  void shuffle(std::vector<T>& items) {
    for (int i = static_cast<int>(items.size()); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::uint64_t state_;
};

inline std::vector<i64> to_vector(const Ints& array) { return {array.data(), array.data() + array.shape(0)}; }

}  // namespace cutwright
